"""Signals that ask a run to save a checkpoint and stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from nestspec.errors import RunError

# SIGUSR1 is the one that mpirun passes on without killing its ranks, and the usual warning from Slurm.
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGHUP)


class RunStopped(RunError):
    """A signal stopped the run. It has saved a checkpoint, and can be resumed."""


@contextmanager
def handling_stop_signals(notify: Callable[[str], None]) -> Iterator[None]:
    """Passes each signal's name to `notify`. A second Ctrl-C interrupts at once."""
    interrupted = False

    def handle(number: int, _: FrameType | None) -> None:
        nonlocal interrupted
        if number == signal.SIGINT:
            if interrupted:
                raise KeyboardInterrupt
            interrupted = True
        notify(signal.Signals(number).name)

    previous = {}
    if threading.current_thread() is threading.main_thread():  # no other may set a handler
        under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        for number in SIGNALS:
            if not (number == signal.SIGHUP and under_nohup):
                previous[number] = signal.signal(number, handle)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
