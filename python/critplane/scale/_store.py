"""The folder that results are streamed to. docs/guides/scale.md describes its format."""

import contextlib
import errno
import json
import math
import os
import shutil
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane._files import PathLike, replace
from critplane._lazy import fits_in_memory, npy_array
from critplane.scale._chunks import chunk_count, chunk_slice

FORMAT, FORMAT_VERSION = "critplane results", 2
MANIFEST, DRAFT, _JOURNAL = "critplane.json", "critplane.new", "chunks"
OPEN_OR_CREATE = os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0)
# Set in a journal's entry beside the checksum, which may be zero.
_FINISHED = 1 << 32
_HEADER_BYTES = 128
_MOST_MANIFEST_BYTES = 256 << 20


class Store:
    """A manifest, an .npy file for each column, and a journal of the finished chunks.

    A chunk counts as finished only while its rows match the checksum in the journal. So nothing
    has to reach the disk in any order, and a power cut is no worse than a kill.
    """

    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self.folder, self.manifest = folder, manifest
        self.rows, self.chunk_rows = int(manifest["rows"]), int(manifest["chunk_rows"])
        self.chunks = chunk_count(self.rows, self.chunk_rows)
        # A name must not lead out of the folder.
        if not all(name.replace(".", "_").isidentifier() for name in manifest["columns"]):
            raise ValueError("a column has an impossible name")
        self._columns = {
            name: (np.dtype(column["type"]), tuple(map(int, column["shape"])))
            for name, column in sorted(manifest["columns"].items())
        }
        self._arrays = self._columns | {_JOURNAL: (np.dtype("<u8"), ())}

    def missing_bytes(self) -> int:
        """How much more of the disk the store will take."""
        return sum(
            max(self._bytes(name) - (path.stat().st_size if path.exists() else 0), 0)
            for name, path in ((name, self._path(name)) for name in self._arrays)
        )

    def check_room(self) -> None:
        """Refuse a store that the disk cannot hold."""
        needed, free = self.missing_bytes(), shutil.disk_usage(self.folder).free
        if needed > free:
            raise cannot_write(
                self.folder,
                f"it needs {needed / 1e6:,.0f} MB and the disk has {free / 1e6:,.0f} MB free",
            )

    def save_manifest(self) -> None:
        """Claims the folder, before anything else is put in it."""
        with (self.folder / DRAFT).open("w", encoding="utf-8", newline="\n") as file:
            file.write(json.dumps(self.manifest, indent=2) + "\n")
            file.flush()
            os.fsync(file.fileno())
        replace(self.folder / DRAFT, self.folder / MANIFEST)

    def reserve(self) -> None:
        """Takes all the room that is needed, so that the disk cannot fill up under the run."""
        for name, (kind, shape) in self._arrays.items():
            if self._is_whole(name):
                continue
            with os.fdopen(os.open(self._path(name), OPEN_OR_CREATE, 0o666), "r+b") as file:
                file.truncate(self._bytes(name))
                if hasattr(os, "posix_fallocate"):
                    _allocate(file.fileno(), self._bytes(name))
                # Last, so that a file with a header has its room.
                file.write(_header(kind, (self._length(name), *shape)))

    def unfinished(self) -> list[int]:
        """The chunks that have not been written, or that have been damaged since."""
        if not all(map(self._is_whole, self._arrays)):
            return list(range(self.chunks))
        with contextlib.ExitStack() as stack:
            files = {
                name: stack.enter_context(self._path(name).open("rb")) for name in self._columns
            }

            def checksum(chunk: int) -> int:
                rows, state = chunk_slice(chunk, self.chunk_rows, self.rows), 0
                for name, file in files.items():
                    file.seek(self._offset(name, rows.start))
                    state = zlib.crc32(
                        file.read(self._offset(name, rows.stop) - file.tell()), state
                    )
                return state

            journal = np.load(self._path(_JOURNAL)).tolist()
            return [
                chunk
                for chunk, entry in enumerate(journal)
                if not entry or entry != _FINISHED | checksum(chunk)
            ]

    def write(self, chunk: int, columns: Mapping[str, NDArray[Any]]) -> None:
        """Stores one chunk of every column."""
        state = 0
        for name, (kind, _) in self._columns.items():
            values = np.ascontiguousarray(columns[name], kind)
            self._write(name, chunk * self.chunk_rows, values)
            state = zlib.crc32(values.data, state)
        self._write(_JOURNAL, chunk, np.array([_FINISHED | state], "<u8"))

    def flush(self) -> None:
        """Waits for the disk, which may say only now that it is full."""
        for name in self._arrays:
            with self._path(name).open("r+b") as file:
                os.fsync(file.fileno())

    def columns(self) -> dict[str, Any]:
        """Each column by name: in memory if they are all small, and otherwise left on disk."""
        small = fits_in_memory(sum(map(self._bytes, self._columns)))
        return {
            name: (np.load if small else npy_array)(self._path(name))
            for name in self.manifest["columns"]
        }

    def remove(self) -> None:
        """Deletes the store's own files, the manifest last."""
        for path in (*map(self._path, self._arrays), self.folder / DRAFT, self.folder / MANIFEST):
            with contextlib.suppress(OSError):
                path.unlink()

    def _write(self, name: str, row: int, values: NDArray[Any]) -> None:
        with self._path(name).open("r+b") as file:
            file.seek(self._offset(name, row))
            file.write(values.data)

    def _is_whole(self, name: str) -> bool:
        kind, shape = self._arrays[name]
        if not self._path(name).is_file() or self._path(name).stat().st_size != self._bytes(name):
            return False
        with self._path(name).open("rb") as file:
            return file.read(_HEADER_BYTES) == _header(kind, (self._length(name), *shape))

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.npy"

    def _length(self, name: str) -> int:
        return self.chunks if name == _JOURNAL else self.rows

    def _offset(self, name: str, row: int) -> int:
        kind, shape = self._arrays[name]
        return int(_HEADER_BYTES + row * kind.itemsize * math.prod(shape))

    def _bytes(self, name: str) -> int:
        return self._offset(name, self._length(name))


