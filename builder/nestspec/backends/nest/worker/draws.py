"""Makes a model's random numbers a function of its neuron or synapse, the time, and their place in the text.

Each neuron or synapse gets one more parameter, its stream. See nest_models/integration/draws.h.
"""

from typing import Any

from pynestml.generated.PyNestMLParser import PyNestMLParser

from nestspec.backends.nest.worker import DRAW_TIME, STREAM
from nestspec.backends.nest.worker.strip_units import Edit, _apply, _find, _indent, _parse

_FUNCTIONS = {"random_normal": "nestspec_normal", "random_uniform": "nestspec_uniform"}
_COUNTER = "nestspec_spikes_at_"


def with_draws(plain: str, is_synapse: bool) -> str:
    """The same text on the same lines, with more declarations below it.

    A call in a loop stays NEST's, since it would give the same number in each round. A synapse counts the
    spikes at each port that draws, since several may come in one step.
    """
    if "random_" not in plain:
        return plain
    tree = _parse(plain)
    calls = [
        call
        for call in _find(tree, "functionCall")
        if call.start.text in _FUNCTIONS and not _around(call, "forStmt") and not _around(call, "whileStmt")
    ]
    if not calls:
        return plain
    edits: list[Edit] = []
    counters: dict[str, None] = {}
    for number, call in enumerate(calls):
        place = f"{number}."
        if is_synapse and (handler := _around(call, "onReceiveBlock")):
            counters[counter := f"{_COUNTER}{handler.NAME().getText()}"] = None
            place += f" + {len(calls)}. * {counter}"
        opening = f"{_FUNCTIONS[call.start.text]}({STREAM}, {DRAW_TIME if is_synapse else 't'}, {place}, "
        edits.append((call.start.start, call.LEFT_PAREN().symbol.stop + 1, opening))
    outer = _indent(plain, next(_find(tree, "modelBody")).getChild(2))
    blocks = {"parameters": [STREAM], "state": list(counters)}
    added = "".join(
        f"{outer}{block}:\n" + "".join(f"{outer * 2}{name} real = 0.\n" for name in names)
        for block, names in blocks.items()
        if names
    )
    return _apply(plain, edits).rstrip() + "\n" + added


def counting(program: dict[str, Any]) -> dict[str, Any]:
    """The program of such a text, in which each handler with a counter ends by advancing it."""
    for block in program["receive"]:
        if (counter := _COUNTER + block["port"]) in program["state"]:
            block["body"].append(["assign", counter, ["+", ["variable", counter], ["number", 1]]])
    return program


def _around(node: Any, rule: str) -> Any:
    while node and PyNestMLParser.ruleNames[node.getRuleIndex()] != rule:
        node = node.parentCtx
    return node
