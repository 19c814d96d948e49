import re
from pathlib import Path

import pytest
from toy.helpers import ramps, run, write_spec


def test_the_manuals_elephant_example():
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    (example,) = (
        text for text in re.findall(r"```python\n(.*?)```", manual, re.DOTALL) if "elephant" in text
    )
    spec = write_spec(  # every 3.2 ms, which makes 15 spikes in a trial
        populations={"exc": ramps(4, rise=1 / 32) | {"groups": ["left", "right"]}},
        protocol={"rest": {"duration": "1 ms"}, "probe": {"duration": "50 ms", "repeat": 2, "reset": True}},
        record={"spikes": ["exc"]},
    )
    run(spec, "runs/starter")
    found = {}
    exec(example, found)
    assert [float(rate) for rate in found["rates"]] == pytest.approx([300, 300])
    assert found["irregularity"] == pytest.approx([0, 0], abs=1e-9)
    assert found["psth"].rescale("Hz").magnitude.ravel() == pytest.approx([300] * 5)
