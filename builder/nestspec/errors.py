"""The errors that users see. Anything else that is raised is a fault of nestspec."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Origin:
    """Where something was written."""

    file: str
    line: int = 0  # from 1; 0 when unknown
    column: int = 0  # from 1; 0 when unknown
    key: str = ""  # dotted path in the spec, such as projections.motif.weight
    text: str = ""  # the line itself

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
        return "\n".join(lines)


class NestspecError(Exception):
    """An error with a message for the user, shown without a traceback."""

    exit_status = 1


class RunError(NestspecError):
    """A build or a run failed, although the spec is valid."""


class UsageError(NestspecError):
    """A command or function was given something that it cannot use."""

    exit_status = 2


class SpecError(UsageError):
    """Every mistake found in a spec and in the files that it names."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
