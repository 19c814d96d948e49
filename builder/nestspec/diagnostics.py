"""How mistakes are worded, located and gathered, so that one reading of a spec reports them all."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import ParamSpec, TypeVar

from nestspec import foreign_words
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


class AlreadyReported(SpecError):
    """Gives up on something whose cause is in the diagnostics already."""

    def __init__(self, problems: Iterable[Problem] = ()) -> None:
        super().__init__(problems)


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


class Diagnostics:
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
    similar = difflib.get_close_matches(word, folded, n=5, cutoff=0.65)
    return [folded[name] for name in similar if _is_slip(word, name)][:1]


def _is_slip(word: str, name: str) -> bool:
    """Short words share letters by chance, so a name must be cut short, or a few keystrokes away."""
    shorter, longer = sorted((word, name), key=len)
    return longer.startswith(shorter) or _keystrokes(word, name) <= max(1, len(longer) // 3)


def _keystrokes(a: str, b: str) -> int:
    """The letters to add, drop, change or swap with their neighbour, to make one word of the other."""
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a):
        row = [i + 1]
        for j, y in enumerate(b):
            row.append(min(row[j] + 1, rows[i][j + 1] + 1, rows[i][j] + (x != y)))
            if i and j and (x, y) == (b[j - 1], a[i - 1]):
                row[-1] = min(row[-1], rows[i - 1][j - 1] + 1)
        rows.append(row)
    return rows[-1][-1]


def _containing(word: str, names: list[str]) -> list[str]:
    """The names of which `word` is a whole part, and after them those that hold it inside a part."""
    word = word.casefold()
    whole = [name for name in names if f"_{word}_" in f"_{re.sub('[./]', '_', name.casefold())}_"]
    inside = [name for name in names if whole and len(word) > 2 and word in name.casefold()]
    return list(dict.fromkeys([*whole, *inside]))


def listing(names: Iterable[str], last: str = "and", most: int = 16) -> str:
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def unknown(what: str, word: str, known: Iterable[str], where: str = "") -> str:
    """The message for a name that does not exist: with a near spelling, or else with the choices."""
    names = list(known)
    message = f"unknown {what} {quoted(word)}{f' {where}' if where else ''}"
    if advice := foreign_words.advice(what, word, names):
        return f"{message}; {advice}"
    near = nearest(word, names)
    if not any(f".{name}".casefold().endswith(f".{word}".casefold()) for name in near):
        near = _containing(word, names) or near
    if near:
        return f"{message}; did you mean {listing(map(quoted, near), 'or', most=8)}?"
    return f"{message}; choose from {listing(names, 'or')}" if names else f"{message}; there is none"
