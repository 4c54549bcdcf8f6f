"""Checking the arrays of a load without reading or copying them."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, holding_doubts, warn
from critplane.loads._frames import by_names

# A NumPy array, or one that is read by slicing: h5py, Zarr or Dask.
Stored: TypeAlias = Any
Rows: TypeAlias = slice | NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.float64]
_Arguments = ParamSpec("_Arguments")


def keeping_doubts(build: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """A load's `__init__` whose warnings stay with the load."""

    @functools.wraps(build)
    def keeping(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> None:
        with holding_doubts() as held:
            build(*arguments, **options)
        load: Any = arguments[0]
        load._warnings = (*load._warnings, *held)
        for doubt in held:
            warn(doubt)

    return keeping


def as_stored(value: object, name: str) -> Stored:
    """`value` as an array of real numbers. Arrays on disk stay there."""
    array: Stored = value
    if isinstance(value, np.ma.MaskedArray):
        array = np.ma.filled(value.astype(np.float64), np.nan)
    elif not isinstance(value, np.ndarray) and not _is_read_by_slicing(value):
        try:
            array = np.asarray(value)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} is not an array of numbers: {error}") from error
    if np.dtype(array.dtype).kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    if any(size != size for size in array.shape):
        raise InputError(f"{name} has chunks of unknown size; call compute_chunk_sizes() on it")
    return array


def _is_read_by_slicing(value: object) -> bool:
    has_layout = all(hasattr(value, name) for name in ("shape", "dtype", "__getitem__"))
    labelled = hasattr(value, "loc")  # pandas and xarray index by label
    return has_layout and not labelled and len(getattr(value, "shape", ())) > 0


def tensor_array(value: object, name: str, *axes: str) -> Stored:
    """`value` with shape (nodes, *axes, 6). One node may leave out the first axis."""
    array = as_stored(by_names(value, name, stacked=bool(axes)), name)
    shape = tuple(array.shape)
    if len(shape) not in (len(axes) + 1, len(axes) + 2) or shape[-1] != 6:
        whole = ", ".join(["nodes", *axes, "6"])
        single = ", ".join([*axes, "6"]) + ("" if axes else ",")
        raise InputError(
            f"{name} must have shape ({whole}) or ({single}), with components "
            f"xx, yy, zz, xy, yz, xz; it has shape {shape}"
        )
    return np.asarray(array)[np.newaxis] if len(shape) == len(axes) + 1 else array


def same_nodes(arrays: dict[str, Stored]) -> dict[str, Stored]:
    """The arrays, those of one node repeated for all."""
    counts = {name: array.shape[0] for name, array in arrays.items()}
    several = set(counts.values()) - {1}
    if len(several) > 1:
        listed = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise InputError(f"the arrays differ in their number of nodes: {listed}")
    nodes = several.pop() if several else 1
    return {
        name: array if counts[name] == nodes else np.broadcast_to(array, (nodes, *array.shape[1:]))
        for name, array in arrays.items()
    }


def take(array: Stored, rows: Rows) -> NDArray[np.floating[Any]]:
    """Some rows in memory, as native float32 or float64. A slice of such an array is a view."""
    if isinstance(rows, slice):
        part = np.asarray(array[rows])
    elif isinstance(array, np.ndarray):
        # take is the quicker, but it first copies an array that has gaps.
        quick = array.flags.c_contiguous and array.flags.aligned and rows.dtype != np.bool_
        part = np.asarray(array.take(rows, axis=0) if quick else array[rows])
    else:
        # h5py takes only rising indices.
        rising, order = np.unique(rows, return_inverse=True)
        part = np.asarray(array[rising] if rising.size else array[0:0])[order]
    return part if part.dtype in (np.float32, np.float64) else part.astype(np.float64)


def finite_numbers(value: object, name: str) -> Floats:
    """`value` in memory, refused if any of it is NaN or infinite."""
    array = np.asarray(as_stored(value, name), dtype=np.float64)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array
