"""Runs whose every spike and sample is known beforehand."""

from toy.helpers import ramps, run, write_spec

# Of the ten neurons of `off`, only 2 and 7 fire: in every second step of `some`, and so on its borders too.
FIRING = [0.2, 0.4, 0.6, 0.8, 1.0]
TRIALS = [("some", 0, 0.0, 1.0), ("some", 1, 1.0, 2.0), ("no", 0, 2.0, 2.7)]
SAMPLED = [0.3, 0.6, 0.9, 1.3, 1.6, 1.9, 2.3, 2.6]  # on the run's clock


def voltage(time, neuron):
    """Of `ramp[neuron]`, at a time on the run's clock."""
    return time * 0.001 * (neuron + 1)


def known(out="run", **changes):
    sections = {
        "description": "=Two of ten fire, in 5 µs or <more>",
        "populations": {
            "ramp": ramps(12, rise="0.0001 * (index + 1)"),
            "off": ramps(10) | {"groups": ["low", "high"]},
        },
        "patterns": {"on": {"to": ["off[2]", "off[7]"], "current": "0.5 pA"}},
        "protocol": {"some": {"duration": "1 ms", "repeat": 2, "play": ["on"]}, "no": {"duration": "0.7 ms"}},
        "record": {
            "spikes": ["off", "ramp[11]"],
            "signals": {"ramp": {"variables": ["V_m"], "every": "0.3 ms"}},
        },
    }
    return run(write_spec(**sections | changes), out)


def silent():
    return known(protocol={"no": {"duration": "0.2 ms"}})  # too short even for a sample


def rate_units():
    """x = 1 − exp(−t / 10 ms), in trials that end when it passes 0.5: after 7 ms. `wait` is not sampled."""
    leaky = {"equations": ["dx/dt = (1 - x) / tau"], "params": {"tau": "10 ms"}, "output": "x"}
    spec = write_spec(
        models={"leaky": leaky},
        populations={"unit": {"model": "leaky", "size": 1}},
        protocol={
            "wait": {"duration": "3 ms"},
            "rise": {"duration": "50 ms", "repeat": 2, "reset": True, "until": "max(unit.x) > 0.5"},
        },
        record={"signals": {"unit": {"variables": ["x"], "every": "2 ms", "phases": ["rise"]}}},
    )
    return run(spec)
