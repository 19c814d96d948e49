"""Writes the loops over a projection's synapses: `i` is the target, `j` the source and `s` the synapse."""

from collections.abc import Callable

from nestspec.backends.ode.printing import indented, loop, printed
from nestspec.backends.ode.structure import PLAIN_TRANSMISSION
from nestspec.backends.ode.system import Block, SynapseRule, Synapses, System
from nestspec.spec.expressions import Expression, Name, Operation
from nestspec.spec.rate.equations import SUMS, TIME, WEIGHT


class SynapseLoop:
    """One loop. Values are read in the outermost place possible, so that LLVM can move work out of it."""

    def __init__(self, system: System, synapses: Synapses, rule: SynapseRule | None) -> None:
        self.system, self.synapses, self.rule = system, synapses, rule
        self.before: list[str] = []
        self.each_row: list[str] = []
        self.each_synapse: list[str] = []
        self._locals: dict[Expression, str] = {}
        self._prefix = f"v{next(system.loops)}_"  # unlike that of any loop within `before`

    def value(self, tree: Expression) -> str:
        return printed(tree, self._leaf)

    def lines(self, after_row: tuple[str, ...] = ()) -> list[str]:
        synapses = self.synapses
        rows, columns = synapses.shape
        if synapses.dense:
            inner = loop("j", columns, [f"s = i * {columns} + j", *self.each_synapse])
        else:
            ends = f"{synapses.row_starts.at('i')}, {synapses.row_starts.at('i', 1)}"
            inner = [
                f"for s in range({ends}):",
                *indented([f"j = {synapses.sources.at('s')}", *self.each_synapse]),
            ]
        return [*self.before, *loop("i", rows, [*self.each_row, *inner, *after_row])]

    def summed(self, tree: Expression, incoming: bool) -> tuple[list[str], Block]:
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
            return "t" if tree.name == TIME else self._local(tree, lambda: self._named(tree.name))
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
        return (self.each_row, sums.at("i")) if incoming else (self.each_synapse, sums.at("j"))

    def _named(self, name: str) -> tuple[list[str], str]:
        side, _, variable = name.partition(".")
        if variable:
            block = self._along(side, variable)
            return (self.each_row, block.at("i")) if side == "post" else (self.each_synapse, block.at("j"))
        if name == WEIGHT:
            return self.each_synapse, self.synapses.weight.at("s")
        assert self.rule
        if name in self.rule.equations.definitions:
            return self.each_synapse, self.value(self.rule.equations.definitions[name].tree)
        if name in self.rule.equations.defaults:
            return self.before, self.rule.blocks[name].at()
        return self.each_synapse, self.rule.blocks[name].at("s")

    def _along(self, side: str, variable: str) -> Block:
        """A variable of the units on one side, in the selection's order."""
        spans = self.synapses.spans[side]
        blocks = [self.system.units[span.population].blocks[variable] for span in spans]
        parts = [
            Block(b.array, b.start + s.start, s.stop - s.start) for b, s in zip(blocks, spans, strict=True)
        ]
        if len(parts) == 1:
            return parts[0]
        joined, done = self.system.space.take("c", sum(part.size for part in parts)), 0
        for part in parts:
            self.before += loop("i", part.size, [f"{joined.at('i', done)} = {part.at('i')}"])
            done += part.size
        return joined
