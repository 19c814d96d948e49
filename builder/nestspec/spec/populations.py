"""Reads `populations`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from nestspec.errors import Origin
from nestspec.spec import forms, limits
from nestspec.spec.catalog import NeuronModel, Variable
from nestspec.spec.context import Context
from nestspec.spec.nodes import Items, Node, as_list, as_scalar
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import consequence, error, unknown
from nestspec.spec.quantities import whole
from nestspec.spec.section import Section, check_name
from nestspec.spec.selections import Selection, Span
from nestspec.spec.settings import SettingReader
from nestspec.spec.values import Setting

NeuronParams = dict[str, Setting | tuple[float, ...]]  # a tuple for a parameter that is an array


@dataclass(frozen=True)
class PopulationSpec:
    name: str
    model: NeuronModel
    first: int
    size: int
    groups: tuple[str, ...]
    params: NeuronParams
    init: Mapping[str, Setting]
    origin: Origin


def read_population(name: str, node: Node, scope: Scope, context: Context) -> tuple[PopulationSpec, Section]:
    report = context.report
    context.unsized.add(name)
    section = Section(node, forms.Population, report)
    if model := report.attempt(lambda: context.model(section["model"], scope, NeuronModel)):
        if context.neuron_models and context.rates != (model.kind == "rate"):
            report.add(section["model"].origin, _mixed(name, context))
            model = None
        else:
            context.neuron_models[name] = model
    with context.usage.fixing(f'the size or groups of population "{name}"'):
        report.attempt(_lay_out, name, section, scope, context)
    if model is None:
        raise consequence()
    params = read_neuron_params(name, section, scope, context)
    init = {}
    table = section.table("init")
    with context.usage.fixing(f'the "init" of population "{name}"'):
        for key, value in table.entries.items():
            variable = report.attempt(state_variable, model, key, table.keys[key])
            if variable and (setting := report.attempt(_reader(name, variable, context).read, value, scope)):
                init[key] = setting
    if name in context.unsized:
        raise consequence()
    return PopulationSpec(name, model, *context.layout[name], params, init, section.origin), section


def _mixed(name: str, context: Context) -> str:
    first = next(iter(context.neuron_models))
    rate, spiking = (first, name) if context.rates else (name, first)
    return f'"{rate}" has rate units and "{spiking}" has spiking neurons, but a spec can hold only one kind'


def read_neuron_params(name: str, section: Section, scope: Scope, context: Context) -> NeuronParams:
    model = context.neuron_models[name]
    params: NeuronParams = {}
    table = section.table("params")
    for key, node in table.entries.items():
        if key in model.parameters:
            reader = _reader(name, model.parameters[key], context)
            value = context.report.attempt(_param, reader, node, scope)
            if value is not None:
                params[key] = value
        elif key in model.state:
            context.report.add(
                table.keys[key], f'"{key}" is a state variable of {model.name}; put it under "init"'
            )
        else:
            context.report.add(
                table.keys[key], unknown("parameter", key, model.parameters, f"of {model.name}")
            )
    return params


def state_variable(model: NeuronModel, key: str, origin: Origin) -> Variable:
    if key in model.state:
        if model.state[key].type == "array":
            raise error(origin, f'"{key}" of {model.name} is an array, and cannot be assigned')
        return model.state[key]
    if key in model.parameters:
        raise error(
            origin, f'"{key}" is a parameter of {model.name}, not a state variable; put it under "params"'
        )
    raise error(origin, unknown("state variable", key, model.state, f"of {model.name}"))


def _reader(name: str, variable: Variable, context: Context) -> SettingReader:
    if name in context.unsized:
        if context.vectors:  # whose lengths cannot be checked
            raise consequence()
        return SettingReader(variable, context.report, variables=context.neuron_variables(Selection(())))
    size = context.layout[name][1]
    variables = context.neuron_variables(Selection((Span(name, 0, size),)))
    return SettingReader(variable, context.report, variables=variables, length=size, vectors=context.vectors)


def _param(reader: SettingReader, node: Node, scope: Scope) -> Setting | tuple[float, ...]:
    if reader.variable.type != "array":
        return reader.read(node, scope)
    node, scope = scope.follow(node)
    return tuple(reader.constant(item, scope) for item in as_list(node))


def _lay_out(name: str, section: Section, scope: Scope, context: Context) -> None:
    size = whole(section["size"], scope, 1, limits.NEURONS)
    first = sum(next(reversed(context.layout.values()))[:2]) if context.layout else 0
    if first + size > limits.NEURONS:
        raise error(
            section["size"].origin, f"the network has more than the limit of {limits.NEURONS:,} neurons"
        )
    groups = _groups(section["groups"], scope, size) if "groups" in section else ()
    context.layout[name] = first, size, groups
    context.unsized.remove(name)


def _groups(node: Node, scope: Scope, size: int) -> tuple[str, ...]:
    node, scope = scope.follow(node)
    names: dict[str, None] = {}
    for item in node.items if isinstance(node, Items) else ():
        name = check_name(as_scalar(item, "a group's name").text, item.origin)
        if name in names or name == "group":
            raise error(
                item.origin, f'"{name}" is {"given twice" if name in names else "reserved"}; rename it'
            )
        names[name] = None
    count = len(names) if isinstance(node, Items) else whole(node, scope, 1, limits.GROUPS)
    if not count:
        raise error(node.origin, "needs at least one name")
    if size % count:
        sizes = " or ".join(str(n * count) for n in (size // count, size // count + 1) if n)
        raise error(node.origin, f"{size} neurons do not make {count} equal groups; a size of {sizes} would")
    return tuple(names) or _numbered(count)


@lru_cache(maxsize=16)
def _numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))
