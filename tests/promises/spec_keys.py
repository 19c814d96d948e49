"""Lists the keys of a YAML language by their paths, from its JSON Schema, whose own names never show.

In a path, `NAME` is a name of the user's choice and `[]` an item of a list. Where several mappings may stand
at one place, brackets tell them apart, as in `measures.NAME(kind=rate)` and `weight(run)`. A mapping that may
stand at many places is listed at one of them, and the others take it `as` there.
"""

import json
import re
import tempfile
from itertools import pairwise
from pathlib import Path

import yaml

import nestspec

# A mapping that begins with one of these keys is told from the others at its place by that key.
_TELLING = "file", "spectrogram", "run"

# Sound surroundings for a mapping under test. Every name is `a`.
_SURROUNDINGS = """
nestspec: 1
parameters: {a: 1}
populations: {a: {model: lif_conductance, size: 2, params: {I_e: a * 1 pA}}}
projections: {a: {from: a, to: a, connect: all, weight: 1 pF, plasticity: {model: inhibitory_stdp}}}
inputs: {a: {to: a, poisson: 1 Hz, weight: 1 pF}}
patterns: {a: {to: a, poisson: 1 Hz, weight: 1 pF, duration: 1 ms}}
protocol: {a: {duration: 10 ms, play: a}}
record: {spikes: a, weights: a}
"""


def listed(language, schema, known=(), needs=None):
    """Each path with its facts. A mapping stays at the place where the list `known` has its keys.

    `needs(path)` gives the keys that a mapping must have, if the schema does not say.
    """
    homes, waiting = {}, [("", schema)]
    settled = {name.removeprefix(f"{language} ") for name in known if name.startswith(f"{language} ")}
    found = {}

    def place(path, field):
        for shape, inner, mapping in _alternatives(field, schema):
            if mapping is not None:
                waiting.append((path + inner + _label(mapping), mapping, path, shape))
            elif shape != "null" or not needs:  # in a spec, null deletes any key
                found[path].append(shape)

    def urgency(entry):
        path, mapping, *_ = entry
        is_home = any(f"{path}.{key}" in settled for key in mapping["properties"])
        return not is_home, path.count(".")

    while waiting:
        path, mapping, *owner = waiting.pop(min(range(len(waiting)), key=lambda k: urgency(waiting[k])))
        content = _content(mapping, schema)
        if content not in homes:
            assert path not in homes.values(), f"two mappings stand at {path}; add to _TELLING"
            homes[content] = path
            required = needs(path) if needs else mapping.get("required", ())
            found.setdefault(path, []).append(f"needs ({', '.join(sorted(required))})")
            for key, field in mapping["properties"].items():
                inner = f"{path}.{key}".removeprefix(".")
                found[inner] = []
                place(inner, field)
                found[inner] += _default(field)
        if owner:
            key, shape = owner
            elsewhere = shape.replace("mapping", f"as {homes[content]}")
            found[key].append(shape if homes[content] == path else elsewhere)
    return {f"{language} {path}".strip(): facts for path, facts in found.items()}


def missed_by_loading(path):
    """The keys that `load_spec` misses in a spec that has as little as possible at this path."""
    spec = holder = {"top": yaml.safe_load(_SURROUNDINGS)}
    steps, given = ["top"], {}
    for step in re.findall(r"\(.*?\)|\[]|\w+", path):
        if step.startswith("("):
            key, _, value = step.strip("()").partition("=")
            given = {key: value or "a"}
        else:
            steps.append({"NAME": "a", "[]": 0}.get(step, step))
            given = {}
    for step, following in pairwise(steps):
        if following == 0:
            holder[step] = [{}]
        elif not isinstance(holder[step] if step == 0 else holder.get(step), dict):
            holder[step] = {}
        holder = holder[step]
    holder[steps[-1]] = given
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "least.yaml")
        file.write_text(yaml.safe_dump(spec["top"], sort_keys=False), encoding="utf-8")
        try:
            nestspec.load_spec(file)
        except nestspec.SpecError as error:
            here = ".".join(map(str, steps[1:])).replace(".0", "[0]")
            said = [problem.message for problem in error.problems if problem.origin.key == here]
            missing = re.findall(r'"(\w+)" is missing|add the line "(\w+):', "\n".join(said))
            return {*given, *map("".join, missing)}
    return set(given)


def _alternatives(field, schema):
    """Each shape that may be written, the rest of the path to it, and its schema if it has keys."""
    if not isinstance(field, dict):
        yield "any", "", None
    elif "$ref" in field:
        yield from _alternatives(schema["$defs"][field["$ref"].rpartition("/")[2]], schema)
    elif options := field.get("anyOf") or field.get("oneOf"):
        for option in options:
            yield from _alternatives(option, schema)
    elif "properties" in field:
        yield "mapping", "", field
    elif choices := [field["const"]] if "const" in field else field.get("enum"):
        yield from ((json.dumps(choice), "", None) for choice in choices)
    elif field.get("type") == "array":
        for item in field.get("prefixItems") or [field.get("items")]:
            yield from ((f"[{s}]", f"[]{inner}", m) for s, inner, m in _alternatives(item, schema))
    elif field.get("type") == "object":
        for value in field.get("patternProperties", {}).values() or [field.get("additionalProperties")]:
            # Whatever has a name can be deleted with null.
            shapes = (found for found in _alternatives(value, schema) if found[0] != "null")
            yield from ((f"{{{s}}}", f".NAME{inner}", m) for s, inner, m in shapes)
    else:
        yield field.get("type", "any"), "", None


def _default(field):
    return [] if field.get("default") is None else [f"default {json.dumps(field['default'])}"]


def _label(mapping):
    keys = mapping["properties"]
    kinds = [option["const"] for option in keys.get("kind", {}).get("anyOf", ()) if "const" in option]
    if kinds:
        return f"(kind={kinds[0]})"
    first = next(iter(keys))
    return f"({first})" if first in _TELLING else ""


def _content(mapping, schema, depth=2):
    """Equal for mappings that take the same, as far down as `depth`, since some hold themselves."""
    return frozenset(
        (key, shape, *_default(field), inner and depth and _content(inner, schema, depth - 1))
        for key, field in mapping["properties"].items()
        for shape, _, inner in _alternatives(field, schema)
    )
