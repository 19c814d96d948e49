"""Lists a spec's components, and gathers their parameters and models under dotted names."""

from collections.abc import Iterator
from dataclasses import dataclass

from nestspec.diagnostics import Diagnostics, error, located, nearest, unknown
from nestspec.errors import Origin
from nestspec.expressions import KEYWORDS, parse_unit
from nestspec.spec.catalog import Model
from nestspec.spec.compose.includes import check_version
from nestspec.spec.context import BaseContext
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.rate import models as rate_models
from nestspec.spec.syntax.nodes import Node, Table, as_scalar, as_table
from nestspec.spec.syntax.search_paths import find_file
from nestspec.spec.values.parameters import Definition, Scope
from nestspec.text import plain_symbols


@dataclass(frozen=True)
class Component:
    """One use of a component, or the spec itself."""

    prefix: str  # such as "fast."; empty for the spec itself
    section: Section
    parameters: dict[str, Definition]
    declared: dict[str, Origin]  # where each parameter's name stands


def components(section: Section, diagnostics: Diagnostics, prefix: str = "") -> list[Component]:
    """Inner components first, and last the one that holds them."""
    found = []
    for name, node, origin in section.named("components"):
        if name in section.table("populations").entries:
            diagnostics.add(origin, f'"{name}" names both a component and a population; rename one')
        found += _used(node, diagnostics, prefix, f"{prefix}{name}.")
    parameters, declared = {}, {}
    for name, node, origin in section.named("parameters"):
        if name in KEYWORDS:
            diagnostics.add(origin, f'"{name}" has a meaning in expressions, so it cannot name a parameter')
        parameters[prefix + name], declared[prefix + name] = Definition(node, prefix), origin
    if "description" in section:
        diagnostics.attempt(as_scalar, section["description"], "text")
    return [*found, Component(prefix, section, parameters, declared)]


def _used(node: Node, diagnostics: Diagnostics, outer: str, prefix: str) -> list[Component]:
    use = Section(node, schema.Component, diagnostics)
    body = as_table(use["use"], "a spec")
    if "nestspec" in body.entries:
        check_version(body, diagnostics)
    for key in schema.RUN_KEYS:
        if key in body.entries:
            diagnostics.add(body.keys[key], f'"{key}" belongs to the whole run; move it out of the component')
    found = components(Section(body.without(*schema.RUN_KEYS), schema.Part, diagnostics), diagnostics, prefix)
    owners = {name: component for component in found for name in component.parameters}
    values = use.table("with")
    for name, value in values.entries.items():
        if prefix + name in owners:
            owners[prefix + name].parameters[prefix + name] = Definition(value, outer)
        else:
            known = [key.removeprefix(prefix) for key in owners]
            diagnostics.add(values.keys[name], unknown("parameter", name, known, "of this component"))
    return found


def entries(parts: list[Component], key: str) -> Iterator[tuple[str, Node, Origin, str]]:
    """One section's entries in all components: dotted name, value, the name's place, and the prefix."""
    for part in parts:
        for name, node, origin in part.section.named(key):
            yield part.prefix + name, node, origin, part.prefix


def read_model(name: str, node: Node, scope: Scope, context: BaseContext) -> Model:
    if isinstance(node, Table) and not any(
        nearest(key, schema.keys_of(schema.ModelFile)) for key in node.entries
    ):
        with context.usage.fixing(f'a default of model "{name}"'):
            return rate_models.read_model(name, node, scope, context.diagnostics)
    weight_unit = None
    if isinstance(node, Table):
        section = Section(node, schema.ModelFile, context.diagnostics)
        node = section["file"]
        if "weight_unit" in section:
            unit = as_scalar(section["weight_unit"], 'a unit such as "nS"')
            with located(unit.origin):
                parse_unit(unit.text)
            weight_unit = plain_symbols(unit.text).strip()
    file = find_file(node)
    context.attach(node, file)
    if file.suffix in (".yaml", ".yml"):
        if weight_unit is not None:
            raise error(node.origin, '"weight_unit" goes with NESTML; a rate model gives its receptors units')
        return rate_models.read_file(file, scope.parameters.time_unit, context.diagnostics)
    with located(node.origin):
        return context.catalog.read(file, weight_unit)
