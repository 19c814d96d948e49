"""What the numbers under a key are: their type, their unit and their bounds.

A form declares one beside the key's shape, as in `Annotated[Number, Real("ms", above=0)]`. `Context.read`
holds a spec to it, and the JSON Schema and the reference page show it.
"""

from dataclasses import dataclass
from typing import Any

from nestspec.spec import limits
from nestspec.spec.units import UNITS, kind_of


class KeyType:
    @property
    def noun(self) -> str:
        raise NotImplementedError

    @property
    def range(self) -> str:
        """The bounds in words; empty if there are none."""
        raise NotImplementedError

    @property
    def keywords(self) -> dict[str, Any]:
        """What programs can use of it in the JSON Schema."""
        raise NotImplementedError

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> Any:
        facts = {"x-type": self.noun, "x-range": self.range, **self.keywords}
        return handler(core) | {name: fact for name, fact in facts.items() if fact not in ("", None)}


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
    def noun(self) -> str:
        if self.unit in UNITS:
            return kind_of(UNITS[self.unit].dimension).removeprefix("a ")
        unit = f"the unit of {self.unit_of}" if self.unit_of else self.unit
        return f"quantity in {unit}" if unit else "plain number"

    @property
    def range(self) -> str:
        ends = {"at least": self.least, "above": self.above, "at most": self.most, "below": self.below}
        return " and ".join(f"{word} {n:g} {self.unit}".strip() for word, n in ends.items() if n is not None)

    @property
    def keywords(self) -> dict[str, Any]:
        if self.unit or self.unit_of:  # JSON Schema's own bounds hold for bare numbers alone
            return {"x-unit": self.unit}
        exclusive = {"exclusiveMinimum": self.above, "exclusiveMaximum": self.below}
        return {"minimum": self.least, "maximum": self.most, **exclusive}


@dataclass(frozen=True)
class Whole(KeyType):
    least: int = 0
    most: int = limits.WHOLE_NUMBER
    noun = "whole number"

    @property
    def range(self) -> str:
        return f"at least {self.least:,}" + f" and at most {self.most:,}" * (self.most != limits.WHOLE_NUMBER)

    @property
    def keywords(self) -> dict[str, Any]:
        return {"minimum": self.least, "maximum": self.most}


@dataclass(frozen=True)
class Steps(KeyType):
    """A time that is a multiple of dt, read as a number of steps."""

    least: int = 0  # 0 or 1
    noun = "time"

    @property
    def range(self) -> str:
        return f"a multiple of dt, at least {'one step' if self.least else '0 ms'}"

    @property
    def keywords(self) -> dict[str, Any]:
        return {"x-unit": "ms"}
