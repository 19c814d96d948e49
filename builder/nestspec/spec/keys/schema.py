"""The keys of the language, each declared once.

The checks for unknown and missing keys, the units, bounds and defaults, and the JSON Schema all derive from
these models.
"""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from nestspec import limits
from nestspec.spec.keys.key_types import KeyType, Real, Steps, Whole

VERSION = 1

Number = float | str  # a number, a quantity or an expression
Flag = bool | str  # true, false or a condition on parameters
Selection = str | list[str]
Names = str | list[str]
Range = Annotated[list[Number], Field(min_length=2, max_length=2)]

Time = Annotated[Number, Steps()]
OfValues = Annotated[Number, Real(unit_of="the values")]
Interval = Annotated[Number, Steps(least=1)]
Count = Annotated[Number, Whole()]
Size = Annotated[Number, Whole(1, limits.NEURONS)]
SHARE = Real(above=0, most=1, complaint="must be {range}, got {value:g}")
TimeScale = Annotated[
    Number,
    Real("ms", least=1e-9, most=1e9, complaint="must lie between 1e-9 ms and 1e9 ms, got {value:.14g} ms"),
]
RATE = Real("Hz", least=0, complaint="is negative, which a rate cannot be")
PROBABILITY = Real(least=0, most=1, complaint="{value:g} is not a probability, from 0 to 1")
OF_RECEPTOR = Real(unit_of="the receptor")
_MEASURED = Real(unit_of="the measure")
_BETWEEN = "must lie between {least:g} and {most:g}, got {value:g}"
_FLOOR = "must lie between 0 and 1; 0.001 is 60 dB below the peak"
_NEGATIVE = "must not be negative"


def key(description: str, default: Any = None, **options: Any) -> Any:
    """An optional key, or with `...` as its default a required one."""
    return Field(default, description=description, **options)


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True, protected_namespaces=())


class Moments(Form):
    mean: OfValues = key("The mean of the values, before any bounds.", ...)
    sd: Annotated[Number, Real(least=0, unit_of="the values", complaint=_NEGATIVE)] = key(
        "Their standard deviation, before any bounds.", ...
    )
    min: OfValues = key("No value lies below this: the distribution is truncated, not clipped.")
    max: OfValues = key("No value lies above this.")


class Distribution(Form):
    uniform: Annotated[Range, Real(unit_of="the values")] = key("[low, high]")
    normal: Moments = key("A normal distribution.")
    lognormal: Moments = key("A lognormal distribution, by the mean and sd of the values themselves.")


class Case(Form):
    when: Flag = key("A condition. The first case that holds wins; the last has none.")
    value: Number | bool | Distribution = key("The value in this case.", ...)


Value = Number | bool | Distribution | list[Case] | list[Number]


class Simulation(Form):
    dt: TimeScale = key("The time step.", "0.1 ms")
    seed: Annotated[Number, Whole(0, 2**63 - 1)] = key(
        "The whole number from which every random draw derives.", 1
    )
    method: Literal[
        "euler", "mixed", "rk45", "euler_maruyama", "rk4", "RK45", "RK23", "DOP853", "Radau", "BDF", "LSODA"
    ] = key("How equations are integrated. Rate models take RK45, or euler_maruyama if noisy.", "euler")
    engine: Literal["auto", "standard", "vector"] = key("What runs NESTML models.", "auto")
    time_unit: TimeScale = key("What a bare time means, for rate models whose time has no dimension.")
    rtol: Annotated[Number, Real(least=1e-13, most=1, complaint=_BETWEEN)] = key(
        "The relative tolerance of an adaptive method.", 1e-8
    )
    # SciPy squares errors divided by atol.
    atol: Annotated[Number, Real(least=1e-100, most=1, complaint=_BETWEEN)] = key(
        "Its absolute tolerance.", 1e-12
    )
    start_from: str = key("A finished run of the same network, from whose final state this one goes on.")


class ModelFile(Form):
    file: str = key("A .nestml file, or a .yaml file with a rate model.", ...)
    weight_unit: str = key("The unit of the weights that the model takes, such as nS.")


class Bound(Form):
    min: Number = key("The variable never falls below this number or expression of parameters.")
    max: Number = key("It never rises above this.")
    reflect: Flag = key("Whether a step beyond the bound is mirrored at it, instead of cut off.", False)


