"""Makes comparisons with the time `t` come out as they do in decimal numbers.

In binary ones 0.3 - 0.1 is less than 0.2, so `t - t_last >= t_ref` would hold a step late at some times and
not at others.
"""

from typing import Any

from nestspec.backends.nest.worker.strip_units import _apply, _find, _parse, _wrap

_ROUNDING = "2e-15 * t"  # some ten roundings of t
_SIGNS = {">": "+", "<=": "+", ">=": "-", "<": "-"}


def with_decimal_times(plain: str) -> str:
    edits = []
    for node in _find(_parse(plain), "expression"):
        if node.getChildCount() != 3 or not (_holds_t(node.getChild(0)) or _holds_t(node.getChild(2))):
            continue
        operator = node.getChild(1).getText()
        if operator in _SIGNS:
            edits += _wrap(node.getChild(2), "(", f") {_SIGNS[operator]} {_ROUNDING}")
        elif operator in ("==", "!=", "<>"):
            start, stop = node.getChild(1).start.start, node.getChild(1).stop.stop + 1
            edits += _wrap(node, "(abs(", f")) {'<=' if operator == '==' else '>'} {_ROUNDING})")
            edits.append((start, stop, "- ("))
    return _apply(plain, edits)


def _holds_t(node: Any) -> bool:
    """Whether it is `t`, or a sum or difference with `t` in it."""
    parts = [node.getChild(k) for k in range(node.getChildCount())]
    if len(parts) == 3 and parts[0].getText() == "(":
        return _holds_t(parts[1])
    if len(parts) == 3 and parts[1].getText() in ("+", "-"):
        return _holds_t(parts[0]) or _holds_t(parts[2])
    return bool(node.getText() == "t")
