"""Reads YAML into nodes, under YAML 1.2's scalar rules.

The tree is built from the parser's events, so no tag ever constructs an object, and limits apply as it grows.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from nestspec import limits
from nestspec.diagnostics import Diagnostics, error, located, quoted
from nestspec.errors import Origin, SpecError
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, as_list, extent, is_null
from nestspec.text import read_text

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None} | {
    form: value
    for word, value in {"null": None, "true": True, "false": False}.items()
    for form in (word, word.title(), word.upper())
}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_CURLY = {
    straight: re.compile(rf"(^ *|[:,-] +|[\[{{,])[{marks}]([^{marks}]*)[{marks}](?= *(?:$|[,:\]}}#]))")
    for straight, marks in (('"', "“”„"), ("'", "‘’"))
}
_BRACKETED = re.compile(r"(?<![\w.\"'])[A-Za-z_][\w.]*\[[^\[\]]{0,80}\]")
_LONGEST_SHOWN_LINE = 400
_TOO_DEEP = f"nested more deeply than the limit of {limits.NESTING}"


def scalar_value(text: str) -> str | int | float | bool | None:
    """What an unquoted scalar means."""
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if len(text) < 400 and _FLOAT.fullmatch(text) else text


def parse(text: str, file: str, folder: Path, diagnostics: Diagnostics, key: str = "") -> Node:
    """Raises `SpecError` if there is no tree to go on with; lesser mistakes go into the diagnostics."""
    return _Reader(text, file, folder, diagnostics).document(key)


def parse_file(file: Path, diagnostics: Diagnostics) -> Node:
    with located(Origin(str(file))):
        return parse(read_text(file, limits.SPEC_BYTES), str(file), file.parent, diagnostics)


def _straighten(line: str) -> str:
    """Undo what editors do to a line: tabs between words, and curly quotes around a value."""
    content = line.lstrip(" \t")
    indent = line[: len(line) - len(content)]
    if not content or content.startswith("#"):
        indent = indent.replace("\t", " ")
    content = content.replace("\t", " ")
    for straight, pattern in _CURLY.items():
        if not content.isascii() and straight not in content and len(content) < 2000:
            content = pattern.sub(rf"\1{straight}\2{straight}", content)
    return indent + content


class _Reader:
    def __init__(self, text: str, file: str, folder: Path, diagnostics: Diagnostics) -> None:
        self.lines = [_straighten(line) for line in text.split("\n")]
        self.file, self.folder, self.diagnostics = file, folder, diagnostics
        self.events = yaml.parse("\n".join(self.lines), Loader=_LOADER)
        self.anchors: dict[str, Node] = {}
        self.count = 0

    def document(self, key: str) -> Node:
        for number, line in enumerate(self.lines):
            if found := _UNPRINTABLE.search(line):
                origin = Origin(self.file, number + 1, found.start() + 1)
                raise error(origin, f"remove the control character U+{ord(found[0]):04X}")
        try:
            next(self.events)
            if isinstance(next(self.events), yaml.StreamEndEvent):
                return Scalar(None, "", Origin(self.file, key=key), self.folder)
            root = self.node(next(self.events), key, 0)
            next(self.events)
            if not isinstance(event := next(self.events), yaml.StreamEndEvent):
                raise error(self.origin(event.start_mark), 'a spec is one YAML document; remove this "---"')
        except yaml.MarkedYAMLError as failure:
            raise self.syntax_error(failure) from None
        except (yaml.YAMLError, UnicodeError) as failure:
            raise error(Origin(self.file), f"not valid YAML: {failure}") from None
        return root

    def origin(self, mark: Any, key: str = "") -> Origin:
        number = min(mark.line, len(self.lines) - 1)
        line = self.lines[number]
        shown = line.rstrip().replace("\t", " ") if len(line) <= _LONGEST_SHOWN_LINE else ""
        return Origin(self.file, number + 1, mark.column + 1, key, shown)

    def node(self, event: Any, key: str, depth: int, heading: Origin | None = None) -> Node:
        origin = self.origin(event.start_mark, key)
        self.grow(1, depth, origin)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise error(origin, f"no anchor &{event.anchor} is complete before this alias")
            original = self.anchors[event.anchor]
            count, height = extent(original)
            self.grow(count, depth + height, origin)
            return _rekeyed(original, key)
        if event.tag is not None:
            raise error(
                origin, f"YAML tags such as {quoted(event.tag)} are not allowed: a spec is plain data"
            )
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style else scalar_value(event.value)
            node = Scalar(value, event.value, origin, self.folder)
        else:
            # A block starts on the line of its first entry; its own key is the better place to point at.
            origin = heading if heading and not event.flow_style else origin
            read = self.items if isinstance(event, yaml.SequenceStartEvent) else self.table
            node = read(origin, depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def grow(self, count: int, depth: int, origin: Origin) -> None:
        self.count += count
        if depth > limits.NESTING:
            raise error(replace(origin, key=""), _TOO_DEEP)
        if self.count > limits.VALUES:
            raise error(origin, f"more than the limit of {limits.VALUES:,} values, with aliases expanded")

    def items(self, origin: Origin, depth: int) -> Items:
        items: list[Node] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(event, f"{origin.key}[{len(items)}]", depth))
        return Items(tuple(items), origin)

    def table(self, origin: Origin, depth: int) -> Table:
        entries: dict[str, Node] = {}
        keys: dict[str, Origin] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            name = self.node(event, origin.key, depth)
            if not isinstance(name, Scalar):
                raise error(name.origin, "a key must be a single name; put this one in quotes")
            place = replace(name.origin, key=_joined(origin.key, name.text))
            value = self.node(next(self.events), place.key, depth, place)
            if is_null(value) and re.fullmatch(r".*\d,\d", place.text[: place.column]):
                self.diagnostics.add(place, "a comma ends a value here; write numbers as 1.5 or 1500")
            elif name.text in entries:
                lines = f"on lines {keys[name.text].line} and {place.line}"
                self.diagnostics.add(place, f"{quoted(name.text)} is given twice, {lines}; keep one")
            else:
                entries[name.text], keys[name.text] = value, place
        for source in as_list(entries.pop("<<")) if "<<" in entries else ():
            if not isinstance(source, Table):
                raise error(keys["<<"], '"<<" merges mappings, as in "<<: *name"')
            inherited = [key for key in source.entries if key not in entries]
            paths = {key: _joined(origin.key, key) for key in inherited}
            entries = {key: _rekeyed(source.entries[key], paths[key]) for key in inherited} | entries
            keys |= {key: replace(source.keys[key], key=paths[key]) for key in inherited}
        return Table(entries, keys, origin)

    def syntax_error(self, failure: yaml.MarkedYAMLError) -> SpecError:
        origin = self.origin(failure.problem_mark)
        problem, context = failure.problem or "", failure.context or ""
        if re.match(r" *\t", self.lines[origin.line - 1]):
            return error(origin, "this line is indented with a tab, which YAML forbids; use spaces")
        if origin.text.startswith("```"):
            return error(origin, "remove this line, which is Markdown around the spec")
        if "nesting depth" in problem:  # the parser's own limit, met while it looks ahead
            return error(origin, _TOO_DEEP)
        in_flow = "flow" in context + problem or "plain scalar" in context
        for found in _BRACKETED.finditer(origin.text) if in_flow else ():
            if found.start() < origin.column <= found.end():
                place = replace(origin, column=found.start() + 1)
                return error(
                    place, f"brackets inside {{…}} or […] need quotes in YAML: write {quoted(found[0])}"
                )
        message = f"not valid YAML: {problem}"
        if "mapping values" in problem:
            message += '; check the indentation, and put text that holds ": " in quotes'
        elif context and failure.context_mark:
            message += f" ({context} that starts on line {failure.context_mark.line + 1})"
        return error(origin, message)


def _joined(path: str, key: str) -> str:
    key = key if key.isprintable() and len(key) <= 80 else quoted(key)
    return f"{path}.{key}" if path else key


def _rekeyed(node: Node, key: str) -> Node:
    """A copy for an alias: it keeps the anchor's lines, under the dotted path of the place that uses it."""
    origin = replace(node.origin, key=key)
    if isinstance(node, Scalar):
        return replace(node, origin=origin)
    if isinstance(node, Items):
        return Items(tuple(_rekeyed(item, f"{key}[{i}]") for i, item in enumerate(node.items)), origin)
    entries = {name: _rekeyed(child, _joined(key, name)) for name, child in node.entries.items()}
    return Table(
        entries, {name: replace(node.keys[name], key=_joined(key, name)) for name in entries}, origin
    )
