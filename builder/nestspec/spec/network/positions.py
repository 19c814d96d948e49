"""Reads a population's `positions`."""

import math

import numpy as np

from nestspec.diagnostics import error, located
from nestspec.io.positions import read_positions
from nestspec.spec.context import BaseContext
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Items, Node, as_list
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import flag
from nestspec.spec.values.variables import AXES, Space

_ROUNDING_ERROR = 1e-9  # relative, of a point on the edge of its extent


def read_space(node: Node, size: int, scope: Scope, context: BaseContext) -> Space:
    node, scope = scope.follow(node)
    return _SpaceReader(Section(node, schema.Positions, context.diagnostics), size, scope, context).read()


class _SpaceReader:
    def __init__(self, section: Section, size: int, scope: Scope, context: BaseContext) -> None:
        self.section, self.size, self.scope, self.context = section, size, scope, context

    def read(self) -> Space:
        section = self.section
        kind = section.one_of(("grid", "uniform", "file"))
        if kind == "file":
            return self._listed()
        section.refuse(["scale"], 'goes with "file"')
        if kind == "uniform":
            if not self.context.read(section, "uniform", self.scope):
                raise error(section["uniform"].origin, 'can only be "true"')
            extent = self._each_axis("extent")
            return Space(extent, self._wrap(len(extent)))
        grid = tuple(map(int, self._each_axis("grid")))
        if (cells := math.prod(grid)) != self.size:
            raise error(section["grid"].origin, f'has {cells:,} cells, but "size" is {self.size:,}')
        return Space(self._each_axis("extent", len(grid)), self._wrap(len(grid)), grid)

    def _each_axis(self, key: str, axes: int | None = None) -> tuple[float, ...]:
        node, scope = self.scope.follow(self.section[key])
        count = len(as_list(node))
        if count not in ([axes] if axes else range(1, len(AXES) + 1)):
            raise error(node.origin, f"needs a value for each of {axes or '1 to 3'} axes, but has {count}")
        values = (self.context.read_node(item, self.section.fields[key], scope) for item in as_list(node))
        return tuple(float(f"{value:.13g}") for value in values)  # so that 30 * 20 um wraps as 600 um does

    def _wrap(self, axes: int) -> tuple[bool, ...]:
        node, scope = self.scope.follow(self.section["wrap"])
        if isinstance(node, Items) and len(node.items) != axes:
            raise error(node.origin, f"needs one value, or one for each of {axes} axes")
        flags = tuple(flag(item, scope) for item in as_list(node))
        return flags if isinstance(node, Items) else flags * axes

    def _listed(self) -> Space:
        section = self.section
        file = self.context.data_file(section["file"], self.scope)
        scale = self.context.read(section, "scale", self.scope) if "scale" in section else None
        with located(section["file"].origin):
            points = read_positions(file, self.size, scale, self.context.diagnostics.warnings)
        points.flags.writeable = False
        wrap, reach = self._wrap(points.shape[1]), np.abs(points).max(axis=0)
        if "extent" not in section:
            if any(wrap):
                raise error(section.keys["wrap"], '"wrap" needs the "extent" whose edges meet')
            return Space(tuple((2 * reach).tolist()), wrap, points=points)
        extent = self._each_axis("extent", len(wrap))
        for axis, length, farthest in zip(AXES, extent, reach, strict=False):
            if farthest > length / 2 * (1 + _ROUNDING_ERROR):
                ends = f"is centred on 0, so {axis} runs from {-length / 2:g} to {length / 2:g} um"
                raise error(section["extent"].origin, f"{ends}; {file.name} reaches {farthest:g} um from 0")
        return Space(extent, wrap, points=points)
