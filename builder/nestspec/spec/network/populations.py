"""Reads `populations`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, error, unknown
from nestspec.errors import Origin
from nestspec.spec.catalog import Constants, NeuronModel, Variable
from nestspec.spec.context import BaseContext, neuron_variables
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section, check_name
from nestspec.spec.models import Models
from nestspec.spec.network.positions import read_space
from nestspec.spec.syntax.nodes import Items, Node, as_list, as_scalar
from nestspec.spec.values.parameters import Parameters, Scope
from nestspec.spec.values.selections import PopulationLayout
from nestspec.spec.values.settings import Bounds, Setting, Vector
from nestspec.spec.values.value_reader import ValueReader
from nestspec.spec.values.variables import Space

NeuronParams = dict[str, Setting | tuple[float, ...]]  # a tuple for a parameter that is an array


@dataclass(frozen=True)
class PopulationSpec:
    name: str
    model: NeuronModel
    first: int
    size: int
    groups: tuple[str, ...]
    space: Space | None
    params: NeuronParams
    init: Mapping[str, Setting]
    origin: Origin
    origins: Mapping[str, Origin]  # of each value under `params` and `init`


class PopulationReader:
    """Numbers the neurons in the order in which it reads their populations."""

    def __init__(self, models: Models, vectors: Mapping[str, Vector | None], context: BaseContext) -> None:
        self._models, self._vectors, self._context = models, vectors, context
        self.layout: dict[str, PopulationLayout] = {}
        self.unsized: set[str] = set()  # left out of the layout for a mistake
        self.neuron_models: dict[str, NeuronModel] = {}
        self._sections: dict[str, tuple[Section, str]] = {}  # each with its component's prefix

    def read(self, name: str, node: Node, scope: Scope) -> PopulationSpec:
        diagnostics, fixing = self._context.diagnostics, self._context.usage.fixing
        self.unsized.add(name)
        section = Section(node, schema.Population, diagnostics)
        model = diagnostics.attempt(self._model, name, section, scope)
        with fixing(f'the size or groups of population "{name}"'):
            diagnostics.attempt(self._lay_out, name, section, scope)
        if model is None:
            raise AlreadyReported()
        params, init, table = self._params(name, section, scope), {}, section.table("init")
        with fixing(f'the "init" of population "{name}"'):
            for key, value in table.entries.items():
                variable = diagnostics.attempt(state_variable, model, key, table.keys[key])
                if variable and (
                    setting := diagnostics.attempt(self._reader(name, variable).read, value, scope)
                ):
                    init[key] = setting
        if model.with_parameters:
            if len(params) < len(section.table("params").entries):  # so its receptors are not known
                del self.neuron_models[name]
                raise AlreadyReported()
            model = self.neuron_models[name] = model.with_parameters(_constants(params))
        if name in self.unsized:
            raise AlreadyReported()
        self._sections[name] = section, scope.prefix
        written = {**section.table("params").entries, **table.entries}
        origins = {key: value.origin for key, value in written.items()}
        return PopulationSpec(name, model, *self.layout[name], params, init, section.origin, origins)

    def params(self, parameters: Parameters) -> dict[str, NeuronParams]:
        """Those of all populations, read again with a phase's values."""
        return {
            name: self._params(name, section, Scope(parameters, prefix))
            for name, (section, prefix) in self._sections.items()
        }

    def _model(self, name: str, section: Section, scope: Scope) -> NeuronModel:
        model = self._models.find(section["model"], scope, NeuronModel)
        first, other = next(iter(self.neuron_models.items()), (name, model))
        if (model.kind == "rate") != (other.kind == "rate"):
            rate, spiking = (name, first) if model.kind == "rate" else (first, name)
            mixed = f'"{rate}" has rate units and "{spiking}" has spiking neurons'
            raise error(section["model"].origin, f"{mixed}, but a spec can hold only one kind")
        self.neuron_models[name] = model
        return model

    def _lay_out(self, name: str, section: Section, scope: Scope) -> None:
        size, last = self._context.read(section, "size", scope), next(reversed(self.layout.values()), None)
        first = last.first + last.size if last else 0
        if first + size > limits.NEURONS:
            limit = f"the limit of {limits.NEURONS:,} neurons"
            raise error(section["size"].origin, f"the network has more than {limit}")
        groups = _groups(section, scope, size, self._context) if "groups" in section else ()
        with self._context.usage.fixing(f'the positions of population "{name}"'):
            placed = "positions" in section
            space = read_space(section["positions"], size, scope, self._context) if placed else None
        self.layout[name] = PopulationLayout(first, size, groups, space)
        self.unsized.remove(name)

    def _params(self, name: str, section: Section, scope: Scope) -> NeuronParams:
        model, table = self.neuron_models[name], section.table("params")
        diagnostics = self._context.diagnostics
        params: NeuronParams = {}
        for key, node in table.entries.items():
            if key in model.parameters:
                value = diagnostics.attempt(_param, self._reader(name, model.parameters[key]), node, scope)
                if value is not None:
                    params[key] = value
            elif key in model.refusals:
                diagnostics.add(table.keys[key], _refusal(model, key))
            elif key in model.state:
                diagnostics.add(
                    table.keys[key], f'"{key}" is a state variable of {model.name}; put it under "init"'
                )
            else:
                diagnostics.add(
                    table.keys[key], unknown("parameter", key, model.parameters, f"of {model.name}")
                )
        return params

    def _reader(self, name: str, variable: Variable) -> ValueReader:
        own = self.layout.get(name)
        if own is None and self._vectors:  # whose lengths cannot be checked
            raise AlreadyReported()
        variables, size = neuron_variables([own] if own else []), own.size if own else None
        return ValueReader(
            variable, self._context.diagnostics, Bounds(), variables, size, vectors=self._vectors
        )


