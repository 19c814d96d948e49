"""Turns the syntax tree of a model without units into plain lists, which `vector/` compiles.

An expression is ["number", value], ["variable", name], ["call", name, *arguments], [operator, *operands] or
["unsupported"]. A statement is ["assign", name, expression], ["if", condition, then, otherwise],
["integrate", names], ["emit", *arguments], ["emit_times", count] or ["return", expression].
Once the equations are solved, "integrate" gives way to ["step", the fields of `stepping.Step`, the jumps that
spikes cause].
"""

import math
from collections.abc import Callable
from typing import Any

from pynestml.meta_model.ast_simple_expression import ASTSimpleExpression

from nestspec.backends.nest.worker.parsing import line_of

Tree = list[Any]

_OPERATORS = {"+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", "and", "or"}
_FUNCTIONS = {
    *(
        "abs",
        "ceil",
        "clip",
        "cos",
        "cosh",
        "erf",
        "erfc",
        "exp",
        "expm1",
        "floor",
        "ln",
        "log10",
        "max",
        "min",
    ),
    *("pow", "round", "sin", "sinh", "tan", "tanh", "resolution", "steps", "timestep", "convolve", "delta"),
    *("nestspec_counted", "nestspec_propagator"),  # in nest_models/integration/
    *("nestspec_normal", "nestspec_uniform"),  # there too; see draws.py
}


def name_of(variable: Any, lower_order: int = 0) -> str:
    """As ODE-toolbox spells it."""
    return str(
        variable.get_name().replace("$", "__DOLLAR")
        + "__d" * (variable.get_differential_order() - lower_order)
    )


def declarations(blocks: list[Any]) -> list[tuple[Any, Any]]:
    """Each variable of the blocks, with its declaration."""
    return [(v, d) for block in blocks for d in block.get_declarations() for v in d.get_variables()]


