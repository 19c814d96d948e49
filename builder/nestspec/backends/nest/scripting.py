"""PyNN's Population and Projection over a network that nestspec has built.

PyNN's own would be slow or wrong here: it draws and reads synapses one target at a time, scales native
weights by 0.001 on the way out only, and sends integer variables as doubles. Values are in NEST's units,
except for the parameters of PyNN's own cell types.
"""

from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NoReturn

import numpy as np
from pyNN import common, connectors, models
from pyNN.parameters import LazyArray, ParameterSpace, simplify

from nestspec.backends.nest.checks.conditions import warn_of_breaches
from nestspec.backends.nest.lookup import populations_of
from nestspec.backends.nest.models import builtin, catalog
from nestspec.backends.nest.populations import LocalPopulation
from nestspec.backends.nest.projections import LocalProjection
from nestspec.backends.nest.simulator import nest, pynn
from nestspec.backends.setups import Setup
from nestspec.plan.types import Edges, Floats, Indices, NetworkPlan


def _cell_type(local: LocalPopulation) -> Any:
    model = local.population.model
    if model.kind == "pynn":
        return getattr(pynn, model.name)(
            **{k: v for k, v in local.population.params.items() if not isinstance(v, tuple)}
        )
    routes = catalog.routes(local.source) if local.source else builtin.routes(model)
    by_sign = not local.source and "excitatory" in routes
    # True makes PyNN negate inhibitory weights, and False makes it demand negative ones. A NESTML port of
    # its own takes magnitudes, which None lets through.
    takes_magnitudes = local.source and all(route.sign > 0 for route in routes.values())
    attributes = {
        "nest_model": local.nest_name,
        "nest_name": dict.fromkeys(("on_grid", "off_grid"), local.nest_name),
        "default_parameters": {
            name: 0.0 for name, variable in model.parameters.items() if variable.type != "array"
        },
        "receptor_types": list(routes),
        "standard_receptor_type": by_sign,
        "get_receptor_type": lambda _, name: routes[name].port,
        "conductance_based": None if takes_magnitudes else by_sign and "cond" in model.name,
        "recordable": ["spikes", *model.recordables],
        "units": {"spikes": "ms"}
        | {name: v.unit or "dimensionless" for name, v in model.recordables.items()},
        "injectable": bool(model.currents),
    }
    return type(model.name, (pynn.NativeCellType,), attributes)()


def _simplified(values: Any) -> Any:
    return simplify(values) if np.size(values) else values


class _Neurons(common.BasePopulation):
    """What a population and its views share."""

    _local: LocalPopulation
    _indices: Indices

    def get(self, parameter_names: Any, gather: bool = False, simplify: bool = True) -> Any:
        # PyNN simplifies before it gathers, and then takes one rank's value for everyone's.
        values = super().get(parameter_names, gather, simplify=False)
        if not simplify:
            return values
        return _simplified(values) if isinstance(parameter_names, str) else list(map(_simplified, values))

    def set(self, **parameters: Any) -> None:
        if self._local.population.model.kind == "pynn":
            # PyNN would change `cm` and keep the leak conductance, and so change `tau_m`.
            names = [name for name in self.celltype.get_parameter_names() if name not in parameters]
            for name, local in zip(names, self.get(names, simplify=False), strict=True):
                parameters[name] = np.ones(self.size)  # other ranks' neurons are passed over
                parameters[name][self._local.holds[self._indices]] = local
        super().set(**parameters)
        local, population = self._local, self._local.population
        if local.source and local.source.conditions and local.holds.any():  # NEST tests its own models'
            scalars = (name for name, v in population.model.parameters.items() if v.type != "array")
            # The first neuron of this rank stands in for those of the others.
            own = np.where(local.holds, local.everyone, np.argmax(local.holds))
            given = {name: local.get(name)[own] for name in scalars}
            warn_of_breaches(Setup(population, population, None, given), nest.resolution)

    def _get_view(self, selector: Any, label: str | None = None) -> "PopulationView":
        return PopulationView(self, selector, label)

    def _get_native_parameters(self, *names: str) -> Any:
        model = self._local.population.model
        if unknown := [
            n for n in names if model.kind != "pynn" and n not in {*model.parameters, *model.recordables}
        ]:
            raise KeyError(f"{model.name} has no parameter {unknown[0]}")
        local = self._indices[self._local.holds[self._indices]]
        return ParameterSpace(
            {name: _simplified(self._local.get(name)[local]) for name in names}, shape=(len(local),)
        )

    def _set_parameters(self, parameter_space: Any) -> None:
        parameter_space.shape = (self.size,)
        self._local.set(self._indices, parameter_space.evaluate(simplify=True).as_dict())

    def _set_initial_value_array(self, variable: str, value: Any) -> None:
        model = self._local.population.model
        if variable not in model.state:
            raise KeyError(f"{model.name} has no state variable {variable}")
        self._local.set(
            self._indices, {builtin.nest_variable(model, variable): value.evaluate(simplify=True)}
        )


