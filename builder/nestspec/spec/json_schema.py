"""The JSON Schema of the language, for editors."""

import operator
from functools import reduce
from typing import Any

from pydantic import create_model

from nestspec.spec.families import Families
from nestspec.spec.inputs import KINDS, with_kinds
from nestspec.spec.keys.schema import Defaults, Document, Input, Loop, Pattern, key
from nestspec.spec.measures import measure_form
from nestspec.spec.network.connectivity import connect_form

_NULL = {"type": "null"}
_BOUNDS = ("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum")
_NOTES = ("description", "default", "x-type", "x-unit", "x-range", *_BOUNDS)


def declared(families: Families) -> dict[str, Any]:
    """The forms as they are declared: the schema of a spec that extends no other."""
    measure = reduce(operator.or_, map(measure_form, families.measures.values()))
    measures = dict[str, measure], key("Named analyses.")  # type: ignore[valid-type]
    # In the forms' own module, where their references to each other are looked up.
    model = create_model(
        "nestspec",
        __base__=Document,
        __module__=Document.__module__,
        __doc__=Document.__doc__,
        measures=measures,
    )
    found: dict[str, Any] = model.model_json_schema()
    own: dict[str, Any] = {}
    for part in (kind.form.model_json_schema() for kind in KINDS.values()):
        found["$defs"] |= part.get("$defs", {})
        own |= part["properties"]
    for form in (Input, Defaults, Pattern):
        definition = found["$defs"][form.__name__]
        definition["properties"] = {
            name: dict((own | definition["properties"])[name]) for name in with_kinds(form)
        }
    loop = Loop.model_json_schema()["properties"]
    for name, definition in found["$defs"].items():
        if name in ("Population", "Projection", "Input") or "expect" in definition["properties"]:
            definition["properties"] |= {key: dict(field) for key, field in loop.items()}
    rules = families.connection_rules
    connect = connect_form(*rules.values()).model_json_schema()
    found["$defs"] |= connect.pop("$defs", {}) | {"Connect": connect}
    found["$defs"]["Projection"]["properties"]["connect"]["anyOf"] = [
        {"enum": [name for name, rule in rules.items() if rule.by_name], "type": "string"},
        {"$ref": "#/$defs/Connect"},
    ]
    return found | {"required": ["nestspec"]}


def make_schema(families: Families) -> dict[str, Any]:
    """Knows keys and shapes. Units, names and what is missing are for `load` to find."""
    found = declared(families)
    for definition in (found, *found["$defs"].values()):
        # A spec that extends another gives only what changes, and null for what it deletes.
        definition.pop("required", None)
        definition["properties"] = {
            name: _optional(field) for name, field in definition["properties"].items()
        }
    # Editors know draft 7 best, which calls the definitions by another name but follows any reference.
    return {"$schema": "http://json-schema.org/draft-07/schema#", **found, "required": ["nestspec"]}


def _optional(field: dict[str, Any]) -> dict[str, Any]:
    notes = {name: value for name in _NOTES if (value := field.pop(name, None)) is not None}
    if "x-type" in notes:  # editors show only the description
        facts = ", ".join(notes[name] for name in ("x-type", "x-range") if name in notes)
        notes["description"] += f" ({facts})"
    field.pop("title", None)
    if isinstance(field.get("additionalProperties"), dict):
        field["additionalProperties"] = _optional(field["additionalProperties"])
    return {**notes, "anyOf": [*field.get("anyOf", [field]), _NULL]}
