"""The projections that NEST's own connections cannot hold, and the one model that each one's table follows.

These are tables on either engine. NEST's own synapses always run as their twins in them.
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from nestspec.backends.nest.models import nestml
from nestspec.backends.nest.models.nestml import Nestml, Tree, variables_in
from nestspec.backends.nest.worker import DRAW_TIME
from nestspec.plan.types import Phase, Projection

DYNAMICS = "dynamics."  # in front of its names, where a table follows both kinds of rule
_PREDEFINED = {"t", "e", "pi", DRAW_TIME}


def why_table(projection: Projection) -> str | None:
    """What the projection has that needs one."""
    reasons = {
        "a modulator": projection.modulators is not None,
        "both plasticity and dynamics": len(projection.rules) > 1,
        "parameters that differ between synapses": any(rule.varied for rule in projection.rules.values()),
        "factors for its receptors": bool(projection.factors),
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def split(projection: Projection) -> tuple[Projection, Projection | None]:
    """If `dynamics` acts on only some receptors: the synapses as these see them, and as the others do."""
    if not (projection.dynamics and (chosen := projection.dynamics.receptors)):
        return projection, None
    some = {name: factor for name, factor in projection.factors.items() if name in chosen}
    others = {name: factor for name, factor in projection.factors.items() if name not in chosen}
    return replace(projection, factors=some), replace(projection, factors=others, dynamics=None, sample=None)


def name_in_table(projection: Projection, key: str, name: str) -> str:
    """That of a parameter or variable of the rule under this key."""
    return DYNAMICS + name if key == "dynamics" and projection.plasticity else name


def given_in(projection: Projection, phase: Phase | None) -> dict[str, float]:
    """The parameters that the spec sets to one value for all synapses, by their names in the table."""
    return {
        name_in_table(projection, key, name): value
        for key, rule in projection.rules.items()
        for name, value in {
            **rule.params,
            **(phase.rule_params(key).get(projection.name, {}) if phase else {}),
        }.items()
    }


def models_of(projection: Projection) -> list[Nestml]:
    """That of each rule that has a NESTML model or a twin, with its parameters that differ."""
    return [
        _varied(
            nestml.read(rule.model.file), tuple(rule.varied), frozenset(rule.params if rule.varied else ())
        )
        for rule in projection.rules.values()
        if rule.model.file
    ]


def model_of(projection: Projection) -> Nestml | None:
    """None for static synapses, and for NEST's own."""
    models = models_of(projection)
    return _both(*models) if len(models) > 1 else next(iter(models), None)


@functools.lru_cache(maxsize=256)
def _varied(model: Nestml, varied: tuple[str, ...], given: frozenset[str]) -> Nestml:
    """A parameter whose default follows one that differs becomes an internal, and so differs too."""
    if not varied:
        return model
    parameters, following = dict[str, Tree](), dict[str, Tree]()
    for name, tree in model.program["parameters"].items():
        follows = name not in {*given, *varied} and not {*varied, *following}.isdisjoint(variables_in(tree))
        (following if follows else parameters)[name] = tree
    program = {**model.program, "parameters": parameters, "internals": following | model.program["internals"]}
    return replace(model, program=program, varied=(*varied, *model.varied))


@functools.lru_cache(maxsize=256)
def _both(plasticity: Nestml, dynamics: Nestml) -> Nestml:
    """What `plasticity` would deliver at a spike is the weight that `dynamics` then works with."""
    first, second = plasticity.program, _renamed(dynamics)
    weight = DYNAMICS + dynamics.weight
    program: dict[str, Any] = {
        part: first[part] | {name: value for name, value in second[part].items() if name != weight}
        for part in ("parameters", "internals", "state", "inlines", "odes", "functions")
    }
    program |= {part: first[part] + second[part] for part in ("kernels", "conditions")}

    updates = [(own, s) for own in (first, second) for block in own["update"] for s in block["body"]]
    integrated = [name for own, s in updates if s[0] == "integrate" for name in s[1] or own["odes"]]
    rest = [statement for _, statement in updates if statement[0] != "integrate"]
    program["update"] = [{"line": 0, "body": [["integrate", integrated]] * bool(integrated) + rest}]

    blocks = {block["port"]: dict(block) for block in first["receive"]}
    handlers = {block["port"]: block["body"] for block in second["receive"]}
    presynaptic, delivering = blocks[plasticity.presynaptic_port], handlers[dynamics.presynaptic_port]
    presynaptic["body"] = _at_emit(presynaptic["body"], lambda sent: [["assign", weight, sent], *delivering])
    ports = plasticity.spike_ports
    if own_port := dynamics.postsynaptic_port:
        port = plasticity.postsynaptic_port or own_port
        ports += tuple(
            p for p in dynamics.spike_ports if p.name == own_port and not plasticity.postsynaptic_port
        )
        block = blocks.setdefault(port, {"line": 0, "body": [], "port": port, "priority": None})
        block["body"] = block["body"] + handlers.get(own_port, [])
    return replace(
        plasticity,
        name=f"{plasticity.name} with {dynamics.name}",
        program=program | {"receive": list(blocks.values())},
        spike_ports=ports,
        continuous_ports={**plasticity.continuous_ports, **dynamics.continuous_ports},
        varied=(*plasticity.varied, *(DYNAMICS + name for name in dynamics.varied)),
    )


def _at_emit(statements: list[Tree], instead: Callable[[Tree], list[Tree]]) -> list[Tree]:
    found: list[Tree] = []
    for statement in statements:
        match statement:
            case ["emit", amount, *_]:
                found += instead(amount)
            case ["if", test, then, otherwise]:
                found.append(["if", test, _at_emit(then, instead), _at_emit(otherwise, instead)])
            case _:
                found.append(statement)
    return found


def _renamed(model: Nestml) -> Mapping[str, Any]:
    """Its program, with `DYNAMICS` in front of all names but those of its ports."""
    program = model.program
    declared = {name for part in ("parameters", "internals", "state", "inlines") for name in program[part]}
    kept = (_PREDEFINED - declared) | set(model.continuous_ports)

    def new(name: str) -> str:
        return name if name in kept else DYNAMICS + name

    def within(tree: Any) -> Any:
        match tree:
            case ["variable" | "assign" as kind, str(name), *rest]:
                return [kind, new(name), *within(rest)]
            case ["call", str(name), *rest] if name in program["functions"]:
                return ["call", DYNAMICS + name, *within(rest)]
            case ["integrate", list(names)]:
                return ["integrate", [*map(new, names)]]
            case list():
                return [*map(within, tree)]
            case dict():
                return {key: within(value) for key, value in tree.items()}
        return tree

    named = ("parameters", "internals", "state", "inlines", "odes")
    return {
        **{part: within(program[part]) for part in ("update", "receive", "kernels", "conditions")},
        **{part: {new(name): within(value) for name, value in program[part].items()} for part in named},
        "functions": {
            DYNAMICS + name: [[*map(new, arguments)], within(body)]
            for name, (arguments, body) in program["functions"].items()
        },
    }