class Population(_Neurons, pynn.Population):
    def __init__(self, local: LocalPopulation) -> None:
        self._local, self._indices = local, local.everyone
        cell_type = _cell_type(local)
        cell_type.default_initial_values = {}  # the neurons have their state already
        super().__init__(local.population.size, cell_type, label=local.population.name)

    def _create_cells(self) -> None:
        self.node_collection = self._local.nodes
        self._mask_local = self._local.holds
        self.all_cells = np.array(
            [pynn.simulator.ID(node) for node in self.node_collection.tolist()], pynn.simulator.ID
        )
        for cell in self.all_cells:
            cell.parent, cell.node_collection = self, nest.NodeCollection([int(cell)])


class PopulationView(_Neurons, pynn.PopulationView):
    def __init__(self, parent: Any, selector: Any, label: str | None = None) -> None:
        super().__init__(parent, selector, label)
        self._local = parent._local
        self._indices = self.all_cells.astype(np.int64) - int(self.grandparent.first_id)


class _Selection(pynn.Assembly):
    """Neurons of several populations, in a selection's order."""

    _homogeneous_synapses = True


def _neurons(network_plan: NetworkPlan, populations: Sequence[Population], selected: Indices) -> Any:
    owners = np.empty(len(selected), dtype=np.int64)
    for k, _, positions in populations_of(network_plan, selected):
        owners[positions] = k
    # PyNN keeps a view's neurons in ascending order, so each step back starts a new view.
    cuts = np.flatnonzero((np.diff(owners) != 0) | (np.diff(selected) < 0)) + 1
    views = []
    for k, run in zip(owners[np.r_[0, cuts]].tolist(), np.split(selected, cuts), strict=True):
        whole = len(run) == network_plan.populations[k].size
        views.append(populations[k] if whole else populations[k][run - network_plan.populations[k].first])
    return views[0] if len(views) == 1 else _Selection(*views)


