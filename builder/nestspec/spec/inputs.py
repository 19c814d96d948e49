"""Reads what a single input delivers, and to whom. Its timing is that of any pattern."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from nestspec.errors import Origin
from nestspec.spec.catalog import Variable
from nestspec.spec.context import Context
from nestspec.spec.courses import CourseSpec, is_course, read_course
from nestspec.spec.nodes import Node, as_list
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import consequence, error
from nestspec.spec.quantities import flag
from nestspec.spec.receptors import MAGNITUDE, find_receptor
from nestspec.spec.selections import Selection
from nestspec.spec.settings import SettingReader
from nestspec.spec.values import Bounds, Setting

AMOUNTS = ("current", "value")  # the kinds without spikes, and so without a weight
KINDS = ("poisson", "spike_times", *AMOUNTS)
INPUT_KEYS = ("to", *KINDS, "weight", "receptor", "signed")
_RATE = Bounds(0, math.inf, "is negative, which a rate cannot be")


@dataclass(frozen=True)
class InputSpec:
    kind: Literal["poisson", "spikes", "current", "value"]
    targets: Selection
    receptor: str
    amount: Setting | None  # the rate, the current or the value
    weight: Setting | None
    signed: bool
    stamps: tuple[int, ...]  # ascending, counted from its start
    course: CourseSpec | None = None  # in place of `amount`

    @property
    def length(self) -> int | None:
        """In steps, if it has one of its own."""
        if self.kind == "spikes":
            return max(self.stamps, default=0)
        return self.course.steps if self.course else None


def read_input(
    kind: str, nodes: Mapping[str, Node], origin: Origin, scope: Scope, context: Context
) -> InputSpec:
    attempt = context.report.attempt
    if context.neuron_models and context.rates != (kind == "value"):
        takers, advice = ("rate units", '"value"') if context.rates else ("spiking neurons", '"current"')
        raise error(nodes[kind].origin, f'{takers} take no "{kind}"; use {advice}')
    for key in ("to",) if kind in AMOUNTS else ("to", "weight"):
        if key not in nodes:
            context.report.add(origin, f'"{key}" is missing')
    targets = attempt(context.selection, nodes["to"], scope) if "to" in nodes else None
    port = targets and attempt(
        find_receptor, nodes.get("receptor"), nodes["to"], targets, context, kind == "current"
    )
    signed = attempt(flag, nodes["signed"], scope) if "signed" in nodes else False

    def setting(key: str, variable: Variable, bounds: Bounds) -> Setting | None:
        variables = context.neuron_variables(targets or Selection(()))
        length = targets.size if targets else None
        reader = SettingReader(variable, context.report, bounds, variables, length, vectors=context.vectors)
        return attempt(reader.read, nodes[key], scope) if key in nodes else None

    def amount_or_course(variable: Variable, bounds: Bounds) -> tuple[Setting | None, CourseSpec | None]:
        if not is_course(nodes[kind], scope):
            return setting(kind, variable, bounds), None
        if kind == "value":
            raise error(nodes[kind].origin, 'rate units take no input from a file; use "vectors"')
        if targets is None:
            return None, None
        reader = SettingReader(variable, context.report, bounds)
        return None, attempt(read_course, nodes[kind], reader, targets.size, scope, context)

    rate, course = amount_or_course(Variable("Hz"), _RATE) if kind == "poisson" else (None, None)
    stamps = attempt(_stamps, nodes[kind], scope, context) if kind == "spike_times" else ()
    if not (targets and port):
        raise consequence()
    receptor, variable = port
    if kind in AMOUNTS:
        amount, course = amount_or_course(variable, Bounds())
        if not (amount or course):
            raise consequence()
        return InputSpec(
            "value" if kind == "value" else "current", targets, receptor, amount, None, False, (), course
        )
    weight = setting("weight", variable, MAGNITUDE if signed is False else Bounds())
    if stamps is None or (kind == "poisson" and not (rate or course)):
        raise consequence()
    if kind == "poisson":
        return InputSpec("poisson", targets, receptor, rate, weight, bool(signed), (), course)
    return InputSpec("spikes", targets, receptor, None, weight, bool(signed), stamps)


def _stamps(node: Node, scope: Scope, context: Context) -> tuple[int, ...]:
    node, scope = scope.follow(node)
    stamps = [context.report.attempt(_stamp, item, scope, context) for item in as_list(node)]
    if None in stamps:
        raise consequence()
    return tuple(sorted(stamp for stamp in stamps if stamp))


def _stamp(node: Node, scope: Scope, context: Context) -> int:
    stamp = context.steps(node, scope)
    if stamp == 0:
        reason = "a spike carries the time of its step's end"
        raise error(node.origin, f"the earliest spike time is one step, {context.dt:g} ms, since {reason}")
    return stamp
