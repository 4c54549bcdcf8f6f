"""Writing files so that a failure loses nothing."""

import contextlib
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

from critplane._errors import InputError

PathLike = str | os.PathLike[str]

_MARK = "-critplane-"
# A draft that nothing has written to for so long belongs to no run, on whichever machine.
_STALE_SECONDS = 24 * 3600
# Windows' errors for a file that another program has open, and the seconds to wait between tries.
_IN_USE, _PAUSES = (5, 32), (0.01, 0.03, 0.1, 0.3, 0.5, 1.0)
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\..*)?", re.IGNORECASE)


def check_name(path: PathLike) -> None:
    """Refuse a name that Windows takes for something other than a file.

    What is written to "run 12:30.csv" would lie hidden in a stream of the empty file "run 12".
    """
    if sys.platform == "win32":
        name = PureWindowsPath(path).name
        if found := _NOT_ON_WINDOWS.search(name):
            raise _cannot_write(path, f"Windows allows no {found[0]!r} in a name")
        if found := _DEVICE.fullmatch(name):
            raise _cannot_write(path, f"Windows keeps the name {found[1]} for a device")


def replace(source: Path, target: Path) -> None:
    """Move a file, waiting for a virus scanner or an indexer that has just opened either."""
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except OSError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        time.sleep(pause)
    source.replace(target)


def check_writable(path: PathLike, size: int = 0) -> None:
    """Raise `InputError` unless a file of about `size` bytes can be written at `path`."""
    with _writing(path):
        target = _target(path)
        _remove_stale_drafts(target)
        _check_creatable(target)
        if target.exists():
            # Windows refuses this while a program such as Excel has the file open.
            os.close(os.open(target, os.O_WRONLY))
        free = shutil.disk_usage(target.parent).free
    if size > free:
        raise _cannot_write(
            path, f"it needs about {size / 1e6:,.0f} MB and the disk has {free / 1e6:,.0f} MB free"
        )


def _check_creatable(path: Path) -> None:
    """Raise `OSError` unless a file can be made beside `path`.

    On Windows, `os.access` does not see a folder's permissions, and `tempfile`, which believes it,
    tries two billion names.
    """
    probe = _draft(path)
    try:
        probe.touch(exist_ok=False)
    finally:
        _remove(probe)


@contextlib.contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Give a new path with the same suffix beside `path`, which replaces `path` on success.

    On any failure it is removed and `path` stays as it was. `OSError` becomes `InputError`.
    """
    with atomic_paths([path]) as (draft,), _writing(path):
        yield draft


@contextlib.contextmanager
def atomic_paths(paths: Sequence[PathLike]) -> Iterator[list[Path]]:
    """As `atomic_path`, for files that are replaced all together or not at all.

    An `InputError` that names a draft is made to name its file.
    """
    targets = []
    for path in paths:
        with _writing(path):
            targets.append(_target(path))
    drafts = list(map(_draft, targets))
    try:
        try:
            yield drafts
        except InputError as error:
            message = str(error)
            for path, draft in zip(paths, drafts, strict=True):
                message = message.replace(str(draft), str(path))
            error.args = (message,)
            raise
        for path, draft, target in zip(paths, drafts, targets, strict=True):
            with _writing(path):
                with draft.open("rb+") as file:
                    # A full disk may show only now.
                    os.fsync(file.fileno())
                if target.exists():
                    shutil.copymode(target, draft)
        _replace_all(paths, drafts, targets)
    finally:
        for draft in drafts:
            _remove(draft)


def _replace_all(paths: Sequence[PathLike], drafts: list[Path], targets: list[Path]) -> None:
    """Every old file steps aside before a new one comes, so not even a kill mixes the two."""
    if len(paths) == 1:
        with _writing(paths[0]):
            replace(drafts[0], targets[0])
        return
    # Not named as drafts: after a kill they are the only copies, and must never be swept away.
    olds = [draft.with_name(draft.name.replace(_MARK, "-previous-")) for draft in drafts]
    placed = []
    try:
        for path, target, old in zip(paths, targets, olds, strict=True):
            with _writing(path):
                if _target(path).exists():
                    replace(target, old)
        for path, draft, target in zip(paths, drafts, targets, strict=True):
            # Noted first, as an interrupt may come between the two.
            placed.append(target)
            with _writing(path):
                replace(draft, target)
    except BaseException as error:
        if stranded := _roll_back(placed, targets, olds):
            raise InputError("; ".join([str(error) or "interrupted", *stranded])) from error
        raise
    try:
        for old in olds:
            _remove(old)
    except BaseException:  # Freeing a large file takes long enough to be interrupted.
        for old in olds:
            _remove(old)
        raise


def _roll_back(placed: list[Path], targets: list[Path], olds: list[Path]) -> list[str]:
    """Put the old files back, and say where those are that would not go."""
    stranded = []
    for target in placed:
        _remove(target)
    for target, old in zip(targets, olds, strict=True):
        try:
            if old.exists():
                replace(old, target)
        except OSError:
            stranded.append(f"the earlier {target.name} is kept as {old}")
    return stranded


def _draft(target: Path) -> Path:
    return target.with_name(f"{_prefix(target)}{secrets.token_hex(6)}{target.suffix}")


def _prefix(target: Path) -> str:
    # The draft of a draft has the same one, so that one pattern finds both.
    return f".{target.stem.lstrip('.').partition(_MARK)[0][:40]}{_MARK}"


def _remove_stale_drafts(target: Path) -> None:
    """Remove what a killed run left of this file."""
    pattern = re.compile(f"{re.escape(_prefix(target))}[0-9a-f]{{12}}{re.escape(target.suffix)}")
    limit = time.time() - _STALE_SECONDS
    with contextlib.suppress(OSError), os.scandir(target.parent) as entries:
        for entry in entries:
            if pattern.fullmatch(entry.name) and entry.stat().st_mtime < limit:
                _remove(Path(entry))


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _target(path: PathLike) -> Path:
    """The file to replace: the end of a link, so that the link survives."""
    if "\0" in os.fspath(path):
        raise _cannot_write(repr(path), "the name holds a null character")
    check_name(path)
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise _cannot_write(path, f"the folder {target.parent} does not exist")
    if target.is_dir():
        raise _cannot_write(path, "it is a folder")
    if target.exists() and not target.is_file():
        raise _cannot_write(path, "it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise _cannot_write(path, "it is read-only")
    return target


@contextlib.contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        if isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113
            cause = f"{cause}; if another program has it open, close it"
        raise _cannot_write(path, cause) from error


def _cannot_write(path: PathLike, cause: object) -> InputError:
    return InputError(f"cannot write {path}: {cause}")
