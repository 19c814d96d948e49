"""Lists the public interface. As a script, it records what is new in `interface.txt`, and removes nothing.

Each name has a set of facts, cut so that a compatible change only adds to them.
"""

import dataclasses
import importlib
import inspect
import json
import sys
from pathlib import Path

import typer
import yaml

from nestspec import cli, paths
from nestspec.backends.nest import nestml
from nestspec.backends.nest.catalog import NestCatalog
from nestspec.reproduction import experiment
from nestspec.reproduction.forms import Document as Experiment
from nestspec.spec import bundled_specs
from nestspec.spec.json_schema import declared
from nestspec.spec.problems import Report
from nestspec.spec.rate import models as rate_models

FILE = Path(__file__).with_name("interface.txt")
_HEAD = (
    "# What every later version keeps. `make interface` adds what is new; nothing here may change or go.\n"
)
_MODULES = "nestspec", "nestspec.results", "nestspec.sweeps", "nestspec.reproduction"
# What the manual names, or users get back, beside all that those modules list.
_OTHERS = (
    "nestspec.api.Check",
    "nestspec.errors.Problem",
    "nestspec.plan.courses.stimuli_from_data",
    "nestspec.reproduction.plots.panels",
    "nestspec.results.reproduction.Reproduction",
    "nestspec.results.reproduction.load",
)
# Users are handed the others, so their constructors are free to change.
_CONSTRUCTED = "Run", "Point", "Findings", "Estimate"
# No underscore hides these, as other packages of nestspec use them, but no page of the manual names them.
_INTERNAL = {
    "Run": ("fragments", "positions", "weight_file"),
    "Spec": ("experiment", "document", "catalog"),
    "Reproduction": ("save",),
}


def current():
    found = {}
    for name, facts in (*_python(), *_commands(), *_keys("spec", declared()), *_bundled()):
        found[name] = list(dict.fromkeys(facts))
    return found | dict(_keys("experiment", Experiment.model_json_schema()))


def recorded():
    lines = FILE.read_text(encoding="utf-8").splitlines() if FILE.exists() else []
    pairs = (line.partition(":") for line in lines if not line.startswith("#"))
    return {name: facts.strip().split(" | ") if facts else [] for name, _, facts in pairs}


def lacking(ours, theirs):
    """What `theirs` has and `ours` has not."""
    lines = [name for name in theirs if name not in ours]
    return lines + [
        f"{name}: {f}" for name in theirs if name in ours for f in theirs[name] if f not in ours[name]
    ]


def _python():
    names = [f"{module}.{name}" for module in _MODULES for name in importlib.import_module(module).__all__]
    seen = set()
    for name in (*names, *_OTHERS):
        module, _, last = name.rpartition(".")
        value = getattr(importlib.import_module(module), last)
        if value in seen:
            yield f"python {name}", []
        elif inspect.isclass(value):
            yield from _class(f"python {name}", value)
        else:
            yield f"python {name}", _signature(value)
        seen.add(value)


def _class(name, value):
    facts = [f"is {base.__name__}" for base in value.__mro__[1:] if base is not object]
    yield name, facts + (_signature(value) if value.__name__ in _CONSTRUCTED else [])
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for member in dict.fromkeys([*fields, *vars(value)]):
        if not member.startswith("_") and member not in _INTERNAL.get(value.__name__, ()):
            method = vars(value).get(member)
            yield f"{name}.{member}", _signature(method) if inspect.isfunction(method) else []


def _signature(function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    needed = (p.name for p in parameters if p.default is p.empty and not str(p).startswith("*"))
    facts = [f"needs ({', '.join(needed)})"]
    for position, parameter in enumerate(parameters):
        place = "" if parameter.kind > parameter.POSITIONAL_OR_KEYWORD else f"{position}. "
        default = "a function" if inspect.isfunction(parameter.default) else parameter.default
        facts.append(place + str(parameter.replace(annotation=parameter.empty, default=default)))
    return facts


def _commands():
    root = typer.main.get_command(cli.app)
    for name, command in {"": root, **root.commands}.items():
        spelled = {p: p.opts[0] if p.opts[0].startswith("-") else p.metavar for p in command.params}
        yield (
            f"command nestspec {name}".strip(),
            [f"needs ({', '.join(spelled[p] for p in spelled if p.required)})"],
        )
        for option, spelling in spelled.items():
            if spelling.startswith("-"):
                facts = [*option.opts, *option.secondary_opts, "flag" if option.is_flag else "takes a value"]
                facts += ["repeats"] * option.multiple + [f"default {option.default}"]
            else:
                facts = ["argument"]
            yield " ".join(f"command nestspec {name} {spelling}".split()), facts


def _keys(language, schema):
    for title, form in {"top": schema, **schema["$defs"]}.items():
        yield f"{language} {title}", [f"needs ({', '.join(sorted(form.get('required', ())))})"]
        for key, field in form["properties"].items():
            default = [] if field.get("default") is None else [f"default {json.dumps(field['default'])}"]
            yield f"{language} {title}.{key}", list(dict.fromkeys([*_shapes(field), *default]))


def _shapes(field):
    if not isinstance(field, dict) or not field.keys() & {"anyOf", "$ref", "type", "const", "enum"}:
        return ["any"]
    if "anyOf" in field:
        return [shape for option in field["anyOf"] for shape in _shapes(option)]
    if "$ref" in field:
        return [field["$ref"].rpartition("/")[2]]
    if choices := [field["const"]] if "const" in field else field.get("enum"):
        return list(map(json.dumps, choices))
    if field["type"] == "array":
        return [f"[{shape}]" for shape in _shapes(field.get("items"))]
    if field["type"] == "object":
        return [f"{{{shape}}}" for shape in _shapes(field.get("additionalProperties"))]
    return [field["type"]]


def _bundled():
    def read(file):
        return yaml.load(file.read_text(encoding="utf-8"), yaml.BaseLoader)

    for name in bundled_specs():  # other specs set a component's parameters
        is_component = name.startswith("components/")
        yield (
            f"bundled spec {name}",
            list(read(paths.SPECS / f"{name}.yaml").get("parameters", ())) * is_component,
        )
    for name, folder in experiment.bundled().items():
        yield f"bundled paper {name}", list(experiment.read(folder).document.figures)
    for name in NestCatalog().bundled():
        model = NestCatalog().find(name)
        defaults = nestml.read(model.file).program["parameters"]
        facts = [f"{key} = {_formula(defaults[key])} {p.unit}".strip() for key, p in model.parameters.items()]
        yield f"model {name}", facts + _parts(model)
    for name, file in rate_models.bundled_files().items():
        model = rate_models.read_file(file, None, Report())
        yield (
            f"model {name}",
            [f"{key} = {text}" for key, text in read(file).get("params", {}).items()] + _parts(model),
        )


def _parts(model):
    kinds = {"receptors": "receptor", "state": "state", "recordables": "records"}
    found = [(word, *item) for kind, word in kinds.items() for item in getattr(model, kind, {}).items()]
    return [f"{word} {name} {variable.unit}".strip() for word, name, variable in found]


def _formula(tree):
    if not isinstance(tree[-1], list):
        return str(tree[-1])
    operator, *operands = tree[0], *map(_formula, tree[1:])
    return f"-{operands[0]}" if operator == "negative" else f"{operator}({', '.join(operands)})"


def main():
    found = current()
    if lost := lacking(found, recorded()):
        sys.exit("\n  ".join(["these were promised, and have changed or gone:", *lost]))
    lines = (f"{name}: {' | '.join(facts)}" if facts else name for name, facts in sorted(found.items()))
    FILE.write_text(_HEAD + "\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
