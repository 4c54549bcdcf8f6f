"""The [material] table of a job: where a material starts from, and what is then replaced."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from critplane._errors import InputError, unknown
from critplane.materials._fields import CONSTANTS, LIMITS
from critplane.materials._mapping import CURVES

# The keys of a table that are options of `estimate`, and of `weld`.
_OF_ESTIMATE = ("roughness", "treatment", "temperature", "notch_factor", "miner", "strain_life")
OF_WELD = (
    "constant_amplitude",
    "environment",
    "thickness",
    "thickness_exponent",
    "effective_notch",
)


def from_table(cls: Any, table: Mapping[str, Any], folder: str | PathLike[str] | None) -> Any:
    """See `Material.from_mapping`. `cls` is that class."""
    changes = {key: value for key, value in table.items() if value is not None}
    name, file, probability = (changes.pop(k, None) for k in ("name", "file", "probability"))
    if name is not None and file is not None:
        raise InputError("a material has either a built-in name or a file, not both")
    if not isinstance(file, str | PathLike | None):
        raise InputError(f"file must be the path of a material file, not {file!r}")
    material = cls()
    if name is None and file is None:
        material = _derived(cls, changes)
    elif name is not None:
        try:
            material = cls.named(name)
        except InputError as error:
            raise InputError(f"{error}. To name a material of your own, use label") from None
    elif file is not None:
        material = cls.load(Path(folder or ".", file))
    if material.unit is not None and "unit" in changes:
        material = material.to_unit(changes["unit"])
    replaced = [key for key in changes if key in CONSTANTS]
    if material.source is not None and replaced:
        changes.setdefault("source", f"{material.source}; except {', '.join(replaced)}")
    if "label" in changes:
        changes["name"] = changes.pop("label")
    material = material._updated(
        changes, also_known=("file", "label", "probability", "estimate", "weld")
    )
    return material if probability is None else material.at_probability(probability)


def _derived(cls: Any, table: dict[str, Any]) -> Any:
    """The weld or the estimate that a table asks for, if any. It takes its keys out of it."""
    if "weld" in table:
        weld = table.pop("weld")
        if isinstance(weld, list | tuple) and len(weld) == 2:
            weld = dict(zip(("standard", "detail"), weld, strict=True))
        weld = dict(weld) if isinstance(weld, Mapping) else {"standard": weld}
        weld |= {key: table.pop(key) for key in ("detail", *OF_WELD) if key in table}
        for key in weld.keys() - {"standard", "detail", *OF_WELD}:
            raise unknown("weld key", key, ("standard", "detail", *OF_WELD))
        if not {"standard", "detail"} <= weld.keys():
            raise InputError('a weld needs a standard and a class, as in weld = ["iiw", 90]')
        return cls.weld(**weld)
    wish, options = (
        table.pop("estimate", None),
        {k: table.pop(k) for k in _OF_ESTIMATE if k in table},
    )
    if isinstance(wish, str):
        table["group"] = wish
    has_own = any(key in table for key in (*LIMITS, *CURVES))
    if not (wish or options or ("group" in table and not has_own and wish is None)):
        return cls()
    if missing := [key for key in ("group", "ultimate_strength") if key not in table]:
        raise InputError(f"{next(iter(options), 'an estimate')} needs {' and '.join(missing)}")
    known = {
        key: table.pop(key)
        for key in ("group", "ultimate_strength", "unit", "youngs_modulus")
        if key in table
    }
    return cls.estimate(**known, **options)
