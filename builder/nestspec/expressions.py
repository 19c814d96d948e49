"""Parses an expression into a tree of literals, names and operations. No text is ever executed."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from nestspec import foreign_words, limits
from nestspec.diagnostics import Mistake, quoted
from nestspec.text import plain_spaces, plain_symbols
from nestspec.units import UNITS, Quantity, Unit, unknown_unit


@dataclass(frozen=True)
class Name:
    name: str  # may be dotted
    offset: int = field(default=0, compare=False, repr=False)


@dataclass(frozen=True)
class Operation:
    operator: str  # a symbol, a keyword, "negate", or a function's name
    operands: tuple["Expression", ...]
    offset: int = field(default=0, compare=False, repr=False)


Expression = Quantity | Name | Operation

KEYWORDS = ("and", "or", "not", "true", "false", "True", "False", "TRUE", "FALSE")
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
INDEXING = "[]"  # the operator of `name[i]` and `name[i:j]`
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WORD = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{_WORD}(?:\.{_WORD})*)|\*\*|[=!<>]=|[-+*/%<>(),\[\]:]")
_FIRST_UNIT = re.compile(rf" *()({_WORD})(?:\*\*(-?[0-9](?:\.[0-9]+)?)(?![0-9]))?")
_NEXT_UNIT = re.compile(rf"([*/])({_WORD})(?![\w.(])(?:\*\*(-?[0-9](?:\.[0-9]+)?)(?![0-9]))?")
_SPACE = re.compile(r"\s*")
_HINTS = {
    "^": 'write "**" for a power',
    "²": 'write "**2" for a square',
    "=": 'write "==" to compare',
    "&": 'write "and"',
    "|": 'write "or"',
    "!": 'write "not"',
    "$": "a parameter goes by its bare name",
}


@dataclass(frozen=True)
class _Token:
    text: str  # empty at the end
    offset: int
    atom: Quantity | Name | None = None


@lru_cache(maxsize=4096)
def parse(text: str, indexing: bool = False) -> Expression:
    """Raises `Mistake`. With `indexing`, brackets may follow a name."""
    return _Parser(_tokens(plain_symbols(plain_spaces(text)), indexing)).whole()


def nodes(tree: Expression) -> Iterator[Expression]:
    yield tree
    for operand in tree.operands if isinstance(tree, Operation) else ():
        yield from nodes(operand)


def names(tree: Expression) -> Iterator[Name]:
    return (node for node in nodes(tree) if isinstance(node, Name))


def substitute(tree: Expression, values: Mapping[str, Expression]) -> Expression:
    if isinstance(tree, Name):
        return values.get(tree.name, tree)
    if isinstance(tree, Operation):
        return Operation(tree.operator, tuple(substitute(x, values) for x in tree.operands), tree.offset)
    return tree


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit:
    """A unit on its own, such as "mV" or "1/(mV*ms)"; "" is that of plain numbers. Raises `Mistake`."""

    def fold(tree: Expression) -> Unit:
        match tree:
            case Name(name):
                if name not in UNITS:
                    raise Mistake(unknown_unit(name))
                return UNITS[name]
            case Quantity(magnitude, dimension) if magnitude > 0:
                exponent = round(math.log10(magnitude))
                return Unit(dimension, exponent, magnitude / 10.0**exponent)
            case Operation("*" | "/" as operator, (a, b)):
                return fold(a) * fold(b) ** (1 if operator == "*" else -1)
            case Operation("**", (a, Quantity(n))):
                return fold(a) ** float(n)
            case Operation("**", (a, Operation("negate", (Quantity(n),)))):
                return fold(a) ** -float(n)
        raise Mistake(f"{quoted(text)} is not a unit")

    return fold(parse(text)) if text.strip() else Unit()


def _tokens(text: str, indexing: bool) -> list[_Token]:
    tokens: list[_Token] = []
    position = 0
    while (position := _end(_SPACE.match(text, position))) < len(text):
        if len(tokens) >= limits.EXPRESSION_TOKENS:
            limit = limits.EXPRESSION_TOKENS
            raise Mistake(f"longer than the limit of {limit} terms and operators; split it into parameters")
        found = _TOKEN.match(text, position)
        if not found or (found[0] in ("[", "]", ":") and not indexing):
            hint = _HINTS.get(text[position])
            raise Mistake(f"unexpected {quoted(text[position])}{f'; {hint}' if hint else ''}", position)
        end, word = found.end(), found[0]
        atom: Quantity | Name | None = None
        if found["number"]:
            unit, end = _unit_after(text, end)
            atom = unit.quantity(float(word))
            if not math.isfinite(atom.magnitude):
                raise Mistake(f"{quoted(text[position:end])} is too large a number", position)
        elif word in KEYWORDS:
            atom = Quantity(word.lower() == "true") if word.lower() in ("true", "false") else None
        elif found["name"]:
            atom = Name(word, position)
        tokens.append(_Token(text[position:end], position, atom))
        position = end
    return [*tokens, _Token("", len(text))]


def _end(found: re.Match[str] | None) -> int:
    assert found
    return found.end()


def _unit_after(text: str, position: int) -> tuple[Unit, int]:
    """The unit that follows a number, as far as it runs without a space, and where it ends."""
    unit = Unit()
    found = _FIRST_UNIT.match(text, position)
    if found and found[2] not in UNITS and found[2] not in KEYWORDS:
        if re.fullmatch(r"_[0-9]+", found[2]):
            raise Mistake("write numbers without separators, as 1500", position)
        raise Mistake(unknown_unit(found[2]), found.start(2))
    for _ in range(limits.EXPRESSION_NESTING):
        if not found or found[2] not in UNITS:
            break
        unit *= UNITS[found[2]] ** (float(found[3] or 1) * (-1 if found[1] == "/" else 1))
        position = found.end()
        found = _NEXT_UNIT.match(text, position)
    return unit, position


class _Parser:
    """Recursive descent, with Python's order of operations."""

    def __init__(self, tokens: list[_Token]) -> None:
        self.tokens = tokens
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> _Token | None:
        if self.next.text not in texts:
            return None
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self, wanted: str) -> Mistake:
        token = self.next
        if token.text == "," or (token.text[:1].isdigit() and wanted == "an operator"):
            return Mistake(f"unexpected {quoted(token.text)}; write numbers as 1.5 or 1500", token.offset)
        found = quoted(token.text) if token.text else "the end"
        return Mistake(f"expected {wanted}, found {found}", token.offset)

    def whole(self) -> Expression:
        tree = self.either()
        if self.next.text:
            raise self.unexpected("an operator")
        return tree

    def nested(self, rule: Callable[[], Expression]) -> Expression:
        self.depth += 1
        if self.depth > limits.EXPRESSION_NESTING:
            raise Mistake(f"nested more deeply than the limit of {limits.EXPRESSION_NESTING}")
        tree = rule()
        self.depth -= 1
        return tree

    def chain(self, operand: Callable[[], Expression], *operators: str) -> Expression:
        tree = operand()
        while token := self.take(*operators):
            tree = Operation(token.text, (tree, operand()), token.offset)
        return tree

    def either(self) -> Expression:
        return self.chain(lambda: self.chain(self.negation, "and"), "or")

    def negation(self) -> Expression:
        if token := self.take("not"):
            return Operation("not", (self.nested(self.negation),), token.offset)
        operands = [self.sum()]
        tokens = []
        while token := self.take(*COMPARISONS):
            tokens.append(token)
            operands.append(self.sum())
        if not tokens:
            return operands[0]
        # `a < b < c` holds b twice in the tree, which would double its size at each level of nesting.
        inner = (node for middle in operands[1:-1] for node in nodes(middle))
        if any(isinstance(node, Operation) and node.operator in COMPARISONS for node in inner):
            raise Mistake('join these comparisons with "and"', tokens[1].offset)
        pairs = [Operation(t.text, (operands[i], operands[i + 1]), t.offset) for i, t in enumerate(tokens)]
        return pairs[0] if len(pairs) == 1 else Operation("and", tuple(pairs), tokens[0].offset)

    def sum(self) -> Expression:
        return self.chain(lambda: self.chain(self.signed, "*", "/", "%"), "+", "-")

    def signed(self) -> Expression:
        if token := self.take("-", "+"):
            operand = self.nested(self.signed)
            return Operation("negate", (operand,), token.offset) if token.text == "-" else operand
        base = self.atom()
        if token := self.take("**"):
            return Operation("**", (base, self.nested(self.signed)), token.offset)
        return base

    def atom(self) -> Expression:
        if self.take("("):
            return self.closed(self.nested(self.either))
        atom = self.next.atom
        if atom is None:
            raise self.unexpected("a number or a name")
        self.position += 1
        if isinstance(atom, Name) and self.take("("):
            if self.next.text == ")" and (advice := foreign_words.advice("function", atom.name, [])):
                raise Mistake(f"there is no {atom.name}(); {advice}", atom.offset)
            arguments = [self.nested(self.either)]
            while self.take(","):
                arguments.append(self.nested(self.either))
            return self.closed(Operation(atom.name, tuple(arguments), atom.offset))
        if isinstance(atom, Name) and self.take("["):
            ends = [self.nested(self.sum)]
            if self.take(":"):
                ends.append(self.nested(self.sum))
            return self.closed(Operation(INDEXING, (atom, *ends), atom.offset), "]")
        return atom

    def closed(self, tree: Expression, bracket: str = ")") -> Expression:
        if not self.take(bracket):
            raise self.unexpected(quoted(bracket))
        return tree
