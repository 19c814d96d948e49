"""What NESTML accepts, although it would not compute what the author meant, or fail later."""

from collections.abc import Iterator
from typing import Any

from pynestml.meta_model.ast_assignment import ASTAssignment
from pynestml.meta_model.ast_expression import ASTExpression
from pynestml.meta_model.ast_function_call import ASTFunctionCall
from pynestml.meta_model.ast_ode_equation import ASTOdeEquation
from pynestml.meta_model.ast_on_receive_block import ASTOnReceiveBlock
from pynestml.meta_model.ast_variable import ASTVariable
from pynestml.symbols.symbol import SymbolKind
from pynestml.symbols.unit_type_symbol import UnitTypeSymbol
from pynestml.utils.ast_utils import ASTUtils

from nestspec.backends.nest.worker.parsing import line_of, nodes
from nestspec.backends.nest.worker.units import coherent_name, scale

_OF_PLAIN_NUMBERS = {
    "exp",
    "expm1",
    "ln",
    "log10",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "erf",
    "erfc",
}
_OF_PLAIN_NUMBERS |= {"floor", "ceil", "round"}
_ALIKE = {"+", "-", "<", "<=", ">", ">=", "==", "!=", "<>"}


def lint(model: Any) -> set[tuple[int, int, str]]:
    """Each as line, column and message."""
    found = [(node, message) for node in nodes(model) for message in _findings(model, node)]
    return {(line_of(node), 0, message) for node, message in [*found, *_beyond_the_generator(model)]}


def _beyond_the_generator(model: Any) -> Iterator[tuple[Any, str]]:
    """What passes NESTML's checks, and would be refused only when code is generated."""
    calls = [node for node in nodes(model) if isinstance(node, ASTFunctionCall)]
    handlers = [*model.get_update_blocks(), *model.get_on_receive_blocks(), *model.get_on_condition_blocks()]
    handled = {id(node) for block in handlers for node in nodes(block)}
    for call in calls:
        if call.get_name().startswith("random_") and id(call) not in handled:
            message = (
                f"NESTML allows {call.get_name()}() only in update, onReceive and onCondition. To give each "
                "neuron a value of its own, write a distribution under `init` or `params` in the spec"
            )
            yield call, message


def _operator(node: Any) -> str:
    is_binary = isinstance(node, ASTExpression) and node.is_compound_expression()
    return str(node.get_binary_operator()).strip() if is_binary else ""


def _findings(model: Any, node: Any) -> Iterator[str]:
    if isinstance(node, ASTOnReceiveBlock) and not any(
        node is kept for kept in model.get_on_receive_blocks()
    ):
        yield "NESTML would drop this block, as another has its priority"
    if _operator(node) == "and" and _operator(node.get_lhs()) == "or":
        yield "NESTML reads `a or b and c` in two ways; add parentheses"
    if isinstance(node, ASTOdeEquation):
        yield from _of_delays(model, node)
    units, has_plain = _meeting(node)
    for unit in units if has_plain else ():
        if coherent_name(unit) and scale(unit) != 1:
            yield (
                f"a plain number meets a quantity in {unit} here, and would count in {coherent_name(unit)}; "
                "give the number its unit, or divide the quantity by its own"
            )


def _of_delays(model: Any, equation: Any) -> Iterator[str]:
    """NESTML keeps one past for a variable, and does not tell it from the present within one equation."""

    def delayed(part: Any) -> set[tuple[str, str]]:
        calls = (node for node in nodes(part) if isinstance(node, ASTFunctionCall))
        return {(call.get_name(), str(call)) for call in calls if ASTUtils.is_function_delay_variable(call)}

    present = {node.get_name() for node in nodes(equation.rhs) if isinstance(node, ASTVariable)}
    for name, written in delayed(equation):
        if name in present:
            yield (
                f"this equation reads {name} now and delayed, and NESTML would take the delayed value for "
                "both; delay a copy that the update block makes"
            )
        if any(other == name and text != written for other, text in delayed(model)):
            yield f"NESTML would take one of the delays of {name} for all; delay a copy for each"


def _meeting(node: Any) -> tuple[list[Any], bool]:
    """Of the values that must be alike at a node: their units, and whether one is a plain number."""
    values, types, plain = [], [], False
    if _operator(node) in _ALIKE:
        values = [node.get_lhs(), node.get_rhs()]
    elif isinstance(node, ASTFunctionCall) and node.get_name() in _OF_PLAIN_NUMBERS | {"min", "max", "clip"}:
        values, plain = node.get_args(), node.get_name() in _OF_PLAIN_NUMBERS
    elif isinstance(node, ASTAssignment | ASTOdeEquation):
        target = node.get_scope().resolve_to_symbol(node.lhs.get_name(), SymbolKind.VARIABLE)
        if isinstance(node, ASTOdeEquation):  # a rate may drive a plain variable
            values = [] if isinstance(node.rhs.type, UnitTypeSymbol) else [node.rhs]
        elif not (node.is_compound_product or node.is_compound_quotient):
            values = [node.rhs]
        types = [target.get_type_symbol()] if target and values else []
    types += [value.type for value in values if str(value).strip() not in ("0", "0.", "0.0")]
    units = [kind.astropy_unit for kind in types if isinstance(kind, UnitTypeSymbol)]
    return units, plain or len(units) < len(types)
