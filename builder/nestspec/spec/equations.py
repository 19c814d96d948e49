"""A rate model as checked trees. Every number in them is in ms, mV and pA."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from nestspec.errors import Origin
from nestspec.expressions import Expression, Name, Operation, names, nodes
from nestspec.units import Dimension, Quantity

TIME = "t"  # since the trial's start
OUTPUT = "output"
WEIGHT = "w"
SUMS = ("sum_incoming", "sum_outgoing")
SIDES = ("pre.", "post.")
DRAWS = ("bernoulli", "group_bernoulli")


@dataclass(frozen=True)
class Equation:
    tree: Expression  # the right-hand side
    origin: Origin
    text: str  # along which the tree's offsets count


@dataclass(frozen=True)
class Bound:
    low: Equation | None
    high: Equation | None
    reflect: bool


@dataclass(frozen=True, eq=False)
class Equations:
    derivatives: Mapping[str, Equation]  # by state variable
    updates: Mapping[str, Equation]  # by state variable: its value one step later
    definitions: Mapping[str, Equation]  # named sub-expressions and `output`, each after those that it reads
    defaults: Mapping[str, Quantity]  # of the parameters
    initial: Mapping[str, Quantity]  # of each state variable but a synapse's weight
    receptors: Mapping[str, Dimension]
    noises: tuple[str, ...]
    # `bernoulli(p)` stands in the trees as `name < p`, where the name is that of a uniform number which is
    # drawn afresh in each step. By that name: whether the units of a group share the number.
    draws: Mapping[str, bool]
    bounds: Mapping[str, Bound]
    origin: Origin
    conditions: tuple[Equation, ...] = ()  # on the parameters
    # For people: the model's description, its lines as they were written, and the comment on each parameter.
    description: str = ""
    lines: tuple[str, ...] = ()
    meanings: Mapping[str, str] = field(default_factory=dict)

    @property
    def changes(self) -> dict[str, Equation]:
        """The equation of each state variable that has one."""
        return {**self.derivatives, **self.updates}

    @property
    def discrete(self) -> bool:
        """Whether they have a meaning only in steps of `dt`."""
        return bool(self.updates or self.draws)

    def reads(self, tree: Expression) -> set[str]:
        """The names in a tree, and those in the sub-expressions that it names."""
        found = {name.name for name in names(tree)}
        for name, definition in reversed(list(self.definitions.items())):
            if name in found:
                found |= {inner.name for inner in names(definition.tree)}
        return found

    def trees(self) -> Iterator[Expression]:
        for equation in (*self.definitions.values(), *self.changes.values()):
            yield equation.tree

    def probabilities(self) -> Iterator[tuple[Equation, Expression]]:
        """That of each draw, with the equation in which it stands."""
        for equation in (*self.definitions.values(), *self.changes.values()):
            for node in nodes(equation.tree):
                match node:
                    case Operation("<", (Name(name), probability)) if name in self.draws:
                        yield equation, probability
