"""What differs on Windows, imitated on Linux: open files, the code page and ends of lines.

`pytest --as-windows` runs every test so. Child processes are not affected.
"""

import builtins
import errno
import io
import os
from contextlib import suppress
from pathlib import Path

_open = io.open


def in_use():
    """Windows' error for a file that is open elsewhere."""
    error = PermissionError(errno.EACCES, "The file is being used by another process")
    error.winerror = 32
    return error


def _mapped():
    with _open("/proc/self/maps", "rb") as lines:
        return {os.fsdecode(line.split(maxsplit=5)[-1].rstrip(b"\n")) for line in lines}


def _held():
    names = _mapped()
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            names.add(str(link.readlink()))
    return names


def _unless_held(function):
    def guarded(*paths, **options):
        if not options and not _held().isdisjoint(map(os.path.realpath, paths)):
            raise in_use()
        return function(*paths, **options)

    return guarded


def _open_as_windows(
    file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **more
):
    if "w" in mode and isinstance(file, str | os.PathLike) and os.path.realpath(file) in _mapped():
        raise OSError(errno.EINVAL, "A file that is mapped into memory cannot be cut", file)
    if "b" not in mode:
        encoding = "cp1252" if encoding in (None, "locale") else encoding
        newline = "\r\n" if newline is None and "r" not in mode else newline
    return _open(file, mode, buffering, encoding, errors, newline, **more)


def imitate(monkeypatch):
    for name in ("unlink", "remove", "rename", "replace"):
        monkeypatch.setattr(os, name, _unless_held(getattr(os, name)))
    for module in (io, builtins):
        monkeypatch.setattr(module, "open", _open_as_windows)
    monkeypatch.setattr(io, "text_encoding", lambda encoding, *_: encoding or "locale")
    # The store's lock is the only code that has to know.
    monkeypatch.setattr("critplane.scale._folder._OPEN_FILES_STAY", True)
