"""What an export tells its user while it works."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

from nestspec.runner.progress import ConsoleObserver, make_console
from nestspec.wording import wall_time_in_words

_LINE_SECONDS = 10.0  # between the lines of progress in a log


class ExportProgress:
    """Unless it is `shown`, there are only Python's warnings."""

    def __init__(self, shown: bool) -> None:
        self._console = ConsoleObserver() if shown else None

    def say(self, text: str) -> None:
        if self._console:
            self._console.say(text)

    def warn(self, text: str) -> None:
        if self._console:
            self._console.warn(text)
        else:
            warnings.warn(text, stacklevel=2)

    @contextmanager
    def working(self, total: int) -> Iterator[Callable[[int], None]]:
        """Gives the function that takes each further amount that is done."""
        console = make_console()
        if self._console and console.is_terminal and not console.is_dumb_terminal:
            columns = (BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
            with Progress(*columns, console=console, transient=True) as bar:
                task = bar.add_task("", total=total)
                yield lambda amount: bar.advance(task, amount)
            return
        began = shown = time.monotonic()
        done = 0

        def advance(amount: int) -> None:
            nonlocal done, shown
            done, now = done + amount, time.monotonic()
            if done and now - shown >= max(_LINE_SECONDS, (now - began) / 10):
                shown = now
                left = wall_time_in_words((now - began) * (total - done) / done)
                self.say(f"{100 * done // total:3d}%  {left} left")

        yield advance
