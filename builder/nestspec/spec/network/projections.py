"""Reads `projections`."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Mistake, error, located, nearest, quoted
from nestspec.errors import Origin
from nestspec.expressions import parse_unit
from nestspec.io.edge_lists import PYNN_WEIGHT, Converter, pynn_weight
from nestspec.io.weight_files import Header, find_header, unfinished_status
from nestspec.spec.catalog import Variable
from nestspec.spec.context import Context
from nestspec.spec.keys import schema
from nestspec.spec.keys.key_types import Steps
from nestspec.spec.keys.section import Section
from nestspec.spec.network.connectivity import ConnectReader, ConnectSpec, Rules
from nestspec.spec.network.plasticity import Host, Rule, read_rule
from nestspec.spec.network.receptors import MAGNITUDE, find_receptor, find_receptors
from nestspec.spec.rate.models import check_synapse, weight_variable
from nestspec.spec.syntax.nodes import Node, Table, as_scalar
from nestspec.spec.syntax.search_paths import path_from
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import expected, in_ms
from nestspec.spec.values.selections import Selection
from nestspec.spec.values.settings import Bounds, Setting
from nestspec.spec.values.value_reader import ValueReader, declared
from nestspec.units import PLAIN, Quantity


@dataclass(frozen=True)
class SavedWeights:
    header: Header
    bounds: Bounds
    origin: Origin
    scale: Setting | None


@dataclass(frozen=True)
class ProjectionSpec:
    name: str
    pre: Selection
    post: Selection
    connect: ConnectSpec
    receptor: str
    weight_unit: str
    signed: bool
    weight: Setting | SavedWeights | None  # None if the edge file has the weights
    delay: Setting | None  # in ms; None if the edge file or the saved weights have the delays
    rules: dict[str, Rule]  # under "plasticity" and "dynamics"
    prefix: str  # of its component
    origin: Origin
    factors: Mapping[str, float] = field(default_factory=dict)  # by receptor, unless it is one and 1


def read_projection(name: str, node: Node, scope: Scope, context: Context, rules: Rules) -> ProjectionSpec:
    section = Section(node, schema.Projection, context.diagnostics)
    return _ProjectionReader(name, section, scope, context).read(rules)


class _ProjectionReader:
    """Reads on past a mistake, as far as the other keys do not depend on it."""

    def __init__(self, name: str, section: Section, scope: Scope, context: Context) -> None:
        self.name, self.section, self.scope, self.context = name, section, scope, context
        self.attempt = context.diagnostics.attempt
        with context.usage.fixing(f'the connections of projection "{name}"'):
            self.pre, self.post = (self.attempt(self._selection, key) for key in ("from", "to"))
            by_default = context.rates and "signed" not in section
            self.signed = by_default or context.optional(section, "signed", scope)
        self.variables = context.synapse_variables(self.pre or Selection(()), self.post or Selection(()))
        self.port: Variable | None
        self.factors: dict[str, float] = {}
        self.receptor, self.port = self.attempt(self._receptor) or ("", None)
        weight = self.attempt(self._rate_weight) if context.rates else self.port
        self.weights: ValueReader | None = None
        if weight:
            field = section.fields["weight"]
            self.weights = declared(field, context.diagnostics, weight, variables=self.variables)
            if self.signed is False:
                self.weights.bounds = MAGNITUDE

    def read(self, connection_rules: Rules) -> ProjectionSpec:
        section, fixing = self.section, self.context.usage.fixing
        with fixing(f'the connections of projection "{self.name}"'):
            connect = self.attempt(self._connect, connection_rules)
        with fixing(f'the weight of projection "{self.name}"'):
            weight = self.attempt(self._weight, connect)
        with fixing(f'the delay of projection "{self.name}"'):
            delay = self.attempt(self._delay, connect, weight)
        unit = self.weights.variable.unit if self.weights else None
        host = Host(unit, self.variables, tuple(self.factors or filter(None, [self.receptor])))
        rules = {
            key: rule
            for key in ("plasticity", "dynamics")
            if key in section
            and (rule := self.attempt(read_rule, key, section[key], host, self.scope, self.context))
        }
        complete = all(key in rules for key in ("plasticity", "dynamics") if key in section)
        if not (self.pre and self.post and connect and self.weights and complete):
            raise AlreadyReported()
        for rule in rules.values():
            if rule.model.equations and self.port:
                sides = {"pre.": self.context.models_of(self.pre), "post.": self.context.models_of(self.post)}
                check_synapse(
                    rule.model.equations, sides, self.weights.variable, self.port, section.diagnostics
                )
        return ProjectionSpec(
            name=self.name,
            pre=self.pre,
            post=self.post,
            connect=connect,
            receptor=self.receptor,
            weight_unit=unit or "",
            signed=bool(self.signed),
            weight=weight,
            delay=delay,
            rules=rules,
            prefix=self.scope.prefix,
            origin=section.origin,
            factors=self.factors,
        )

    def _selection(self, key: str) -> Selection:
        return self.context.selection(self.section[key], self.scope)

    def _receptor(self) -> tuple[str, Variable]:
        if self.post is None:
            raise AlreadyReported()
        named, to = self.section.nodes.get("receptor"), self.section["to"]
        if not isinstance(named, Table):
            return find_receptor(named, to, self.post, self.context)
        with self.context.usage.fixing(f'the receptors of projection "{self.name}"'):
            factors, port = find_receptors(named, to, self.post, bool(self.signed), self.scope, self.context)
        self.factors = {} if list(factors.values()) == [1] else factors
        return next(iter(factors)), port

    def _rate_weight(self) -> Variable:
        if not (self.pre and self.port):
            raise AlreadyReported()
        return weight_variable(self.port, self.context.models_of(self.pre), self.section["from"].origin)

    def _connect(self, rules: Rules) -> ConnectSpec:
        if not (self.pre and self.post):
            raise AlreadyReported()
        cells: dict[str, Converter]
        cells = {"weight": self._weight_cell, "delay": self._delay_cell, PYNN_WEIGHT: self._pynn_weight_cell}
        cells["scale"] = self._scale
        reader = ConnectReader(self.section, self.pre, self.post, self.scope, self.context, cells, rules)
        connect = reader.read()
        if connect.edges:
            self.context.diagnostics.warnings += connect.edges.warnings
        return connect

    def _pynn_weight_cell(self, quantity: Quantity) -> float:
        if self.weights is None:
            raise AlreadyReported()
        inhibitory = self.receptor == "inhibitory"
        return self._weight_cell(pynn_weight(quantity.magnitude, self.weights.variable.unit, inhibitory))

    def _weight_cell(self, quantity: Quantity) -> float:
        if self.weights is None:
            raise AlreadyReported()
        return self.weights.cell(quantity, "weight", self.section.origin)

    def _scale(self, quantity: Quantity) -> float:
        """What turns plain numbers into weights. It has their unit, but not their bounds."""
        if self.weights is None:
            raise AlreadyReported()
        variable = self.weights.variable
        plain = variable.bare and quantity.dimension == PLAIN
        if (
            variable.unit is not None
            and not plain
            and quantity.dimension != parse_unit(variable.unit).dimension
        ):
            raise Mistake(f'these targets need a "scale" that is {expected(variable.unit)}')
        return math.copysign(
            self._weight_cell(Quantity(abs(quantity.magnitude), quantity.dimension)), quantity.magnitude
        )

    def _delay_cell(self, quantity: Quantity) -> float:
        return self._delays().cell(quantity, "delay", self.section.origin)

    def _delays(self) -> ValueReader:
        if (dt := self.context.dt) is None:
            raise AlreadyReported()
        steps = schema.type_of(self.section.fields["delay"])
        assert isinstance(steps, Steps)
        least = 0 if self.context.rates else steps.least
        rule = f"does not round to a delay of {least} to {limits.DELAY_STEPS:,} steps of {in_ms(dt)}"
        bounds = Bounds(dt * max(least - 0.5, 0), dt * limits.DELAY_STEPS, rule)
        return ValueReader(Variable("ms"), self.context.diagnostics, bounds, self.variables, grid=dt)

    def _in_file(self, key: str, connect: ConnectSpec | None) -> bool:
        if connect is None or connect.edges is None or key not in connect.edges.columns:
            return False
        self.section.refuse([key], f"is also a column of {connect.edges.file.name}; keep one")
        return True

    def _weight(self, connect: ConnectSpec | None) -> Setting | SavedWeights | None:
        if self._in_file("weight", connect) or (connect is None and "weight" not in self.section):
            return None
        node, scope = self.scope.follow(self.section["weight"])
        if self.weights is None:
            raise AlreadyReported()
        if isinstance(node, Table) and any(
            nearest(key, schema.keys_of(schema.SavedWeights)) for key in node.entries
        ):
            return self._saved(
                Section(node, schema.SavedWeights, self.context.diagnostics), self.weights, scope
            )
        if connect and connect.rule.name == "saved":
            raise error(connect.origin, '"saved" takes the synapses of a run; add "weight: {run: DIRECTORY}"')
        return self.weights.read(self.section["weight"], self.scope)

    def _delay(self, connect: ConnectSpec | None, weight: Setting | SavedWeights | None) -> Setting | None:
        if self._in_file("delay", connect):
            return None
        reader = self._delays()
        if "delay" in self.section:
            return reader.read(self.section["delay"], self.scope)
        rates = self.context.rates
        foreign = rates and isinstance(weight, SavedWeights) and not weight.header.of_rate_units
        if connect and connect.rule.name == "saved" and not foreign:
            return None
        return Setting(0.0 if rates else reader.grid or 0.0, "ms", reader.bounds, self.section.origin)

    def _saved(self, section: Section, weights: ValueReader, scope: Scope) -> SavedWeights:
        named = as_scalar(section["run"], "a run's directory")
        names = {
            key: as_scalar(section[key], "a name").text for key in ("projection", "phase") if key in section
        }
        run = path_from(named.text, named.folder)
        with located(named.origin):
            if not os.path.isdir(run):  # noqa: PTH112 (Path's raises for a name that is too long)
                raise Mistake(f"there is no directory {quoted(named.text)} in {named.folder}")
            header = find_header(run, names.get("projection", self.name), names.get("phase"))
        if self.pre and self.post and header.shape != (self.post.size, self.pre.size):
            saved = f"{header.shape[1]} sources to {header.shape[0]} targets"
            here = f"{self.pre.size} to {self.post.size}"
            raise error(section.origin, f"the saved weights lead from {saved}; this projection from {here}")
        if weights.variable.unit is None:
            weights.variable = Variable(header.unit)
        if header.unit != weights.variable.unit:
            saved, here = header.unit or "plain numbers", weights.variable.unit or "plain numbers"
            raise error(section.origin, f"the saved weights are in {saved}, but these targets take {here}")
        if status := unfinished_status(run):
            saved = f'these are its weights after trial {header.trial}, in phase "{header.phase}"'
            self.context.diagnostics.warn(named.origin, f"that run is unfinished ({status}); {saved}")
        self.context.attach(named, header.path, is_weights=True)
        scales = ValueReader(Variable(""), self.context.diagnostics, weights.bounds, self.variables)
        scale = scales.read(section["scale"], scope) if "scale" in section else None
        return SavedWeights(header, weights.bounds, section.origin, scale)
