"""A file's own von Mises and principal stresses, as a check on how its components were read."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from critplane._errors import warn
from critplane._text import name_key, split_unit
from critplane.io._reader import ReadOptions
from critplane.mesh import MATRIX, Floats, Integers, Model, row_in_words

MISES, LARGEST, SMALLEST = "von Mises", "largest principal", "smallest principal"
# By invariant: the file's name for it, and its value in each row.
Stored = Mapping[str, tuple[str, Any]]

_AROUND = r"(?:s|sig|sigma|stress(?:es)?|tensor|solid(?:c\d)?|plate|nodal|node|element|cauchy)*"
_PRINCIPAL = r"(?:principal|prin|prn|princ)"
_NAMES = {
    MISES: r"(?:equivalent)?(?:von|v)?mises|eqv|vmis|vm|vonmis|equivalentstress",
    LARGEST: rf"(?:max|maximum|major|first|1st){_PRINCIPAL}|{_PRINCIPAL}(?:max|1)|s1|sp1",
    SMALLEST: rf"(?:min|minimum|minor|third|3rd){_PRINCIPAL}|{_PRINCIPAL}(?:min|3)|s3|sp3",
}
_PATTERNS = {kind: re.compile(f"{_AROUND}(?:{name}){_AROUND}") for kind, name in _NAMES.items()}
_SAMPLED = 2048
# Shares of the peak: what rounding and extrapolation explain, and what counts as the same number.
_TOLERANCE, _EXACT = 0.05, 2e-4
_EXCHANGED = [0, 1, 2, 3, 5, 4]


def find_invariants(names: Iterable[str]) -> dict[str, str]:
    """By invariant, the one of these names that stands for it, unless several do."""
    keys = {name: name_key(split_unit(name)[0])[:100] for name in names}
    found = {}
    for kind, pattern in _PATTERNS.items():
        # Code_Aster's PRIN_1 is the smallest.
        own = [n for n, key in keys.items() if pattern.fullmatch(key) and not n.startswith("PRIN_")]
        if len(own) == 1:
            found[kind] = own[0]
    return found


def invariant(kind: str, tensors: Floats) -> Floats:
    """Of (rows, 6) finite tensors."""
    if kind == MISES:
        normal = tensors[:, :3] - tensors[:, [1, 2, 0]]
        return np.asarray(np.sqrt((normal**2).sum(1) / 2 + 3 * (tensors[:, 3:] ** 2).sum(1)))
    return np.linalg.eigvalsh(tensors[:, MATRIX])[:, -1 if kind == LARGEST else 0]


def check_fields(
    model: Model,
    names: Iterable[str],
    load: Callable[[str], Any],
    options: ReadOptions,
    step: int = -1,
) -> bool:
    """Check one step against the fields among `names`; `load` gives one, a value for each row."""
    stored = {}
    for kind, name in find_invariants(names).items():
        if kind == SMALLEST and LARGEST in stored:
            continue
        try:
            values = load(name)
        except Exception:  # A field that cannot be read must not cost the stresses.
            continue
        if np.shape(values) == (len(model),):
            stored[kind] = name, values
    if not stored or not is_main_field(model.field, options):
        return False
    where = partial(row_in_words, model)
    return check_invariants(model.stress[:, step], stored, where, options.exchange_yz_xz)


def is_main_field(field: str | None, options: ReadOptions) -> bool:
    """The invariants are not those of a second tensor that the user has asked for."""
    usual = ("s", "stress", "sigma", "stresstensor", "cauchystress", "stresscauchy")
    return options.field is None or name_key(field or "") in usual


def check_invariants(
    tensors: Any, stored: Stored, where: Callable[[int], str], exchanged: bool = False
) -> bool:
    """Warn if (rows, 6) tensors do not give the stored values. True if these settle yz and xz.

    `exchanged` says that the two will be exchanged later.
    """
    settled = False
    for kind, (name, values) in stored.items():
        sign = -1 if kind == SMALLEST else 1
        rows = _sample(values, sign)
        some, theirs = (np.asarray(part[rows], np.float64) for part in (tensors, values))
        sound = (np.abs(some) < 1e100).all(axis=1) & (np.abs(theirs) < 1e100)
        # A field that the solver has left empty says nothing.
        if not theirs[sound].any() or (kind == MISES and theirs[sound].min() < 0):
            continue
        rows, some, theirs = rows[sound], some[sound], theirs[sound]
        some = some[:, _EXCHANGED] if exchanged else some
        ours, peak = _nearest(kind, some, theirs), max(np.abs(some).max(), np.abs(theirs).max())
        gaps = sign * (ours - theirs) / (max(ours.max(), theirs.max()) if kind == MISES else peak)
        other = np.abs(_nearest(kind, some[:, _EXCHANGED], theirs) - theirs).max() / peak
        settled |= bool(np.abs(gaps).max() < _EXACT and other > 10 * _EXACT)
        is_exchanged = other < _EXACT and np.abs(gaps).max() > 10 * _EXACT
        # The mean of an invariant exceeds that of the mean tensor, here and there by far.
        is_short = (gaps < -_TOLERANCE).mean() > 0.5 or (
            (sign * theirs).max() - (sign * ours).max() > 2 * _TOLERANCE * np.abs(theirs).max()
            and gaps.min() < -_TOLERANCE
        )
        if is_exchanged or is_short or gaps.max() > _TOLERANCE:
            worst = int(np.abs(gaps).argmax())
            advice = "check the components' order and units, and whether zz is missing"
            if is_exchanged:
                advice = (
                    f"they agree with yz and xz exchanged, so give exchange_yz_xz={not exchanged}"
                )
            elif gaps[worst] < 0:
                advice += ", or whether the components were averaged, which hides peaks"
            warn(
                f"the components give a {kind} stress of {ours[worst]:.6g} at "
                f"{where(int(rows[worst]))}, but the file's {name!r} is {theirs[worst]:.6g}: "
                + advice
            )
            return False
    return settled


def _sample(values: Any, sign: int) -> Integers:
    """Rows from all over, and that of the stored peak unless it is on disk."""
    rows = np.linspace(0, len(values) - 1, min(len(values), _SAMPLED)).astype(np.int64)
    if not isinstance(values, np.ndarray):
        return np.arange(len(rows))
    if len(values) > _SAMPLED:
        peak = values.argmax() if sign > 0 else values.argmin()
        if np.isnan(values[peak]):
            peak = np.nan_to_num(sign * values, nan=-np.inf).argmax()
        rows = np.union1d(rows, [peak])
    return rows


def _nearest(kind: str, tensors: Floats, theirs: Floats) -> Floats:
    """The principal stresses of a plane tensor may be those in its plane, or all three."""
    ours = invariant(kind, tensors)
    if kind == MISES:
        return ours
    xx, yy, _, xy = tensors[:, :4].T
    in_plane = (xx + yy) / 2 + (1 if kind == LARGEST else -1) * np.hypot((xx - yy) / 2, xy)
    is_nearer = np.abs(in_plane - theirs) < np.abs(ours - theirs)
    return np.where(is_nearer & ~tensors[:, 4:].any(axis=1), in_plane, ours)
