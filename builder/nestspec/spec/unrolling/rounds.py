"""One round of a loop, which puts its values in place of its names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from nestspec.diagnostics import Mistake, error, located, quoted, unknown
from nestspec.errors import Origin
from nestspec.expressions import NUMBER
from nestspec.spec.syntax.data_files import DATA_SUFFIXES
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, describe, is_null
from nestspec.spec.syntax.yaml_parser import scalar_value
from nestspec.spec.unrolling.tables import DataTable
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.variables import VARIABLES
from nestspec.units import UNITS

_NAME = r"[^\W\d]\w*"
_UNIT = rf"(?:{'|'.join(UNITS)})(?![\w.($])(?:\*\*-?[\d.]+)?"
_PART = re.compile(
    rf"(?P<lookup>(?P<table>{_NAME})\[(?P<row>[^\[\],]*),(?P<column>[^\[\],]*)\])"
    r"|(?P<pasted>[\w.]*\$[\w.$]*)"
    rf"|{NUMBER}(?: *{_UNIT}(?:[*/]{_UNIT})*|\w*)"  # the s in 1 m/s is no name
    rf"|(?P<bare>{_NAME}(?:\.\w+)*)(?![\w.(])|[\w.]+"
)
_ONE_TERM = re.compile(rf"{NUMBER}|{_NAME}(\.\w+)*")
# Their values are no formulas. A word is left alone, so that `kind: rate` may have a loop over `rate`.
_WORD_KEYS = ("kind", "model", "receptor", "phase", "variable")
_PATH_KEYS = ("file", "matrix", "spectrogram", "run")


@dataclass(frozen=True)
class Round:
    scope: Scope
    tables: Mapping[str, DataTable]
    values: Mapping[str, Node]  # by name, such as "cell" and "cell.size"
    places: tuple[str, ...] = ()  # for each loop around it, where that has got to

    def further(self, values: Mapping[str, Node], place: str) -> "Round":
        return Round(self.scope, self.tables, {**self.values, **values}, (*self.places, place))

    def filled(self, node: Node, path: str) -> Node:
        """A copy that stands at the dotted `path`, and whose mistakes name this round."""
        origin = self.origin(node.origin, path)
        if isinstance(node, Items):
            return Items(
                tuple(self.filled(item, f"{path}[{k}]") for k, item in enumerate(node.items)), origin
            )
        if isinstance(node, Scalar):
            with located(origin):
                return self._scalar(replace(node, origin=origin))
        entries: dict[str, Node] = {}
        keys: dict[str, Origin] = {}
        for written, child in node.entries.items():
            key = self.name(written, self.origin(node.keys[written], path))
            if key in entries:
                raise error(self.origin(node.keys[written], path), f"gives the key {quoted(key)} twice")
            entries[key] = self.filled(child, f"{path}.{key}")
            keys[key] = self.origin(node.keys[written], f"{path}.{key}")
        return Table(entries, keys, origin)

    def name(self, text: str, origin: Origin) -> str:
        with located(origin):
            return self._pasted(text)

    def origin(self, origin: Origin, path: str) -> Origin:
        return replace(origin, key=path, round=self._place)

    @cached_property
    def _place(self) -> str:
        return ", ".join(self.places)

    def _scalar(self, node: Scalar) -> Node:
        text, key = node.text, node.origin.key.rpartition(".")[2]
        if not isinstance(node.value, str):
            return node
        if text.startswith("$") and text[1:] in self.values:
            return self._whole(self._filled_in(self.values[text[1:]], text), node)
        whole = _PART.fullmatch(text)
        is_word = key in _WORD_KEYS and text.isidentifier()
        is_path = text.lower().endswith(DATA_SUFFIXES) and text not in self.values
        if whole and not (is_word or is_path) and (value := self._value(whole)):
            return self._whole(value, node)
        is_literal = is_path or key in (*_WORD_KEYS, *_PATH_KEYS)
        text = self._pasted(text) if is_literal else _PART.sub(self._part, text)
        return replace(node, value=scalar_value(text), text=text) if text != node.text else node

    def _whole(self, value: Node, place: Scalar) -> Node:
        if isinstance(value, Scalar):
            return replace(value, origin=place.origin)
        return Round(self.scope, {}, {}, self.places).filled(value, place.origin.key)

    def _part(self, found: re.Match[str]) -> str:
        text = found[0]
        if found["pasted"] and text.rpartition("$")[0] == "" and text[1:] in self.values:
            value: Node | None = self._filled_in(self.values[text[1:]], text)
        else:
            value = self._value(found)
        if value is None:
            name = self._pasted(text)
            if found["pasted"] and not _ONE_TERM.fullmatch(name):
                raise Mistake(f"{quoted(text)} gives {quoted(name)}, which is no name")
            return name
        if not isinstance(value, Scalar):
            raise Mistake(f"{quoted(text)} is {describe(value)}, not a single number")
        # In brackets, a value such as "a + b", "-3" or "5ms" stays one.
        return value.text if _ONE_TERM.fullmatch(value.text) else f"({value.text})"

    def _value(self, found: re.Match[str]) -> Node | None:
        """That of a table's cell or of a bare name, if the text is one of those."""
        text = found[0]
        if found["lookup"] and found["table"] in self.tables:
            table = self.tables[found["table"]]
            row, column = (self._label(found[part].strip()) for part in ("row", "column"))
            return self._filled_in(table.cell(table.row(row), column), text)
        if not found["bare"]:
            return None
        if text in self.values:
            if text in ("index", "group", "random") or ("." in text and text in VARIABLES):
                raise Mistake(f'"{text}" is both the loop\'s and a variable; write "${text}" for the loop\'s')
            return self._filled_in(self.values[text], text)
        if (owner := text.partition(".")[0]) in self.values and text not in VARIABLES:
            columns = [name for name in self.values if name.startswith(f"{owner}.")]
            advice = f'for a part of the population that it names, write "${text}"'
            raise Mistake(f"{unknown('column', text, columns)}; {advice}" if columns else advice)
        return None

    def _label(self, text: str) -> str:
        value = self.values.get(text)
        return value.text if isinstance(value, Scalar) else self._pasted(text)

    def _pasted(self, text: str) -> str:
        """The longest name after each $ counts, so that $pre_$post needs no brackets."""
        start, *pieces = text.split("$")
        for piece in pieces:
            name = max((name for name in self.values if piece.startswith(name)), key=len, default=None)
            if name is None:
                raise Mistake(
                    unknown("name", f"${piece}", (f"${name}" for name in self.values), "in this loop")
                )
            value = self._filled_in(self.values[name], f"${name}")
            if not (isinstance(value, Scalar) and re.fullmatch(r"[\w./-]+", value.text)):
                raise Mistake(f'"${name}" is {describe(value)}, which cannot be part of a name')
            start += value.text + piece.removeprefix(name)
        return start

    @staticmethod
    def _filled_in(value: Node, text: str) -> Node:
        if is_null(value) and isinstance(value, Scalar) and not value.text:
            raise Mistake(f"{quoted(text)} is an empty cell, at {value.origin}")
        return value