class RateModel(Form):
    """The equations of a unit or of a synapse."""

    description: str = key("Free text.")
    equations: Names = key("Lines such as dx/dt = (drive - x) / tau, next(x) = x / 2, and name = expression.")
    params: dict[str, Number] = key("Each parameter's default, which also settles its unit.")
    state: dict[str, Number] = key("Each state variable's initial value and unit; by default a plain 0.")
    receptors: Names | dict[str, Number] = key("A unit's inputs, as names or as names with units.")
    noise: Names = key("The names of independent white noises.")
    bounds: dict[str, Bound] = key("By state variable, the range that it keeps to.")
    conditions: Names = key("What its parameters must keep to, such as tau > 0 ms.")
    output: Number = key("What a unit sends, or what a synapse transmits in place of w * pre.output.")


class Vector(Form):
    size: Size = key("The number of values: one for each neuron that it is used with.", ...)
    items: Annotated[Number | list[str], Whole(1, limits.GROUPS)] = key(
        "A count or names, for several vectors under one name."
    )
    binary: Annotated[Range, Real()] = key("Two values to draw from.")
    probability: Annotated[Number, PROBABILITY] = key("That of the second of the two values.", 0.5)
    value: Annotated[Value, Real()] = key("Any other values. A formula may read index and item.")


_LENGTH = Real("um", above=0, most=1e12)  # squares of distances must not overflow


class Positions(Form):
    grid: Annotated[Number | list[Number], Whole(1, limits.NEURONS)] = key(
        "The cells along each of 1 to 3 axes, with a neuron at each centre. The last axis runs fastest."
    )
    uniform: Flag = key("Whether the neurons lie at random places in the extent.")
    file: str = key(
        "A CSV file with the columns x, y and z, or the first of them; or an array with such columns."
    )
    scale: Annotated[Number, _LENGTH] = key("What a file's plain numbers are multiplied by, such as 1 um.")
    extent: Annotated[Number | list[Number], _LENGTH] = key("The length along each axis, centred on 0.")
    wrap: Flag | list[Flag] = key("Whether opposite edges meet: along all axes, or for each.", False)


class DataSet(Form):
    file: str = key("A .npy or CSV file with one item in each row.", ...)
    size: Size = key("The number of values in an item. It reads a file of one column as a single vector.")
    items: Annotated[Number | list[str], Whole(1, limits.DATA_SET_ITEMS)] = key("The rows' count or names.")


class Population(Form):
    model: str = key("A bundled, built-in or own neuron model.", ...)
    size: Size = key("The number of neurons.", ...)
    groups: Annotated[Number | list[str], Whole(1, limits.GROUPS)] = key(
        "A count or names of equal, consecutive groups."
    )
    positions: Positions = key("Where the neurons lie. Formulas may then read x, y, z and distance.")
    params: dict[str, Value] = key("The model's parameters.")
    init: dict[str, Value] = key("Initial values of its state variables, drawn afresh at each reset.")


class SavedWeights(Form):
    run: str = key("The directory of the run that saved them.", ...)
    projection: str = key("The projection's name in that run; by default the same as here.")
    phase: str = key("The phase after which they were saved; by default the latest.")
    scale: Annotated[Value, Real()] = key("What each is multiplied by; 0 silences a synapse.")


class Normalize(Form):
    sums: Literal["incoming", "outgoing"] = key("Which sums of weights are kept.", "incoming")
    mode: Literal["subtractive", "divisive"] = key("How they are restored.", "subtractive")
    total: Annotated[Number, Real(least=0, unit_of="the weights", complaint=_NEGATIVE)] = key(
        "The sum that each neuron is given; by default its own first sum."
    )
    every: Interval = key("The time between two corrections.", ...)


class Competition(Form):
    sums: Literal["incoming", "outgoing", "both"] = key("Which sums of weights are limited.", "both")
    limit: Annotated[Number, Real(least=0, unit_of="the weights", complaint=_NEGATIVE)] = key(
        "What a sum may reach without loss.", ...
    )
    gain: Annotated[Number, Real(least=0, complaint=_NEGATIVE)] = key(
        "The share of a sum's excess that each of its weights loses.", ...
    )
    every: Interval = key("The time between two corrections.", ...)


class Modulator(Form):
    from_: Selection = key("The neurons whose spikes reach every synapse.", ..., alias="from")
    delay: Interval = key("The time that those spikes take; by default one step.")


class Rule(Form):
    model: str = key("A bundled, built-in or own synapse model.", ...)
    params: dict[str, Value] = key("The model's parameters. Each may differ between synapses.")


class Dynamics(Rule):
    receptor: Names = key("Of the projection's receptors, those that it acts on; by default all.")


class Plasticity(Rule):
    modulator: Modulator = key("The third factor, for a rule that has one.")
    normalize: Normalize = key("Keeps sums of weights constant; frozen with the rule.")
    competition: Competition = key("Depresses the weights whose sums exceed a limit; frozen with the rule.")
    every: Interval = key("Between rate units: the length of the rule's own Euler steps; by default dt.")


