"""Patterns that recent spikes start, against a replay of the recorded spikes in Python."""

import numpy as np
import pytest
from simulating import simulate, steps, write

import nestspec
from nestspec.errors import SpecError
from nestspec.report import inputs
from nestspec.results.network_summary import NetworkSummary

ECHO = {"to": "echo", "spike_times": ["0.1 ms", "2 ms"], "weight": 1}  # lasts 20 steps


def network(pattern, **phase):
    return {
        "populations": {
            "cells": {"model": "parrot_neuron", "size": 12, "groups": 3},
            "others": {"model": "parrot_neuron", "size": 7},
            "echo": {"model": "parrot_neuron", "size": 1},
        },
        "inputs": {"noise": {"to": ["cells", "others"], "poisson": "80 Hz", "weight": 1}},
        "patterns": {"answer": pattern},
        "protocol": {"only": {"duration": "100 ms", "repeat": 3, "play": "answer"} | phase},
        "record": {"spikes": ["cells", "others", "echo"]},
    }


def replayed(run, holds, armed=lambda t: t, reset=False):
    """The echo's spikes. `armed` gives the steps for which the trigger has been armed, or -1."""
    trains = [np.array(train) for train in steps(run, "cells") + steps(run, "others")]
    onset, echoes = -np.inf, []
    for now in range(3000):
        since = max(now - 50, now - now % 1000 if reset else 0)
        rates = np.array([np.count_nonzero((train > since) & (train <= now)) for train in trains]) * 200
        if now - onset >= 20 or now - onset > armed(now % 1000):
            onset = now if armed(now % 1000) >= 0 and holds(rates) else -np.inf
        if now - onset in (0, 19):
            echoes.append(now + 1)
    assert len(echoes) > 10
    return echoes


def leads(rates):
    return rates[4:8].mean() > max(rates[:4].mean(), rates[8:12].mean(), rates[12:].mean())


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ({"above": "100 Hz"}, lambda rates: rates[4:8].mean() > 100),  # exactly two spikes are too few
        ({"below": "50 Hz"}, lambda rates: rates[4:8].mean() < 50),
        ({"most_active_in": ["cells", "others"]}, leads),
        (
            {"most_active_in": ["others", "cells"], "below": "150 Hz"},
            lambda rates: leads(rates) and rates[4:8].mean() < 150,
        ),
    ],
)
def test_a_pattern_starts_whenever_its_condition_holds_and_it_is_not_playing(tmp_path, condition, holds):
    trigger = {"of": "cells.group[1]", "window": "5 ms"} | condition
    run = simulate(tmp_path, network(ECHO | {"trigger": trigger}))
    assert steps(run, "echo")[0] == replayed(run, holds)


def test_it_is_armed_only_in_the_time_of_what_holds_it_and_a_reset_empties_its_window(tmp_path):
    trigger = {"of": "cells.group[1]", "window": "5 ms", "above": "0 Hz"}
    pattern = {"together": [ECHO | {"trigger": trigger, "start": "1 ms"}], "duration": "8 ms"}
    run = simulate(tmp_path, network(pattern | {"repeat": 7, "period": "12 ms"}, reset=True), threads=2)

    def armed(t):
        return t % 120 - 10 if t < 7 * 120 and 10 <= t % 120 < 80 else -1

    assert steps(run, "echo")[0] == replayed(run, lambda rates: rates[4:8].any(), armed, reset=True)


def test_the_report_draws_a_pattern_where_it_was_triggered(tmp_path):
    run = simulate(tmp_path, network(ECHO | {"trigger": {"of": "cells", "window": "5 ms", "above": "80 Hz"}}))
    trial, view = run.trials()[1], range(1000)
    placed = inputs.at_onsets(run, trial, view, inputs.changing(NetworkSummary.load(run.directory).phases[0]))
    drawn = [start for stimulus in placed for start, _ in inputs.stretches(stimulus, view)]
    assert len(drawn) > 3 and drawn == steps(run, "echo", 1)[0]


def test_a_run_says_so_if_a_trigger_never_held(tmp_path):
    spec = network(ECHO | {"trigger": {"of": "cells", "window": "5 ms", "above": "5 kHz"}})
    with pytest.warns(UserWarning, match='trigger of "answer" never held'):
        assert steps(simulate(tmp_path, spec), "echo") == [[]]


TRIGGER = {"of": "cells", "window": "5 ms", "above": "1 Hz"}


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        (ECHO | {"trigger": {"of": "cells", "window": "5 ms"}}, "needs one of"),
        (ECHO | {"trigger": TRIGGER | {"above": 3}}, "expected a frequency"),
        (ECHO | {"trigger": TRIGGER | {"below": "10 Hz"}}, "can never hold: one spike .* 16.67 Hz"),
        (ECHO | {"trigger": TRIGGER | {"most_active_in": "cells[0:3]"}}, "no neurons but those"),
        (ECHO | {"trigger": TRIGGER | {"window": "0 ms"}}, "at least one step"),
        ({"to": "echo", "poisson": "1 Hz", "weight": 1, "trigger": TRIGGER}, "must end"),
        (
            {"together": [ECHO | {"trigger": TRIGGER}], "duration": "5 ms", "trigger": TRIGGER},
            "another trigger",
        ),
        ({"sequence": [ECHO | {"trigger": TRIGGER}, ECHO]}, "waits for its trigger without end"),
    ],
)
def test_mistakes_are_named(tmp_path, pattern, message):
    with pytest.raises(SpecError, match=message) as caught:
        nestspec.load_spec(write(tmp_path, network(pattern)))
    assert len(caught.value.problems) == 1