class Projection(pynn.Projection):
    def __init__(
        self, local: LocalProjection, network_plan: NetworkPlan, populations: Sequence[Population]
    ) -> None:
        self._local, self._dt = local, network_plan.dt
        projection = local.projection
        parameters = {"weight": 0.0, "delay": network_plan.dt, **local.parameters}
        name = local.rule.model.name if local.rule else "static_synapse"
        synapse_type = type(name, (models.BaseSynapseType,), {"default_parameters": parameters})()
        pre, post = (_neurons(network_plan, populations, side) for side in (projection.pre, projection.post))
        receptor = projection.receptor
        common.Projection.__init__(  # PyNN's for NEST would make the synapses
            self,
            pre,
            post,
            connectors.Connector(),
            synapse_type,
            receptor_type=receptor,
            label=projection.name,
        )

    def __len__(self) -> int:
        return len(self._local)

    def __iter__(self) -> Iterator[Any]:
        names = ["presynaptic_index", "postsynaptic_index", "weight", "delay"]
        return (
            _Connection(**dict(zip(names, row, strict=True))) for row in self._get_attributes_as_list(names)
        )

    def __getitem__(self, index: int | slice) -> Any:
        return list(self)[index]

    @property
    def connections(self) -> Iterator[Any]:
        return iter(self)

    @property
    def nest_connections(self) -> NoReturn:
        raise NotImplementedError("nestspec keeps these synapses; use `get` and `set`")

    def _edges(self) -> Edges:
        return self._local.edges(0, self.post.size)

    def _column(self, edges: Edges, name: str) -> Indices | Floats:
        columns: dict[str, Indices | Floats] = {
            "presynaptic_index": edges.pre,
            "postsynaptic_index": edges.post,
            "weight": edges.weight,
        }
        if name in columns:
            return columns[name]
        if name == "delay":
            return np.round(edges.delay * self._dt, 9)
        if name not in self._local.parameters:
            raise NotImplementedError(
                f"only the weight, the delay and a rule's parameters can be read, not {name}"
            )
        return np.full(len(edges.pre), self._local.parameters[name])

    def _get_attributes_as_list(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        edges = self._edges()
        return list(zip(*(self._column(edges, name).tolist() for name in names), strict=True))

    def _get_attributes_as_arrays(self, names: Sequence[str], multiple_synapses: str = "sum") -> list[Floats]:
        edges = self._edges()
        first = np.flatnonzero(np.diff(edges.post * self.pre.size + edges.pre, prepend=-1))
        matrices = []
        for name in names:
            values = self._column(edges, name)
            if multiple_synapses in ("first", "last"):
                values = values[
                    first if multiple_synapses == "first" else np.r_[first[1:], len(values)][: len(first)] - 1
                ]
            elif first.size:
                values = {"sum": np.add, "min": np.minimum, "max": np.maximum}[multiple_synapses].reduceat(
                    values, first
                )
            matrices.append(np.full(self.shape, np.nan))
            matrices[-1][edges.pre[first], edges.post[first]] = values
        return matrices

    def set(self, **attributes: Any) -> None:
        """Weights: one value, a (pre, post) matrix, a random distribution, or one for each synapse in the
        order of `get`. A rule's parameters: one value each."""
        local = self._local
        weight = attributes.pop("weight", None)
        for name, value in attributes.items():
            if name not in local.parameters or local.is_in_target(name) or not np.isscalar(value):
                raise NotImplementedError(
                    f"{name} cannot be set like this: a built projection takes new weights, and one value "
                    "for each of its rule's parameters. Change the spec for the rest"
                )
        weights = None if weight is None else self._weights(weight)
        # The parameters first, or else the old bounds would cut the new weights.
        local.configure(local.given | attributes, local.learning)
        if local.rule and attributes:
            warn_of_breaches(Setup(local.rule, local.projection, None, local.given), nest.resolution)
        if weights is not None:
            local.set_weights(0, self.post.size, weights)

    def _weights(self, weight: Any) -> Floats:
        edges = self._edges()
        if isinstance(weight, list | np.ndarray) and np.ndim(weight) == 1:
            if len(weight) != len(edges.pre):
                raise ValueError(
                    f"expected {len(edges.pre)} weights, one for each synapse, and got {len(weight)}"
                )
            weights = np.asarray(weight, dtype=float)
        elif hasattr(weight, "next"):
            weights = np.asarray(weight.next(len(edges.pre)), dtype=float)
        else:
            space = self._handle_distance_expressions(
                {"weight": LazyArray(weight, shape=self.shape, dtype=float)}
            )
            weights = np.broadcast_to(space["weight"].evaluate(simplify=True), self.shape)[
                edges.pre, edges.post
            ]
        if not np.isfinite(weights).all() or (not self._local.projection.signed and (weights < 0).any()):
            raise ValueError("weights must be finite, and not negative unless the projection is `signed`")
        return weights

    def initialize(self, **initial_values: Any) -> NoReturn:
        raise NotImplementedError("a synapse's variables start as its model declares, and cannot be set")


class _Connection(SimpleNamespace):
    """A copy of one synapse's values."""

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise NotImplementedError("one synapse cannot be changed through this copy; use Projection.set")
