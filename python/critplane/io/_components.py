"""Names and orders of tensor components. Every reader builds its tensors here."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from critplane._errors import InputError, unknown
from critplane._lazy import LazyArray, map_rows, row_blocks
from critplane.mesh import COMPONENTS, split_component

FULL_TENSOR = ("xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz")
_XZ_FIRST = ("xx", "yy", "zz", "xy", "xz", "yz")

ORDERS = {
    "abaqus": _XZ_FIRST,
    "ansys": COMPONENTS,
    "calculix": COMPONENTS,
    "code_aster": _XZ_FIRST,
    "med": _XZ_FIRST,
    "nastran": COMPONENTS,
    "vmap": COMPONENTS,
    "voigt": ("xx", "yy", "zz", "yz", "xz", "xy"),
    "vtk": COMPONENTS,
    "xdmf": ("xx", "xy", "xz", "yy", "yz", "zz"),
}

_OUT_OF_PLANE = re.compile(r"yz|zy|xz|zx|(?<!\d)(?:23|32|13|31)(?!\d)", re.I)


def check_no_stray_shear(what: str, order: Iterable[str], others: Iterable[str]) -> None:
    """yz and xz may be taken as zero only if none of the names in `others` may stand for them."""
    if {"yz", "zy", "xz", "zx"}.isdisjoint(order):
        for name in filter(_OUT_OF_PLANE.search, others):
            raise InputError(
                f"{what} has no yz and xz, but {name!r} may be one of them. Name it like the other "
                "components, or remove it"
            )


def named_order(names: Sequence[str]) -> tuple[str, ...] | None:
    """The components that the names of one field's columns stand for, or None if any is unclear."""
    parts = [split_component(name) for name in names]
    order = tuple(part[1] for part in parts if part is not None)
    return order if len(set(order)) == len(names) else None


def parse_order(order: str | Sequence[str], count: int | None = None) -> tuple[str, ...]:
    """The user's `component_order`, a solver's name or a list of components, for `count` columns.

    A solver's name also covers its 2-D layout of four columns: xx, yy, zz, xy.
    """
    if isinstance(order, str):
        names = re.split(r"[\s,;]+", order.strip())
        if len(names) == 1:
            key = names[0].lower().replace("-", "_")
            if key not in ORDERS:
                raise unknown("component_order", order, ORDERS)
            if count == 4 and ORDERS[key][3] == "xy":
                return ORDERS[key][:4]
            names = list(ORDERS[key])
    elif isinstance(order, Sequence):
        names = [str(name) for name in order]
    else:
        raise InputError(f"component_order is a solver's name or a list of names, not {order!r}")
    components = named_order(names)
    if not components:
        raise InputError(
            f"component_order must name distinct components, such as xx or 12, not {order!r}"
        )
    if count is not None and len(components) != count:
        raise InputError(
            f"component_order {order!r} has {len(components)} components, but the data has {count}"
        )
    return components


def resolve_order(
    what: str, count: int, names: Sequence[str] | None, given: str | Sequence[str] | None
) -> tuple[str, ...]:
    """The order of the `count` columns of `what`: by their names, or else as the user gave it.

    Nine columns are a full tensor. Anything else is not determined, and is an error.
    """
    named = named_order(names) if names and len(names) == count else None
    if named is not None:
        return named
    if count == 9 and (given is None or len(parse_order(given)) != 9):
        return FULL_TENSOR
    if given is None:
        raise InputError(
            f"the order of the {count} components of {what} is not determined; give "
            f"component_order as a list such as 'xx yy zz xy yz xz' or one of {', '.join(ORDERS)}"
        )
    return parse_order(given, count)


def to_tensors(
    values: ArrayLike,
    order: Sequence[str],
    *,
    what: str = "the stress",
    engineering_shear: bool = False,
    plane_stress: bool = False,
    notes: list[str] | None = None,
) -> NDArray[np.floating[Any]]:
    """Turn (..., len(order)) values into (..., 6) tensors; float32 stays float32.

    yz and xz may be absent together, as in 2-D models and shells, and are then zero, which is
    added to `notes`. With `plane_stress` so may zz. Any other gap is an error that names it, and so
    is a full tensor that is not symmetric. `engineering_shear` halves the shear components.
    """
    array: Any = values if isinstance(values, LazyArray) else np.asanyarray(values)
    if array.dtype.kind not in "fiu":
        advice = ": store complex numbers as two arrays, stress_real and stress_imag"
        raise InputError(
            f"{what} must be real numbers, not {array.dtype}{advice * (array.dtype.kind == 'c')}"
        )
    if array.shape[-1:] != (len(order),):
        raise InputError(f"{what} has shape {array.shape}, but {len(order)} components are named")
    columns = _columns(tuple(order))
    missing = [name for name, found in zip(COMPONENTS, columns, strict=True) if not found]
    _check_missing(missing, what, plane_stress)
    if missing and notes is not None:
        note = f"{', '.join(missing)} of {what} are not stored and were taken as zero."
        notes.extend([] if note in notes else [note])

    dtype = np.float32 if array.dtype.kind == "f" and array.itemsize <= 4 else np.float64
    if (
        columns == [[i] for i in range(len(order))]
        and array.dtype == dtype
        and not engineering_shear
    ):
        return array  # type: ignore[no-any-return]
    if pairs := [found for found in columns if len(found) > 1]:
        _check_symmetric(array, pairs, order, what)
    tensors: NDArray[np.floating[Any]] = map_rows(
        partial(_arranged, columns, dtype, engineering_shear), array
    )
    return tensors


@lru_cache(maxsize=64)
def _columns(order: tuple[str, ...]) -> list[list[int]]:
    """For each component, the columns that hold it."""
    return [[i for i, name in enumerate(order) if name in (c, c[::-1])] for c in COMPONENTS]


def _arranged(
    columns: list[list[int]], dtype: Any, engineering_shear: bool, array: NDArray[Any]
) -> NDArray[Any]:
    tensors = np.zeros((*array.shape[:-1], 6), dtype)
    for component, found in enumerate(columns):
        if found:
            tensors[..., component] = array[..., found[0]]
    if engineering_shear:
        tensors[..., 3:] *= 0.5
    return tensors


def _check_missing(missing: list[str], what: str, plane_stress: bool) -> None:
    if missing in ([], ["yz", "xz"]):
        return
    if missing == ["zz", "yz", "xz"]:
        if plane_stress:
            return
        raise InputError(
            f"{what} lacks the components zz, yz and xz. zz is zero only in plane stress, not in "
            "plane strain or axisymmetry: write it out too, or give plane_stress=True"
        )
    raise InputError(f"{what} is not a whole tensor: it lacks {', '.join(missing)}")


def _check_symmetric(array: Any, pairs: list[list[int]], order: Sequence[str], what: str) -> None:
    size, gaps = 0.0, np.zeros(len(pairs))
    upper, lower = np.transpose([pair[:2] for pair in pairs])
    for rows in row_blocks(array) if array.ndim > 1 else [slice(None)]:
        block = np.asarray(array[rows], np.float64).reshape(-1, len(order))
        size = np.max(np.abs(block), where=np.isfinite(block), initial=size)
        with np.errstate(invalid="ignore", over="ignore"):
            gap = np.abs(block[:, upper] - block[:, lower])
        gaps = np.fmax(gaps, np.fmax.reduce(gap, initial=0))
    for first, second in zip(upper[gaps > 1e-4 * size], lower[gaps > 1e-4 * size], strict=True):
        raise InputError(
            f"{what} is not a symmetric tensor: {order[first]} and {order[second]} differ"
        )
