"""Applies an override: a value for a parameter, or for any key by its dotted path."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from nestspec import limits
from nestspec.diagnostics import Diagnostics, error, quoted, unknown
from nestspec.errors import Origin, Problem, SpecError
from nestspec.spec.compose.from_python import from_python
from nestspec.spec.compose.merging import LOOPED, difference, entries_at, merge_entry
from nestspec.spec.keys.schema import Document, Simulation, keys_of
from nestspec.spec.keys.section import as_text
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, as_table, describe, is_null
from nestspec.spec.syntax.yaml_parser import parse
from nestspec.text import plain_spaces
from nestspec.wording import option

Loops = Callable[[list[str]], Mapping[str, Table]]  # takes a section's path, and gives each made entry's loop

_FROM_COMPONENTS = ("tables", "models", "vectors", "populations", "projections", "inputs", "patterns")
_NAMED = (*_FROM_COMPONENTS, "components", "protocol", "measures")


@dataclass(frozen=True)
class Given:
    """An override's value, with what its errors name as its place. By default that is `--set`."""

    value: object
    by: str


def origin_of(name: str, value: object) -> Origin:
    place = value.by if isinstance(value, Given) else option("overrides")
    return Origin(place.removesuffix("="), key=name if name.isprintable() else quoted(name))


def apply_override(document: Table, name: str, value: object, loops: Loops = lambda _: {}) -> Table:
    origin, value = origin_of(name, value), value.value if isinstance(value, Given) else value
    node = _from_text(value, origin) if isinstance(value, str) else from_python(value, origin)
    steps = re.sub(r"\[(\d+)\](?=\.|$)", r".[\1]", name.strip()).split(".")
    if len(steps) > limits.NESTING:
        raise error(origin, f"nested more deeply than the limit of {limits.NESTING}")
    path = _full_path(document, steps, origin)
    result = _assign_made(document, path, node, origin, loops) or _assign(document, path, node, origin, "")
    assert isinstance(result, Table)
    return result


def _from_text(text: str, origin: Origin) -> Node:
    diagnostics = Diagnostics()
    node = diagnostics.attempt(parse, plain_spaces(text), origin.file, Path.cwd(), diagnostics, origin.key)
    if node is None or diagnostics.errors:
        raise SpecError(
            Problem(replace(p.origin, line=0, column=0, key=origin.key), p.message)
            for p in diagnostics.errors
        )
    if is_null(node) and not as_text(node):
        raise error(origin, 'has no value; to delete the key, write "null"')
    return _unplaced(node)


def _unplaced(node: Node) -> Node:
    """Lines and columns mean nothing on a command line."""
    origin = Origin(node.origin.file, key=node.origin.key)
    if isinstance(node, Scalar):
        return replace(node, origin=origin)
    if isinstance(node, Items):
        return Items(tuple(map(_unplaced, node.items)), origin)
    entries = {key: _unplaced(child) for key, child in node.entries.items()}
    return Table(entries, {key: child.origin for key, child in entries.items()}, origin)


def _parameter_names(document: Node | None) -> list[str]:
    return list(entries_at(document, "parameters")) + [
        f"{name}.{inner}"
        for name, component in entries_at(document, "components").items()
        for inner in _parameter_names(entries_at(component).get("use"))
    ]


def _full_path(document: Table, steps: list[str], origin: Origin) -> list[str]:
    """Spell out the short forms: `drive`, `fast.clusters` and `projections.fast.E_to_E.weight`."""
    parameters = _parameter_names(document)
    if ".".join(steps) in parameters:
        steps = ["parameters", *steps]
    section, *rest = steps
    if section not in keys_of(Document):
        known = [*parameters, *(f"simulation.{key}" for key in keys_of(Simulation))]
        if rest and section not in entries_at(document, "components"):
            known += [".".join([key, *rest]) for key in keys_of(Document)]
        raise error(origin, unknown("parameter", ".".join(steps), known))
    if section in ("extends", "nestspec"):
        raise error(origin, f'"{section}" can only be changed in the file')
    if section == "parameters" and rest and rest[0] not in parameters:
        if ".".join(rest) not in parameters:
            raise error(origin, unknown("parameter", ".".join(rest), parameters))
        # The outermost `with` wins over all inner ones, and over the default.
        return ["components", rest[0], "with", *rest[1:]]
    path: list[str] = []
    while (
        section in _FROM_COMPONENTS and len(rest) > 1 and rest[0] not in entries_at(document, *path, section)
    ):
        if rest[0] not in entries_at(document, *path, "components"):
            break
        path += ["components", rest.pop(0), "use"]
    return [*path, section, *rest]


def _assign_made(document: Table, path: list[str], value: Node, origin: Origin, loops: Loops) -> Node | None:
    """If the path leads into an entry that a loop makes: by a change to that entry, beside the loop."""
    depth = 1
    while (
        path[depth - 1] == "components" and path[depth + 1 : depth + 2] == ["use"] and len(path) > depth + 2
    ):
        depth += 3
    section, steps = path[:depth], path[depth:]
    written = entries_at(document, *section)
    if section[-1] not in LOOPED or not steps or "$" in steps[0] or not any("$" in name for name in written):
        return None
    name, made = steps[0], loops(section)
    if name not in made:
        if made and name not in written and (len(steps) > 1 or is_null(value)):
            known = [*made, *(key for key in written if "$" not in key)]
            raise error(origin, unknown("name", name, known, f'under "{section[-1]}"'))
        return None
    if len(steps) == 1 and is_null(value):
        changes = value
    else:
        before = written.get(name) or Table({}, {}, origin)
        current = as_table(
            merge_entry(section[-1], made[name], before, Diagnostics()), "an entry that is not deleted"
        )
        wanted = as_table(_assign(current, steps[1:], value, origin, name))
        changes = difference(section[-1], made[name], wanted)
    holder = document
    for step in section:
        holder = as_table(holder.entries[step])
    return _assign(document, section, holder.with_entry(name, changes), origin, "")


def _assign(node: Node | None, steps: list[str], value: Node, origin: Origin, parent: str) -> Node:
    if not steps:
        return value
    if isinstance(node, Items):
        index = steps[0].strip("[]")
        if not re.fullmatch(r"[0-9]{1,9}", index) or int(index) >= len(node.items):
            raise error(origin, f'"{parent}" is a list of {len(node.items)}, counted from 0')
        items = list(node.items)
        items[int(index)] = _assign(items[int(index)], steps[1:], value, origin, steps[0])
        return Items(tuple(item for item in items if item is not value or not is_null(value)), node.origin)
    if node is None or is_null(node):
        node = Table({}, {}, origin)
    if not isinstance(node, Table):
        raise error(origin, f'"{parent}" is {describe(node)}, which has no keys; set it as a whole')
    # A key may hold dots itself, as a selection does.
    spellings = {n: ".".join(steps[:n]).replace(".[", "[") for n in range(len(steps), 0, -1)}
    length = next((n for n, key in spellings.items() if key in node.entries), None)
    if length is None:
        length = len(steps) if parent == "with" else 1
        if is_null(value) or (parent in (*_NAMED, "phases", "signals") and len(steps) > 1):
            raise error(
                origin, unknown("name", steps[0], node.entries, f'under "{parent}"' if parent else "")
            )
    key, rest = spellings[length], steps[length:]
    if not rest and is_null(value):
        return node.without(key)
    child = _assign(node.entries.get(key), rest, value, origin, key)
    return node.with_entry(key, child, node.keys[key] if key in node.entries else origin)
