"""Amounts as people say them, and options as they typed them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_COMMAND_LINE = ContextVar("command_line", default=False)
_FLAGS = {
    "overrides": "--set",
    "out": "-o",
    "selection": "--select",
    "start_from": "--from",
}  # those not named after the argument


@contextmanager
def command_line() -> Iterator[None]:
    """Within this, messages name flags, and not Python's arguments."""
    token = _COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _COMMAND_LINE.reset(token)


def on_command_line() -> bool:
    return _COMMAND_LINE.get()


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def is_shown(progress: bool | None) -> bool:
    """Unless told, progress is shown where someone watches: in a notebook or on a terminal."""
    if progress is not None:
        return bool(progress)
    return in_notebook() or bool(sys.stdout and sys.stdout.isatty())


def option(argument: str, value: str | bool | None = None) -> str:
    """Such as `--force` on the command line, and `force=True` in Python."""
    if on_command_line():
        flag = _FLAGS.get(argument, f"--{argument}")
        return f"{flag} {value}" if isinstance(value, str) else flag
    return f"{argument}=" if value is None else f"{argument}={value!r}"


def size_in_words(size: float) -> str:
    """`size` is in bytes."""
    for unit in ("kB", "MB", "GB"):
        size /= 1000
        if size < 999.5:
            return f"{size:.3g} {unit}"
    return f"{size / 1000:,.1f} TB"


def wall_time_in_words(seconds: float) -> str:
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, whole = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {whole} s" if minutes else f"{whole} s"
    return f"{minutes // 60} h {minutes % 60} min"


def simulated_time_in_words(ms: float) -> str:
    return f"{ms:.10g} ms" if ms < 1000 else f"{ms / 1000:,.10g} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
