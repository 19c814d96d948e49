"""Words of NEST, PyNN and Brian2 that mean nothing in a spec, and what does their job here."""

_INPUT = 'under "inputs"'
_POISSON = f"write an entry {_INPUT}, such as {{to: exc, poisson: 8 kHz, weight: …}}"
_RATES = f'write an entry {_INPUT} with "poisson: {{file: rates.csv, every: 5 ms, scale: 1 Hz}}"'
_SPIKES = f"write an entry {_INPUT}, such as {{to: exc, spike_times: [10 ms, 20 ms], weight: …}}"
_CURRENT = f"write an entry {_INPUT}, such as {{to: exc, current: 200 pA, start: 20 ms, duration: 50 ms}}"
_COURSE = f'write an entry {_INPUT} with "current: {{file: current.csv, every: 1 ms, scale: 1 pA}}"'
_WAVE = "sin(2 * pi * 8 Hz * t)"
_NOISE = f'write an entry {_INPUT} with "current: {{noise: {{sd: 100 pA, every: 1 ms}}}}"'
_SIGNALS = 'list the variables under "record", as in "signals: {exc: {variables: [V_m]}}"'
_NORMAL = "write the value as a distribution, such as {normal: {mean: 0, sd: 1}}"
_RANDOM = 'write "random", without brackets, or a distribution such as {uniform: [0, 1]}'

_DEVICES = {
    "poisson_generator poisson_generator_ps PoissonInput PoissonGroup SpikeSourcePoisson": _POISSON,
    "inhomogeneous_poisson_generator": _RATES,
    "sinusoidal_poisson_generator": f'write an entry {_INPUT} with "poisson: 10 Hz * (1 + {_WAVE})"',
    "ac_generator ACSource": f'write an entry {_INPUT} with "current: 50 pA * {_WAVE}"',
    "spike_generator spike_train_injector SpikeGeneratorGroup SpikeSourceArray": _SPIKES,
    "dc_generator DCSource": _CURRENT,
    "step_current_generator StepCurrentSource TimedArray": _COURSE,
    "noise_generator NoisyCurrentSource": _NOISE,
    "multimeter voltmeter StateMonitor": _SIGNALS,
    "spike_recorder spike_detector SpikeMonitor": 'list the neurons under "record", as in "spikes: [exc]"',
    "weight_recorder": 'list the projections under "record", as in "weights: [recurrent]"',
    "PopulationRateMonitor": 'record the spikes, and add an entry under "measures" with "kind: rate"',
}
_DEVICES = {
    name: f"a spec has no devices: {advice}" for names, advice in _DEVICES.items() for name in names.split()
}
_BEYOND = {
    "gap gap_junction gap_junctions electrical": "gap junctions, as its projections carry only spikes",
    "compartments morphology SpatialNeuron": "a tree of compartments; write a few in one NESTML model",
    "precise precise_times off_grid_spiking": "spike times between the steps; a smaller dt makes them finer",
    "eprop e_prop": "e-prop, as its projections carry only spikes, and no learning signals",
    "astrocyte astrocytes tripartite": "astrocytes, as its projections carry only spikes, and no currents",
}
_BEYOND = {name: f"a spec cannot express {what}" for names, what in _BEYOND.items() for name in names.split()}
_FUNCTIONS = {"rand": _RANDOM, "random": _RANDOM, "randn": _NORMAL}
_INDEX = 'a neuron\'s number is "index"; in a projection, write "pre.index" and "post.index"'
_ADVICE = {
    "model": _DEVICES | _BEYOND,
    "receptor": _BEYOND,
    "function": _FUNCTIONS | {"int": "to make a number of a condition, write where(condition, 1, 0)"},
    "parameter": {"rand": _RANDOM, "randn": _NORMAL, "i": _INDEX, "j": _INDEX},
    "key": _DEVICES
    | _BEYOND
    | {
        "stop": 'give its length as "duration"',
        "amplitude": 'give it as "current"',
        "record_from": 'list them as "variables"',
        "conn_spec": 'give the rule as "connect"',
        "syn_spec": 'give "weight", "delay" and "plasticity" as keys of the projection',
        "mask": 'give a radius as "within", inside "connect"',
        "edge_wrap": 'write "wrap"',
        "devices": 'what stimulates goes under "inputs", and what is recorded under "record"',
    },
}
# Advice that holds only where this key can stand.
_NEEDS = {
    "stop": "duration",
    "amplitude": "current",
    "record_from": "variables",
    "conn_spec": "connect",
    "syn_spec": "connect",
}


def advice(what: str, word: str, known: list[str]) -> str | None:
    """For an unknown model, function, parameter or key. `known` are the names that could stand there."""
    found = _ADVICE.get(what, {}).get(word)
    if found is _INDEX:
        return found if any(name.endswith("index") for name in known) else None
    return found if word not in _NEEDS or _NEEDS[word] in known else None
