"""The errors that users see. Anything else that is raised is a fault of nestspec."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Origin:
    """Where something was written."""

    file: str
    line: int = 0  # from 1; 0 when unknown
    column: int = 0  # from 1; 0 when unknown
    key: str = ""  # dotted path in the spec, such as projections.motif.weight
    text: str = ""  # the line itself
    round: str = ""  # of the loop that made it, such as "cell = L4 (cells.csv:3)"

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)


@dataclass(frozen=True)
class Problem:
    """One mistake, and where it stands."""

    origin: Origin
    message: str

    def __str__(self) -> str:
        origin = self.origin
        lines = [": ".join(part for part in (str(origin), origin.key, self.message) if part)]
        if origin.text:
            lines.append(f"    {origin.text}")
            if origin.column:
                lines.append(" " * (3 + origin.column) + "^")
        if origin.round:
            lines.append(f"    in the round for {origin.round}")
        return "\n".join(lines)


def once_each(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Without repeats. Of what a loop's rounds find at one place, the first round's stands for all."""
    problems = list(dict.fromkeys(problems))
    rounds: dict[str, dict[str, None]] = {}
    for origin in (problem.origin for problem in problems if problem.origin.round):
        rounds.setdefault(_place(origin), {})[origin.round] = None
    kept = []
    for problem in problems:
        origin = problem.origin
        found = rounds[_place(origin)] if origin.round else {"": None}
        if origin.round == next(iter(found)):
            more = f", and in {len(found) - 1:,} more" if len(found) > 1 else ""
            kept.append(
                Problem(replace(origin, round=origin.round + more), problem.message) if more else problem
            )
    return tuple(kept)


def _place(origin: Origin) -> str:
    """The same in all rounds, although each entry has its own name."""
    return str(origin) if origin.line else origin.key.rpartition(".")[2]


class NestspecError(Exception):
    """An error with a message for the user, shown without a traceback."""

    exit_status = 1

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the frames."""
        return f"{type(self).__name__}: {self}".split("\n")


class RunError(NestspecError):
    """A build or a run failed, although the spec is valid."""


class UsageError(NestspecError):
    """A command or function was given something that it cannot use."""

    exit_status = 2


class SpecError(UsageError):
    """Every mistake found in a spec and in the files that it names."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = once_each(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
