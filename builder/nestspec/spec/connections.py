"""Reads a projection's `connect`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import Origin
from nestspec.spec import forms
from nestspec.spec.catalog import Variable
from nestspec.spec.context import Context
from nestspec.spec.edge_lists import Converter, EdgeList, read_edge_list
from nestspec.spec.nodes import Node, Scalar, as_scalar
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import Mistake, consequence, error, nearest, quoted
from nestspec.spec.quantities import flag, whole
from nestspec.spec.section import Section
from nestspec.spec.selections import Selection
from nestspec.spec.settings import SettingReader
from nestspec.spec.sources import find_file
from nestspec.spec.units import PLAIN, Quantity
from nestspec.spec.values import Bounds, Setting

_PERMISSIONS = ("autapses", "multapses")
_BY_NAME = ("all", "one_to_one", "saved")
_COUNTED = ("indegree", "outdegree", "total")


@dataclass(frozen=True)
class ConnectSpec:
    rule: str  # a key of the form, or "saved"
    origin: Origin
    autapses: bool = False
    multapses: bool = False
    count: int = 0  # of indegree, outdegree and total
    probability: Setting | None = None
    edges: EdgeList | None = None


@dataclass(frozen=True)
class ConnectReader:
    projection: Section
    pre: Selection
    post: Selection
    scope: Scope
    context: Context
    cells: dict[str, Converter]  # for an edge file's weights and delays

    def read(self) -> ConnectSpec:
        node, scope = self.scope.follow(self.projection["connect"])
        given = {key: (self.projection[key], self.scope) for key in _PERMISSIONS if key in self.projection}
        if isinstance(node, Scalar):
            rule = _named_rule(node)
        else:
            section = Section(node, forms.Connect, self.context.report)
            section.refuse(given, 'is given twice: here, and beside "connect"')
            given |= {key: (section[key], scope) for key in _PERMISSIONS if key in section}
            rule = section.one_of(key for key in section.fields if key not in _PERMISSIONS)
            node = section[rule]
            if rule in _BY_NAME and as_scalar(node, "true").value is not True:
                raise error(node.origin, 'can only be "true"')
        autapses, multapses = (key in given and flag(*given[key]) for key in _PERMISSIONS)
        if multapses and rule not in (*_COUNTED, "file", "saved"):
            raise error(given["multapses"][0].origin, f'does nothing: "{rule}" never connects a pair twice')
        if rule == "saved" and given:
            raise error(
                next(iter(given.values()))[0].origin, "does nothing: saved synapses are taken as they are"
            )
        if rule == "one_to_one" and self.pre.size != self.post.size:
            sizes = f"{self.pre.size} and {self.post.size}"
            raise error(node.origin, f"one_to_one needs as many sources as targets, but there are {sizes}")
        return ConnectSpec(
            rule,
            node.origin,
            autapses,
            multapses,
            count=self._count(rule, node, scope, autapses, multapses) if rule in _COUNTED else 0,
            probability=self._probability(node, scope) if rule == "probability" else None,
            edges=self._edges(node, autapses, multapses) if rule == "file" else None,
        )

    def _probability(self, node: Node, scope: Scope) -> Setting:
        context = self.context
        variables = context.neuron_variables(self.pre, "pre.") | context.neuron_variables(self.post, "post.")
        bounds = Bounds(0, 1, "is not a probability, from 0 to 1")
        setting = SettingReader(Variable(""), context.report, bounds, variables).read(node, scope)
        if setting.is_random:
            raise error(node.origin, "a probability cannot be drawn from a distribution")
        return setting

    def _count(self, rule: str, node: Node, scope: Scope, autapses: bool, multapses: bool) -> int:
        count = whole(node, scope)
        shared = 0 if autapses else self.pre.shared_with(self.post)
        available, what = {
            "indegree": (self.pre.size - bool(shared), "sources for a target"),
            "outdegree": (self.post.size - bool(shared), "targets for a source"),
            "total": (self.pre.size * self.post.size - shared, "pairs"),
        }[rule]
        if count > available and not (multapses and available):
            remedies = ["multapses: true"] * bool(available) + ["autapses: true"] * bool(shared)
            advice = f"lower it, or add {' or '.join(map(quoted, remedies))}"
            raise error(node.origin, f"asks for {count}, but there are only {available} {what}; {advice}")
        return count

    def _edges(self, node: Node, autapses: bool, multapses: bool) -> EdgeList:
        file = find_file(node)
        positions = {"pre": _position(self.pre.size, "from"), "post": _position(self.post.size, "to")}
        edges = read_edge_list(_shortened(file), positions | self.cells)
        self.context.attach(node, file)
        pre, post = (edges.columns[name].astype(np.int64) for name in ("pre", "post"))
        report, before = self.context.report, len(self.context.report.errors)
        own = np.flatnonzero(self._neurons(self.pre, pre) == self._neurons(self.post, post))
        if len(own) and not autapses:
            advice = 'remove the row, or add "autapses: true" beside the rule'
            report.add(edges.origin(own[0]), f"a neuron connects to itself{_others(len(own))}; {advice}")
        order = np.lexsort((pre, post))
        twice = np.flatnonzero((np.diff(pre[order]) == 0) & (np.diff(post[order]) == 0))
        if len(twice) and not multapses:
            message = f"repeats the pair of line {edges.lines[order[twice[0]]]}{_others(len(twice))}"
            advice = 'remove one, or add "multapses: true" beside the rule'
            report.add(edges.origin(order[twice[0] + 1]), f"{message}; {advice}")
        if len(report.errors) > before:
            raise consequence()
        return edges

    def _neurons(self, selection: Selection, positions: NDArray[np.int64]) -> NDArray[np.int64]:
        starts = np.cumsum([0, *(span.stop - span.start for span in selection.spans)])
        firsts = np.array([self.context.layout[span.population][0] + span.start for span in selection.spans])
        span = np.searchsorted(starts, positions, side="right") - 1
        neurons: NDArray[np.int64] = firsts[span] + positions - starts[span]
        return neurons


def _named_rule(node: Scalar) -> str:
    if node.text in _BY_NAME:
        return node.text
    near = ["all"] if node.text == "all_to_all" else nearest(node.text, _BY_NAME)
    rules = "all, one_to_one, saved, {probability: p}, {indegree: k}, {outdegree: k}, {total: n} or {file: …}"
    advice = f'did you mean "{near[0]}"?' if near else f"write {rules}"
    raise error(node.origin, f"unknown connection rule {quoted(node.text)}; {advice}")


def _position(size: int, key: str) -> Converter:
    def convert(quantity: Quantity) -> float:
        value = float(quantity.magnitude)
        if quantity.dimension != PLAIN or value % 1:
            raise Mistake(f"expected a whole number, got {quantity}")
        if not 0 <= value < size:
            raise Mistake(f'{quantity} is outside "{key}", whose {size} neurons count from 0 to {size - 1}')
        return value

    return convert


def _others(count: int) -> str:
    return f" (one of {count} such rows)" if count > 1 else ""


def _shortened(file: Path) -> Path:
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file
