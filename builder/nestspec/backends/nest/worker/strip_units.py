"""Rewrites a model's text into the form that code is generated from.

NESTML 9 checks units well but converts them wrongly: in an ODE `1 s` counts as 1 ms, and `tau s = 20 ms` is
stored as 0.02. So once a model has passed its checks, every quantity becomes a plain number in NEST's
coherent units, and nothing is left to convert.
"""

from collections.abc import Iterator
from typing import Any

from antlr4 import CommonTokenStream, InputStream, ParserRuleContext
from pynestml.generated.PyNestMLLexer import PyNestMLLexer
from pynestml.generated.PyNestMLParser import PyNestMLParser
from pynestml.symbols.predefined_units import PredefinedUnits

from nestspec.backends.nest.worker.units import scale

Edit = tuple[int, int, str]  # start, stop, and the text that replaces it


def _parse(text: str) -> Any:
    return PyNestMLParser(CommonTokenStream(PyNestMLLexer(InputStream(text)))).nestMLCompilationUnit()


def _find(node: Any, rule: str) -> Iterator[Any]:
    for child in node.getChildren(lambda child: isinstance(child, ParserRuleContext)):
        if PyNestMLParser.ruleNames[child.getRuleIndex()] == rule:
            yield child
        yield from _find(child, rule)


def _replace(node: Any, text: str) -> Edit:
    return node.start.start, node.stop.stop + 1, text


def _wrap(node: Any, before: str, after: str) -> list[Edit]:
    return [(node.start.start, node.start.start, before), (node.stop.stop + 1, node.stop.stop + 1, after)]


def _apply(text: str, edits: list[Edit]) -> str:
    # At one place, an outer opening was made first and must end up first.
    for start, stop, new in sorted(edits, key=lambda edit: edit[:2])[::-1]:
        text = text[:start] + new + text[stop:]
    return text


def _indent(text: str, node: Any) -> str:
    line = text[text.rfind("\n", 0, node.start.start) + 1 :]
    return line[: len(line) - len(line.lstrip(" \t"))]


def _quantity(literal: Any, variables: set[str]) -> str:
    """The grammar reads all of `2 nS/mV * tau` as one literal. The units next to the number belong to it."""

    def terms(unit: Any) -> list[tuple[str, Any]]:
        parts = list(unit.getChildren())
        if len(parts) == 3 and parts[1].getText() in ("*", "/") and isinstance(parts[0], ParserRuleContext):
            return [*terms(parts[0]), (parts[1].getText(), parts[2])]
        return [("*", unit)]

    def tokens(unit: Any) -> list[str]:
        return (
            [t for child in unit.getChildren() for t in tokens(child)]
            if unit.getChildCount()
            else [unit.getText()]
        )

    def value(unit: Any) -> float:
        parts = list(unit.getChildren())
        words = [part.getText() for part in parts]
        if len(parts) == 1:
            return scale(PredefinedUnits.get_unit(words[0]).get_unit())
        if words[0] == "(":
            return value(parts[1])
        left = value(parts[0]) if isinstance(parts[0], ParserRuleContext) else float(words[0])
        if words[1] == "**":
            return float(left ** float(words[2]))
        return left * value(parts[2]) if words[1] == "*" else left / value(parts[2])

    def plain(token: str) -> str:
        is_unit = token not in variables and PredefinedUnits.is_unit(token)
        return repr(scale(PredefinedUnits.get_unit(token).get_unit())) if is_unit else token

    number, rest = float(literal.start.text), ""
    for position, (operator, unit) in enumerate(terms(literal.unitType())):
        names = [token for token in tokens(unit) if token.isidentifier()]
        if rest or not all(map(PredefinedUnits.is_unit, names)) or (position and variables & set(names)):
            rest += f" {operator} {' '.join(map(plain, tokens(unit)))}"
        else:
            number = number * value(unit) if operator == "*" else number / value(unit)
    return f"({float(f'{number:.15g}')!r}){rest}"


def without_units(text: str, variables: set[str]) -> str:
    """The same model on the same lines, without units, and named `model_name`.

    Spike ports also lose `excitatory` and `inhibitory`, by which NESTML would route a spike by its weight's
    sign: each is then addressed by its number.
    """
    tree = _parse(text)
    name = next(_find(tree, "model")).NAME().symbol
    edits = [(name.start, name.stop + 1, "model_name")]
    edits += [_replace(node, "real") for node in _find(tree, "dataType") if node.unitType()]
    edits += [_replace(node, "") for node in _find(tree, "inputQualifier")]
    literals = (node for node in _find(tree, "simpleExpression") if node.unitType())
    edits += [_replace(node, _quantity(node, variables)) for node in literals]
    return _without_c_rules(_apply(text, edits))


