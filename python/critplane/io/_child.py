"""Runs a reader in a process of its own.

The libraries behind the binary formats trust their input. On a corrupt file they may abort, loop or
allocate without end, and none of that may reach the user's process.
"""

import errno
import faulthandler
import importlib.util
import math
import os
import pickle
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from threading import Lock, Thread
from types import ModuleType
from typing import IO, NamedTuple

from critplane._errors import InputError
from critplane._lazy import is_being_written
from critplane.io._reader import ReadOptions, missing_extra
from critplane.mesh import Model

Parser = Callable[[Path, ReadOptions], Model]

# What a reader may use: a base, and a share for each byte of its files. Both are many times what
# sound files need.
_BASE_SECONDS, _SECONDS_PER_BYTE = 4, 1e-5
_BASE_MEMORY, _MEMORY_PER_BYTE = 2**30, 200
# The two packages stay empty in the child: to import all that they offer takes longer than to read.
_START = f"""
import importlib.util, sys
for name in "critplane", "critplane.io":
    sys.modules[name] = importlib.util.module_from_spec(importlib.util.find_spec(name))
from {__name__} import serve
serve()
"""
# Where only the clock can be watched, it must allow for imports, slow disks and a busy machine.
_CLOCK_SECONDS_PER_SECOND = 30


class Library(NamedTuple):
    """An optional library: its module, its name for pip and the extra that installs it."""

    module: str
    name: str
    extra: str

    def check(self) -> None:
        """Say how to install the library if it is absent, without importing it."""
        with suppress(ImportError):
            if importlib.util.find_spec(self.module) is not None:
                return
        raise missing_extra(self.extra, self.name)


def read_in_child(
    parse: Parser, path: Path, options: ReadOptions, library: Library, size: int | None = None
) -> Model:
    """`parse(path, options)`, from a child process. `size` counts the bytes of all its files."""
    library.check()
    if library.module == "h5py" and is_being_written(path):
        # Only this process sees such a file whole, and its h5py has survived opening it.
        with _explained(library):
            return parse(path, options)
    request = (parse, path, options, library, size or path.stat().st_size)
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
        # A lock would keep out a file that the user has open. netCDF has no other switch.
        "HDF5_USE_FILE_LOCKING": "FALSE",
    }
    command = [sys.executable, "-P", "-c", _START]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as child:
        assert child.stdin is not None
        assert child.stdout is not None
        # Not a temporary file: there may be no folder that takes one.
        log: deque[bytes] = deque(maxlen=20)
        listener = Thread(target=log.extend, args=(child.stderr,), daemon=True)
        listener.start()
        try:
            _send(request, child.stdin)
            answer = pickle.load(child.stdout)
        except (EOFError, pickle.UnpicklingError):
            answer = None
        except BaseException:
            child.kill()
            raise
        finally:
            child.stdout.close()
            listener.join()
    if answer is None:
        words = b"".join(log).decode(errors="replace").strip().rpartition("\n")[2][-200:]
        raise InputError(
            f"{library.name} crashed on the file, or ran past its limit of time or memory "
            f"(status {child.returncode}{': ' if words else ''}{words}); "
            "the file is probably corrupt"
        )
    if isinstance(answer, Model):
        return answer
    raise InputError(answer)


def _send(request: object, pipe: IO[bytes]) -> None:
    """A child that has ended already is left to say why."""
    try:
        with pipe:
            pickle.dump(request, pipe)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is Windows'.
            raise


def serve() -> None:
    """The child's side: one request from standard input, one answer to standard output."""
    with os.fdopen(os.dup(1), "wb") as channel:
        os.dup2(2, 1)  # libraries print
        parse, path, options, library, size = pickle.load(sys.stdin.buffer)
        answer: Model | str
        try:
            with _explained(library):
                importlib.import_module(library.module)
                _limit_resources(size)
                answer = parse(path, options)
        except InputError as error:
            answer = str(error)
        pickle.dump(answer, channel, protocol=5)
    os._exit(0)  # a library's own clean-up may crash too


@contextmanager
def _explained(library: Library) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        advice = missing_extra(library.extra, library.name)
        raise InputError(f"{library.name} does not load ({error}), and {advice}") from error
    except MemoryError as error:
        raise InputError("its arrays do not fit in memory, or it is corrupt") from error
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        raise InputError(f"the file is corrupt, or not of this format ({cause})") from error


def _limit_resources(size: int) -> None:
    """Cap the time and memory of what follows, apart from its imports.

    Libraries import their parts when they are first used, and without bytecode that alone can take
    longer than any file.
    """
    seconds = _BASE_SECONDS + _SECONDS_PER_BYTE * size
    if sys.platform == "win32":
        # Both end the process even while a library loops and holds the interpreter's lock.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        nowhere = os.open(os.devnull, os.O_WRONLY)
        faulthandler.dump_traceback_later(
            _CLOCK_SECONDS_PER_SECOND * seconds, exit=True, file=nowhere
        )
        return
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, resource.getrlimit(resource.RLIMIT_CORE)[1]))
    allowed = {
        resource.RLIMIT_CPU: seconds,
        resource.RLIMIT_AS: _BASE_MEMORY + _MEMORY_PER_BYTE * size,
    }
    given = {kind: resource.getrlimit(kind) for kind in allowed}

    def used() -> dict[int, float]:
        amounts = {resource.RLIMIT_CPU: time.process_time()}
        with suppress(OSError):  # only Linux tells how much is mapped already
            pages = int(Path("/proc/self/statm").read_bytes().split()[0])
            amounts[resource.RLIMIT_AS] = pages * resource.getpagesize()
        return amounts

    def grant(before: dict[int, float]) -> None:
        for kind, amount in used().items():
            allowed[kind] += max(amount - before.get(kind, 0), 0)
            soft, hard = given[kind]
            if soft == resource.RLIM_INFINITY or allowed[kind] < soft:
                resource.setrlimit(kind, (math.ceil(allowed[kind]), hard))

    @contextmanager
    def lifted() -> Iterator[None]:
        before = used()
        for kind, limits in given.items():
            resource.setrlimit(kind, limits)
        try:
            yield
        finally:
            grant(before)

    grant({})
    _around_imports(lifted)


def _around_imports(context: Callable[[], AbstractContextManager[None]]) -> None:
    """From now on, run each source module within `context`, together with all that it imports."""
    execute, outermost = SourceFileLoader.exec_module, Lock()

    def execute_within(loader: SourceFileLoader, module: ModuleType) -> None:
        if not outermost.acquire(blocking=False):
            return execute(loader, module)
        try:
            with context():
                return execute(loader, module)
        finally:
            outermost.release()

    SourceFileLoader.exec_module = execute_within  # type: ignore[method-assign, assignment]
