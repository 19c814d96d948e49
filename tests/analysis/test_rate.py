from toy.helpers import ramps, run, write_spec


def test_rates_count_silent_neurons_and_only_their_phase():
    spec = write_spec(
        populations={"cells": ramps(4)},
        patterns={"drive": {"to": "cells[0]", "current": "0.125 pA"}},  # a spike every 0.8 ms
        protocol={
            "rest": {"duration": "24 ms"},
            "driven": {"repeat": 2, "duration": "4 ms", "play": ["drive"]},
        },
        record={"spikes": ["cells"]},
        measures={
            "one": {"kind": "rate", "of": "cells[0]", "phase": "driven", "expect": {"equals": "1.25 kHz"}},
            "all": {"kind": "rate", "of": "cells", "phase": "driven", "expect": {"above": "1 kHz"}},
            "overall": {"kind": "rate", "of": "cells[0]"},
            "resting": {"kind": "rate", "of": "cells", "phase": "rest"},
        },
    )
    result = run(spec)
    assert result.measures == {"one": 1250, "all": 312.5, "overall": 312.5, "resting": 0}
    assert [outcome.met for outcome in result.outcomes.values()] == [True, False, None, None]