class Projection(Form):
    from_: Selection = key("The source neurons.", ..., alias="from")
    to: Selection = key("The target neurons.", ...)
    connect: str | Mapping[str, Any] = key("The connection rule.", ...)  # see plan/connectivity/
    autapses: Flag = key("Whether a neuron may connect to itself.", False)
    multapses: Flag = key("Whether a pair may be connected more than once.", False)
    weight: Annotated[Value | SavedWeights, Real(unit_of="the targets' weights")] = key(
        "A magnitude; the receptor gives its sense."
    )
    delay: Annotated[Value, Steps(least=1)] = key(
        "The transmission delay; by default one step. Between rate units it may be 0, and is so by default."
    )
    receptor: str | dict[str, Number] = key(
        "excitatory, inhibitory, or a port's name; or several, each with a factor.", "excitatory"
    )
    signed: Flag = key("Whether weights may be negative.", False)
    plasticity: Plasticity = key("The learning rule.")
    dynamics: Dynamics = key("Short-term changes, which are never frozen.")


class ArrayFile(Form):
    file: str = key("A .npy or CSV file: a row for each frame, and a column for each target or for all.", ...)
    every: Interval = key("How long each frame lasts.", ...)
    scale: Number = key("What the values are multiplied by, such as 1 Hz for plain numbers.", 1)


class Spectrogram(Form):
    spectrogram: str = key("A sound: a WAV, AIFF, FLAC, Ogg or MP3 file.", ...)
    frequencies: Annotated[Range, Real("Hz", least=0)] = key(
        "[low, high], which is split into an equal band for each target.", ...
    )
    peak: Annotated[Number, Real(unit_of="the input")] = key(
        "What the loudest band gives at its loudest.", ...
    )
    floor: Annotated[Number, Real(above=0, below=1, complaint=_FLOOR)] = key(
        "The share of that band's magnitude at which the logarithmic scale ends in 0.", 0.001
    )
    window: Annotated[Number, Real("ms")] = key("The length of the Hann window.", "3 ms")
    every: Interval = key("How long each frame lasts.", "1 ms")
    excerpt: Annotated[Range, Real("ms", least=0)] = key("[start, end] in the file; by default all of it.")


Amount = Value | ArrayFile | Spectrogram


class Input(Form):
    # The keys of each kind of input are declared in its file, in spec/inputs/.
    to: Selection = key("The neurons that receive it.")
    weight: Annotated[Value, OF_RECEPTOR] = key("The weight of each spike.")
    receptor: str = key("By default excitatory, or for a current the model's first port.")
    signed: Flag = key("Whether the weight may be negative.", False)
    start: Time = key("When it begins; in a sequence, counted from the end of the item before.")
    duration: Time = key("How long it lasts; by default to the end of whatever holds it.")


class Defaults(Input):
    repeat: Count = key("How many times it is played.")
    period: Time = key("From the start of one repeat to that of the next; by default its length.")


class Trigger(Form):
    of: Selection = key("The neurons whose spikes are counted.", ...)
    window: Interval = key("How far back they are counted.", ...)
    above: Annotated[Number, RATE] = key("Their mean rate must be greater than this.")
    below: Annotated[Number, RATE] = key("It must be less than this.")
    most_active_in: Selection = key("It must be greater than that of each other group of these neurons.")


class Pattern(Defaults):
    sequence: "list[Pattern | str]" = key("Items that are played one after another.")
    together: "list[Pattern | str]" = key("Items that are played at the same time.")
    play: str = key("Another pattern's name.")
    pause: Time = key("A time without input.")
    each: Defaults = key("Defaults for the items.")
    trigger: Trigger = key("Starts it whenever this condition on recent spikes holds, unless it is playing.")
    for_: dict[str, Any] = key("Lists the items once for each value of a new name.", alias="for")


class Reset(Form):
    keep: Names = key(
        "The neurons' state variables that survive, such as V_th, or exc.V_th in one population.", ...
    )


class Phase(Form):
    duration: Interval = key("The length of one trial.")
    repeat: Count = key("The number of trials, or of rounds through the inner phases.", 1)
    reset: Flag | Reset = key("Whether all state but the weights starts afresh in each trial.", False)
    set: dict[str, dict[str, Value]] = key("By selection, the variables assigned before each trial.")
    plasticity: bool | Names = key("true, false, or the projections that learn.", True)
    play: str | Pattern | list[Pattern | str] = key("The patterns played in each trial.")
    with_: dict[str, Value] = key("Parameter values for this phase alone.", alias="with")
    for_: dict[str, Any] = key("Goes through the phase once for each value: a list or a count.", alias="for")
    until: str = key("A condition on rate units that ends the trial; duration is then the limit.")
    clamp: dict[str, Names] = key("By selection, the variables of rate units that are held still.")
    restore: Flag = key("Whether rate units return, after each trial, to their state before it.", False)
    phases: "dict[str, Phase]" = key("Inner phases, repeated as a block.")
    before: str = key("The phase that this one goes in front of.")
    after: str = key("The phase that this one follows.")


