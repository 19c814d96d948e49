"""Makes the entries of the sections whose names hold a `$`, one for each round of their `for`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Diagnostics, Mistake, error, quoted, unknown
from nestspec.expressions import KEYWORDS, names, parse
from nestspec.spec.catalog import Catalog
from nestspec.spec.components import components
from nestspec.spec.compose.merging import LOOPED, entries_at, may_make, merge_entry
from nestspec.spec.context import BaseContext
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section, as_text, check_name
from nestspec.spec.syntax.nodes import (
    Items,
    Node,
    Scalar,
    Table,
    as_list,
    as_table,
    children,
    extent,
    is_null,
)
from nestspec.spec.unrolling.rounds import Round
from nestspec.spec.unrolling.tables import DataTable, read_table
from nestspec.spec.values.parameters import Parameters, Scope
from nestspec.spec.values.quantities import flag, whole
from nestspec.units import usual_unit

_OF_PROJECTIONS = ("weights", "plasticity", "projections", "negative")  # keys that list those


@dataclass(frozen=True)
class MadeEntry:
    loop: Table  # as written, without `for` and `when`
    written: Node  # with the changes that the section makes to this one entry
    filled: Node
    round: Round


Made = dict[tuple[str, str], dict[str, MadeEntry]]  # by a component's prefix and a section, and by name


@dataclass(frozen=True)
class Unrolled:
    document: Table  # without loops and tables
    made: Made

    def naming(self, document: Table, files: Mapping[Node, object]) -> Table:
        """The document as written, in which each entry that a loop makes names its own `files` outright."""
        for (prefix, section), entries in self.made.items():
            holder = [step for part in prefix.split(".")[:-1] for step in ("components", part, "use")]
            for name, entry in entries.items():
                for key, filled in entries_at(entry.filled).items():
                    if _holds(filled, files):
                        value = _with_files(entries_at(entry.written).get(key), filled, files)
                        document = _put(document, [*holder, section, name, key], value)
        return document


def unroll(document: Table, context: BaseContext) -> Unrolled:
    """Raises `SpecError` for mistakes in the loops and tables themselves, as all else would be noise."""
    unheard = Diagnostics()  # reading the components again will tell
    parts = unheard.attempt(components, Section(document, schema.Document, unheard), unheard) or []
    parameters = Parameters({k: v for part in parts for k, v in part.parameters.items()}, context.usage)
    unroller, before = _Unroller(context), len(context.diagnostics.errors)
    with context.usage.fixing('a "for" that makes entries'):
        result = unroller.part(document, Scope(parameters)) if parts else document
    if len(context.diagnostics.errors) > before:
        context.diagnostics.raise_errors()
    return Unrolled(result, unroller.made)


class _Unroller:
    def __init__(self, context: BaseContext) -> None:
        self.context, self.diagnostics = context, context.diagnostics
        self.made: Made = {}
        self._rounds = self._values = 0

    def part(self, part: Table, scope: Scope) -> Table:
        for name, component in entries_at(part, "components").items():
            if isinstance(use := entries_at(component).get("use"), Table):
                inner = self.part(use, Scope(scope.parameters, f"{scope.prefix}{name}."))
                if inner is not use:
                    part = _put(part, ["components", name, "use"], inner)
        tables = self.diagnostics.attempt(self._tables, part, scope)
        if tables is None:
            return part
        lists: dict[str, dict[str, list[str]]] = {}  # by section and loop, the names that it makes
        for key in LOOPED:
            if isinstance(section := part.entries.get(key), Table):
                found = self._section(key, section, Round(scope, tables, {}), lists.setdefault(key, {}))
                part = part if found is section else part.with_entry(key, found)
        if any(lists.values()):
            part = as_table(_with_lists(part, "", lists))
        return part.without("tables") if "tables" in part.entries else part

    def _tables(self, part: Table, scope: Scope) -> dict[str, DataTable]:
        node = part.entries.get("tables")
        if node is None or is_null(node):
            return {}
        tables, section = {}, as_table(node)
        for name, written in section.entries.items():
            if scope.prefix + check_name(name, section.keys[name]) in scope.parameters.definitions:
                raise error(section.keys[name], f'"{name}" names both a parameter and a table; rename one')
            if table := self.diagnostics.attempt(read_table, name, written, scope, self.context):
                tables[name] = table
        if len(tables) < len(section.entries):
            raise AlreadyReported()
        return tables

    def _section(self, key: str, section: Table, outside: Round, lists: dict[str, list[str]]) -> Table:
        loops = [name for name in section.entries if "$" in name]
        for name, node in section.entries.items():
            if isinstance(node, Table) and "for" in node.entries and "$" not in name:
                example = f"{name}_${next(iter(entries_at(node, 'for')), 'k')}"
                self.diagnostics.add(
                    section.keys[name], f'each round needs a name of its own, such as "{example}"'
                )
        if not loops:
            return section
        made = self.made[outside.scope.prefix, key] = {}
        before = len(self.diagnostics.errors)
        found = {
            name: self.diagnostics.attempt(self._loop, key, section, name, outside) or {} for name in loops
        }
        by_loops = {name for entries in found.values() for name in entries}
        entries, keys = {}, {}
        for name, node in section.entries.items():
            for own, entry in found.get(name, {}).items():
                if own in made:
                    self.diagnostics.add(section.keys[name], f'makes "{own}", which another loop makes too')
                made[own] = entry
                if not is_null(entry.filled):
                    entries[own], keys[own] = entry.filled, section.keys[name]
            if name in found:
                lists[name] = [own for own in found[name] if own in entries]
            elif name not in by_loops:
                if not any(may_make(loop, name) for loop in loops):
                    entries[name], keys[name] = node, section.keys[name]
                elif not is_null(node):
                    entries[name], keys[name] = _without_nulls(node), section.keys[name]
                elif len(self.diagnostics.errors) == before:
                    self.diagnostics.warn(
                        section.keys[name], f"no loop makes this: {unknown('name', name, by_loops)}"
                    )
        return Table(entries, keys, section.origin)

    def _loop(self, key: str, section: Table, name: str, outside: Round) -> dict[str, MadeEntry]:
        written, place = as_table(section.entries[name]), section.keys[name]
        if "for" not in written.entries:
            raise error(place, 'a name with "$" needs a "for" that gives its values, such as "for: {k: 3}"')
        loop = written.without("for", "when")
        made: dict[str, MadeEntry] = {}
        for round_ in self._nested(as_list(written.entries["for"]), outside):
            when = written.entries.get("when")
            if when and not flag(round_.filled(when, when.origin.key), round_.scope):
                continue
            origin = round_.origin(place, place.key)
            own = check_name(round_.name(name, origin), origin)
            if own in made:
                raise error(origin, f'makes "{own}" twice; put every name of the loop into it, with "$"')
            changes = section.entries.get(own)
            entry = merge_entry(key, loop, changes, self.diagnostics) if changes else loop
            filled = round_.filled(entry, f"{section.origin.key or key}.{own}")
            self._values += extent(filled)[0]
            if self._values > limits.VALUES:
                raise error(place, f"the loops make more than the limit of {limits.VALUES:,} values")
            made[own] = MadeEntry(loop, entry, filled, round_)
        return made

    def _nested(self, loops: tuple[Node, ...], outer: Round) -> Iterator[Round]:
        if not loops:
            yield outer
            return
        table = as_table(loops[0], "a mapping such as {k: 3}, {name: [A, B]} or {row: TABLE}")
        columns = [self._steps(name, table, outer) for name in table.entries]
        if len({len(column) for column in columns}) != 1:
            raise error(
                table.origin, "needs at least one name, and as many values for each as for the others"
            )
        for steps in zip(*columns, strict=True):
            self._rounds += 1
            if self._rounds > limits.ROUNDS:
                raise error(table.origin, f"the loops exceed the limit of {limits.ROUNDS:,} rounds")
            values = {name: value for values, _ in steps for name, value in values.items()}
            yield from self._nested(loops[1:], outer.further(values, ", ".join(place for _, place in steps)))

    def _steps(self, name: str, loop: Table, outer: Round) -> list[tuple[dict[str, Node], str]]:
        """For each of a name's values, the names that it defines, and words that tell it from the others."""
        scope, origin = outer.scope, loop.keys[name]
        taken = (*KEYWORDS, *outer.values, *outer.tables)
        if check_name(name, origin) in taken or scope.prefix + name in scope.parameters.definitions:
            raise error(origin, f'"{name}" has a meaning already; choose another name')
        written = outer.filled(loop.entries[name], origin.key)
        if table := outer.tables.get(as_text(written)):
            columns = [f"{name}.{column}" for column in table.columns]
            return [
                (
                    {name: row.items[0], **dict(zip(columns, row.items, strict=True))},
                    f"{name} = {as_text(row.items[0])} ({replace(row.origin, column=0)})",
                )
                for row in table.rows
            ]
        node, owner = scope.follow(written)
        if isinstance(node, Items):
            items = [
                item if owner.prefix == scope.prefix else _evaluated(item, owner, scope)
                for item in node.items
            ]
        elif (
            text := as_text(node)
        ).isidentifier() and scope.prefix + text not in scope.parameters.definitions:
            known = [*outer.tables, *(key.removeprefix(scope.prefix) for key in scope.parameters.definitions)]
            raise error(node.origin, unknown("table or parameter", text, known))
        elif text.lower().endswith((".csv", ".tsv", ".txt")):
            raise error(node.origin, f'name {quoted(text)} under "tables", and give that name here')
        else:
            items = [
                Scalar(k, str(k), node.origin, Path()) for k in range(whole(node, owner, 0, limits.ROUNDS))
            ]
        return [({name: item}, f"{name} = {as_text(item) or f'item {k}'}") for k, item in enumerate(items)]


