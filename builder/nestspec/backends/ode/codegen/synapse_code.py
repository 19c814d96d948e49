"""Writes the loops over a projection's synapses: `i` is the target, `j` the source and `s` the synapse."""

from collections.abc import Callable

from nestspec.backends.ode.codegen.printing import indented, loop, printed
from nestspec.backends.ode.structure import PLAIN_TRANSMISSION
from nestspec.backends.ode.system import SynapseRule, Synapses, System, VariableBlock
from nestspec.expressions import Expression, Name, Operation
from nestspec.spec.equations import SUMS, TIME, WEIGHT

STEP_LENGTH = Name("dt")  # which no model can declare
SCALARS = {TIME: "t", STEP_LENGTH.name: "h"}  # their names in generated code


def drawn(key: VariableBlock, index: str) -> str:
    """A uniform number that depends on the key, the run's clock and the index alone."""
    return f"uniform(key{key.start}, {index})"


class SynapseLoop:
    """One loop. Values are read in the outermost place possible, so that LLVM can move work out of it."""

    def __init__(self, system: System, synapses: Synapses, rule: SynapseRule | None) -> None:
        self.system, self.synapses, self.rule = system, synapses, rule
        self.outer, self.inner = ("j", "i") if synapses.by_source else ("i", "j")
        self.before: list[str] = []
        self.each_row: list[str] = []
        self.each_synapse: list[str] = []
        self._locals: dict[Expression, str] = {}
        self._prefix = f"v{next(system.loops)}_"  # unlike that of any loop within `before`
        self.definitions = {name: d.tree for name, d in rule.equations.definitions.items()} if rule else {}

    def value(self, tree: Expression) -> str:
        return printed(tree, self._leaf)

    def lines(self, after_row: tuple[str, ...] = ()) -> list[str]:
        rows = self.synapses.shape[self.synapses.by_source]
        return [*self.before, *loop(self.outer, rows, [*self.row(), *after_row])]

    def row(self) -> list[str]:
        synapses, outer, inner = self.synapses, self.outer, self.inner
        if synapses.dense:
            length = synapses.shape[not synapses.by_source]
            body = [f"s = {outer} * {length} + {inner}", *self.each_synapse]
            return [*self.each_row, *loop(inner, length, body)]
        ends = f"{synapses.row_starts.at(outer)}, {synapses.row_starts.at(outer, 1)}"
        body = [f"{inner} = {synapses.partners.at('s')}", *self.each_synapse]
        return [*self.each_row, f"for s in range({ends}):", *indented(body)]

    def summed(self, tree: Expression, incoming: bool) -> tuple[list[str], VariableBlock]:
        """The lines that sum an expression over each target's or each source's synapses; and where to."""
        sums = self.system.space.take("c", self.synapses.shape[not incoming])
        value = self.value(tree)
        if self.synapses.hollow and tree != PLAIN_TRANSMISSION:  # in which the diagonal's weight of 0 will do
            value = f"where(i != j, {value}, 0.0)"
        if not incoming:
            self.before += loop("j", sums.size, [f"{sums.at('j')} = 0.0"])
            self.each_synapse.append(f"{sums.at('j')} += {value}")
            return self.lines(), sums
        self.each_row.append("total = 0.0")
        self.each_synapse.append(f"total += {value}")
        return self.lines((f"{sums.at('i')} = total",)), sums

    def _leaf(self, tree: Expression) -> str | None:
        if isinstance(tree, Operation) and tree.operator in SUMS:
            return self._local(tree, lambda: self._sum(tree))
        if isinstance(tree, Name):
            return SCALARS.get(tree.name) or self._local(tree, lambda: self._named(tree.name))
        return None

    def _local(self, tree: Expression, find: Callable[[], tuple[list[str], str]]) -> str:
        if tree not in self._locals:
            place, source = find()
            self._locals[tree] = f"{self._prefix}{len(self._locals)}"
            place.append(f"{self._locals[tree]} = {source}")
        return self._locals[tree]

    def _sum(self, tree: Operation) -> tuple[list[str], str]:
        incoming = tree.operator == SUMS[0]
        lines, sums = SynapseLoop(self.system, self.synapses, self.rule).summed(tree.operands[0], incoming)
        self.before += lines
        return self._of_side("post" if incoming else "pre", sums)

    def _of_side(self, side: str, block: VariableBlock) -> tuple[list[str], str]:
        place = self.each_row if (side == "pre") == self.synapses.by_source else self.each_synapse
        return place, block.at("j" if side == "pre" else "i")

    def _named(self, name: str) -> tuple[list[str], str]:
        side, _, variable = name.partition(".")
        if variable and side == "pre" and (delays := self.synapses.delays) and not delays.common:
            return self.each_synapse, delays.arriving[variable].at("s")
        if variable:
            return self._of_side(side, self.along(side, variable))
        if name == WEIGHT:
            return self.each_synapse, self.synapses.weight.at("s")
        assert self.rule
        if name in self.definitions:
            return self.each_synapse, self.value(self.definitions[name])
        if name in self.rule.keys:
            return self.each_synapse, drawn(self.rule.keys[name], "s")
        if name in self.rule.shared:
            return self.before, self.rule.blocks[name].at()
        return self.each_synapse, self.rule.blocks[name].at("s")

    def along(self, side: str, variable: str) -> VariableBlock:
        """A variable of the units on one side, as synapses with a common delay see it."""
        delays = self.synapses.delays
        return delays.arriving[variable] if delays and side == "pre" else self.present(side, variable)

    def present(self, side: str, variable: str) -> VariableBlock:
        """A variable of the units on one side, in the selection's order."""
        spans = self.synapses.spans[side]
        blocks = [self.system.units[span.population].blocks[variable] for span in spans]
        parts = [
            VariableBlock(b.array, b.start + s.start, s.size) for b, s in zip(blocks, spans, strict=True)
        ]
        if len(parts) == 1:
            return parts[0]
        joined, done = self.system.space.take("c", sum(part.size for part in parts)), 0
        for part in parts:
            self.before += loop("i", part.size, [f"{joined.at('i', done)} = {part.at('i')}"])
            done += part.size
        return joined
