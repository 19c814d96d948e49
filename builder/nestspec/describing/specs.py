"""The tables about a spec: summary, populations, connectivity, models, input, measurements and parameters."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.backends.sheets import Sheet
from nestspec.describing.models import default_in_words, dynamics
from nestspec.describing.wording import lines, tables, words
from nestspec.diagnostics import listing
from nestspec.plan import Plan
from nestspec.results.description import Description, MethodsTable
from nestspec.spec import ADAPTIVE_METHODS, Spec, SpelledOut
from nestspec.spec.catalog import Model, NeuronModel, Variable
from nestspec.wording import counted, simulated_time_in_words

_RULES = ("plasticity", "dynamics")
_PATTERN = ("connect", "autapses", "multapses")
_PROJECTIONS = (
    "The number of synapses is the mean over seeds. A weight that is not signed is a magnitude, and its "
    "receptor decides whether it excites or inhibits."
)
_INPUTS = (
    "An input acts in every trial, and a pattern only where it is played. Without a start it begins at once, "
    "and without a duration it lasts to the end. "
    "Spikes reach the excitatory receptor unless another is named."
)
_PHASES = (
    "Phases run in this order. Unless a phase, or one that holds it, says otherwise, it has one trial, "
    "starts from the state that the last trial left, and lets all rules learn."
)


@dataclass(frozen=True)
class _Use:
    """A population or a rule, with the values that the spec gives its model."""

    owner: str
    model: Model
    values: Mapping[str, Any]  # as numbers
    texts: Mapping[str, str]
    weight_unit: str | None = None


def describe_spec(
    spec: Spec,
    plan: Plan,
    sheet_of: Callable[[Model], Sheet],
    engine: str,
    method: str,
    versions: Mapping[str, str] | None = None,
) -> Description:
    spelled, network = SpelledOut(spec.checked), plan.network
    populations, projections = spelled.section("populations"), spelled.section("projections")
    uses = list(_uses(plan, spelled))
    models = {_identity(use.model): use.model for use in uses}
    sheets = {key: sheet_of(model) for key, model in models.items()}
    found = _summary(spec, plan, spelled, engine, method, versions)
    found += tables(
        "B. Populations",
        ["Name", "Model", "Size", "Structure"],
        (
            [
                p.name,
                p.model.name,
                f"{p.size:,}",
                lines(populations[p.name], "model", "size", "params", "init"),
            ]
            for p in network.populations
        ),
    )
    found += tables(
        "C. Connectivity",
        ["Name", "Source and target", "Pattern", "Synapses"],
        (_projection(p.name, projections[p.name], p.wiring.expected_count) for p in network.projections),
        _PROJECTIONS,
    )
    for key, model in models.items():
        kind = "Neuron" if isinstance(model, NeuronModel) else "Synapse"
        found += dynamics(f"D. {kind} model {model.name}", model, sheets[key])
    given = [
        [name, section.removesuffix("s"), lines(entry)]
        for section in ("inputs", "patterns", "vectors")
        for name, entry in spelled.section(section).items()
    ]
    found += tables("E. Input", ["Name", "Type", "Description"], given, _INPUTS)
    phases = ([name, lines(entry)] for name, entry in spelled.phases().items())
    found += tables("E. Protocol", ["Phase", "Description"], phases, _PHASES)
    changing = ([name, words(value)] for name, value in spelled.changing.items())
    found += tables("E. Values that phases change", ["Name", "In all other phases"], changing)
    recorded = [
        [f"Recorded: {key}", lines(v) if isinstance(v, dict) else words(v)]
        for key, v in spelled.record().items()
    ]
    found += tables("F. Measurements", [], recorded + [[n, lines(e)] for n, e in spelled.measures().items()])
    alike: dict[tuple[Any, ...], list[_Use]] = {}
    for use in uses:
        alike.setdefault((_identity(use.model), use.weight_unit, *sorted(use.texts.items())), []).append(use)
    for (key, *_), group in alike.items():
        found += _parameters(group, sheets[key], network.dt)
    return Description(f"Methods of {spec.name}", found)


def _identity(model: Model) -> tuple[Any, ...]:
    """Two components may each have a model of one name."""
    equations = model.equations
    return (
        model.name,
        model.file,
        equations and (equations.lines, repr(equations.defaults), repr(equations.initial)),
    )


def _uses(plan: Plan, spelled: SpelledOut) -> Iterator[_Use]:
    def texts(entry: Mapping[str, Any], usual: Mapping[str, Any], *keys: str) -> dict[str, str]:
        pairs = {n: (words(v), words(usual[key][n])) for key in keys for n, v in entry.get(key, {}).items()}
        return {name: a if a == b else f"{a}, usually {b}" for name, (a, b) in pairs.items()}

    entries, usual = (spelled.section("populations", usual=flag) for flag in (False, True))
    for p in plan.network.populations:
        given = texts(entries[p.name], usual[p.name], "params", "init")
        yield _Use(p.name, p.model, {**p.params, **p.initial}, given)
    entries, usual = (spelled.section("projections", usual=flag) for flag in (False, True))
    for projection in plan.network.projections:
        for key in _RULES:
            if rule := getattr(projection, key):
                given = texts(entries[projection.name][key], usual[projection.name][key], "params")
                drawn = projection.sample.params.get(key, {}) if projection.sample else {}
                yield _Use(
                    projection.name, rule.model, {**rule.params, **drawn}, given, projection.weight_unit
                )


def _projection(name: str, entry: Mapping[str, Any], count: float) -> list[str]:
    ends = f"{words(entry['from'])} → {words(entry['to'])}"
    pattern = f"{lines({key: entry[key] for key in _PATTERN})}\n{counted(round(count), 'synapse')}"
    rules = {key: {k: v for k, v in entry[key].items() if k != "params"} for key in _RULES if key in entry}
    return [name, ends, pattern, lines({**entry, **rules}, "from", "to", *_PATTERN)]


def _parameters(group: list[_Use], sheet: Sheet, dt: float) -> list[MethodsTable]:
    use, model = group[0], group[0].model
    defaults = sheet.defaults(use.values, dt)

    def row(name: str, variable: Variable, label: str) -> list[str]:
        value = use.texts.get(name) or default_in_words(defaults.get(name), variable, use.weight_unit)
        return [label, value, "spec" if name in use.texts else "default", sheet.meanings.get(name, "")]

    rows = [row(name, variable, name) for name, variable in model.parameters.items()]
    state = model.state if isinstance(model, NeuronModel) else {}
    rows += [row(name, variable, f"initial {name}") for name, variable in state.items()]
    owners = listing([use.owner for use in group], most=len(group))
    return tables(f"G. Parameters of {owners} ({model.name})", ["Name", "Value", "From", "Meaning"], rows)


def _summary(
    spec: Spec, plan: Plan, spelled: SpelledOut, engine: str, method: str, versions: Mapping[str, str] | None
) -> list[MethodsTable]:
    network = plan.network

    def models(key: str) -> str:
        rules = filter(None, (getattr(projection, key) for projection in network.projections))
        return listing(dict.fromkeys(rule.model.name for rule in rules))

    neurons = counted(sum(p.size for p in network.populations), "neuron")
    synapses = counted(round(sum(p.wiring.expected_count for p in network.projections)), "synapse")
    projections = counted(len(network.projections), "projection")
    placed = [name for name, entry in spelled.section("populations").items() if "positions" in entry]
    rules = listing(dict.fromkeys(p.connect.rule.name for p in spec.checked.projections))
    deliveries = dict.fromkeys(
        "noise " * bool(input_.formula and input_.formula.spec.noise) + input_.delivery
        for phase in network.phases
        for input_ in phase.inputs
    )
    limit = "at most " * any(phase.until for phase in network.phases)
    time = simulated_time_in_words(plan.total_steps * network.dt)
    simulation = [f"time step {network.dt:g} ms", f"method {method}", f"{engine} engine", f"seed {spec.seed}"]
    if method in ADAPTIVE_METHODS:
        simulation += [f"{name} {value:g}" for name, value in network.tolerances.items()]
    if unit := spec.checked.scope.parameters.time_unit:
        simulation.append(f"time unit {unit:g} ms")
    rows = {
        "Description": " ".join(spec.description.split()),
        "Populations": f"{neurons} in {listing([p.name for p in network.populations])}",
        "Topology": f"Positions in space for {listing(placed)}" if placed else "None",
        "Connectivity": f"{synapses} in {projections}, by the rules: {rules}" if rules else "None",
        "Neuron models": listing(dict.fromkeys(p.model.name for p in network.populations)),
        "Synapse dynamics": models("dynamics") or "None",
        "Plasticity": models("plasticity") or "None",
        "Input": listing(deliveries) or "None",
        "Protocol": f"{counted(plan.trial_count, 'trial')}, {limit}{time} in all",
        "Starts from": f"The final state of an earlier run, after {counted(plan.earlier_trials, 'trial')}"
        if plan.start
        else "",
        "Measurements": listing(spelled.record()) or "None",
        "Simulation": ", ".join(simulation),
        "Software": ", ".join(f"{name} {version}" for name, version in (versions or {}).items()),
    }
    return tables("A. Summary", [], ([label, text] for label, text in rows.items() if text))
