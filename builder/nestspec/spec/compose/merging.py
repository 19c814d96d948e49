"""Lays a spec over the one that it extends, and puts phases where their `before` or `after` says."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from nestspec.diagnostics import Diagnostics, error, unknown
from nestspec.spec.keys.section import as_text
from nestspec.spec.syntax.nodes import Node, Scalar, Table, as_scalar, as_table, is_null

# What lies under a key, for the mappings that merge: "*" stands for any name. All else is replaced whole.
# The place decides, not the content, since a population may be called `normal` and a phase `run`.
Shape = dict[str, "Shape"]
_RULE: Shape = {"params": {}, "normalize": {}, "competition": {}}
_PHASE: Shape = {"with": {}, "set": {"*": {}}}
_PHASE["phases"] = {"*": _PHASE}
_DOCUMENT: Shape = {
    "parameters": {},
    "tables": {},
    "simulation": {},
    "models": {"*": {"params": {}, "state": {}, "bounds": {}}},
    "vectors": {"*": {}},
    "populations": {"*": {"params": {}, "init": {}}},
    "projections": {"*": {"plasticity": _RULE, "dynamics": _RULE}},
    "inputs": {"*": {}},
    "patterns": {"*": {"each": {}, "trigger": {}}},
    "protocol": {"*": _PHASE},
    "record": {"signals": {"*": {}}, "synapses": {"*": {}}},
    "measures": {"*": {"expect": {}, "of": {}}},
}
_DOCUMENT["components"] = {"*": {"with": {}, "use": _DOCUMENT}}
LOOPED = ("populations", "projections", "inputs", "measures")  # the sections in which a `for` makes entries


def entries_at(node: Node | None, *keys: str) -> Mapping[str, Node]:
    """Those of the mapping under these keys; none if there is no such mapping."""
    for key in keys:
        node = node.entries.get(key) if isinstance(node, Table) else None
    return node.entries if isinstance(node, Table) else {}


def may_make(loop: str, name: str) -> bool:
    """Whether a name such as `layer_$k` may stand for this one. Only its rounds would tell for sure."""
    return "$" in loop and "$" not in name and name.startswith(loop.partition("$")[0])


def merge_entry(section: str, loop: Table, changes: Node, diagnostics: Diagnostics) -> Node:
    """What a loop makes of an entry that its section also has by name."""
    if is_null(changes) and as_text(changes):
        return changes
    return replace(merge(loop, as_table(changes), diagnostics, _DOCUMENT[section]["*"]), origin=loop.origin)


def difference(section: str, loop: Table, wanted: Table, shape: Shape | None = None) -> Table:
    """The changes of which `merge_entry` makes `wanted`."""
    shape = _DOCUMENT[section]["*"] if shape is None else shape
    changes = Table({}, {}, wanted.origin)
    for key in loop.entries | wanted.entries:
        old, new = loop.entries.get(key), wanted.entries.get(key)
        if new is None:
            changes = changes.with_entry(key, Scalar(None, "null", wanted.origin, Path()))
        elif new is not old:
            if key in shape and isinstance(old, Table) and isinstance(new, Table):
                new = difference(section, old, new, shape[key])
            changes = changes.with_entry(key, new, wanted.keys[key])
    return changes


def merge(
    base: Table,
    changes: Table,
    diagnostics: Diagnostics,
    shape: Shape = _DOCUMENT,
    looped: Sequence[Node] = (),
) -> Table:
    """`looped` is what the loops that may make this entry have in the place of `base`."""
    entries, keys = dict(base.entries), base.keys | changes.keys
    loops = {name: node for name, node in base.entries.items() if "$" in name}
    for key, node in changes.entries.items():
        made = [loop for name, loop in loops.items() if may_make(name, key)]
        made += [entries_at(loop)[key] for loop in looped if key in entries_at(loop)]
        old, inner = entries.get(key), shape.get(key, shape.get("*"))
        if inner is _DOCUMENT and "extends" in entries_at(node):
            inner = None  # it names another base than the one that it would be laid over
        if is_null(node):
            if not as_text(node):
                diagnostics.add(changes.keys[key], 'has no value; to delete what is inherited, write "null"')
            elif made:
                entries[key] = node  # for when the loop is unrolled
            elif entries.pop(key, None) is None:
                diagnostics.add(changes.keys[key], f"nothing to delete: {unknown('key', key, base.entries)}")
        elif inner is not None and isinstance(old, Table) and isinstance(node, Table):
            entries[key] = merge(old, node, diagnostics, inner, made)
        else:
            entries[key] = node
    return Table(entries, keys, changes.origin)


def order_phases(holder: Table, diagnostics: Diagnostics, key: str = "protocol") -> Table:
    phases = holder.entries.get(key)
    if not isinstance(phases, Table):
        return holder
    order = list(phases.entries)
    entries: dict[str, Node] = dict(phases.entries)
    placed_after: dict[str, str] = {}
    for name, phase in phases.entries.items():
        if isinstance(phase, Table):
            diagnostics.attempt(_move, name, phase, order, placed_after)
            entries[name] = order_phases(phase.without("before", "after"), diagnostics, "phases")
    return holder.with_entry(key, replace(phases, entries={name: entries[name] for name in order}))


def _move(name: str, phase: Table, order: list[str], placed_after: dict[str, str]) -> None:
    sides = [side for side in ("before", "after") if side in phase.entries]
    if not sides:
        return
    if len(sides) > 1:
        raise error(phase.keys["after"], '"before" and "after" exclude each other; keep one')
    anchor: Scalar = as_scalar(phase.entries[sides[0]], "a phase's name")
    others = [other for other in order if other != name]
    if anchor.text not in others:
        raise error(anchor.origin, unknown("phase", anchor.text, others))
    if sides == ["before"]:
        position = others.index(anchor.text)
    else:
        # Several phases after the same one keep the order in which they are written.
        position = (
            max(others.index(anchor.text), others.index(placed_after.get(anchor.text, anchor.text))) + 1
        )
        placed_after[anchor.text] = name
    order[:] = [*others[:position], name, *others[position:]]
