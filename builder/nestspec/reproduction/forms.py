"""The keys of `experiment.yaml`."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from nestspec.spec.expectation import Expectation

_SECONDS = {"s": 1, "min": 60, "h": 3600}


def _seconds(text: object) -> float:
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|min|h)", str(text))):
        raise ValueError("expected a time in s, min or h, such as 90 s")
    return float(match[1]) * _SECONDS[match[2]]


def _words(value: object) -> object:
    return str(value) if isinstance(value, int | float) else value


Name = Annotated[str, Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]{0,63}$")]
Seconds = Annotated[float, BeforeValidator(_seconds)]
Words = Annotated[str, BeforeValidator(_words)]
Overrides = dict[str, Any]
Axis = list[Any] | dict[str, Overrides]  # values of one name, or named sets of overrides


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Grid(Form):
    set: Overrides = {}
    vary: dict[str, Axis] = {}
    seeds: Annotated[int, Field(ge=1, le=100_000, strict=True)] = 1
    cost: Seconds = 0  # of CPU time, for one point

    @model_validator(mode="after")
    def _axes_have_distinct_values(self) -> Self:
        for name, axis in self.vary.items():
            if not axis or len(set(map(str, axis))) < len(axis):
                raise ValueError(f'"{name}" needs at least one value, and none twice')
            if name in self.set:
                raise ValueError(f'"{name}" is both set and varied')
        return self


class RunSet(Grid):
    spec: str
    quick: Grid = Grid()

    def sized(self, quick: bool) -> "RunSet":
        if not quick:
            return self
        changes = {name: getattr(self.quick, name) for name in self.quick.model_fields_set}
        vary = {name: axis for name, axis in self.vary.items() if name not in self.quick.set}
        merged = {"set": self.set | self.quick.set, "vary": vary | self.quick.vary}
        return self.model_copy(update=changes | merged)


class Tolerance(Form):
    between: tuple[float, float] | None = None
    above: float | None = None
    below: float | None = None
    equals: float | None = None

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if all(limit is None for limit in vars(self).values()):
            raise ValueError("needs one of between, above, below or equals")
        if self.between and self.between[0] > self.between[1]:
            raise ValueError("between is [low, high]")
        return self

    def expectation(self, unit: str) -> Expectation:
        return Expectation(self.between, self.above, self.below, self.equals, unit)


class Claim(Form):
    claim: str
    paper: Words
    expect: Tolerance
    unit: str = ""
    each_seed: bool = False  # the tolerance holds for every value, and not only for their mean
    measure: str | None = None  # RUNS.MEASURE; otherwise the analysis gives the values
    quick: Tolerance | Literal["skip"] | None = None


class Figure(Form):
    title: str
    runs: Annotated[list[str], Field(min_length=1)]
    analysis: Annotated[str, Field(pattern=r"^[A-Za-z_]\w*\.py$")] | None = None
    claims: dict[Name, Claim] = {}


class Document(Form):
    citation: str
    runs: dict[Name, RunSet]
    figures: Annotated[dict[Name, Figure], Field(min_length=1)]
