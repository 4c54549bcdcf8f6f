"""Taking a folder for a store: never someone else's, and one run at a time."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from critplane._errors import InputError
from critplane._files import PathLike, check_name
from critplane.scale._store import DRAFT, MANIFEST, OPEN_OR_CREATE, cannot_write, existing, writing

_LOCK = "critplane.lock"
_LEFT_BY_FILE_MANAGERS = (".DS_Store", "desktop.ini", "Thumbs.db")
_OPEN_FILES_STAY = sys.platform == "win32"


def check_folder(path: PathLike) -> None:
    """Refuse a place for a store that is taken by something else, or that cannot be written."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"out must be the name of a folder, not {path!r}")
    check_name(path)
    folder = Path(path)
    with writing(folder):
        if not folder.exists():
            if not folder.absolute().parent.is_dir():
                raise cannot_write(folder, f"the folder {folder.absolute().parent} does not exist")
        elif not folder.is_dir():
            raise cannot_write(folder, "it is a file, and a store is a folder")
        elif existing(folder) is None and any(
            each.name not in (_LOCK, DRAFT, *_LEFT_BY_FILE_MANAGERS) for each in folder.iterdir()
        ):
            raise cannot_write(folder, "it holds other files; name a new or an empty folder")
        if not os.access(folder if folder.exists() else folder.absolute().parent, os.W_OK):
            raise cannot_write(folder, "it is read-only")


@contextlib.contextmanager
def locked(path: PathLike) -> Iterator[Path]:
    """A folder that is empty or a store, for this run alone. The lock ends with the process."""
    check_folder(path)
    folder = Path(path).absolute()
    with writing(path):
        new = not folder.exists()
        folder.mkdir(exist_ok=True)
        lock = os.open(folder / _LOCK, OPEN_OR_CREATE, 0o666)

    def remove_if_unused() -> None:
        with contextlib.suppress(OSError):
            if not (folder / MANIFEST).exists():
                (folder / _LOCK).unlink()
                if new:
                    folder.rmdir()

    try:
        with writing(path):
            # A run that failed may have deleted the file between its opening and its locking.
            if not _take(lock) or not _is_at(lock, folder / _LOCK):
                raise InputError(f"{path} is in use by another run")
        try:
            yield folder
        finally:
            remove_if_unused()
            _release(lock)
    finally:
        os.close(lock)
        if _OPEN_FILES_STAY:
            # So it could not be removed before, and cannot be now if another run has it.
            remove_if_unused()


def _is_at(descriptor: int, path: Path) -> bool:
    return path.exists() and os.path.samestat(os.fstat(descriptor), path.stat())


if sys.platform == "win32":
    import msvcrt

    def _take(descriptor: int) -> bool:
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def _release(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _take(descriptor: int) -> bool:
        # Unlike lockf, this also keeps out the other threads of one process.
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def _release(descriptor: int) -> None:
        # Closing would not do: a forked child may have the file open too.
        fcntl.flock(descriptor, fcntl.LOCK_UN)
