"""Checks a NESTML model, and describes its variables, ports and code."""

import re
from typing import Any

import astropy.units
from pynestml.meta_model.ast_assignment import ASTAssignment
from pynestml.meta_model.ast_declaration import ASTDeclaration
from pynestml.meta_model.ast_expression import ASTExpression
from pynestml.meta_model.ast_function_call import ASTFunctionCall
from pynestml.meta_model.ast_ode_equation import ASTOdeEquation
from pynestml.meta_model.ast_simple_expression import ASTSimpleExpression
from pynestml.symbols.unit_type_symbol import UnitTypeSymbol

from nestspec.backends.nest.worker.clock import with_decimal_times
from nestspec.backends.nest.worker.draws import counting, with_draws
from nestspec.backends.nest.worker.lint import lint
from nestspec.backends.nest.worker.parsing import MistakeError, line_of, nodes, parse
from nestspec.backends.nest.worker.program import Converter, declarations, name_of
from nestspec.backends.nest.worker.strip_units import conditions_in, without_conditions, without_units
from nestspec.backends.nest.worker.units import coherent_name, scale

_WEIGHT_UNITS = ("mV", "pA", "nS", "pF")


def describe(text: str) -> dict[str, Any]:
    try:
        return _describe(text)
    except MistakeError as error:
        return {"mistakes": error.mistakes}


def _describe(text: str) -> dict[str, Any]:
    model = parse(text, check=True)
    if findings := sorted(lint(model)):
        raise MistakeError(*findings)
    lines = text.split("\n")
    inlines = [inline for block in model.get_equations_blocks() for inline in block.get_inline_expressions()]
    ports = [port for block in model.get_input_blocks() for port in block.get_input_ports()]

    kernels = [kernel for block in model.get_equations_blocks() for kernel in block.get_kernels()]
    of_kernels = {variable.get_name() for kernel in kernels for variable in kernel.get_variables()}

    def variables(blocks: list[Any]) -> dict[str, Any]:
        return {
            name_of(variable): _variable(declaration.get_data_type(), lines[line_of(declaration) - 1])
            | ({"type": "array"} if variable.has_vector_parameter() else {})
            for variable, declaration in declarations(blocks)
            if not declaration.get_data_type().is_string and variable.get_name() not in of_kernels
        }

    description = {
        "name": model.get_name(),
        "line": line_of(model),
        "parameters": variables(model.get_parameters_blocks()),
        "state": variables(model.get_state_blocks()),
        "observables": {
            i.get_variable_name(): _variable(i.get_data_type()) for i in inlines if i.is_recordable
        },
        "spike_ports": [entry for port in ports if port.is_spike() for entry in _spike_ports(model, port)],
        "continuous_ports": {
            port.get_name(): _variable(port.get_datatype()) | {"line": line_of(port)}
            for port in ports
            if not port.is_spike()
        },
        "emits_weight": any(
            isinstance(node, ASTFunctionCall) and node.get_name() == "emit_spike" and node.get_args()
            for node in nodes(model)
        ),
    }
    assigned = (node for node in nodes(model) if isinstance(node, ASTAssignment | ASTOdeEquation))
    description["assigned"] = sorted({node.lhs.get_name() for node in assigned})
    declared = {
        node.get_name() for node in nodes(model) if type(node).__name__ in ("ASTVariable", "ASTParameter")
    }
    plain = with_decimal_times(without_units(text, declared))
    drawing = with_draws(plain, is_synapse=bool(description["emits_weight"]))
    unitless = parse(drawing, check=False)
    converter = Converter(unitless)
    return description | {
        # NEST's own connections have no place for a stream, and go on drawing from NEST's generators.
        "plain": without_conditions(plain if description["emits_weight"] else drawing),
        "program": counting(converter.program()),
        "unsupported": converter.unsupported,
        "conditions": _conditions(unitless, conditions_in(text)),
        "kernels": _kernels(unitless),
    }


def _conditions(model: Any, texts: list[str]) -> list[dict[str, Any]]:
    converter = Converter(model)  # its own, since what it cannot convert keeps no engine from running
    declared = (node for node in nodes(model) if isinstance(node, ASTDeclaration) and node.has_invariant())
    return [
        {"line": line_of(node), "text": text, "tree": converter.expression(node.get_invariant())}
        for node, text in zip(sorted(declared, key=line_of), texts, strict=True)
    ]


