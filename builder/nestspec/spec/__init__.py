"""Turns YAML text into a checked, immutable `Spec`. Knows nothing of simulators.

Other layers take what they need from here, but for the few modules that docs/architecture.md names.
"""

from nestspec.diagnostics import error
from nestspec.spec.checking import CheckedSpec
from nestspec.spec.compose.copying import copy_for
from nestspec.spec.compose.from_python import is_quantity, quantity_as_text
from nestspec.spec.compose.overrides import Given
from nestspec.spec.context import covers
from nestspec.spec.defaults import Shown, SpelledOut
from nestspec.spec.expectation import Expectation
from nestspec.spec.families import Argument, Families
from nestspec.spec.inputs.formulas import COMMON_NOISE, OWN_NOISE, Term, TimeFormulaSpec
from nestspec.spec.inputs.kind import Delivery
from nestspec.spec.inputs.spike_trains import SpikeFormulas, SpikeTrains, stamps_of
from nestspec.spec.inputs.time_series import TimeSeriesSpec
from nestspec.spec.inputs.timing import InputTree
from nestspec.spec.inputs.triggers import TriggerSpec
from nestspec.spec.json_schema import make_schema
from nestspec.spec.keys.key_types import Real, Whole
from nestspec.spec.keys.schema import key
from nestspec.spec.loading import Spec, bundled_models, bundled_specs, load, load_model
from nestspec.spec.measures import MeasureKind, MeasureReader, MeasureSpec
from nestspec.spec.network.connectivity import Chosen, ConnectReader, RuleKind
from nestspec.spec.network.plasticity import Rule
from nestspec.spec.network.populations import NeuronParams, PopulationSpec
from nestspec.spec.network.projections import ProjectionSpec, SavedWeights
from nestspec.spec.protocol.conditions import REDUCTIONS, Condition, Probe
from nestspec.spec.protocol.phases import ParamValues, PhaseBlock, PhaseSpec
from nestspec.spec.protocol.recording import RecordedSynapses, SignalSpec
from nestspec.spec.protocol.simulation import ADAPTIVE_METHODS, BY_NOISE, FIXED_METHODS
from nestspec.spec.protocol.start import Start
from nestspec.spec.syntax.nodes import Node, as_list, as_scalar
from nestspec.spec.syntax.search_paths import find_file, find_spec
from nestspec.spec.syntax.yaml_parser import parse_file
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.parameters import Parameters, Scope, Usage
from nestspec.spec.values.value_reader import declared
from nestspec.spec.values.variables import DISTANCE, NEEDS_OF_DISTANCE, Space
from nestspec.spec.values.vector_indexing import row_of
