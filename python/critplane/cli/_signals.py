"""Ending on a signal as on Ctrl-C: by unwinding, so that drafts and child processes go too."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator

_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


@contextlib.contextmanager
def unwinding() -> Iterator[None]:
    """Put off a signal's ending of the process until the block has cleaned up."""
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        # A closed terminal sends its signal twice, and the second must not cut the clean-up short.
        if not received:
            received.append(number)
            raise KeyboardInterrupt

    # One that is ignored, as under nohup, stays so.
    ours = [number for number in _SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        ours = []
    try:
        for number in ours:
            signal.signal(number, unwind)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        # On Windows that would exit with 3, which is our code for a missed limit.
        if received and sys.platform != "win32":
            signal.raise_signal(received[0])
