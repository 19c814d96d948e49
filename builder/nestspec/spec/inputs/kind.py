"""What a kind of input declares, and what it reads its keys with. Its timing is that of any pattern."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from nestspec.diagnostics import AlreadyReported, error
from nestspec.errors import Origin
from nestspec.spec.catalog import GIVEN, Variable
from nestspec.spec.context import Context
from nestspec.spec.equations import TIME
from nestspec.spec.inputs.formulas import TimeFormulaSpec, of_time
from nestspec.spec.inputs.spike_trains import SpikeFormulas, SpikeTrains
from nestspec.spec.inputs.time_series import TimeSeriesSpec, is_time_series, read_time_series
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import default_of
from nestspec.spec.network.receptors import MAGNITUDE, find_receptor
from nestspec.spec.syntax.nodes import Node, Table
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import Selection
from nestspec.spec.values.settings import TRIAL, Bounds, Setting
from nestspec.spec.values.value_reader import ValueReader, declared
from nestspec.units import UNITS, Unit

# The ways in which a backend can play an input. Run directories hold these words.
Delivery = Literal["poisson", "spikes", "current", "value"]


@dataclass(frozen=True)
class Content:
    """What an input delivers. This is all that the later stages know of its kind."""

    delivery: Delivery
    amount: Setting | None = None  # the rate, the current or the value
    time_series: TimeSeriesSpec | None = None  # in place of `amount`
    stamps: tuple[int, ...] | None = None  # of listed spikes: ascending, counted from its start
    trains: SpikeTrains | None = None  # in place of `stamps`, if each target has its own
    spike_formulas: SpikeFormulas | None = None  # likewise, if they are yet to be computed or drawn
    params: Mapping[str, Setting] = field(default_factory=dict)  # what else its delivery needs
    formula: TimeFormulaSpec | None = None  # in place of `amount`, if that reads `t` or is noise

    @property
    def length(self) -> int | None:
        """In steps, if it has one of its own."""
        if self.stamps is not None:
            return max(self.stamps, default=0)
        if self.trains:
            return self.trains.length
        return self.time_series.steps if self.time_series else None

    @property
    def is_recorded(self) -> bool:
        return self.trains is not None and self.trains.recorded


@dataclass(frozen=True, kw_only=True)
class InputSpec(Content):
    targets: Selection
    receptor: str
    weight: Setting | None
    signed: bool


@dataclass(frozen=True)
class InputKind:
    name: str  # in the names of played inputs, from which their noise is seeded; so it never changes
    form: type[schema.Form]  # the key that selects it, and any that go with that key; none is required
    brings: Literal["spikes", "current", "value"]  # which settles the port, and whether it has a weight
    read: Callable[["InputReader"], Content]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """All that it takes, but for its timing."""
        weighted = ("weight", "signed") if self.brings == "spikes" else ()
        return "to", *schema.keys_of(self.form), "receptor", *weighted


def is_noise(node: Node, scope: Scope) -> bool:
    node, _ = scope.follow(node)
    return isinstance(node, Table) and "noise" in node.entries


class InputReader:
    """Reads one input. `nodes` has its own keys, and those that it takes from an `each`."""

    def __init__(
        self, kind: InputKind, nodes: Mapping[str, Node], origin: Origin, scope: Scope, context: Context
    ) -> None:
        self.kind, self.nodes, self.origin, self.scope, self.context = kind, nodes, origin, scope, context
        self.fields = schema.keys_of(schema.Input) | schema.keys_of(kind.form)
        self.targets: Selection | None = None  # None if a mistake hides them
        self._port: tuple[str, Variable] | None = None

    def read(self, key: str) -> InputSpec:
        """`key` is the one that selects the kind."""
        nodes, context, brings = self.nodes, self.context, self.kind.brings
        attempt = context.diagnostics.attempt
        if context.neuron_models and context.rates != (brings == "value"):
            takers, advice = ("rate units", '"value"') if context.rates else ("spiking neurons", '"current"')
            raise error(nodes[key].origin, f'{takers} take no "{key}"; use {advice}')
        self.targets = targets = (
            attempt(context.selection, nodes["to"], self.scope) if "to" in nodes else None
        )
        # None if an earlier mistake hides the targets' models; nothing that depends on them is then reported.
        fires = attempt(self._are_sources, targets) if brings == "spikes" and targets else False
        for needed in ("to", "weight") if fires is False else ("to",):
            if needed in self.kind.keys and needed not in nodes:
                context.diagnostics.add(self.origin, f'"{needed}" is missing')
        if fires:
            self._port = GIVEN, Variable("")
        elif targets and fires is False:
            receptor = nodes.get("receptor")
            self._port = attempt(find_receptor, receptor, nodes["to"], targets, context, brings == "current")
        signed = attempt(self.single, "signed") if "signed" in nodes else self.fields["signed"].default
        content = attempt(self.kind.read, self)
        if fires:
            weight = attempt(self._once)
        else:
            weight = attempt(self._weight, signed) if "weight" in nodes else None
        if not (content and targets and self._port):
            raise AlreadyReported()
        return InputSpec(
            **vars(content), targets=targets, receptor=self._port[0], weight=weight, signed=bool(signed)
        )

    def single(self, key: str) -> Any:
        """A number or a flag that is the same for all targets, as the key declares it."""
        return self.context.read_node(self._node(key), self.fields[key], self.scope)

    def setting(self, key: str) -> Setting:
        """A value that may differ between the targets. One declared with `unit_of` has the port's unit."""
        return self._each_target(key).read(self._node(key), self.scope)

    def amount(self, key: str, delivery: Delivery) -> Content:
        """Likewise, or values that follow a formula or data in time."""
        if is_noise(self.nodes[key], self.scope):
            advice = 'give their model a "noise"' if self.context.rates else 'write it under "current"'
            takers = "the inputs of rate units" if self.context.rates else f'"{key}"'
            raise error(self.nodes[key].origin, f"there is no noise for {takers}; {advice}")
        if not is_time_series(self.nodes[key], self.scope):
            setting = self.over_time(self.nodes[key], self.fields[key], self.scope)
            if TIME in setting.variables:
                return Content(delivery, formula=of_time(setting))
            return Content(delivery, setting)
        if self.targets is None:
            raise AlreadyReported()
        amount, size = self._declared(self.fields[key]), self.targets.size
        return Content(
            delivery, time_series=read_time_series(self.nodes[key], amount, size, self.scope, self.context)
        )

    def varying(self, node: Node, scope: Scope, unit: str, bounds: Bounds) -> Setting:
        """A part of a key's value that may differ between the targets."""
        reader = self._each_target("weight")
        reader.variable, reader.bounds = Variable(unit), bounds
        return reader.read(node, scope)

    def over_time(self, node: Node, field: Any, scope: Scope) -> Setting:
        """A value that may differ between the targets, and may read `t`."""
        reader = self._for_targets(field)
        name = scope.prefix + TIME
        if name not in scope.parameters.definitions and name not in self.context.vectors:
            reader.variables = {**reader.variables, TIME: UNITS["ms"]}
        return reader.read(node, scope)

    def port(self) -> Variable:
        if self._port is None:
            raise AlreadyReported()
        return self._port[1]

    def _node(self, key: str) -> Node:
        return self.nodes.get(key) or default_of(key, self.fields[key], self.origin)

    def _declared(self, field: Any, **options: Any) -> ValueReader:
        port = self.port() if getattr(schema.type_of(field), "unit_of", "") else None
        return declared(field, self.context.diagnostics, port, **options)

    def _each_target(self, key: str) -> ValueReader:
        return self._for_targets(self.fields[key])

    def _for_targets(self, field: Any) -> ValueReader:
        variables = self.context.neuron_variables(self.targets or Selection(())) | {TRIAL: Unit()}
        length = self.targets.size if self.targets else None
        return self._declared(field, variables=variables, length=length, vectors=self.context.vectors)

    def _are_sources(self, targets: Selection) -> bool:
        found = {model.is_source: name for name, model in self.context.models_of(targets).items()}
        if len(found) > 1:
            differ = f'"{found[True]}" fires the spikes that it is given, and "{found[False]}" weighs them'
            raise error(
                self.nodes["to"].origin, f"the targets differ: {differ}; write one entry for each kind"
            )
        return True in found

    def _once(self) -> Setting:
        """The weight with which a spike reaches a spike source. A spec may spell it out, as for a parrot."""
        nothing = "does nothing for a spike source, which fires once for each spike that it is given"
        for key in ("receptor", "signed"):
            if key in self.nodes:
                self.context.diagnostics.add(self.nodes[key].origin, nothing)
        if "weight" in self.nodes:
            reader = ValueReader(Variable(None, free=True), self.context.diagnostics)
            given = reader.read(self.nodes["weight"], self.scope)
            if given.value != 1 or given.unit:
                raise error(given.origin, nothing)
        return Setting(1.0, "", Bounds(), self.origin)

    def _weight(self, signed: bool | None) -> Setting:
        reader = self._each_target("weight")
        if signed is False:
            reader.bounds = MAGNITUDE
        return reader.read(self.nodes["weight"], self.scope)
