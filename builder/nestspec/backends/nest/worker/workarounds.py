"""Changes to NESTML and ODE-toolbox within the worker. Check them before raising either's version."""

from typing import Any

import odetoolbox
from pynestml.cocos.co_cos_manager import CoCosManager
from pynestml.codegeneration.printers.constant_printer import ConstantPrinter
from pynestml.codegeneration.printers.cpp_expression_printer import CppExpressionPrinter
from pynestml.codegeneration.printers.ode_toolbox_expression_printer import ODEToolboxExpressionPrinter
from pynestml.meta_model.ast_node import ASTNode
from pynestml.utils.logger import Logger


def _for_sympy(printer: Any, node: Any) -> str:
    """ODE-toolbox takes no `=` in a condition, and SymPy no `&&`, so all become strict comparisons."""

    def number(condition: str) -> str:
        return f"Piecewise((1, {condition}), (0, True))"

    if node.is_logical_not:
        return f"{number(printer.print(node.get_expression()))} < 1"
    operator = str(node.get_binary_operator()).strip() if node.is_compound_expression() else ""
    if operator in ("and", "or", "<=", ">=", "==", "!=", "<>"):
        a, b = printer.print(node.get_lhs()), printer.print(node.get_rhs())
        if operator in ("and", "or"):
            return f"{number(a)} + {number(b)} > {int(operator == 'and')}"
        fails = {"<=": f"{a} > {b}", ">=": f"{a} < {b}"}.get(operator, f"abs({a} - ({b})) > 0")
        return fails if operator in ("!=", "<>") else f"{number(fails)} < 1"
    return str(CppExpressionPrinter.print_expression(printer, node))


def mend_nestml() -> None:
    ConstantPrinter.n_float_digits = 17  # it prints 9
    ASTNode.get_implicit_conversion_factor = lambda _: None  # see strip_units.py
    CoCosManager.check_cocos = lambda *_, **__: None  # the model passed them while it had units
    log = Logger.log_message

    def log_unless_of_types(node: Any = None, code: Any = None, *more: Any, **named: Any) -> None:
        # Without units, `steps(t_ref)` no longer has a time in it. And it does not know our functions.
        if "TYPE" not in str(code) and "nestspec_" not in str(named.get("message")):
            log(node, code, *more, **named)

    Logger.log_message = log_unless_of_types
    ODEToolboxExpressionPrinter.print_expression = _for_sympy


def leave_unsolved(*, all_linear: bool) -> None:
    """ODE-toolbox still turns kernels into equations. But it gives slopes in place of its solutions."""
    analysis, solvable = odetoolbox.analysis, odetoolbox._find_analytically_solvable_equations

    def slopes(system: Any, **_: Any) -> dict[str, Any]:
        names = [str(symbol) for symbol in system.x_]
        formulas = system.A_ * system.x_ + system.b_ + system.c_
        return {
            "state_variables": names,
            "propagators": {},
            "update_expressions": dict(zip(names, formulas, strict=True)),
        }

    def with_written_slopes(system: dict[str, Any], **options: Any) -> Any:
        solvers = analysis(system, **options)
        for solver in solvers:
            found = {n: odetoolbox._find_variable_definition(system, n, 1) for n in solver["state_variables"]}
            solver["written"] = {name: text for name, text in found.items() if text}
        return solvers

    def all_solvable(*arguments: Any, **named: Any) -> Any:
        edges, variables = solvable(*arguments, **named)
        return edges, dict.fromkeys(variables, True)

    odetoolbox.SystemOfShapes.generate_propagator_solver = slopes
    odetoolbox.Shape.is_homogeneous = lambda _: True  # or it gives up on higher orders with an input
    odetoolbox.analysis = with_written_slopes
    if all_linear:  # NESTML has no code for a synapse with what it takes for an unsolvable equation
        odetoolbox._find_analytically_solvable_equations = all_solvable