class Signal(Form):
    variables: Names = key("The variables to sample.", ...)
    every: Interval = key("The time between samples; by default one step.")
    phases: Names = key("The phases in which they are sampled; by default all.")


class RecordedSpikes(Form):
    of: Selection = key("The neurons whose spikes are kept.", ...)
    phases: Names = key("The phases in which they are kept; by default all.")


class RecordedSynapses(Form):
    variables: Names = key("The variables to sample: w is the weight.", "w")
    every: Interval = key("The time between samples, on the run's clock.", ...)
    sample: Annotated[Number, Whole(1, limits.RECORDED_SYNAPSES)] = key(
        "How many synapses are drawn to be recorded; by default all are."
    )
    phases: Names = key("The phases in which they are sampled; by default all.")


class Record(Form):
    spikes: Selection | RecordedSpikes = key("The neurons whose spikes are kept.")
    signals: dict[str, Signal | list[Signal]] = key("By selection, the variables that are sampled.")
    synapses: dict[str, RecordedSynapses] = key("By projection, the variables that are sampled over time.")
    weights: Names = key("The projections whose weights are saved at each phase's end.")
    weights_after: Names = key("The phases at whose ends they are saved; by default all.")


class Expect(Form):
    between: Annotated[Range, _MEASURED] = key("[low, high], ends included.")
    above: Annotated[Number, _MEASURED] = key("The value must be greater than this.")
    below: Annotated[Number, _MEASURED] = key("The value must be less than this.")
    equals: Annotated[Number, _MEASURED] = key("The value must be this.")


class Measure(Form):
    """What all kinds of measure share."""

    kind: str = key("The analysis.", ...)
    phase: str = key("The phase whose trials count; by default all.")
    expect: Expect = key("What the value should be.")


class Loop(Form):
    """What a population, a projection, an input or a measure has if its name holds a $."""

    for_: dict[str, Any] | list[dict[str, Any]] = key(
        "Makes an entry for each value of a list, a count or a table's rows. A list of these is nested.",
        alias="for",
    )
    when: Flag = key("With for: only the rounds in which this holds make an entry.")


class Part(Form):
    """What a component is made of."""

    nestspec: Literal[1] = key("The version of the format.")
    description: str = key("Free text.")
    extends: str = key("A spec to build on, by relative path or bundled name.")
    parameters: dict[str, Value] = key("Named values: the knobs that --set, with and sweeps turn.")
    tables: dict[str, str | list[list[Any]]] = key("For loops: a CSV file, or a header and rows in place.")
    models: dict[str, str | ModelFile | RateModel] = key("Your own NESTML files and rate models.")
    vectors: dict[str, Vector | DataSet] = key(
        "Patterns of activity, to use as inputs and to measure against."
    )
    components: "dict[str, Component]" = key("Other specs, used as parts of this one.")
    populations: dict[str, Population] = key("Neurons of one model.")
    projections: dict[str, Projection] = key("Synapses between two selections of neurons.")
    inputs: dict[str, Input] = key("Inputs that act in every trial.")
    patterns: dict[str, Pattern] = key("Inputs that act only when they are played.")


class Component(Form):
    use: str | Part = key("A relative path, a bundled name, or a spec in place.", ...)
    with_: dict[str, Value] = key("Values for its parameters.", alias="with")


class Document(Part):
    """A network, what is done to it, and what is recorded and measured."""

    simulation: Simulation = key("The time step, the seed and the numerical method.")
    protocol: dict[str, Phase] = key("The phases, in order.")
    record: Record = key("What is kept.")
    measures: dict[str, Measure] = key("Named analyses.")


@cache
def keys_of(form: type[Form]) -> dict[str, Any]:
    """A form's fields, by the keys that a spec writes."""
    return {field.alias or name: field for name, field in form.model_fields.items()}


@cache
def type_of(field: Any) -> KeyType | None:
    """What one of those fields declares of its numbers."""
    return next((note for note in field.metadata if isinstance(note, KeyType)), None)


# These belong to a run as a whole, so a spec that is used as a component leaves them behind.
RUN_KEYS = tuple(name for name in keys_of(Document) if name not in keys_of(Part))
