"""How mistakes are worded, located and gathered, so that one reading of a spec reports them all."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import ParamSpec, TypeVar

from nestspec.errors import Origin, Problem, SpecError, UsageError

P = ParamSpec("P")
T = TypeVar("T")


class Mistake(UsageError):
    """A mistake in a piece of text, raised by code that does not know where the text stands."""

    def __init__(self, message: str, offset: int = 0) -> None:
        super().__init__(message)
        self.offset = offset


def error(origin: Origin, message: str) -> SpecError:
    return SpecError([Problem(origin, message)])


def consequence() -> SpecError:
    """Gives up on something whose cause is reported already."""
    return SpecError([])


@contextmanager
def located(origin: Origin, text: str = "") -> Iterator[None]:
    """Give a place to the errors that have none. `text` is what a `Mistake`'s offset counts along."""
    try:
        yield
    except SpecError:
        raise
    except UsageError as mistake:
        if isinstance(mistake, Mistake) and mistake.offset and origin.column:
            start = origin.text.find(text, origin.column - 1, origin.column + len(text))
            if start >= 0:
                origin = replace(origin, column=start + 1 + mistake.offset)
        raise error(origin, str(mistake)) from None


class Report:
    """The errors and warnings found so far."""

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.warnings: list[Problem] = []

    def add(self, origin: Origin, message: str) -> None:
        self.errors.append(Problem(origin, message))

    def warn(self, origin: Origin, message: str) -> None:
        self.warnings.append(Problem(origin, message))

    def attempt(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """The function's result, or None after noting its errors."""
        try:
            return function(*args, **kwargs)
        except SpecError as failure:
            self.errors += failure.problems
            if not self.errors:
                raise AssertionError("part of a spec was dropped, and no mistake explains why") from failure
            return None

    def raise_errors(self) -> None:
        if self.errors:
            files = list(dict.fromkeys(problem.origin.file for problem in self.errors))
            raise SpecError(
                sorted(
                    self.errors, key=lambda p: (files.index(p.origin.file), p.origin.line, p.origin.column)
                )
            )


def quoted(text: str) -> str:
    """A user's text, made fit for one line of a terminal."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:80])
    return f'"{shown}{"…" if len(text) > 80 else ""}"'


def nearest(word: str, known: Iterable[str]) -> list[str]:
    """The likeliest meanings of a misspelt name, the best first."""
    names = list(dict.fromkeys(known))
    word = word[:200].casefold()
    if same := [name for name in names if name.casefold() == word]:
        return same
    if inner := [name for name in names if name.casefold().endswith(f".{word}")]:
        return inner[:3]
    folded = {name.casefold(): name for name in names[:2000]}
    return [folded[name] for name in difflib.get_close_matches(word, folded, n=1, cutoff=0.65)]


def listing(names: Iterable[str], last: str = "and", most: int = 16) -> str:
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def unknown(what: str, word: str, known: Iterable[str], where: str = "") -> str:
    """The message for a name that does not exist: with a near spelling, or else with the choices."""
    names = list(known)
    message = f"unknown {what} {quoted(word)}{f' {where}' if where else ''}"
    if near := nearest(word, names):
        return f"{message}; did you mean {listing(map(quoted, near), 'or')}?"
    return f"{message}; choose from {listing(names, 'or')}" if names else f"{message}; there is none"
