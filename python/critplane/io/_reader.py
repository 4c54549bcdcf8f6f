"""What a format's reader is given, and the helpers that all readers share.

A reader is a package with a function `read(path: Path, options: ReadOptions) -> Model`, listed in
`_read.FORMATS`. The path is an existing file that is not empty. The reader returns rows as stored,
in the file's unit, with tensors built by `_components.to_tensors` and every assumption in `notes`.
It passes a doubt that can make a verdict unsafe to `warn`; `_doubts` has the checks that several
formats share.

`cp.read` does the rest: it puts the file's name before the message of an `InputError` that lacks
it, turns any other exception into one, fills in `format`, `files` and `warnings`, joins files,
converts units and averages.
"""

import importlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from types import ModuleType

from critplane._errors import InputError, unknown
from critplane.mesh import looks_like

# Limits that no real model nears. They turn a corrupt header into a quick error.
MAX_ROWS = 2_000_000_000
MAX_STEPS = 1_000_000
MAX_ARRAY_BYTES = 256 * 2**30
MAX_COMPRESSION = 2000  # deflate cannot exceed 1032 to 1


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The arguments of `cp.read` that concern a reader. See there for their meaning."""

    component_order: str | Sequence[str] | None = None
    field: str | None = None
    strain_field: str | None = None
    location: str | None = None
    engineering_shear: bool | None = None
    plane_stress: bool = False
    exchange_yz_xz: bool = False
    sheet: str | int | None = None
    decimal: str | None = None


def require(module: str, *, extra: str, library: str | None = None) -> ModuleType:
    """Import an optional library, or say how to install it. `library` is its name for pip."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise missing_extra(extra, library or module.partition(".")[0]) from error


def missing_extra(extra: str, library: str) -> InputError:
    """The error for an optional library that is not installed."""
    return InputError(
        f'this format needs {library}. Install it with: pip install "{library}" '
        f'(or, in a checkout of critplane: pip install ".[{extra}]")'
    )


def check_size(what: str, *shape: int, itemsize: int = 8, stored_bytes: int | None = None) -> None:
    """Refuse an array of `shape` that a header claims, before it is allocated.

    `stored_bytes` is the size of the file or block that is said to hold it, perhaps compressed.
    """
    size = itemsize
    for length in shape:
        size *= int(length)
    if size <= 2**20 and all(0 <= length <= MAX_ROWS for length in shape):
        return
    claim = f"{what} is said to hold {' × '.join(f'{int(n):,}' for n in shape)} values"
    if any(length < 0 for length in shape):
        raise InputError(f"{claim}; the file is corrupt")
    if size > MAX_ARRAY_BYTES or any(length > MAX_ROWS for length in shape):
        raise InputError(
            f"{claim}, past the limit of {MAX_ROWS:,} rows and {MAX_ARRAY_BYTES >> 30} GiB"
        )
    if stored_bytes is not None and size > MAX_COMPRESSION * stored_bytes + 2**20:
        raise InputError(
            f"{claim}, which cannot fit in {stored_bytes:,} bytes; the file is corrupt"
        )


# A part or a derivative of the tensor, which is read only when it is asked for by name.
_PARTIAL = re.compile(
    r"deviat|(?<![a-z])(dev|rate)|back|initial|piola|pk[12]|principal|plast|creep|eigen|increment"
    r"|thermal.?strain|error|hydrostatic",
    re.I,
)
_NO_STRESS = re.compile(
    r"strain|displ|^u$|veloc|accel|force|moment|react|contact|conduct|permeab|diffus|gradient|flux"
    r"|rotat|orient|inertia|stiffness|elasticity|jacobian|colou?r|rgb|normals?$|coord|temperat"
    r"|^(?:[lnep]?e|me|the|rf|f|depl|vite|acce)$|^ep|(?:epsi|epme|depl|forc|reac|vari|ef[a-z]{2})_",
    re.I,
)


def choose_field(kind: str, wanted: str | None, tensors: Iterable[str]) -> str | None:
    """Which of a file's tensor fields holds the "stress" or the "strain".

    It is `wanted`, in any letter case, or else the only one whose name suggests it. Several
    candidates for the stress are an error. None means that there is no clear strain; for the stress
    it is never returned.
    """
    names = list(dict.fromkeys(tensors))
    if wanted is not None:
        matches = [name for name in names if name.lower() == wanted.lower()]
        if wanted not in names and len(matches) != 1:
            raise unknown(f"{kind} field", wanted, _may_be(kind, names))
        return wanted if wanted in names else matches[0]
    likely = [name for name in names if looks_like(kind, name) and not _PARTIAL.search(name)]
    plain = [name for name in likely if name.lower() in (kind, "sigma", "epsilon", "s", "e")]
    for candidates in (plain, likely):
        if len(candidates) == 1:
            return candidates[0]
    if kind == "strain":
        return None
    offered = _may_be(kind, likely) or _may_be(kind, names)
    if not offered:
        raise InputError("there is no stress tensor in the file; have the solver write one")
    listed = ", ".join(map(repr, offered[:30]))
    raise InputError(f"it is not clear which field is the stress; give field= one of {listed}")


def _may_be(kind: str, names: list[str]) -> list[str]:
    if kind != "stress":
        return names
    is_stress = re.compile("stress", re.I).search
    return [name for name in names if is_stress(name) or not _NO_STRESS.search(name)]
