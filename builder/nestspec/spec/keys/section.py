"""A mapping of a spec, checked against the form that declares its keys."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Diagnostics, error, listing, nearest, quoted, unknown
from nestspec.errors import Origin
from nestspec.spec.keys.schema import Form, keys_of
from nestspec.spec.syntax.nodes import Node, Scalar, Table, as_scalar, as_table, is_null

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
# What other simulators call our keys.
_SYNONYMS = {
    "source": "from",
    "pre": "from",
    "target": "to",
    "post": "to",
    "n": "size",
    "p": "probability",
    "rate": "poisson",
    "std": "sd",
    "sigma": "sd",
    "mu": "mean",
    "parameters": "params",
    "resolution": "dt",
    "timestep": "dt",
    "trials": "repeat",
    "interval": "every",
    "connections": "projections",
}


def check_name(name: str, origin: Origin) -> str:
    """Names end up in files, tables and generated code, so they are kept plain."""
    if not _NAME.fullmatch(name) or len(name) > limits.NAME_LENGTH:
        rule = f"up to {limits.NAME_LENGTH} letters from A to Z, digits and underscores, with no digit first"
        raise error(origin, f"{quoted(name)} cannot be a name; use {rule}")
    return name


class Section:
    """Notes unknown and missing keys in the diagnostics, and gives access to the others."""

    def __init__(self, node: Node, form: type[Form] | dict[str, Any], diagnostics: Diagnostics) -> None:
        self.fields = form if isinstance(form, dict) else keys_of(form)
        table = as_table(node, f"a mapping with keys such as {listing(list(self.fields)[:3])}")
        self.origin = table.origin
        self.diagnostics = diagnostics
        self.has_unknown_keys = any(key not in self.fields for key in table.entries)
        self.nodes: dict[str, Node] = {}
        self.keys: dict[str, Origin] = {}
        for key, value in table.entries.items():
            origin = table.keys[key]
            if key not in self.fields:
                meant = self._misspelt(key, origin)
                if meant is None or meant in table.entries:
                    continue
                key = meant  # read on, so that the slip causes no further errors
            if is_null(value) and (self._holds_entries(key) or as_text(value)):
                continue
            self.nodes[key], self.keys[key] = value, origin
        for key, field in self.fields.items():
            if field.default is not None and key not in self.nodes and field.is_required():
                diagnostics.add(self.origin, _missing(key, field))

    def __contains__(self, key: str) -> bool:
        return key in self.nodes

    def __getitem__(self, key: str) -> Node:
        """A key's value, or its declared default."""
        return self.nodes.get(key) or default_of(key, self.fields[key], self.origin)

    def choice(self, key: str) -> str:
        choices = get_args(self.fields[key].annotation)
        node = as_scalar(self[key], listing(choices, "or"))
        if node.text not in choices:
            raise error(node.origin, unknown(key, node.text, choices))
        return node.text

    def one_of(self, keys: Iterable[str]) -> str:
        """Which of several keys that exclude each other is given."""
        choices = list(keys)
        given = [key for key in self.nodes if key in choices]
        if not given:
            raise error(self.origin, f"needs one of {listing(choices, 'or')}")
        if len(given) > 1:
            raise error(self.keys[given[1]], f'"{given[0]}" and "{given[1]}" exclude each other; keep one')
        return given[0]

    def table(self, key: str) -> Table:
        """A mapping with keys of the user's choice; empty if it is absent or is no mapping."""
        table = self.diagnostics.attempt(as_table, self.nodes[key]) if key in self.nodes else None
        return table or Table({}, {}, self.origin)

    def named(self, key: str) -> Iterator[tuple[str, Node, Origin]]:
        """The entries of a mapping in which the user names things."""
        table = self.table(key)
        for name, node in table.entries.items():
            self.diagnostics.attempt(check_name, name, table.keys[name])
            yield name, node, table.keys[name]

    def refuse(self, keys: Iterable[str], reason: str) -> None:
        for key in keys:
            if key in self.nodes:
                self.diagnostics.add(self.keys[key], f'"{key}" {reason}')

    def _misspelt(self, key: str, origin: Origin) -> str | None:
        if ":" in key:
            self.diagnostics.add(origin, f"unknown key {quoted(key)}; YAML needs a space after each colon")
            return None
        synonym = _SYNONYMS.get(key.casefold())
        near = [synonym] if synonym in self.fields else nearest(key, self.fields)
        if not near:
            self.diagnostics.add(origin, unknown("key", key, self.fields))
            return None
        self.diagnostics.add(origin, f'unknown key {quoted(key)}; did you mean "{near[0]}"?')
        return near[0]

    def _holds_entries(self, key: str) -> bool:
        return "dict[" in str(self.fields[key].annotation) or key in ("simulation", "record")


def default_of(key: str, field: Any, holder: Origin) -> Node:
    """For a key that is not given. If it is a required one, the diagnostics have that already."""
    if field.is_required():
        raise AlreadyReported()
    if field.default is None:
        raise error(holder, _missing(key, field))
    text = str(field.default).lower() if isinstance(field.default, bool) else str(field.default)
    return Scalar(field.default, text, replace(holder, key=f"{holder.key}.{key}"), Path())


def _missing(key: str, field: Any) -> str:
    return f'"{key}" is missing: {field.description[0].lower()}{field.description[1:].rstrip(".")}'


def as_text(node: Node) -> str:
    return node.text if isinstance(node, Scalar) else ""
