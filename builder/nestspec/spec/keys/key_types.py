"""What the numbers under a key are: their type, their unit and their bounds.

A form declares one beside the key's shape, as in `Annotated[Number, Real("ms", above=0)]`. `Context.read`
holds a spec to it, and the JSON Schema and the reference page show it.
"""

from dataclasses import dataclass
from typing import Any

from nestspec import limits
from nestspec.units import UNITS, kind_of


class KeyType:
    def facts(self) -> dict[str, Any]:
        """Its part of the JSON Schema: `x-type` and `x-range` in words, and what programs can use."""
        raise NotImplementedError

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> Any:
        return handler(core) | {name: fact for name, fact in self.facts().items() if fact not in ("", None)}


@dataclass(frozen=True)
class Real(KeyType):
    """A quantity, read as a number of `unit`."""

    unit: str = ""
    least: float | None = None
    above: float | None = None
    most: float | None = None
    below: float | None = None
    unit_of: str = ""  # in words, whose unit it has, if only the key's reader can know that unit
    complaint: str = "must be {range}"  # about a number out of bounds; it may show {value} and any field

    def admits(self, value: float) -> bool:
        return (
            (self.least is None or value >= self.least)
            and (self.above is None or value > self.above)
            and (self.most is None or value <= self.most)
            and (self.below is None or value < self.below)
        )

    def complain(self, value: float) -> str:
        return self.complaint.format(value=value, range=self.range, **vars(self))

    @property
    def range(self) -> str:
        ends = {"at least": self.least, "above": self.above, "at most": self.most, "below": self.below}
        return " and ".join(f"{word} {n:g} {self.unit}".strip() for word, n in ends.items() if n is not None)

    def facts(self) -> dict[str, Any]:
        if unit := f"the unit of {self.unit_of}" if self.unit_of else self.unit:
            noun = (
                kind_of(UNITS[unit].dimension).removeprefix("a ") if unit in UNITS else f"quantity in {unit}"
            )
            return {"x-type": noun, "x-range": self.range, "x-unit": self.unit}
        # JSON Schema's own bounds hold for bare numbers alone.
        ends = {"minimum": self.least, "maximum": self.most}
        ends |= {"exclusiveMinimum": self.above, "exclusiveMaximum": self.below}
        return {"x-type": "plain number", "x-range": self.range, **ends}


@dataclass(frozen=True)
class Whole(KeyType):
    least: int = 0
    most: int = limits.WHOLE_NUMBER

    def facts(self) -> dict[str, Any]:
        words = f"at least {self.least:,}" + f" and at most {self.most:,}" * (self.most != Whole.most)
        return {"x-type": "whole number", "x-range": words, "minimum": self.least, "maximum": self.most}


@dataclass(frozen=True)
class Steps(KeyType):
    """A time that is a multiple of dt, read as a number of steps."""

    least: int = 0  # 0 or 1
    complaint: str = ""  # about a time of 0, if there is more to say than the bound; it may show {dt}

    def facts(self) -> dict[str, Any]:
        least = "one step" if self.least else "0 ms"
        return {"x-type": "time", "x-range": f"a multiple of dt, at least {least}", "x-unit": "ms"}
