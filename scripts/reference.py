"""Writes docs/reference.md from the JSON Schemas of specs and experiments."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nestspec.analysis.kinds import bundled_kinds
from nestspec.plan.connectivity import connection_rules
from nestspec.reproduction.schema import Document as Experiment
from nestspec.spec.families import Families
from nestspec.spec.json_schema import declared

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
Schema = dict[str, Any]

_HEAD = """\
# Spec reference

<!-- Written by `make reference` from the keys declared in builder/nestspec/. Edit those, not this page. -->

Every key of the language, from the same declarations as `nestspec check` and `nestspec schema`.
[spec.md](spec.md) and [rate-models.md](rate-models.md) explain how they work together. A spec that `extends`
another may leave out required keys that it inherits. The last sections list the keys of an
[experiment](papers/README.md#writing-an-experiment), whose numbers cannot be expressions.

| Type | Is |
|---|---|
| number | A number, a quantity such as `20 ms`, or an [expression](spec.md#values) |
| time, frequency, … | A number with a unit of that kind, such as `20 ms` or `0.02 s` |
| plain number, whole number | A number without a unit |
| boolean | `true` or `false` |
| flag | A boolean, or a condition on parameters |
| names | A name or a [selection](spec.md#values), or a list of them |
| value | A number, a flag, a [distribution](#distribution), a list of [cases](#case), or a list of numbers |

For completion in an editor that has the YAML language server, save the schema with
`nestspec schema > nestspec.json`, and start a spec with the line
`# yaml-language-server: $schema=nestspec.json`.
"""

# Each word of the table above replaces these alternatives, where all of them are present.
_SHORT = {
    "value": (
        "number",
        "text",
        "boolean",
        "[distribution](#distribution)",
        "list of [case](#case)",
        "list of number",
    ),
    "number": ("number", "text"),
    "names": ("text", "list of text"),
    "flag": ("boolean", "text"),
}
_PLAIN = {"string": "text", "number": "number", "integer": "number", "boolean": "boolean"}


def page() -> str:
    bundled = Families(connection_rules(), bundled_kinds())
    experiment = _sections("The top level of experiment.yaml", Experiment.model_json_schema())
    return "\n".join([_HEAD, *_sections("The top level", declared(bundled)), *experiment])


def _sections(top: str, schema: Schema) -> list[str]:
    definitions = schema["$defs"]
    places: dict[str, list[str]] = {}
    _find_places(schema, "", definitions, places)
    titles = {name: _title(name, definitions[name]) for name in places}
    sections = [_section(top, schema, [], titles)]
    sections += [_section(titles[name], definitions[name], places[name], titles) for name in _ordered(places)]
    return sections


def _ordered(places: dict[str, list[str]]) -> list[str]:
    """As they are met from the top down, but those that many keys share come last."""
    return sorted(places, key=lambda name: name in ("Expect", "Distribution", "Moments", "Case"))


def _find_places(owner: Schema, path: str, definitions: Schema, places: dict[str, list[str]]) -> None:
    """Notes the keys under which each definition stands."""
    met = []
    for key, field in owner["properties"].items():
        for name, suffix in _references(field, ""):
            if name not in places:
                met.append((name, f"{path}{key}{suffix}."))
            place = f"{path}{key}{suffix}".removeprefix("components.NAME.use.")
            if place not in places.setdefault(name, []):
                places[name].append(place)
    for name, inner in met:
        places[name] = places.pop(name)  # so that it is followed by its own parts
        _find_places(definitions[name], inner, definitions, places)


def _references(field: Schema, suffix: str) -> Iterator[tuple[str, str]]:
    if "$ref" in field:
        yield field["$ref"].rpartition("/")[2], suffix
    for option in field.get("anyOf", ()):
        yield from _references(option, suffix)
    if "items" in field:
        yield from _references(field["items"], suffix)
    if isinstance(entries := _entries(field), dict):
        yield from _references(entries, f"{suffix}.NAME")


def _entries(mapping: Schema) -> Any:
    return next(iter(mapping.get("patternProperties", {}).values()), mapping.get("additionalProperties"))


def _title(name: str, definition: Schema) -> str:
    if kind := definition["properties"].get("kind", {}).get("const"):
        return f"Measure `{kind}`"
    return re.sub("(?<=.)(?=[A-Z])", " ", name).capitalize()


def _section(title: str, definition: Schema, places: list[str], titles: dict[str, str]) -> str:
    notes = [" ".join(definition.get("description", "").split())]
    if places and not title.startswith("Measure"):
        more = ", and elsewhere" * (len(places) > 3)
        notes.append(f"Under {', '.join(f'`{place}`' for place in places[:3])}{more}.")
    rows = ["| Key | Type | Bounds | Default | Meaning |", "|---|---|---|---|---|"]
    for key, field in definition["properties"].items():
        default = field.get("default")
        usual = (
            ""
            if default in (None, "") or isinstance(default, dict)
            else f"`{default if isinstance(default, str) else json.dumps(default)}`"
        )
        cells = (
            f"`{key}`",
            _type(field, titles),
            _bounds(field),
            "required" if key in definition.get("required", ()) else usual,
            re.sub(r"([*|<])", r"\\\1", field["description"].removesuffix(".")),
        )
        rows.append(f"| {' | '.join(cells)} |")
    return "\n\n".join(filter(None, [f"## {title}", " ".join(notes).strip(), "\n".join(rows)])) + "\n"


def _bounds(field: Schema) -> str:
    ends = {"at least": field.get("minimum"), "at most": field.get("maximum")}
    plain = " and ".join(f"{words} {end:,}" for words, end in ends.items() if end is not None)
    return str(field.get("x-range", plain))


def _type(field: Schema, titles: dict[str, str]) -> str:
    if field.get("type") == "integer" and "const" not in field:
        return "whole number"
    options = [
        _option(option, titles) for option in field.get("anyOf", [field]) if option != {"type": "null"}
    ]
    for word, parts in _SHORT.items():
        if set(parts) <= set(options):
            options = list(dict.fromkeys(word if option in parts else option for option in options))
    text = " or ".join(options)
    if noun := field.get("x-type"):
        text = re.sub(r"\bnumber\b", noun, text).replace(
            "value", f"value ({noun.removeprefix('quantity ')})", 1
        )
    return text


def _option(option: Schema, titles: dict[str, str]) -> str:
    def inner(field: Any) -> str:
        text = _type(field, titles) if field and isinstance(field, dict) else "anything"
        return f"({text})" if " or " in text else text

    if "$ref" in option:
        title = titles[option["$ref"].rpartition("/")[2]].lower()
        return f"[{title.removeprefix('measure ')}](#{title.replace('`', '').replace(' ', '-')})"
    if choices := [option["const"]] if "const" in option else option.get("enum"):
        return ", ".join(
            f"`{choice if isinstance(choice, str) else json.dumps(choice)}`" for choice in choices
        )
    if option.get("type") == "array":
        count = f"{option['maxItems']} × " if "maxItems" in option else ""
        return f"list of {count}{inner(option.get('items') or option.get('prefixItems', [None])[0])}"
    if option.get("type") == "object":
        return f"mapping to {inner(_entries(option))}"
    return _PLAIN[option["type"]] if "type" in option else "anything"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
