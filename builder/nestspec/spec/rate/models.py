"""Rate models as the rest of a spec sees them: in place, in a file of their own, or bundled."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from nestspec import paths
from nestspec.diagnostics import Diagnostics, error, listing, unknown
from nestspec.errors import Origin
from nestspec.expressions import names, parse_unit
from nestspec.spec.catalog import Model, NeuronModel, SynapseModel, Variable
from nestspec.spec.equations import OUTPUT, SIDES, WEIGHT, Equations
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section, as_text
from nestspec.spec.rate.dimensions import check_dimensions
from nestspec.spec.rate.reading import EquationReader
from nestspec.spec.syntax.nodes import Node, as_list
from nestspec.spec.syntax.yaml_parser import parse_file
from nestspec.spec.values.parameters import Parameters, Scope, Usage
from nestspec.units import Dimension, power, product, usual_unit


@cache
def bundled_files() -> dict[str, Path]:
    return {file.stem: file for file in sorted(paths.RATE_MODELS.glob("*.yaml"))}


def read_file(file: Path, time_unit: float | None, diagnostics: Diagnostics) -> Model:
    """A model in a file sees none of the spec's parameters."""
    scope = Scope(Parameters({}, Usage(), time_unit))
    return read_model(file.stem, parse_file(file, diagnostics), scope, diagnostics)


def read_model(name: str, node: Node, scope: Scope, diagnostics: Diagnostics) -> Model:
    reader = EquationReader(Section(node, schema.RateModel, diagnostics), scope)
    equations = _with_words(reader.read(), reader.section)
    parameters = {key: _variable(value.dimension) for key, value in equations.defaults.items()}
    if reader.is_synapse:
        state = {key: _variable(value.dimension) for key, value in equations.initial.items()}
        learns = WEIGHT in equations.changes
        return SynapseModel(name, "rate", parameters, learns, equations=equations, recordables=state)
    dimensions = check_dimensions(equations, {}, diagnostics)

    def variables(*groups: Mapping[str, object]) -> dict[str, Variable]:
        return {key: _variable(dimensions[key]) for group in groups for key in group}

    return NeuronModel(
        name,
        "rate",
        parameters,
        state=variables(equations.initial),
        recordables=variables(equations.initial, equations.definitions, equations.receptors),
        receptors=variables(equations.receptors),
        equations=equations,
    )


def _with_words(equations: Equations, section: Section) -> Equations:
    lines = [as_text(item) for item in as_list(section["equations"])] if "equations" in section else []
    if "output" in section:
        lines.append(f"{OUTPUT} = {as_text(section['output'])}")
    places = {**section.table("params").keys, **section.table("state").keys}
    comments = {name: re.match(rf" *{name}:[^#]* # *(.+)", origin.text) for name, origin in places.items()}
    return replace(
        equations,
        description=as_text(section["description"]).strip() if "description" in section else "",
        lines=tuple(lines),
        meanings={name: found[1] for name, found in comments.items() if found},
    )


def weight_variable(receptor: Variable, sources: Mapping[str, NeuronModel], origin: Origin) -> Variable:
    """A weight turns its source's output into what the receptor takes."""
    output = _shared(OUTPUT, sources, origin)
    return _variable(product(dimension_of(receptor), power(output, -1)))


def check_synapse(
    equations: Equations,
    sides: Mapping[str, Mapping[str, NeuronModel]],  # the populations of "pre." and of "post."
    weight: Variable,
    receptor: Variable,
    diagnostics: Diagnostics,
) -> None:
    """Whether a synapse's equations fit the units that it joins."""
    outside = {WEIGHT: dimension_of(weight)}
    for equation in (*equations.definitions.values(), *equations.changes.values()):
        for name in names(equation.tree):
            for side in filter(name.name.startswith, SIDES):
                outside[name.name] = _shared(name.name.removeprefix(side), sides[side], equation.origin)
    dimensions = check_dimensions(equations, outside, diagnostics)
    if OUTPUT in dimensions and dimensions[OUTPUT] != dimension_of(receptor):
        found, wanted = (v.unit or "plain numbers" for v in (_variable(dimensions[OUTPUT]), receptor))
        raise error(equations.definitions[OUTPUT].origin, f"gives {found}, but the receptor takes {wanted}")


def dimension_of(variable: Variable) -> Dimension:
    return parse_unit(variable.unit or "").dimension


def _variable(dimension: Dimension) -> Variable:
    return Variable(usual_unit(dimension)[0])


def _shared(name: str, models: Mapping[str, NeuronModel], origin: Origin) -> Dimension:
    """The dimension of a variable that all these populations must have."""
    found = set()
    for population, model in models.items():
        known = {**model.recordables, **model.parameters}
        if name not in known:
            raise error(origin, unknown("variable", name, known, f'of population "{population}"'))
        found.add(dimension_of(known[name]))
    if len(found) > 1:
        raise error(origin, f'"{name}" has different units in {listing(models)}; write a projection for each')
    return found.pop()
