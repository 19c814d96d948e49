"""What the spec layer needs to know of a model, and the interface through which a backend tells it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from nestspec.spec.equations import Equations

ModelKind = Literal["nestml", "nest", "pynn", "rate"]
Constants = Mapping[str, float | tuple[float, ...]]  # parameters that are the same for a whole population
GIVEN = "given"  # the port of a spike source that only inputs reach


@dataclass(frozen=True)
class Variable:
    """A parameter or a state variable of a model."""

    # The unit in which the backend takes and gives its values, such as "mV", "1/ms" or "nA"; "" for a
    # plain number. In a synapse model the word `weight` stands for the unit of the projection's weights,
    # as in "weight/ms". None when unknown: values are then converted by dimension into NEST's units.
    unit: str | None
    type: Literal["real", "integer", "boolean", "array"] = "real"
    bare: bool = False  # a bare number is accepted too, and taken in `unit`
    free: bool = False  # without a `unit`: any will do, so that there is nothing to check


@dataclass(frozen=True)
class NeuronModel:
    name: str
    kind: ModelKind
    parameters: Mapping[str, Variable]
    state: Mapping[str, Variable]  # what `init` and `set` may assign
    recordables: Mapping[str, Variable]
    receptors: Mapping[str, Variable]  # with the unit of spikes' weights, or of a rate model's input
    currents: Mapping[str, Variable] = field(default_factory=dict)  # for `current`; the first is the default
    file: Path | None = None  # of a NESTML model
    equations: Equations | None = None  # of a rate model
    # Names that the simulator knows and a spec cannot assign, each with the rest of a sentence that says why.
    refusals: Mapping[str, str] = field(default_factory=dict)
    # If parameters decide which receptors there are, or their units: the model with these parameters.
    with_parameters: Callable[[Constants], "NeuronModel"] | None = field(default=None, compare=False)
    receptor_note: str = ""  # how they decide it
    is_source: bool = False  # it fires the spikes that inputs bring to `GIVEN`, and its receptors do nothing


@dataclass(frozen=True)
class SynapseModel:
    name: str
    kind: ModelKind
    parameters: Mapping[str, Variable]
    learns: bool  # true: it belongs under `plasticity`; false: under `dynamics`
    weight_unit: str | None = None  # the only unit of weights that it works with; None for any
    file: Path | None = None
    equations: Equations | None = None
    recordables: Mapping[str, Variable] = field(default_factory=dict)  # besides the weight
    modulated: bool = False  # whether it takes the spikes of a `modulator`


Model = NeuronModel | SynapseModel


class Catalog(Protocol):
    """The models that a backend offers. No method compiles anything."""

    def names(self) -> Sequence[str]:
        """Every model's name, to suggest near spellings. Slow: call it only for an error message."""

    def find(self, name: str) -> Model | None:
        """A bundled or built-in model. Raises `UsageError` for one that exists but cannot be used."""

    def read(self, file: Path, weight_unit: str | None = None) -> Model:
        """The user's own model. Raises `SpecError`, pointing into the file, for a mistake in it."""
