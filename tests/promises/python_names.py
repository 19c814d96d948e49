"""Lists the Python names that users write, with their signatures."""

import dataclasses
import dis
import importlib
import inspect
import typing
from pathlib import Path

import nestspec
from nestspec.backends.nest.network import NestNetwork
from nestspec.backends.ode.network import OdeNetwork

_HERE = Path(__file__).parent
_MODULES = "nestspec", "nestspec.results", "nestspec.plot", "nestspec.sweeps", "nestspec.reproduction"
_FOR_MEASURES = "Duration Measure Neurons Phase Projection Reading Real Signal Whole key"
# What the manual names, or users get back, beside all that those modules list.
_OTHERS = (
    *(f"nestspec.analysis.{name}" for name in _FOR_MEASURES.split()),
    "nestspec.analysis.spectrum.eigenvalues",
    "nestspec.api.Check",
    "nestspec.errors.Problem",
    "nestspec.plan.courses.stimuli_from_data",
    "nestspec.reproduction.plots.panels",
    "nestspec.results.reproduction.Reproduction",
    "nestspec.results.reproduction.load",
)
# What the bundled experiments import beside those. Users start their own from copies of them.
_FOR_EXPERIMENTS = (
    "nestspec.analysis.blocks.means",
    "nestspec.analysis.dtw.distance",
    "nestspec.analysis.dtw.target",
    "nestspec.analysis.groups.Groups",
    "nestspec.analysis.groups.bin_steps",
    "nestspec.analysis.groups.rates",
    "nestspec.analysis.ring.Activations",
    "nestspec.analysis.ring.activations",
    "nestspec.analysis.ring.measure",
    "nestspec.analysis.sequence.PARTICIPATION",
    "nestspec.analysis.words.winners",
    "nestspec.plan.make_plan",
    "nestspec.plan.parts.Floats",
    "nestspec.plan.parts.Indices",
)
# Users are handed the others, so their constructors are free to change.
_CONSTRUCTED = "Run", "Point", "Findings", "Estimate", "Reading", "Real", "Whole"
# No underscore hides these, as other packages of nestspec use them, but no page of the manual names them.
_INTERNAL = {
    "nestspec.analysis.Measure": ("read_unit",),
    "nestspec.analysis.Real": ("admits", "complain", "complaint", "facts", "range", "unit_of"),
    "nestspec.analysis.Whole": ("facts",),
    "nestspec.Run": ("fragments", "places_among", "weight_file"),
    "nestspec.Spec": ("checked", "document", "catalog"),
    "nestspec.results.reproduction.Reproduction": ("save",),
}
_OPERATORS = "__len__", "__getitem__", "__iter__"


def listed():
    names = [f"{module}.{name}" for module in _MODULES for name in importlib.import_module(module).__all__]
    seen = []
    for name in (*names, *_OTHERS, *_FOR_EXPERIMENTS):
        try:
            value = _named(name)
        except (ImportError, AttributeError):
            continue  # and so it is reported as lost
        if value in seen or not (inspect.isfunction(value) or _is_ours(value)):
            yield name, []
        elif inspect.isclass(value):
            bases = [
                base for base in value.__mro__[1:-1] if not _is_ours(base) or base.__name__ in dir(nestspec)
            ]
            made = _signature(value) if name.rpartition(".")[2] in _CONSTRUCTED else []
            yield name, [f"is {base.__name__}" for base in bases] + made
            yield from _members(name, value, set(_attributes(value)) - set(_INTERNAL.get(name, ())))
        else:
            yield name, _signature(value)
        seen.append(value)
    yield "nestspec.__version__", [type(nestspec.__version__).__name__]
    for route, value, promised in _handed():
        kind = value if inspect.isclass(value) else type(value)
        present = set(_attributes(kind))
        yield from _members(route, kind, present.intersection(promised.split()) if promised else present)


def _handed():
    """What users reach without naming its class: the way there, the thing, and its attributes if not all."""
    yield "nestspec.build()", NestNetwork, "populations projections"
    yield "nestspec.build()", OdeNetwork, "read write advance edges"
    yield "nestspec.errors.Problem.origin", _held(_named("nestspec.errors.Problem"), "origin"), ""

    layout = nestspec.Run(_HERE / "format-1/spiking/finished").layout
    yield "nestspec.Run.layout", layout, "dt size populations phases recorded time times"
    yield "nestspec.Run.layout.populations[]", layout.populations[0], ""

    route = "nestspec.results.reproduction.Reproduction"
    figure = _held(_named(route), "figures")
    yield f"{route}.figures[]", figure, ""
    yield f"{route}.figures[].claims[]", _held(figure, "claims"), ""

    spec = nestspec.load_spec(_HERE / "sources/spiking.yaml")
    plan = _named("nestspec.plan.make_plan")(spec)
    yield "nestspec.plan.make_plan()", plan, "measures"
    yield "nestspec.plan.make_plan().measures[]", plan.measures[0], "name arguments"
    route = "nestspec.plan.courses.stimuli_from_data"
    stimulus = next(found for phase in layout.phases for found in _named(route)(spec, phase))
    yield f"{route}()[]", stimulus, "course"
    yield f"{route}()[].course", stimulus.course, "values every"


def _named(name):
    module, _, last = name.rpartition(".")
    return getattr(importlib.import_module(module), last)


def _is_ours(value):
    return inspect.isclass(value) and value.__module__.startswith("nestspec")


def _held(kind, field):
    """The class of a field, or of its items."""
    hint = typing.get_type_hints(kind)[field]
    return next(iter(typing.get_args(hint)), hint)


def _attributes(kind):
    """The public ones: fields, methods and properties, inherited too, and what the constructor assigns."""
    names = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for base in filter(_is_ours, kind.__mro__):
        names += vars(base)
        if inspect.isfunction(constructor := vars(base).get("__init__")):
            names += [
                step.argval for step in dis.get_instructions(constructor) if step.opname == "STORE_ATTR"
            ]
    return [name for name in names if not name.startswith("_") or name in _OPERATORS]


def _members(route, kind, names):
    for name in names:
        member = getattr(kind, name, None)
        if name == "exit_status":
            yield f"{route}.{name}", [f"is {member}"]
        else:
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield f"{route}.{name}", _signature(member) if is_method and name not in _OPERATORS else []


def _signature(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    needed = (p.name for p in parameters if p.default is p.empty and not str(p).startswith("*"))
    facts = [f"needs ({', '.join(needed)})"]
    for position, parameter in enumerate(parameters):
        place = "" if parameter.kind > parameter.POSITIONAL_OR_KEYWORD else f"{position}. "
        default = "a function" if inspect.isfunction(parameter.default) else parameter.default
        facts.append(place + str(parameter.replace(annotation=parameter.empty, default=default)))
    return facts