class Converter:
    def __init__(self, model: Any, step_of: Callable[[Any], Tree] | None = None) -> None:
        """`step_of` gives the statement for a call of `integrate_odes`."""
        self.model, self._step_of = model, step_of
        self.unsupported: list[tuple[int, str]] = []  # line, and what stands there
        self._line = 0
        blocks = [*model.get_parameters_blocks(), *model.get_internals_blocks(), *model.get_state_blocks()]
        self._declared = {name_of(v) for v, _ in declarations(blocks)}
        self._integers = {name_of(v) for v, d in declarations(blocks) if d.get_data_type().is_integer}
        self._functions = {function.get_name() for function in model.get_functions()}

    def program(self) -> dict[str, Any]:
        model = self.model
        equations = model.get_equations_blocks()
        for port in model.get_spike_input_ports():
            if port.has_vector_parameter():
                self._line = line_of(port.get_referenced_object())
                self._refuse("a vector of ports")
        return {
            "parameters": self._block(model.get_parameters_blocks()),
            "internals": self._block(model.get_internals_blocks()),
            "state": self._block(model.get_state_blocks()),
            "inlines": {
                inline.get_variable_name(): self.located(inline, inline.get_expression())
                for block in equations
                for inline in block.get_inline_expressions()
            },
            "odes": {
                name_of(ode.get_lhs(), 1): {"line": line_of(ode), "value": self.located(ode, ode.get_rhs())}
                for block in equations
                for ode in block.get_ode_equations()
            },
            "kernels": [line_of(kernel) for block in equations for kernel in block.get_kernels()],
            "functions": {
                function.get_name(): [
                    [parameter.get_name() for parameter in function.get_parameters()],
                    self.statements(function.get_stmts_body()),
                ]
                for function in model.get_functions()
            },
            "update": [self._handler(block) for block in model.get_update_blocks()],
            "receive": [
                self._handler(block)
                | {"port": block.get_port_name(), "priority": block.get_const_parameters().get("priority")}
                for block in model.get_on_receive_blocks()
            ],
            "conditions": [
                self._handler(block) | {"condition": self.located(block, block.get_cond_expr())}
                for block in model.get_on_condition_blocks()
            ],
        }

    def _handler(self, block: Any) -> dict[str, Any]:
        return {"line": line_of(block), "body": self.statements(block.get_stmts_body())}

    def _refuse(self, what: str) -> Tree:
        self.unsupported.append((self._line, what))
        return ["unsupported"]

    def _block(self, blocks: list[Any]) -> dict[str, Tree]:
        return {name_of(v): self._initial_value(v, d) for v, d in declarations(blocks)}

    def _initial_value(self, variable: Any, declaration: Any) -> Tree:
        self._line = line_of(declaration)
        if variable.has_vector_parameter() or declaration.get_data_type().is_string:
            return self._refuse("a vector or a string")
        value = (
            self.expression(declaration.get_expression()) if declaration.has_expression() else ["number", 0]
        )
        return self._stored(name_of(variable), value)

    def _stored(self, name: str, value: Tree) -> Tree:
        return ["call", "trunc", value] if name in self._integers and not self._is_whole(value) else value

    def _is_whole(self, tree: Tree) -> bool:
        match tree:
            case ["number", value]:
                return isinstance(value, int)
            case ["variable", name]:
                return name in self._integers
            case ["call", "steps", _]:
                return True
            case (
                ["+" | "-" | "*" | "negative", *parts]
                | ["call", "min" | "max" | "abs", *parts]
                | ["?", _, *parts]
            ):
                return all(map(self._is_whole, parts))
        return False

    def statements(self, body: Any) -> list[Tree]:
        return [tree for statement in body.get_stmts() for tree in self._statement(statement)]

    def _statement(self, node: Any) -> list[Tree]:
        self._line = line_of(node)
        if node.is_compound_stmt():
            if not node.compound_stmt.is_if_stmt():
                return self._loop(node.compound_stmt)
            choice = node.compound_stmt.get_if_stmt()
            trees = (
                self.statements(choice.get_else_clause().get_stmts_body()) if choice.has_else_clause() else []
            )
            for clause in reversed([choice.get_if_clause(), *choice.get_elif_clauses()]):
                condition = self.located(clause, clause.get_condition())
                trees = [["if", condition, self.statements(clause.get_stmts_body()), trees]]
            return trees
        node = node.small_stmt
        if node.is_assignment():
            return [self.assignment(node.get_assignment())]
        if node.is_declaration():
            return [self._local(v, node.get_declaration()) for v in node.get_declaration().get_variables()]
        if node.is_return_stmt():
            answer = node.get_return_stmt()
            return [
                [
                    "return",
                    self.expression(answer.get_expression()) if answer.has_expression() else ["number", 0],
                ]
            ]
        call = node.get_function_call()
        if call.get_name() == "integrate_odes":
            names = [self.expression(argument)[1] for argument in call.get_args()]
            return [self._step_of(call) if self._step_of else ["integrate", names]]
        if call.get_name() == "emit_spike":
            return [["emit", *map(self.expression, call.get_args())]]
        return [self._refuse(f"a call of {call.get_name()}()")]

    def _loop(self, node: Any) -> list[Tree]:
        """Only `for k in 0 ... count step 1: emit_spike()`."""
        if node.is_for_stmt():
            loop = node.get_for_stmt()
            counts = self.expression(loop.get_start_from()) == ["number", 0] and loop.get_step() == 1
            if counts and self.statements(loop.get_stmts_body()) == [["emit"]]:
                count = ["call", "max", ["call", "ceil", self.expression(loop.get_end_at())], ["number", 0]]
                return [["emit_times", count], ["assign", loop.get_variable(), count]]
        self._line = line_of(node)
        return [self._refuse("a loop")]

    def _local(self, variable: Any, declaration: Any) -> Tree:
        name = name_of(variable)
        if name in self._declared:
            return self._refuse(f"a local variable that hides {name}")
        (self._integers.add if declaration.get_data_type().is_integer else self._integers.discard)(name)
        return ["assign", name, self._initial_value(variable, declaration)]

    def assignment(self, node: Any) -> Tree:
        if node.is_compound_integer_quotient:
            return self._refuse("integer division")
        name, value = name_of(node.get_variable()), self.expression(node.get_expression())
        compound = {"+": node.is_compound_sum, "-": node.is_compound_minus}
        compound |= {"*": node.is_compound_product, "/": node.is_compound_quotient}
        for operator in filter(compound.get, compound):
            value = [operator, ["variable", name], value]
        return ["assign", name, self._stored(name, value)]

    def located(self, statement: Any, node: Any) -> Tree:
        self._line = line_of(statement)
        return self.expression(node)

    def expression(self, node: Any) -> Tree:
        if isinstance(node, ASTSimpleExpression):
            return self._simple(node)
        if node.is_ternary_operator():
            return ["?", *map(self.expression, (node.get_condition(), node.get_if_true(), node.get_if_not()))]
        if node.is_compound_expression():
            operator = str(node.get_binary_operator()).strip().replace("<>", "!=")
            operands = [self.expression(node.get_lhs()), self.expression(node.get_rhs())]
            return (
                [operator, *operands] if operator in _OPERATORS else self._refuse(f"the operator {operator}")
            )
        inner = self.expression(node.get_expression())
        if node.is_logical_not:
            return ["not", inner]
        if node.is_unary_operator() and node.get_unary_operator().is_unary_tilde:
            return self._refuse("the operator ~")
        return (
            ["negative", inner]
            if node.is_unary_operator() and node.get_unary_operator().is_unary_minus
            else inner
        )

    def _simple(self, node: Any) -> Tree:
        if node.is_numeric_literal():
            # Only NESTML's own additions still have a unit: the 1/s of a spike port.
            return [
                "number",
                node.get_numeric_literal() * (1e-3 if node.is_numeric_literal_with_unit() else 1),
            ]
        if node.is_inf_literal or node.is_boolean_true or node.is_boolean_false:
            return ["number", math.inf if node.is_inf_literal else int(node.is_boolean_true)]
        if node.is_delay_variable():
            return self._refuse("a delayed variable")
        if node.is_variable() and not node.get_variable().has_vector_parameter():
            return ["variable", name_of(node.get_variable())]
        if not node.is_function_call():
            return self._refuse("a vector or a string")
        call = node.get_function_call()
        if call.get_name() in self._declared:
            return self._refuse("a delayed variable")
        if call.get_name() not in _FUNCTIONS | self._functions:
            return self._refuse(f"a call of {call.get_name()}()")
        return ["call", call.get_name(), *map(self.expression, call.get_args())]
