"""What each call of `integrate_odes` computes, and how convolutions advance. Both engines follow this.

NESTML's own steps are not used. Its propagators cancel where time constants are close, it steps a linear
system by Euler's method if that has an input and feedback, and under that method it steps convolutions with
each call.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy
from pynestml.meta_model.ast_assignment import ASTAssignment
from pynestml.meta_model.ast_function_call import ASTFunctionCall
from pynestml.meta_model.ast_if_stmt import ASTIfStmt
from pynestml.meta_model.ast_variable import ASTVariable
from pynestml.utils.ast_utils import ASTUtils
from pynestml.utils.model_parser import ModelParser
from pynestml.visitors.ast_parent_visitor import ASTParentVisitor
from pynestml.visitors.ast_set_vector_parameter_in_update_expressions import (
    ASTSetVectorParameterInUpdateExpressionVisitor,
)
from pynestml.visitors.ast_symbol_table_visitor import ASTSymbolTableVisitor

from nestspec.backends.nest.worker.equations import (
    DELAYED,
    LinearSystem,
    as_nestml,
    linear_form,
    names_in,
    parsed,
)
from nestspec.backends.nest.worker.parsing import MistakeError, line_of, nodes
from nestspec.backends.nest.worker.program import declarations, name_of


@dataclass(frozen=True)
class Step:
    """Its formulas are NESTML text, and all read the values from before it."""

    next: Mapping[str, str]  # by variable, its value after the step
    adaptive: list[str] = field(default_factory=list)  # the variables that take the adaptive solver's result
    slopes: Mapping[str, str] = field(default_factory=dict)  # of all that this solver must follow

    @property
    def variables(self) -> list[str]:
        return [*self.next, *self.adaptive]


def is_convolution(name: str) -> bool:
    return "__X__" in name


class Stepping:
    """Make it after NESTML's transformers, and before its generator analyses the model."""

    def __init__(self, model: Any, metadata: Mapping[str, Any], method: str, *, is_neuron: bool) -> None:
        self._model, self._metadata, self._method = model, metadata, method
        self._slopes = _slopes(metadata)
        blocks = [*model.get_parameters_blocks(), *model.get_internals_blocks()]
        self._constants = {name_of(v) for v, _ in declarations(blocks) if not v.has_vector_parameter()}
        self._constants |= {"e", "pi"}
        self._kept: dict[str, str] = {}
        timed = [name for name, slope in self._slopes.items() if "t" in names_in(slope)]
        others = {"euler": list(self._slopes), "mixed": [], "rk45": timed}[method]
        self._linear = LinearSystem(self._slopes, others)
        self._timers = [name for name in self._slopes if is_neuron and self._is_timer(name)]

        self.convolutions = self._step([name for name in self._slopes if is_convolution(name)], [])
        if self.convolutions.adaptive:
            kernel = model.get_equations_blocks()[0].get_kernels()[0]
            raise MistakeError((line_of(kernel), 0, "a kernel's equations must be linear, and free of t"))
        calls = list(_calls(model, {}))
        self._steps = {
            id(call): self._step(
                self._named(call),
                [name for other, way in calls if _on_one_path(own, way) for name in self._named(other)],
            )
            for call, own in calls
        }
        for text, name in self._kept.items():
            ASTUtils.add_declaration_to_internals(model, name, text, run_symboltable_visitor=False)
        if is_neuron:
            _count_exactly(model)
        model.accept(ASTParentVisitor())

    @property
    def is_adaptive(self) -> bool:
        return any(step.adaptive for step in self._steps.values())

    def of(self, call: Any) -> Step:
        return self._steps[id(call)]

    def expression(self, text: str) -> Any:
        """The syntax tree of a step's formula, once the generator has analysed the model."""
        tree = ModelParser.parse_expression(text)
        for node in nodes(tree):
            if isinstance(node, ASTVariable) and node.get_name().endswith(DELAYED):
                node.set_name(node.get_name().removesuffix(DELAYED))
                symbol = next(s for s in self._model.get_state_symbols() if s.name == node.get_name())
                node.set_delay_parameter(symbol.get_delay_parameter())
        tree.update_scope(self._model.get_scope())
        tree.accept(ASTParentVisitor())
        tree.accept(ASTSymbolTableVisitor())
        for equation in self._metadata.get("equations_with_vector_vars", ()):
            for variable in equation.rhs.get_variables():
                tree.accept(ASTSetVectorParameterInUpdateExpressionVisitor(variable))
        return tree

    def _named(self, call: Any) -> list[str]:
        given = {str(argument).strip().replace("'", "__d") for argument in call.get_args()}
        return [
            name
            for name in self._slopes
            if not is_convolution(name) and (not given or given & {name, name.split("__d")[0]})
        ]

    def _is_timer(self, name: str) -> bool:
        """Whether its slope is constant, or chosen among constants."""

        def read(formula: Any) -> set[str]:
            if formula.func.__name__ == "Piecewise" and self._method != "rk45":
                return set[str]().union(*(read(piece[0]) for piece in formula.args))
            return set[str]().union(*map(read, formula.args)) if formula.args else names_in(formula)

        ports = {port.name for port in self._model.get_continuous_input_ports()}
        return not read(self._slopes[name]) & {"t", *self._slopes, *ports}

    def _step(self, named: list[str], on_path: list[str]) -> Step:
        """Variables that a call does not name stand still. But where another call advances one that only
        decays, the exact solutions follow it through the step, as NESTML's do."""
        linear = self._linear
        following = [name for name in self._slopes if name in named or is_convolution(name)]
        running = [
            name
            for name in linear.variables
            if name in following or (name in on_path and linear.decays_freely(name, named))
        ]
        after, adaptive = {}, []
        for name in named:
            change = f"__h * {as_nestml(self._slopes[name])}"
            if name in self._timers:
                after[name] = f"nestspec_counted({name}, {change})"
            elif name in linear.variables:
                after[name] = linear.solution(name, running, self._keep)
            elif self._method == "rk45":
                adaptive.append(name)
            else:
                after[name] = f"{name} + {change}"
        needed = {driver for name in adaptive for driver in linear.drivers(name)}
        return Step(after, adaptive, {n: as_nestml(self._slopes[n]) for n in following if n in needed})

    def _keep(self, coefficient: str, read: set[str]) -> str:
        """As an internal, unless it changes from step to step."""
        if not read <= self._constants:
            return coefficient
        return self._kept.setdefault(coefficient, f"__P_{len(self._kept)}")


