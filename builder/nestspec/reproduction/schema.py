"""The keys of `experiment.yaml`."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from nestspec.spec import Expectation
from nestspec.spec.keys.key_types import Real
from nestspec.spec.keys.schema import key

_SECONDS = {"s": 1, "min": 60, "h": 3600}


def _seconds(text: object) -> float:
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|min|h)", str(text))):
        raise ValueError("expected a time in s, min or h, such as 90 s")
    return float(match[1]) * _SECONDS[match[2]]


def _words(value: object) -> object:
    return str(value) if isinstance(value, int | float) else value


Name = Annotated[str, Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]{0,63}$")]
Script = Annotated[str, Field(pattern=r"^[A-Za-z_]\w*\.py$")]
Seconds = Annotated[float, BeforeValidator(_seconds), Real("s")]
Words = Annotated[str, BeforeValidator(_words)]
Overrides = dict[str, Any]
Axis = list[Any] | dict[str, Overrides]  # values of one name, or named sets of overrides


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Data(Form):
    script: Script = key("A file that defines write(path, seed, **arguments).", ...)
    file: Annotated[str, Field(pattern=r"^\w[\w.-]{0,99}$")] = key(
        "The name of the file that it writes.", ...
    )
    arguments: dict[Name, Any] = key("What else it is called with.", {})


class Grid(Form):
    set: Overrides = key("Parameters and dotted paths, as for --set.", {})
    vary: dict[str, Axis] = key("For each name, its values or named sets of overrides.", {})
    # Left out of dumps, so that the default of `quick` reads as it was released.
    data: dict[str, Data] = key(
        "Parameters that name a file, each with the script that makes it.", {}, exclude=True
    )
    seeds: Annotated[int, Field(ge=1, le=100_000, strict=True)] = key("How many seeds.", 1)
    cost: Seconds = key("The CPU time of one run, in s, min or h.", 0)

    @model_validator(mode="after")
    def _axes_have_distinct_values(self) -> Self:
        for name, axis in self.vary.items():
            if not axis or len(set(map(str, axis))) < len(axis):
                raise ValueError(f'"{name}" needs at least one value, and none twice')
            if name in self.set:
                raise ValueError(f'"{name}" is both set and varied')
        return self


class RunSet(Grid):
    spec: str = key("A path from the experiment's folder, or a bundled name.", ...)
    quick: Grid = key("What changes under --quick.", Grid())

    def sized(self, quick: bool) -> "RunSet":
        if not quick:
            return self
        changes = {name: getattr(self.quick, name) for name in self.quick.model_fields_set}
        vary = {name: axis for name, axis in self.vary.items() if name not in self.quick.set}
        merged: dict[str, Any] = {"set": self.set | self.quick.set, "vary": vary | self.quick.vary}
        merged["data"] = self.data | self.quick.data
        return self.model_copy(update=changes | merged)


class Tolerance(Form):
    between: tuple[float, float] | None = key("[low, high], ends included.")
    above: float | None = key("The value must be greater than this.")
    below: float | None = key("The value must be less than this.")
    equals: float | None = key("The value must be this.")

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
    claim: str = key("The statement, in words.", ...)
    paper: Words = key("The paper's value, in words.", ...)
    expect: Tolerance = key("What the value should be.", ...)
    unit: str = key("The unit of the numbers under expect.", "")
    each_seed: bool = key("Whether every seed's value must meet it, and not only their mean.", False)
    measure: str | None = key("RUNS.MEASURE; without it, the analysis gives the values.")
    quick: Tolerance | Literal["skip"] | None = key("What is expected under --quick.")


class Figure(Form):
    title: str = key("The figure's title.", ...)
    runs: Annotated[list[str], Field(min_length=1)] = key("The sets of runs that it needs.", ...)
    analysis: Script | None = key("A file that defines analyse.")
    claims: dict[Name, Claim] = key("What it should show.", {})


class Document(Form):
    citation: str = key("The paper.", ...)
    runs: dict[Name, RunSet] = key("Named sets of runs.", ...)
    figures: Annotated[dict[Name, Figure], Field(min_length=1)] = key("The paper's figures.", ...)
