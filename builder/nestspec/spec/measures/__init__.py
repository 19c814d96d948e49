"""Reads `measures`. Each module here that defines `KIND` is a kind of measure, under the module's name."""

import importlib
import pkgutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from nestspec.errors import Origin
from nestspec.spec import forms
from nestspec.spec.context import Context
from nestspec.spec.expectation import Expectation
from nestspec.spec.measures.arguments import ArgumentReader, Kind, Measurable
from nestspec.spec.nodes import Node, as_pair, as_scalar, as_table
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import error, listing, unknown
from nestspec.spec.quantities import number
from nestspec.spec.section import Section


@dataclass(frozen=True)
class MeasureSpec:
    name: str
    kind: str
    arguments: Mapping[str, Any]
    expect: Expectation | None
    origin: Origin


@cache
def kinds() -> dict[str, Kind]:
    modules = {
        found.name: importlib.import_module(f"{__name__}.{found.name}")
        for found in pkgutil.iter_modules(__path__)
    }
    return {name: module.KIND for name, module in modules.items() if hasattr(module, "KIND")}


def read_measure(
    name: str, node: Node, measurable: Measurable, scope: Scope, context: Context
) -> MeasureSpec:
    table = as_table(node, "a mapping such as {kind: rate, of: exc}")
    if "kind" not in table.entries:
        raise error(table.origin, f'"kind" is missing: {listing(kinds(), "or")}')
    named = as_scalar(table.entries["kind"], listing(kinds(), "or"))
    if named.text not in kinds():
        raise error(named.origin, unknown("kind of measure", named.text, kinds()))
    kind, attempt = kinds()[named.text], context.report.attempt
    section = Section(table, kind.form, context.report)
    arguments = attempt(kind.read, ArgumentReader(section, scope, context, measurable)) or {}
    phase = attempt(_phase, section["phase"], measurable.phases) if "phase" in section else None
    expect = None
    if "expect" in section and (unit := arguments.get("unit", kind.unit)) is not None:
        expect = attempt(_expectation, section["expect"], unit, kind.values, scope, context)
    return MeasureSpec(name, named.text, {**arguments, "phase": phase}, expect, section.origin)


def _phase(node: Node, phases: Collection[str]) -> str:
    name = as_scalar(node, "a phase's name").text
    if name not in phases:
        raise error(node.origin, unknown("phase", name, phases))
    return name


def _expectation(
    node: Node, unit: str, values: tuple[float, float], scope: Scope, context: Context
) -> Expectation:
    section = Section(node, forms.Expect, context.report)
    if not section.nodes and not section.has_unknown_keys:
        raise error(section.origin, f"needs one of {listing(section.fields, 'or')}")
    limits = {key: number(value, scope, unit) for key, value in section.nodes.items() if key != "between"}
    between = None
    if "between" in section:
        low_end, high_end = as_pair(section["between"])
        between = number(low_end, scope, unit), number(high_end, scope, unit)
    expect = Expectation(between, limits.get("above"), limits.get("below"), limits.get("equals"), unit)
    lows, highs = zip(values, between or values, strict=True)
    low = max(*lows, *(limits[key] for key in ("above", "equals") if key in limits))
    high = min(*highs, *(limits[key] for key in ("below", "equals") if key in limits))
    if low > high:
        possible = f"from {values[0]:g} to {values[1]:g}"
        raise error(section.origin, f"no value can be {expect}; this measure runs {possible}")
    return expect