def state_variable(model: NeuronModel, key: str, origin: Origin) -> Variable:
    if key in model.state:
        if model.state[key].type == "array":
            raise error(origin, f'"{key}" of {model.name} is an array, and cannot be assigned')
        return model.state[key]
    if key in model.refusals:
        raise error(origin, _refusal(model, key))
    if key in model.parameters:
        raise error(
            origin, f'"{key}" is a parameter of {model.name}, not a state variable; put it under "params"'
        )
    raise error(origin, unknown("state variable", key, model.state, f"of {model.name}"))


def _refusal(model: NeuronModel, key: str) -> str:
    return f'"{key}" of {model.name} {model.refusals[key]}'


def _constants(params: NeuronParams) -> Constants:
    values = {name: value.value if isinstance(value, Setting) else value for name, value in params.items()}
    return {name: value for name, value in values.items() if isinstance(value, float | tuple)}


def _param(reader: ValueReader, node: Node, scope: Scope) -> Setting | tuple[float, ...]:
    if reader.variable.type != "array":
        return reader.read(node, scope)
    node, scope = scope.follow(node)
    return tuple(reader.constant(item, scope) for item in as_list(node))


def _groups(section: Section, scope: Scope, size: int, context: BaseContext) -> tuple[str, ...]:
    node, scope = scope.follow(section["groups"])
    names: dict[str, None] = {}
    for item in node.items if isinstance(node, Items) else ():
        name = check_name(as_scalar(item, "a group's name").text, item.origin)
        if name in names or name == "group":
            raise error(
                item.origin, f'"{name}" is {"given twice" if name in names else "reserved"}; rename it'
            )
        names[name] = None
    count = (
        len(names) if isinstance(node, Items) else context.read_node(node, section.fields["groups"], scope)
    )
    if not count:
        raise error(node.origin, "needs at least one name")
    if size % count:
        sizes = " or ".join(str(n * count) for n in (size // count, size // count + 1) if n)
        raise error(node.origin, f"{size} neurons do not make {count} equal groups; a size of {sizes} would")
    return tuple(names) or _numbered(count)


@lru_cache(maxsize=16)
def _numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))