def loops_of(document: Table, catalog: Catalog, path: list[str]) -> dict[str, Table]:
    """By name, the loop that makes each entry of the section at this path; none if one has a mistake."""
    context = BaseContext(catalog=catalog, diagnostics=Diagnostics())
    found = context.diagnostics.attempt(unroll, document, context)
    prefix = "".join(f"{component}." for component in path[1:-1:3])
    return (
        {name: entry.loop for name, entry in found.made.get((prefix, path[-1]), {}).items()} if found else {}
    )


def _evaluated(node: Node, owner: Scope, user: Scope) -> Node:
    """A value that is handed to a component, which does not see the parameters that it reads."""
    if isinstance(node, Items):
        return replace(node, items=tuple(_evaluated(item, owner, user) for item in node.items))
    if isinstance(node, Table):
        return replace(
            node, entries={key: _evaluated(child, owner, user) for key, child in node.entries.items()}
        )
    try:
        read = {scope.prefix + name.name for name in names(parse(node.text)) for scope in (owner, user)}
    except Mistake:
        return node
    if read.isdisjoint(owner.parameters.definitions):
        return node
    quantity = owner.quantity(node, "a value")
    symbol, unit = usual_unit(quantity.dimension)
    text = str(quantity) if quantity.is_truth else f"{float(unit.express(quantity))!r} {symbol}".strip()
    return replace(node, value=text, text=text)