def existing(folder: Path) -> Store | None:
    """The store in a folder, or None if it has no manifest."""
    path = folder / MANIFEST
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            manifest = json.loads(file.read(_MOST_MANIFEST_BYTES))
        if manifest["format"] != FORMAT:
            raise ValueError(f"its format is {manifest['format']!r}")
        version = manifest["format_version"]
        store = Store(folder, manifest) if version in range(1, FORMAT_VERSION + 1) else None
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{path} is damaged, or not critplane's ({error!r})") from None
    if store is None:
        raise InputError(
            f"{folder} has format version {version}, but this critplane reads 1 to {FORMAT_VERSION}"
        )
    return store


@contextlib.contextmanager
def writing(folder: PathLike) -> Iterator[None]:
    """Turns a failure of the disk into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise cannot_write(folder, error.strerror or error) from error


def cannot_write(folder: PathLike, cause: object) -> InputError:
    """The error for a store that cannot be made or continued."""
    return InputError(f"cannot write {folder}: {cause}")


def _header(kind: np.dtype[Any], shape: tuple[int, ...]) -> bytes:
    """An .npy header of a fixed length, which NumPy's own writer does not promise."""
    text = f"{{'descr': {kind.str!r}, 'fortran_order': False, 'shape': {shape}, }}"
    length = _HEADER_BYTES - 10
    return b"\x93NUMPY\x01\x00" + length.to_bytes(2, "little") + f"{text:{length - 1}}\n".encode()


def _allocate(descriptor: int, size: int) -> None:
    try:
        os.posix_fallocate(descriptor, 0, size)
    except OSError as error:
        # Some file systems cannot promise room.
        if error.errno not in (errno.EOPNOTSUPP, errno.EINVAL, errno.ENOSYS):
            raise
