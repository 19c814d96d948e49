"""Where each variable lies in the flat arrays that compiled code works on.

`y` holds the state, `c` all else (parameters, inputs, derived values), and `links` the sparse connections.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from nestspec.backends.ode.structure import equations_of, is_discrete, source_variables, spans_of
from nestspec.expressions import parse_unit
from nestspec.plan.types import Edges, NetworkPlan, Population, Projection, Rule
from nestspec.spec.catalog import Variable
from nestspec.spec.equations import WEIGHT
from nestspec.units import Quantity, usual_unit

Array = Literal["y", "c", "links"]
STEP = 0  # the place in `c` of the step's length, in ms
ZERO = 0  # the place in `links` of a 0 that the compiler cannot know
CLOCK = 1  # that of the steps taken in the run, which draws depend on
TAKEN = 2  # that of the steps taken since the last reset
STAGE = 3  # that of the stage within the step


@dataclass(frozen=True)
class VariableBlock:
    array: Array
    start: int
    size: int
    scale: float = 1.0  # what 1 of its unit is in ms, mV and pA, which the arrays hold

    @property
    def slice(self) -> slice:
        return slice(self.start, self.start + self.size)

    def at(self, index: str = "0", offset: int = 0) -> str:
        """One element, as source code."""
        return f"{self.array}[{self.start + offset} + {index}]"


class Space:
    """Hands out blocks."""

    def __init__(self) -> None:
        self.sizes: dict[Array, int] = {"y": 0, "c": STEP + 1, "links": STAGE + 1}

    def take(self, array: Array, size: int, unit: str | None = "") -> VariableBlock:
        start = self.sizes[array]
        self.sizes[array] += size
        return VariableBlock(array, start, size, float(parse_unit(unit or "").quantity(1.0).magnitude))

    def each(self, array: Array, size: int, variables: Mapping[str, Variable]) -> dict[str, VariableBlock]:
        return {name: self.take(array, size, variable.unit) for name, variable in variables.items()}


class Units:
    """A population. Every block has one value for each unit."""

    def __init__(self, population: Population, space: Space) -> None:
        model, size = population.model, population.size
        self.population, self.equations = population, equations_of(model)
        derived = {name: variable for name, variable in model.recordables.items() if name not in model.state}
        self.blocks = space.each("y", size, model.state) | space.each(
            "c", size, {**model.parameters, **derived}
        )
        self.blocks |= {noise: space.take("c", size) for noise in self.equations.noises}
        self.inputs = space.each("c", size, model.receptors)
        self.free = {name: space.take("c", size) for name in self.equations.changes}  # 0 where clamped
        self.keys = {name: space.take("links", 1) for name in self.equations.draws}


class SynapseRule:
    """A projection's `plasticity` or `dynamics`. A parameter's block has one value for all synapses,
    unless it differs between them."""

    def __init__(self, rule: Rule, weight: VariableBlock, space: Space) -> None:
        self.rule, self.equations = rule, equations_of(rule.model)
        self.blocks = {WEIGHT: weight} | {
            name: space.take("c", weight.size if name in rule.varied else 1, variable.unit)
            for name, variable in rule.model.parameters.items()
        }
        self.shared = self.equations.defaults.keys() - rule.varied.keys()  # the other parameters
        for name, initial in self.equations.initial.items():
            self.blocks[name] = space.take("y", weight.size, _unit(initial))
        self.blocks |= {noise: space.take("c", weight.size) for noise in self.equations.noises}
        self.keys = {name: space.take("links", 1) for name in self.equations.draws}


class Delays:
    """Where a projection keeps the past of each variable that it reads of its sources."""

    def __init__(self, synapses: "Synapses", stages: int, space: Space) -> None:
        delay, sources = synapses.edges.delay, synapses.shape[1]
        self.common = bool(delay.min() == delay.max())
        self.depth = 1 << int(delay.max()).bit_length()  # steps; a power of two, above the longest delay
        self.steps = space.take("links", 1 if self.common else synapses.weight.size)
        variables = source_variables(synapses.projection)
        # (step, stage, source)
        self.past = {name: space.take("c", self.depth * stages * sources) for name in variables}
        # By source if the delay is common, and else by synapse.
        size = sources if self.common else synapses.weight.size
        self.arriving = {name: space.take("c", size) for name in variables}


class Synapses:
    """A projection: a matrix if it is full but for its diagonal, and else compressed rows.

    A row holds the synapses of one target or, if `by_source`, those of one source.
    """

    def __init__(
        self, projection: Projection, network_plan: NetworkPlan, space: Space, by_source: bool, stages: int
    ) -> None:
        self.projection, self.by_source = projection, by_source
        self.shape = rows, columns = len(projection.post), len(projection.pre)
        self.spans = {
            "pre": spans_of(projection.pre, network_plan.populations),
            "post": spans_of(projection.post, network_plan.populations),
        }
        self.edges = edges = _drawn(projection)
        pairs = edges.post * columns + edges.pre
        distinct = bool(np.all(np.diff(pairs) > 0))
        self.hollow = (
            rows == columns and len(pairs) == rows * (rows - 1) and not np.any(edges.pre == edges.post)
        )
        self.dense = distinct and (self.hollow or len(pairs) == rows * columns)
        self.hollow &= self.dense
        if by_source:
            pairs = edges.pre * rows + edges.post
        # Each synapse's place in a block.
        self.slots = pairs if self.dense else np.argsort(np.argsort(pairs, kind="stable"))
        # With room to spare, so that other seeds give the same offsets, and need no new compilation.
        expected = projection.wiring.expected_count
        room = max(len(pairs), math.ceil(expected + 6 * math.sqrt(expected)) + 1)
        size = rows * columns if self.dense else room
        self.row_starts = space.take("links", 0 if self.dense else self.shape[by_source] + 1)
        self.partners = space.take("links", 0 if self.dense else size)  # the other end of each synapse
        self.weight = space.take("y" if projection.plasticity else "c", size, projection.weight_unit)
        self.learning = space.take("c", 1)
        self.factors = {receptor: space.take("c", 1) for receptor in projection.factors}
        self.rules = {key: SynapseRule(rule, self.weight, space) for key, rule in projection.rules.items()}
        self.delays = Delays(self, stages, space) if edges.delay.any() else None


class System:
    def __init__(self, network_plan: NetworkPlan, stages: int) -> None:
        """`stages` are those of a fixed step."""
        self.network_plan, self.space, self.stages = network_plan, Space(), stages
        self.loops = itertools.count()  # numbers the generated loops
        self.units = {
            population.name: Units(population, self.space) for population in network_plan.populations
        }
        # In discrete time few units tend to be active, and the rows of silent sources can be passed over.
        self.discrete = is_discrete(network_plan)
        self.synapses = {
            p.name: Synapses(p, network_plan, self.space, self.discrete, stages)
            for p in network_plan.projections
        }

    def rules(self) -> Iterator[tuple[Synapses, str, SynapseRule]]:
        for synapses in self.synapses.values():
            for key, rule in synapses.rules.items():
                yield synapses, key, rule

    def owners(self) -> Iterator[tuple[str, str, Units | SynapseRule]]:
        """All that has equations, with its population's or projection's name, and its role there."""
        yield from ((name, "units", units) for name, units in self.units.items())
        yield from ((synapses.projection.name, key, rule) for synapses, key, rule in self.rules())

    def pasts(self) -> list[VariableBlock]:
        return [block for s in self.synapses.values() if s.delays for block in s.delays.past.values()]

    def draw_keys(self) -> Iterator[tuple[VariableBlock, tuple[str, ...]]]:
        """Where the key of each draw lies, and the names that it derives from."""
        for name, role, owner in self.owners():
            yield from ((block, (name, role, draw)) for draw, block in owner.keys.items())

    def describe(self, index: int) -> str:
        """A place in `y`, in the spec's words."""

        def holds(block: VariableBlock) -> bool:
            return block.array == "y" and block.start <= index < block.start + block.size

        for population, units in self.units.items():
            for name, block in units.blocks.items():
                if holds(block):
                    return f'"{name}" of {population}[{index - block.start}]'
        synapses, name, block = next(
            (synapses, name, block)
            for synapses, _, rule in self.rules()
            for name, block in rule.blocks.items()
            if holds(block)
        )
        k, edges = int(np.argmin(np.abs(synapses.slots - (index - block.start)))), synapses.edges
        return (
            f'"{name}" of synapse {edges.pre[k]} → {edges.post[k]} in projection "{synapses.projection.name}"'
        )


def _unit(quantity: Quantity) -> str:
    return usual_unit(quantity.dimension)[0]


def _drawn(projection: Projection) -> Edges:
    chunks = list(projection.wiring.draw(np.arange(len(projection.post))))
    pre, post, weight, delay = (
        np.concatenate([np.empty(0, np.int64), *(getattr(chunk, column) for chunk in chunks)])
        for column in ("pre", "post", "weight", "delay")
    )
    params = {
        key: {
            name: np.concatenate([[], *(chunk.params[key][name] for chunk in chunks)]) for name in rule.varied
        }
        for key, rule in projection.rules.items()
    }
    return Edges(pre, post, weight.astype(np.float64), delay, params=params)
