"""Data sets, kept state, given sums and recorded synapses on two ranks, against one."""

import numpy as np
import pytest
import yaml
from mpi.test_mpi import run
from simulating import BUSY, both_engines, everything, write

pytestmark = pytest.mark.mpi


@both_engines
def test_learning_gives_the_same_samples_on_two_ranks(tmp_path, engine):
    np.save(tmp_path / "images.npy", np.random.default_rng(1).integers(0, 256, (3, 21)))
    spec = yaml.safe_load(BUSY)
    spec["vectors"] = {"images": {"file": "images.npy"}}
    spec["inputs"]["image"] = {"to": "inh", "poisson": "images[shuffled(trial, 3)] * 9 Hz", "weight": "1 pF"}
    spec["protocol"]["learn"]["reset"] = {"keep": "V_th"}
    spec["record"]["spikes"] = {"of": ["exc", "inh"], "phases": ["learn", "again"]}
    spec["record"]["synapses"] = {
        "learning": {"variables": ["w", "post_trace"], "every": "7 ms", "sample": 40},
        "tiring": {"variables": "resources", "every": "11 ms"},
    }
    if engine == "vector":
        sums = {"every": "9 ms", "sums": "outgoing", "total": "400 pF"}
        spec["projections"]["balancing"]["plasticity"]["normalize"] = sums
    file = write(tmp_path, spec)
    rtol = 0 if engine == "vector" else 1e-9  # NEST itself sums in an order that depends on the layout
    one = run(file, tmp_path / "one", "--engine", engine, threads=2)
    two = run(file, tmp_path / "two", "--engine", engine, ranks=2)
    assert len(one.spikes()) > 100
    assert everything(two)["spikes"] == everything(one)["spikes"]
    for saved in one.layout.synapses:
        expected, found = (each.synapse_traces(saved.projection, saved.variable) for each in (one, two))
        assert np.ptp(expected.values) > 0
        np.testing.assert_allclose(found.values, expected.values, rtol=rtol, atol=0)
        np.testing.assert_equal(vars(found) | {"values": 0}, vars(expected) | {"values": 0})
    np.testing.assert_equal(*(dict(each.connections("learning", initial=True)) for each in (one, two)))