def _slopes(metadata: Mapping[str, Any]) -> dict[str, Any]:
    """By variable: as the model writes it, unless only multiplying it out shows that it is linear."""
    analytic, numeric = (metadata.get(f"{kind}_solver") or {} for kind in ("analytic", "numeric"))
    slopes = {name: parsed(text) for name, text in numeric.get("update_expressions", {}).items()}
    for name, text in analytic.get("update_expressions", {}).items():
        written = parsed(analytic["written"].get(name, text))
        slopes[name] = parsed(text) if linear_form(written, analytic["state_variables"]) is None else written
    for equation in metadata.get("equations_with_delay_vars", ()):
        delayed = {
            n.get_name() for n in nodes(equation) if isinstance(n, ASTVariable) and n.is_delay_variable()
        }
        name = name_of(equation.get_lhs(), 1)
        slopes[name] = slopes[name].xreplace({sympy.Symbol(n): sympy.Symbol(n + DELAYED) for n in delayed})
    return slopes


def _calls(node: Any, branches: Mapping[int, int]) -> Iterator[tuple[Any, Mapping[int, int]]]:
    """Each call of `integrate_odes`, with the branch that it lies in of each `if` around it."""
    if isinstance(node, ASTFunctionCall) and node.get_name() == "integrate_odes":
        yield node, branches
    for k, child in enumerate(filter(None, node.get_children())):
        yield from _calls(child, {**branches, id(node): k} if isinstance(node, ASTIfStmt) else branches)


def _on_one_path(first: Mapping[int, int], second: Mapping[int, int]) -> bool:
    return all(second.get(choice, branch) == branch for choice, branch in first.items())


def _count_exactly(model: Any) -> None:
    """Treats `timer -= timestep()` and its like as the timers of equations are; see integration/timer.h."""
    steps = {"resolution()", "timestep()"}
    internals = declarations(model.get_internals_blocks())
    steps |= {name_of(v) for v, d in internals if str(d.get_expression()).strip() in steps}
    for node in list(nodes(model)):
        if not isinstance(node, ASTAssignment) or node.lhs.has_vector_parameter():
            continue
        name, value = node.lhs.get_complete_name(), "".join(str(node.rhs).split())
        if node.is_compound_sum or node.is_compound_minus:
            value = f"{name}{'+' if node.is_compound_sum else '-'}{value}"
        elif not node.is_direct_assignment:
            continue
        if any(value == f"{name}{sign}{step}" for sign in "+-" for step in steps):
            node.rhs = ModelParser.parse_expression(f"nestspec_counted({name}, {value.removeprefix(name)})")
            node.rhs.update_scope(node.get_scope())
            node.is_direct_assignment, node.is_compound_sum, node.is_compound_minus = True, False, False
