"""`run.neo(portable=True)`: the state at 0 on every backend, and the tools that need it."""

import shutil
from pathlib import Path

import neo
import numpy as np
import pytest
import quantities as pq
from elephant import sta
from simulating import both_engines, simulate

import nestspec

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*gives it any input")

CELLS = """
populations:
  other: {model: lif_conductance, size: 2}
  cells:
    model: lif_conductance
    size: 3
    params: {I_e: 400 pA, tau_decay_exc: 9 ms}
    init: {V_m: -70 mV + index * 1 mV, decay_exc: 16 pF}
protocol:
  first: {duration: 100 ms}
  going_on: {duration: 100 ms}
  afresh: {duration: 100 ms, reset: true}
  assigned: {duration: 100 ms, set: {cells: {V_m: -55 mV}}}
record:
  spikes: [cells]
  signals:
    cells[1:3]: {variables: [V_m, g_exc], every: 0.5 ms}
"""


@pytest.fixture
def toy():
    """In place of the folder's own: these tests need the real backends."""


@both_engines
def test_the_first_sample_is_the_state_at_the_start(tmp_path, engine):
    run = simulate(tmp_path, CELLS, engine=engine, threads=2)
    segments, released = run.neo(portable=True).segments, run.neo().segments
    first, going_on, afresh, assigned = ([s.magnitude for s in each.analogsignals] for each in segments)
    for V_m, g_exc in (first, afresh):
        assert V_m[0].tolist() == [-69, -68]
        assert g_exc[0] == pytest.approx(16 / (9 - 1))
    assert [signal[0].tolist() for signal in going_on] == [signal[-1].tolist() for signal in first]
    assert assigned[0][0].tolist() == [-55, -55]
    for segment, other in zip(segments, released, strict=True):
        for signal, late in zip(segment.analogsignals, other.analogsignals, strict=True):
            assert (signal.t_start, late.t_start, len(signal)) == (0 * pq.ms, 0.5 * pq.ms, 201)
            assert np.array_equal(signal.magnitude[1:], late.magnitude)


def test_a_built_in_neuron_starts_from_its_own_potential(tmp_path):
    spec = {
        "populations": {
            "cell": {
                "model": "iaf_psc_exp",
                "size": 1,
                "params": {"E_L": "-65 mV"},
                "init": {"V_m": "-60 mV"},
            }
        },
        "protocol": {"decay": {"duration": "5 ms"}},
        "record": {"signals": {"cell": {"variables": ["V_m"]}}},
    }
    (signal,) = simulate(tmp_path, spec).neo(portable=True).segments[0].analogsignals
    np.testing.assert_allclose(signal.magnitude[:, 0], -65 + 5 * np.exp(-signal.times.magnitude / 10))


def test_rate_units_start_with_what_follows_from_their_state(tmp_path):
    spec = """
models:
  unit:
    state: {x: 2}
    receptors: [drive]
    output: x
    equations: ["twice = 2 * x + drive", "dx/dt = -x / (10 ms)"]
populations: {units: {model: unit, size: 1}}
inputs: {constant: {to: units, value: 3}}
protocol:
  unseen: {duration: 5 ms}
  seen: {duration: 5 ms, repeat: 2, reset: true}
record: {signals: {units: {variables: [x, twice], phases: [seen]}}}
"""
    unseen, *seen = simulate(tmp_path, spec).neo(portable=True).segments
    assert not unseen.analogsignals
    assert [[signal.magnitude[0, 0] for signal in each.analogsignals] for each in seen] == [[2, 7]] * 2


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("portable"), CELLS).neo(portable=True, trials=0)


def test_elephant_takes_spikes_and_signals_together(block):
    train, signal = block.segments[0].spiketrains[1], block.segments[0].analogsignals[0][:, 0]
    average = sta.spike_triggered_average(signal, train, (-2 * pq.ms, 0 * pq.ms))
    before = np.floor(np.round(train.magnitude / 0.5, 6)).astype(int) - 4
    assert len(train) > 3
    assert average.magnitude[0, 0] == pytest.approx(signal.magnitude[before, 0].mean())
    coherence, frequencies = sta.spike_field_coherence(signal, train, nperseg=64)
    assert np.isfinite(coherence).all() and frequencies.max() == 1000 * pq.Hz


def test_a_segment_can_be_sliced(block):
    (segment,) = block.segments
    for start, stop in [(0, 100), (0, 20), (30, 50)]:
        part = segment.time_slice(start * pq.ms, stop * pq.ms)
        assert np.array_equal(
            part.analogsignals[0].magnitude, segment.analogsignals[0].magnitude[2 * start : 2 * stop]
        )
    assert len(segment.time_slice().spiketrains[0]) == len(segment.spiketrains[0])


def test_neo_writes_the_block_as_it_is(block, tmp_path):
    with neo.NixIO(str(tmp_path / "block.nix"), "ow") as file:
        file.write_block(block)
    with neo.NixIO(str(tmp_path / "block.nix"), "ro") as file:
        (segment,) = file.read_block().segments
    assert np.array_equal(segment.analogsignals[0], block.segments[0].analogsignals[0])
    assert np.array_equal(segment.spiketrains[2], block.segments[0].spiketrains[2])


def test_a_run_that_never_saved_its_starts_says_so(tmp_path):
    stored = Path(__file__).parents[1] / "promises/format-1/spiking/finished"
    run = nestspec.open_run(shutil.copytree(stored, tmp_path / "run"))
    with pytest.warns(UserWarning, match="first sample is NaN"):
        signal = run.neo(portable=True).segments[0].analogsignals[0]
    assert np.isnan(signal.magnitude[0]).all()
    assert np.array_equal(signal.magnitude[1:], run.neo().segments[0].analogsignals[0].magnitude)
