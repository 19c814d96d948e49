"""Writes the passes over synapses that are stored by source, as they are in discrete time.

Each pass has two forms of its loop over a source's synapses. The short one serves while some of the source's
variables are all 0, and lacks the terms that then vanish. Often nothing is left of it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping

from nestspec.backends.ode.codegen.folding import ZERO, is_sum, with_zeros
from nestspec.backends.ode.codegen.printing import indented, loop, printed
from nestspec.backends.ode.codegen.synapse_code import SCALARS, SynapseLoop
from nestspec.backends.ode.structure import PLAIN_TRANSMISSION, equations_of
from nestspec.backends.ode.system import SynapseRule, Synapses, System, VariableBlock
from nestspec.expressions import Expression, Name, Operation
from nestspec.spec.equations import OUTPUT, SUMS, WEIGHT
from nestspec.units import Quantity

_PRE, _POST = "pre.", "post."


def _parts(trees: Iterable[Expression], definitions: Mapping[str, Expression]) -> Iterator[Expression]:
    """All that is computed for a synapse, with each definition once. A sum counts as one part."""
    waiting, seen = list(trees), set()
    while waiting:
        yield (tree := waiting.pop())
        if isinstance(tree, Operation) and not is_sum(tree):
            waiting += tree.operands
        elif isinstance(tree, Name) and tree.name in definitions and tree.name not in seen:
            seen.add(tree.name)
            waiting.append(definitions[tree.name])


class _Row(SynapseLoop):
    """One form of the loop. What depends on the target alone is computed before, once for each target."""

    def __init__(self, passes: "Passes", definitions: dict[str, Expression], hoists: bool = True) -> None:
        super().__init__(passes.system, passes.synapses, passes.rule)
        self.definitions, self._passes, self._hoists = definitions, passes, hoists

    def _leaf(self, tree: Expression) -> str | None:
        if self._hoists and isinstance(tree, Operation) and not is_sum(tree) and self._of_target(tree):
            return self._local(tree, lambda: self._hoisted(tree))
        return super()._leaf(tree)

    def _of_target(self, tree: Expression) -> bool:
        shared = {*SCALARS, *self.definitions, *(self.rule.shared if self.rule else ())}
        varying = [
            part.name.startswith(_POST) if isinstance(part, Name) else part.operator == SUMS[0]
            for part in _parts([tree], self.definitions)
            if (isinstance(part, Name) and part.name not in shared)
            or (isinstance(part, Operation) and is_sum(part))
        ]
        return bool(varying) and all(varying)

    def _hoisted(self, tree: Expression) -> tuple[list[str], str]:
        block = self.system.space.take("c", self.synapses.shape[0])
        writer = _Row(self._passes, self.definitions, hoists=False)
        stored = f"{block.at('i')} = {printed(tree, writer._leaf)}"
        self.before += [*writer.before, *loop("i", block.size, [*writer.each_synapse, stored])]
        return self._of_side("post", block)

    def _sum(self, tree: Operation) -> tuple[list[str], str]:
        return self._of_side("post" if tree.operator == SUMS[0] else "pre", self._passes.sums[tree])


# Fills in a form of the loop for the trees as they are in that form, and gives the lines that follow it.
Filler = Callable[[_Row, list[Expression]], list[str]]


class Passes:
    """Those that lead to one result. Each sum is computed once, and sums share a pass where they can."""

    def __init__(self, system: System, synapses: Synapses, rule: SynapseRule | None) -> None:
        self.system, self.synapses, self.rule = system, synapses, rule
        self.sums: dict[Expression, VariableBlock] = {}
        self._definitions = SynapseLoop(system, synapses, rule).definitions

    def summing(self, *trees: Expression) -> list[str]:
        """The lines that fill `sums` with those that the trees read."""
        parts = dict.fromkeys(_parts(trees, self._definitions))
        wanted = [part for part in parts if isinstance(part, Operation) and is_sum(part)]
        if all(total in self.sums for total in wanted):
            return []
        lines = self.summing(*(total.operands[0] for total in wanted))
        wanted = [total for total in wanted if total not in self.sums]
        for total in wanted:
            block = self.system.space.take("c", self.synapses.shape[total.operator == SUMS[1]])
            self.sums[total] = block
            lines += loop("i", block.size, [f"{block.at('i')} = 0.0"])

        def fill(row: _Row, terms: list[Expression]) -> list[str]:
            after = []
            for k, (total, term) in enumerate(zip(wanted, terms, strict=True)):
                if term == ZERO:
                    continue
                value = row.value(term)
                if self.synapses.hollow and term not in (Name(WEIGHT), PLAIN_TRANSMISSION):  # its w is 0
                    value = f"where(i != j, {value}, 0.0)"
                if total.operator == SUMS[0]:
                    row.each_synapse.append(f"{self.sums[total].at('i')} += {value}")
                    continue
                row.each_row.append(f"total{k} = 0.0")
                row.each_synapse.append(f"total{k} = added(total{k}, {value})")
                after.append(f"{self.sums[total].at('j')} = total{k}")
            return after

        return lines + self._pass([total.operands[0] for total in wanted], fill)

    def assigning(
        self,
        target: VariableBlock,
        tree: Expression,
        statement: Callable[[Expression, Callable[[Expression], str]], list[str]],
    ) -> list[str]:
        """The lines that give each synapse a value. The `statement` leaves it in `new`."""

        def fill(row: _Row, trees: list[Expression]) -> list[str]:
            if target is self.synapses.weight and trees[0] == Name(WEIGHT):
                return []
            lines = statement(trees[0], row.value)
            row.each_synapse += [*lines, f"{target.at('s')} = new"]
            return [f"{target.at(f'j * {self.synapses.shape[0] + 1}')} = 0.0"] * self.synapses.hollow

        return self.summing(tree) + self._pass([tree], fill)

    def _pass(self, trees: list[Expression], fill: Filler) -> list[str]:
        gates = self._gates(trees)
        reader = SynapseLoop(self.system, self.synapses, self.rule)
        active = " or ".join(f"{reader.along('pre', gate.removeprefix(_PRE)).at('j')} != 0" for gate in gates)
        before, forms = reader.before, []
        for zeros in ([], gates) if gates else ([],):
            definitions, left = with_zeros(zeros, self._definitions, trees)
            row = _Row(self, definitions)
            after = fill(row, left)
            before += row.before
            forms.append([*row.row(), *after] if row.each_synapse else ["pass"])
        body = [f"if {active}:", *indented(forms[0]), "else:", *indented(forms[1])] if gates else forms[0]
        return before + loop("j", self.synapses.shape[1], body)

    def _gates(self, trees: list[Expression]) -> list[str]:
        """As few of the source's variables as must be 0 for as much of the trees to vanish as can."""
        if self.synapses.delays and not self.synapses.delays.common:
            return []  # each synapse sees another moment of its source

        def work(zeros: list[str]) -> int:
            definitions, left = with_zeros(zeros, self._definitions, trees)
            return sum(not isinstance(part, Quantity) for part in _parts(left, definitions))

        models = [self.system.units[span.population].population.model for span in self.synapses.spans["pre"]]
        constant = {_PRE + name for model in models for name in equations_of(model).defaults}
        read = {part.name for part in _parts(trees, self._definitions) if isinstance(part, Name)}
        # The output is the likeliest to be 0, and so the last to be done without.
        gates = sorted((name for name in read - constant if name.startswith(_PRE)), key=_output_last)
        least = work(gates)
        for gate in list(gates):
            if work([other for other in gates if other != gate]) <= least:
                gates.remove(gate)
        return gates


def _output_last(name: str) -> tuple[bool, str]:
    return name == _PRE + OUTPUT, name
