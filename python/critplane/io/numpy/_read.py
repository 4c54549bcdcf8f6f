"""A memory-mapped .npy, or an .npz of named arrays."""

import math
import sys
import zipfile
from operator import itemgetter
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane._lazy import fits_in_memory, map_rows, npy_array
from critplane.io._arrays import from_arrays
from critplane.io._reader import ReadOptions, check_size
from critplane.mesh import Model

# On Windows, a file that is mapped can be neither written again nor removed while the model lives.
_MMAP_MODE: Literal["r"] | None = None if sys.platform == "win32" else "r"


def read(path: Path, options: ReadOptions) -> Model:
    with path.open("rb") as stream:
        if stream.read(2) == b"PK":
            with zipfile.ZipFile(stream) as archive:
                return from_arrays(_Archive(archive, path.stat().st_size), options)
        stream.seek(0)
        _read_header(stream, "the array", path.stat().st_size)
    small = fits_in_memory(path.stat().st_size)
    array: Any = np.load(path, _MMAP_MODE, allow_pickle=False) if small else npy_array(path)
    if names := array.dtype.names:
        return from_arrays({name: map_rows(itemgetter(name), array) for name in names}, options)
    return from_arrays({"stress": array}, options)


def _read_header(stream: IO[bytes], what: str, size: int) -> tuple[int, ...]:
    """The shape that the header claims, once the `size` bytes there are can hold it."""
    version = npy.read_magic(stream)
    reader = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = reader(stream)
    if dtype.hasobject:
        raise InputError(f"{what} holds pickled Python objects, which are never loaded")
    check_size(what, *shape, itemsize=dtype.itemsize)
    if (needed := math.prod(shape) * dtype.itemsize) > size - stream.tell():
        raise InputError(f"{what} of shape {shape} needs {needed:,} bytes; the file is cut off")
    return tuple(shape)


class _Archive:
    """The arrays of an .npz file, loaded when asked for."""

    def __init__(self, archive: zipfile.ZipFile, size: int) -> None:
        self._archive = archive
        self.shapes: dict[str, tuple[int, ...]] = {}
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                name = member.filename.removesuffix(".npy")
                check_size(repr(name), member.file_size // 64, itemsize=64, stored_bytes=size)
                with archive.open(member) as stream:
                    self.shapes[name] = _read_header(stream, repr(name), member.file_size)

    def __getitem__(self, name: str) -> NDArray[Any]:
        with self._archive.open(f"{name}.npy") as stream:
            return np.asarray(npy.read_array(stream, allow_pickle=False))