def _kernels(model: Any) -> dict[str, dict[str, Any]]:
    """The `functions` of time, and the `slopes` of the variables of kernels that are given as equations."""
    converter = Converter(model)
    found: dict[str, dict[str, Any]] = {"functions": {}, "slopes": {}}
    for kernel in (kernel for block in model.get_equations_blocks() for kernel in block.get_kernels()):
        for variable, value in zip(kernel.get_variables(), kernel.get_expressions(), strict=True):
            is_slope = variable.get_differential_order() > 0
            kind = "slopes" if is_slope else "functions"
            found[kind][name_of(variable, is_slope)] = converter.expression(value)
    return found


def _unit(type_symbol: Any) -> str:
    return coherent_name(type_symbol.astropy_unit) if isinstance(type_symbol, UnitTypeSymbol) else ""


def _variable(data_type: Any, line: str = "") -> dict[str, Any]:
    kind = "integer" if data_type.is_integer else "boolean" if data_type.is_boolean else "real"
    per_weight = re.search(r"#\s*\[weight\]", line) is not None
    return {"unit": _unit(data_type.get_type_symbol()), "type": kind, "per_weight": per_weight}


def _spike_ports(model: Any, port: Any) -> list[dict[str, Any]]:
    senses = {"excitatory" if word.is_excitatory else "inhibitory" for word in port.get_input_qualifiers()}
    sense = senses.pop() if len(senses) == 1 else None
    names = [port.get_name()]
    if port.has_size_parameter():
        size = port.get_size_parameter()
        if not size.is_numeric_literal():
            raise MistakeError((line_of(port), 0, "the size of a vector of ports must be a number"))
        names = [f"{port.get_name()}_{k}" for k in range(size.get_numeric_literal())]
    unit = _weight_unit(model, port.get_name())
    return [{"name": name, "sense": sense, "unit": unit, "line": line_of(port)} for name in names]


def _weight_unit(model: Any, port: str) -> str:
    """NESTML's weights are plain numbers, which a model multiplies by a unit: `unit_psc * spikes * 1 s`."""
    internals = {name_of(v): d.get_expression() for v, d in declarations(model.get_internals_blocks())}

    def unit_of(factor: Any) -> str | None:
        if isinstance(factor, ASTSimpleExpression) and factor.is_variable():
            factor = internals.get(factor.get_variable().get_name())
        if not (isinstance(factor, ASTSimpleExpression) and factor.is_numeric_literal_with_unit()):
            return None
        if not isinstance(factor.type, UnitTypeSymbol):
            return None
        unit = factor.type.astropy_unit
        # The parser may have joined the `1 s` of the idiom to the unit.
        for seconds in (0, 1):
            bare = unit / astropy.units.s**seconds
            if coherent_name(bare) in _WEIGHT_UNITS and factor.get_numeric_literal() * scale(bare) == 1:
                return coherent_name(bare)
        return None

    def factors(node: Any) -> list[Any]:
        if isinstance(node, ASTExpression) and node.is_encapsulated:
            return factors(node.get_expression())
        if isinstance(node, ASTExpression) and node.is_compound_expression():
            operator = str(node.get_binary_operator()).strip()
            if operator in ("*", "/"):
                return factors(node.get_lhs()) + (factors(node.get_rhs()) if operator == "*" else [])
        return [node]

    def is_port(node: Any) -> bool:
        if isinstance(node, ASTExpression) and str(node.get_binary_operator()).strip() in ("+", "-"):
            return is_port(node.get_lhs()) or is_port(node.get_rhs())
        if isinstance(node, ASTSimpleExpression) and node.is_function_call():
            call = node.get_function_call()
            return call.get_name() == "convolve" and is_port(call.get_args()[1])
        return (
            isinstance(node, ASTSimpleExpression)
            and node.is_variable()
            and node.get_variable().get_name() == port
        )

    products = (factors(node) for node in nodes(model) if isinstance(node, ASTExpression))
    units = {unit_of(factor) for product in products if any(map(is_port, product)) for factor in product} - {
        None
    }
    return str(units.pop()) if len(units) == 1 else ""
