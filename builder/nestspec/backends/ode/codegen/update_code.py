"""Writes a step in discrete time."""

from functools import partial

from nestspec.backends.ode.codegen.passes import Passes
from nestspec.backends.ode.codegen.printing import indented, loop
from nestspec.backends.ode.codegen.synapse_code import STEP_LENGTH
from nestspec.backends.ode.codegen.variable_code import Value, ends_of, reflected, unit_value
from nestspec.backends.ode.system import STEP, System, VariableBlock
from nestspec.expressions import Expression, Name, Operation
from nestspec.spec.equations import WEIGHT, Equations


def in_place(system: System) -> list[str]:
    """New values wait in `c` until all that read the old ones are done. Weights come last, and need not."""
    lines: list[str] = []
    stores: list[str] = []

    def waiting(block: VariableBlock) -> tuple[VariableBlock, list[str]]:
        new = system.space.take("c", block.size)
        return new, loop("s", block.size, [f"{block.at('s')} = {new.at('s')}"])

    for units in system.units.values():
        for name, free in units.free.items():
            old, (new, store) = units.blocks[name].at("i"), waiting(units.blocks[name])
            body = _updated(units.equations, name, _next(units.equations, name), unit_value(units))
            lines += loop("i", new.size, [*body, f"{new.at('i')} = where({free.at('i')} != 0, new, {old})"])
            stores += store
    for weights in (False, True):
        for synapses, _, rule in system.rules():
            every = rule.rule.every
            due = [f"np.int64(t / {system.network_plan.dt!r} + 0.5) % {every} == 0"] * (every > 1)
            for name in (name for name in rule.equations.changes if (name == WEIGHT) == weights):
                target, store = (synapses.weight, []) if weights else waiting(rule.blocks[name])
                looped = Passes(system, synapses, rule).assigning(
                    target, _next(rule.equations, name), partial(_updated, rule.equations, name)
                )
                learning = [f"{synapses.learning.at()} != 0"] * weights
                lines += _only_if([*due, *learning], [f"h = {every} * c[{STEP}]", *looped])
                stores += _only_if(due, store)
    return lines + stores


def _only_if(conditions: list[str], lines: list[str]) -> list[str]:
    return [f"if {' and '.join(conditions)}:", *indented(lines)] if conditions and lines else lines


def _next(equations: Equations, name: str) -> Expression:
    """A variable's value one step later, before its bounds."""
    if name in equations.updates:
        return equations.updates[name].tree
    return Operation("+", (Name(name), Operation("*", (STEP_LENGTH, equations.derivatives[name].tree))))


def _updated(equations: Equations, name: str, tree: Expression, value: Value) -> list[str]:
    """Adding 0 times a value is the cheapest way to pass on that it is not finite."""
    bound = equations.bounds.get(name)
    ends = ends_of(bound, value)
    lines = [f"new = {value(tree)}"]
    if ends:
        lines += ["unbounded = new", *reflected(bound, ends)]
        lines += [f"new = where(new {beyond} {end}, {end}, new)" for end, beyond, _ in ends]
        lines.append("new += 0.0 * unbounded")
    return lines + [f"new += 0.0 * {value(Name(name))}"] * (not _adds(equations, tree, name))


def _adds(equations: Equations, tree: Expression, name: str) -> bool:
    """Whether the variable is plainly one of the tree's terms."""
    if isinstance(tree, Name) and tree.name in equations.definitions:
        tree = equations.definitions[tree.name].tree
    if isinstance(tree, Operation) and tree.operator in ("+", "-"):
        return _adds(equations, tree.operands[0], name)
    return tree == Name(name)