def _without_c_rules(text: str) -> str:
    """NESTML prints expressions as they stand, and in C++ `not a > b` is `(!a) > b`, and 7 / n is whole."""
    tree = _parse(text)
    integers = {"steps"}
    for kind in (node for node in _find(tree, "dataType") if node.getText() == "integer"):
        owner = kind.parentCtx  # a declaration, an inline expression, a parameter or a function
        named = owner.variable() if hasattr(owner, "variable") else []
        integers |= {node.start.text for node in named} or {owner.NAME().getText()}

    def may_be_whole(node: Any) -> bool:
        if node.getChildCount():
            return node.getText().startswith("steps(") or all(map(may_be_whole, node.getChildren()))
        word = str(node.getText())
        return word in integers or word.isdecimal() or not any(map(str.isalnum, word))

    edits: list[Edit] = []
    for node in _find(tree, "expression"):
        if node.getChild(0).getText() == "not":
            edits += _wrap(node.getChild(1), "(", ")")
        elif node.getChildCount() == 3 and node.getChild(1).getText() == "/":
            divisor = node.getChild(2)
            if may_be_whole(divisor) and not divisor.getText().isdecimal():  # NESTML sees to bare numbers
                edits += _wrap(divisor, "(1. * ", ")")
    return _apply(text, edits)


def conditions_in(text: str) -> list[str]:
    """What stands between `[[` and `]]` after each declaration that has these, as it was written."""
    conditions = (node.invariant for node in _find(_parse(text), "declaration") if node.invariant)
    return [" ".join(text[c.start.start : c.stop.stop + 1].replace("\\\n", " ").split()) for c in conditions]


def without_conditions(text: str) -> str:
    """NESTML's C++ would test them at each change of a parameter, also half-way through a change of two."""
    edits: list[Edit] = []
    for node in _find(_parse(text), "declaration") if "[[" in text else ():
        if node.invariant:
            start, stop = node.LEFT_LEFT_SQUARE().symbol.start, node.RIGHT_RIGHT_SQUARE().symbol.stop + 1
            edits.append((start, stop, "\\\n" * text.count("\n", start, stop)))
    return _apply(text, edits)


def with_switches(text: str, weight: str, presynaptic_port: str) -> str:
    """A synapse model with three more parameters, for nest_models/standard/rule.cpp.jinja2.

    `nestspec_learning` lets the weight change; `nestspec_spiking` is off while the synapse catches up
    without a presynaptic spike; `nestspec_sign` turns a magnitude into what its target expects.
    """
    tree = _parse(text)
    edits: list[Edit] = []
    for node in _find(tree, "assignment"):
        if node.variable().getText() == weight:
            operator = node.getChild(1).symbol
            edits.append((operator.start, operator.stop + 1, "="))
            old = f"{weight} {operator.text[:-1]} " if operator.text != "=" else ""
            edits += _wrap(node.expression(), f"nestspec_learning ? ({old}(", f")) : {weight}")
    changes = any(node.variable().getText() == f"{weight}'" for node in _find(tree, "odeEquation"))
    for count, node in enumerate(_find(tree, "functionCall")):
        if node.start.text == "emit_spike":
            edits += _wrap(node.expression(0), "nestspec_sign * (", ")")
        elif node.start.text == "integrate_odes" and changes:
            before, line = f"nestspec_before_{count}", f"\n{_indent(text, node)}"
            edits += _wrap(
                node,
                f"{before} real = {weight}{line}",
                f"{line}{weight} = nestspec_learning ? {weight} : {before}",
            )
    text = _apply(text, edits)

    tree = _parse(text)
    handler = next(
        node for node in _find(tree, "onReceiveBlock") if node.NAME().getText() == presynaptic_port
    )
    statements = list(_find(handler, "smallStmt"))
    first = handler.stmtsBody().start
    lines, inner = text.split("\n"), _indent(text, handler.stmtsBody())
    last = text.count("\n", 0, statements[-1].getChild(0).stop.stop)
    lines[first.line - 1 : last + 1] = [
        f"{inner}if nestspec_spiking:",
        *(inner + line for line in lines[first.line - 1 : last + 1]),
    ]
    added = ["nestspec_learning boolean = true", "nestspec_spiking boolean = true", "nestspec_sign real = 1."]
    block = next(
        (node for node in _find(tree, "blockWithVariables") if node.start.text == "parameters"), None
    )
    if block is None:
        at, new = (
            handler.start.line - 1,
            [f"{_indent(text, handler)}parameters:", *(inner + line for line in added)],
        )
    else:
        declaration = next(_find(block, "declaration"))
        at, new = declaration.start.line - 1, [_indent(text, declaration) + line for line in added]
        at += at > last  # below the line added above
    lines[at:at] = new
    return "\n".join(lines)
