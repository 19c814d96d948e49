"""Text, equations and tables as LaTeX. Nothing that a user wrote can become a command."""

import re
import unicodedata
from collections.abc import Sequence

from nestspec.errors import UsageError
from nestspec.expressions import COMPARISONS, Expression, Name, Operation, parse

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega "
    "Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)
_ESCAPES = {c: f"\\{c}" for c in "&%$#{}"} | {
    "_": r"\_\allowbreak{}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": "'",
    '"': "''",
    "–": "--",
    "…": r"\ldots{}",
}
_ESCAPES |= {c: f"${c}$" for c in "<>|"} | {"→": r"$\to$", "±": r"$\pm$", "×": r"$\times$", "µ": r"$\mu$"}
_SIGNS = {
    "==": "=",
    "!=": r"\neq",
    "<=": r"\leq",
    ">=": r"\geq",
    "and": r"\land",
    "or": r"\lor",
    "%": r"\bmod",
}
_RANKS = {"or": 1, "and": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5, "negate": 5}
_RANKS |= {"*": 6, "%": 6, "/": 7, "**": 8}
_ATOM = 9
_LONGEST_COLUMN = 45  # characters that count for its width


def escaped(text: str) -> str:
    def character(c: str) -> str:
        if c in _ESCAPES or c.isascii() or "\u00c0" <= c <= "\u017e":
            return _ESCAPES.get(c, c)
        *kind, name = unicodedata.name(c, "?").replace("LAMDA", "LAMBDA").split()
        name = name.title() if "CAPITAL" in kind else name.lower()
        return f"$\\{name}$" if "GREEK" in kind and name in _GREEK.split() else f"U+{ord(c):04X}"

    return "".join(map(character, text))


def cell(text: str, style: str) -> str:
    def line(text: str) -> str:
        if style == "equations" and (formula := equation(text)):
            return rf"\rule{{0pt}}{{16pt}}$\displaystyle {formula}$\vspace{{4pt}}"
        indent = "~" * (len(text) - len(text.lstrip()))
        return escaped(text) if style == "words" else rf"\texttt{{{indent}{escaped(text.strip())}}}"

    return r" \par ".join(map(line, text.splitlines()))


def table(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[str]], lengths: Sequence[int], note: str
) -> str:
    """`lengths` has each column's longest line, in characters."""
    weights = [min(length, _LONGEST_COLUMN) + 8 for length in lengths]
    widths = (rf"p{{\dimexpr {0.995 * w / sum(weights):.3f}\linewidth-2\tabcolsep\relax}}" for w in weights)

    def across(text: str) -> str:
        """It takes no width, so that the table is right after one pass of LaTeX."""
        box = rf"\parbox[t]{{\dimexpr 0.99\linewidth-2\tabcolsep\relax}}{{{text}\strut}}"
        return rf"\multicolumn{{{len(lengths)}}}{{|l|}}{{\rlap{{{box}}}}}"

    def row(cells: Sequence[str]) -> str:
        return " & ".join(rf"\raggedright {text}" for text in cells) + r" \tabularnewline \hline"

    lines = [
        r"{\small\renewcommand{\arraystretch}{1.2}",
        rf"\begin{{longtable}}{{|{'|'.join(widths)}|}}",
        r"\hline",
    ]
    lines.append(across(rf"\textbf{{{escaped(title)}}}") + r" \\ \hline")
    lines += [row([rf"\textbf{{{escaped(name)}}}" for name in columns])] * bool(columns)
    lines += [r"\endhead", *map(row, rows), *[across(escaped(note)) + r" \\ \hline"] * bool(note)]
    return "\n".join([*lines, r"\end{longtable}}", ""])


def equation(text: str) -> str | None:
    """Such as `V_m' = -V_m / tau` or `tau * dx/dt = -x`. None for text that is no such equation."""
    sides = re.split(r"(?<![<>=!])=(?!=)", text)
    if len(sides) != 2:
        return None
    try:
        return " = ".join(_Printer(side).formula for side in sides)
    except UsageError:
        return None


class _Printer:
    """Numbers and derivatives stand in the tree as names, so that they keep their spelling."""

    _LITERAL = re.compile(
        r"(?<![\w.])(?:d(?P<of>\w+) */ *dt\b|(?P<primed>[A-Za-z_]\w*)(?P<primes>'+)"
        r"|(?P<number>\d+\.?\d*|\.\d+)(?:[eE](?P<power>[-+]?\d+))?(?: *(?!and\b|or\b)(?P<unit>[A-Za-z]+))?)"
    )

    def __init__(self, text: str) -> None:
        self._literals: dict[str, tuple[str, int]] = {}
        self.formula = self._print(parse(self._LITERAL.sub(self._named, text)))[0]

    def _named(self, found: re.Match[str]) -> str:
        if found["number"]:
            text = found["number"].rstrip(".")
            text += rf" \cdot 10^{{{int(found['power'])}}}" if found["power"] else ""
            text += rf"\,\mathrm{{{found['unit']}}}" if found["unit"] else ""
            rank = _RANKS["*"] if found["power"] or found["unit"] else _ATOM
        else:
            order = f"^{len(found['primes'])}" if len(found["primes"] or "") > 1 else ""
            text = rf"\frac{{d{order} {_symbol(found['of'] or found['primed'])}}}{{dt{order}}}"
            rank = _RANKS["/"]
        self._literals[name := f"__{len(self._literals)}"] = text, rank
        return name

    def _print(self, tree: Expression) -> tuple[str, int]:
        """The text, and how tightly it binds."""

        def operand(inner: Expression, least: int = 0) -> str:
            text, rank = self._print(inner)
            return text if rank >= least else rf"\left({text}\right)" if "\\frac" in text else f"({text})"

        if isinstance(tree, Name):
            return self._literals.get(tree.name) or (_symbol(tree.name), _ATOM)
        if not isinstance(tree, Operation):
            return rf"\mathrm{{{tree}}}", _ATOM
        operator, (first, *rest) = tree.operator, tree.operands
        if operator not in _RANKS:
            inside = ", ".join(map(operand, tree.operands))
            if operator == "sqrt":
                return rf"\sqrt{{{inside}}}", _ATOM
            inside = rf"\left({inside}\right)" if "\\frac" in inside else f"({inside})"
            return _upright(operator) + inside, _ATOM
        rank = _RANKS[operator]
        if not rest:
            return ("-" if operator == "negate" else r"\lnot ") + operand(first, rank + 1), rank
        if operator == "/":
            return rf"\frac{{{operand(first)}}}{{{operand(rest[0])}}}", rank
        if operator == "**":
            return f"{{{operand(first, _ATOM)}}}^{{{operand(rest[0])}}}", rank
        sign = r"\cdot" if operator == "*" else _SIGNS.get(operator, operator)
        return f" {sign} ".join([operand(first, rank), *(operand(x, rank + 1) for x in rest)]), rank


def _upright(word: str) -> str:
    return "\\mathrm{" + re.sub(r"[^A-Za-z0-9.,]", r"\\_", word) + "}"


def _symbol(name: str) -> str:
    """`tau_m` as a τ with an index, and `pre.x` as an x with one."""
    side, _, name = name.rpartition(".")
    head, _, index = name.partition("_")
    if head not in _GREEK.split() and not re.fullmatch("[A-Za-z]", head):
        base, index = _upright(name), ""
    else:
        base = head if len(head) == 1 else f"\\{head}"
    index = ",".join(filter(None, [*index.split("_"), side]))
    return f"{base}_{{{_upright(index)}}}" if index else base