def _with_lists(node: Node, key: str, lists: Mapping[str, Mapping[str, list[str]]]) -> Node:
    """Outside its loop, a name such as `layer_$k` stands for all the entries that it makes."""
    if isinstance(node, Table):
        inner = node.without("components", "description").entries
        return replace(
            node, entries=node.entries | {k: _with_lists(child, k, lists) for k, child in inner.items()}
        )
    made = lists.get("projections" if key in _OF_PROJECTIONS else "populations", {})
    if not any(as_text(item) in made for item in as_list(node)):
        return (
            replace(node, items=tuple(_with_lists(item, key, lists) for item in node.items))
            if isinstance(node, Items)
            else node
        )
    items: list[Node] = []
    for item in as_list(node):
        own = made.get(as_text(item))
        items += [item] if own is None else [Scalar(name, name, item.origin, Path()) for name in own]
    return Items(tuple(items), node.origin)


def _without_nulls(node: Node) -> Node:
    """`extends` kept them, since a loop might have made the entry."""
    if not isinstance(node, Table):
        return node
    kept = {
        key: _without_nulls(child)
        for key, child in node.entries.items()
        if not (is_null(child) and as_text(child))
    }
    return replace(node, entries=kept)


def _put(table: Table, path: list[str], value: Node) -> Table:
    key, *rest = path
    inner = table.entries.get(key) or Table({}, {}, table.origin)
    return table.with_entry(key, _put(as_table(inner), rest, value) if rest else value)


def _holds(node: Node, files: Mapping[Node, object]) -> bool:
    return node in files or any(_holds(child, files) for child in children(node))


def _with_files(written: Node | None, filled: Node, files: Mapping[Node, object]) -> Node:
    """As written, but for the files."""
    if written and not _holds(filled, files):
        return written
    if not isinstance(filled, Table):
        return filled
    inner = entries_at(written)
    return replace(
        filled,
        entries={key: _with_files(inner.get(key), child, files) for key, child in filled.entries.items()},
    )
