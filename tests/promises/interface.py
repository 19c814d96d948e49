"""Lists the public interface. As a script, it records what is new in `interface.txt`, and removes nothing.

Each line starts with what a user writes, and has a set of facts, cut so that a compatible change only adds
to them. Inner names never show, so they are free to change.
"""

import json
import re
import sys
from pathlib import Path

import typer
import yaml
from typer.testing import CliRunner

import nestspec
from nestspec import cli, paths
from nestspec.backends.nest.models import nestml
from nestspec.backends.nest.models.catalog import NestCatalog
from nestspec.diagnostics import Diagnostics
from nestspec.reproduction import experiment
from nestspec.reproduction.schema import Document as Experiment
from nestspec.spec import bundled_specs
from nestspec.spec.rate import models as rate_models

sys.path.insert(0, str(Path(__file__).parents[1]))  # for a script; pytest has it already
from promises import python_names, spec_keys

FILE = Path(__file__).with_name("interface.txt")
_HEAD = (
    "# What every later version keeps. `make interface` adds what is new; nothing here may change or go.\n"
    "# In a key's path, NAME is the user's choice and [] a list's item. In its facts, [x] is a list of x,\n"
    "# {x} gives names to x, and `as PATH` is a mapping with the keys that are listed under PATH.\n"
)


def current():
    known = recorded()
    found = {
        **{f"python {name}": facts for name, facts in python_names.listed()},
        **dict(_commands()),
        **dict(_environment()),
        **spec_keys.listed("spec", printed_schema(), known, spec_keys.missed_by_loading),
        **spec_keys.listed("experiment", Experiment.model_json_schema(), known),
        **dict(_bundled()),
    }
    return {name: list(dict.fromkeys(facts)) for name, facts in found.items()}


def printed_schema():
    return json.loads(CliRunner().invoke(cli.app, ["schema"], catch_exceptions=False).stdout)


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


def _environment():
    """The variables that the manual names and the package reads."""
    package, manual = Path(nestspec.__file__).parent, FILE.parents[2] / "docs"
    source = "".join(file.read_text(encoding="utf-8") for file in package.rglob("*.py"))
    for page in manual.glob("*.md"):
        for name in re.findall(r"`(NESTSPEC_\w+|\w*CXX)`", page.read_text(encoding="utf-8")):
            if f'"{name}"' in source:
                yield f"environment {name}", []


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
        model = rate_models.read_file(file, None, Diagnostics())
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
