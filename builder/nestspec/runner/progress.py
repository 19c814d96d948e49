"""Progress for people: a bar on a terminal, and plain lines in a log."""

import html
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from nestspec.plan import Trial
from nestspec.runner.launcher import TERMINAL_VARIABLE
from nestspec.runner.observer import Observer
from nestspec.runner.ranks import launched
from nestspec.wording import simulated_time_in_words, wall_time_in_words

_LINE_INTERVAL = (5.0, 300.0)  # seconds between plain lines: at least, and at most


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit. But Ctrl-C also ends a `tee` behind a run that still has a checkpoint to save."""
        self.quiet = True
        with Path(os.devnull).open("wb") as nothing:
            os.dup2(nothing.fileno(), self.file.fileno())


def make_console(*, stderr: bool = False) -> Console:
    """A console that takes no text for markup, and breaks no line, so that paths can be copied."""
    terminal, width = None, None
    if launched()[0] > 1:
        # mpirun gives its ranks a terminal even when its own output goes to a file.
        columns = os.environ.get(TERMINAL_VARIABLE, "")
        terminal = columns.isdecimal() and not stderr
        width = int(columns) if terminal else None
    return _Console(
        stderr=stderr,
        force_terminal=terminal,
        force_jupyter=False,
        width=width,
        markup=False,
        emoji=False,
        highlight=False,
        soft_wrap=True,
    )


class ConsoleObserver(Observer):
    def __init__(self) -> None:
        self._console = make_console()
        self._bar: Progress | None = None

    def say(self, text: str) -> None:
        self._console.print(text)

    def warn(self, text: str) -> None:
        make_console(stderr=True).print(f"warning: {text}", style="yellow")

    def remark(self, text: str) -> None:
        self._console.print(text, style="yellow")

    @contextmanager
    def simulating(self, step: int, total_steps: int, dt: float) -> Iterator[None]:
        self._first, self._total, self._dt = step, total_steps, dt
        self._began = self._shown = time.monotonic()
        if not self._console.is_terminal or self._console.is_dumb_terminal:
            yield
            return
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TextColumn("{task.fields[times]}", markup=False),
        )
        # No thread of its own to redraw it: that would compete with the simulator for Python's lock.
        self._bar = Progress(*columns, console=self._console, auto_refresh=False, transient=True)
        self._task = self._bar.add_task("", completed=step, total=total_steps, times="")
        self._bar.start()
        try:
            yield
        finally:
            with suppress(OSError):
                self._bar.stop()

    def reached(self, step: int, trial: Trial) -> None:
        now = time.monotonic()
        elapsed = now - self._began
        least, most = _LINE_INTERVAL
        if now - self._shown < (0.1 if self._bar else min(max(least, elapsed / 10), most)):
            return
        self._shown = now
        where, times = self._words(step, trial)
        if self._bar:
            with suppress(OSError):  # the terminal was closed
                self._bar.update(self._task, completed=step, description=where, times=times, refresh=True)
        else:
            self.say(f"{100 * step // self._total:3d}%  {where}: {times}")

    def _words(self, step: int, trial: Trial) -> tuple[str, str]:
        elapsed = time.monotonic() - self._began
        left = wall_time_in_words(elapsed * (self._total - step) / max(step - self._first, 1))
        total = simulated_time_in_words(self._total * self._dt)
        times = f"{simulated_time_in_words(round(step * self._dt))} of {total}, {left} left"
        return f"{trial.phase.name}, trial {trial.number}", times


class NotebookObserver(ConsoleObserver):
    """A bar of plain HTML, which needs no widgets."""

    @contextmanager
    def simulating(self, step: int, total_steps: int, dt: float) -> Iterator[None]:
        from IPython.display import display

        self._first, self._total, self._dt = step, total_steps, dt
        self._began = self._shown = time.monotonic()
        self._handle = display(self._bundle(step, ""), raw=True, display_id=True)
        yield
        took = wall_time_in_words(time.monotonic() - self._began)
        self._handle.update(self._bundle(total_steps, f"done in {took}"), raw=True)

    def reached(self, step: int, trial: Trial) -> None:
        if time.monotonic() - self._shown >= 0.25:
            self._shown = time.monotonic()
            self._handle.update(self._bundle(step, ": ".join(self._words(step, trial))), raw=True)

    def _bundle(self, step: int, text: str) -> dict[str, str]:
        bar = f'<progress value="{step}" max="{self._total}"></progress>'
        return {
            "text/html": f"{bar} {html.escape(text)}",
            "text/plain": f"{100 * step // self._total}% {text}",
        }
