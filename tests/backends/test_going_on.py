"""Four trials and then three equal seven, bit for bit, on the real backends."""

import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure
from simulating import BUSY, VOLTAGE_RULE, both_engines, everything, twin_synapses

import nestspec

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of what these protocols leave unused

RATES = {
    "models": {
        "unit": {
            "equations": ["dx/dt = (tanh(drive) - x) / tau + sigma * xi / sqrt(tau)"],
            "params": {"tau": "7 ms", "sigma": 0.1},
            "noise": "xi",
            "receptors": ["drive"],
            "output": "x",
        },
        "rule": {"equations": ["dw/dt = (pre.x * post.x - w) / tau"], "params": {"tau": "90 ms"}},
    },
    "parameters": {"tau": "7 ms"},
    "populations": {
        "units": {"model": "unit", "size": 5, "params": {"tau": "tau"}, "init": {"x": {"uniform": [0, 1]}}}
    },
    "projections": {
        "loop": {"from": "units", "to": "units", "connect": "all", "weight": 0.3, "receptor": "drive"}
        | {"plasticity": {"model": "rule"}}
    },
    "record": {"signals": {"units": {"variables": ["x"]}}, "weights": ["loop"]},
}
RICH = yaml.safe_load("""
parameters: {reach: 250 um, falloff: exp(-distance / reach)}
populations:
  cells: {model: iaf_psc_exp, size: 36, positions: {grid: [6, 6], extent: [600 um, 600 um]}}
  given: {model: spike_source, size: 4}
projections:
  reward:
    from: cells
    to: cells
    connect: {probability: falloff, within: reach}
    weight: 20 pA
    delay: {uniform: [0.5 ms, 3 ms]}
    plasticity: {model: stdp_dopamine_synapse, modulator: {from: given}}
inputs:
  packet: {to: given, spike_times: {uniform: [1 ms, 23 ms]}}
  wander: {to: cells, current: {noise: {mean: 700 pA, sd: 300 pA, tau: 5 ms}}}
  wave: {to: cells, current: 200 pA * sin(2 * pi * 35 Hz * t)}
  shared: {to: cells, poisson: 500 Hz, correlation: 0.2, weight: 100 pA}
record:
  spikes: [cells, given]
  signals: {"cells[0:2]": {variables: V_m}}
  weights: reward
  synapses: {reward: {every: 5 ms, sample: 7}}
""")


def busy(changes):
    """Driven so that it fires within the first trial."""
    return nestspec.load_spec(yaml.safe_load(BUSY), changes | {"inputs.noise.poisson": "15 kHz"})


def run(spec, folder, protocol, **options):
    protocol = nestspec.load_spec(spec, {"protocol": protocol})
    return nestspec.run(protocol, folder, figure=False, **options)


def assert_goes_on(spec, folder, before, after, whole, later_threads=1, **options):
    first = run(spec, folder / "first", before, **options)
    later = run(spec, folder / "later", after, start_from=first, threads=later_threads)
    single = run(spec, folder / "whole", whole, **options)
    expected, found, skipped = everything(single), everything(later), len(first.trials())
    assert later.provenance["engine"] == single.provenance["engine"]
    assert found["spikes"] == expected["spikes"][skipped:]
    assert found["signals"] == expected["signals"][skipped:] and found["signals"][0] != expected["signals"][0]
    assert found["weights"] == expected["weights"] != everything(first)["weights"]
    for saved in later.layout.synapses:
        ours = later.synapse_traces(saved.projection, saved.variable).values
        theirs = single.synapse_traces(saved.projection, saved.variable, trials=slice(skipped, None)).values
        assert ours.size and np.array_equal(ours, theirs)
    for name in later.layout.triggers:
        onsets = single.onsets(name, trials=slice(skipped, None))
        assert len(onsets) and np.array_equal(later.onsets(name).times, onsets.times)
    return later


def assert_four_and_three(spec, folder, phase, **options):
    parts = ({"learn": phase | {"repeat": count}} for count in (4, 3, 7))
    return assert_goes_on(spec, folder, *parts, **options)


@both_engines
def test_spiking_neurons(tmp_path, engine):
    is_vector = engine == "vector"
    spec = busy(VOLTAGE_RULE if is_vector else {})
    phase = {"duration": "23.7 ms", "play": ["pulses"]}
    later = assert_four_and_three(spec, tmp_path, phase, engine=engine, later_threads=3 if is_vector else 1)
    assert len(later.spikes()) > 100 and later.provenance["engine"] == engine


def test_noise_modulators_space_and_recorded_synapses(tmp_path):
    later = assert_four_and_three(RICH, tmp_path, {"duration": "23.7 ms"}, later_threads=3)
    assert len(later.spikes("cells")) > 100
    ax = nestspec.plot.synapses(later, ax=Figure().add_subplot())
    assert ax.lines[-1].get_ydata() == pytest.approx(later.synapse_traces("reward").values.mean(axis=1))
    text = nestspec.describe(later).text(width=300)
    for words in (
        "wrap false",
        "modulator (from given, delay 0.1 ms)",
        "within 250 um",
        "variables w",
        "sin(",
    ):
        assert words in text
    for change in ({"reach": "240 um"}, {"projections.reward.plasticity.modulator.delay": "1 ms"}):
        with pytest.raises(nestspec.SpecError, match=r"(within|modulator.delay): .* against"):
            nestspec.check(nestspec.load_spec(later, change))


@pytest.mark.parametrize("engine", ["vector", pytest.param("standard", marks=pytest.mark.models)])
def test_nests_own_synapses_across_a_change_of_phase(tmp_path, engine):
    before = {"learn": {"duration": "30 ms"}, "changed": {"duration": "21.3 ms", "with": {"tau": "9 ms"}}}
    after = {"usual": {"duration": "20 ms"}, "frozen": {"duration": "10 ms", "plasticity": False}}
    assert_goes_on(twin_synapses(), tmp_path, before, after, before | after, engine=engine)


def test_a_rule_that_drifts_is_frozen_in_between(tmp_path):
    before = {"learn": {"duration": "30 ms"}, "frozen": {"duration": "21.3 ms", "plasticity": False}}
    after = {"again": {"duration": "20 ms"}, "afresh": {"duration": "20 ms", "reset": True}}
    assert_goes_on(busy({}), tmp_path, before, after, before | after)


@pytest.mark.parametrize("phase", [{}, {"reset": True, "with": {"tau": "3 ms"}}, {"restore": True}], ids=str)
def test_rate_units(tmp_path, phase):
    assert_four_and_three(RATES, tmp_path, {"duration": "12.3 ms"} | phase)


def test_rate_units_with_delays(tmp_path):
    spec = nestspec.load_spec(RATES, {"projections.loop.delay": "2 ms", "projections.loop.plasticity": None})
    protocols = [{"go": {"duration": "3.3 ms", "repeat": count}} for count in (4, 3, 7)]
    later = run(
        spec, tmp_path / "later", protocols[1], start_from=run(spec, tmp_path / "first", protocols[0])
    )
    assert (
        everything(later)["signals"] == everything(run(spec, tmp_path / "whole", protocols[2]))["signals"][4:]
    )


def test_rate_units_with_an_adaptive_method(tmp_path):
    quiet = {"models.unit.noise": None, "models.unit.equations": ["dx/dt = (tanh(drive) - x) / tau"]}
    spec = nestspec.load_spec(RATES, quiet | {"models.unit.params.sigma": None})
    assert_four_and_three(spec, tmp_path, {"duration": "12.3 ms"})


def test_rate_units_whose_noise_ends_or_begins(tmp_path):
    spec = RATES | {"parameters": {"tau": "7 ms", "sigma": 0.1}}
    spec = nestspec.load_spec(spec, {"populations.units.params.sigma": "sigma"})
    noisy, quiet = {"noisy": {"duration": "5 ms"}}, {"quiet": {"duration": "5 ms", "with": {"sigma": 0}}}
    assert_goes_on(spec, tmp_path, noisy, quiet, noisy | quiet)
    with pytest.warns(UserWarning, match="integrated by RK45, but this one's noise needs euler_maruyama"):
        run(spec, tmp_path / "noisy", noisy, start_from=run(spec, tmp_path / "quiet", quiet))
    spec = nestspec.load_spec(spec, {"projections.loop.delay": "2 ms", "projections.loop.plasticity": None})
    first = run(spec, tmp_path / "delayed", quiet)
    with pytest.raises(nestspec.SpecError, match="integrated by rk4, and this one's noise needs"):
        run(spec, tmp_path / "refused", noisy, start_from=first)


def test_other_triggers_another_engine_and_a_script(tmp_path):
    spec = busy(VOLTAGE_RULE)
    plain, playing = {"a": {"duration": "20 ms"}}, {"b": {"duration": "30 ms", "play": ["pulses"]}}
    first = run(spec, tmp_path / "first", plain)
    second = run(spec, tmp_path / "second", playing, start_from=first)
    assert len(second.onsets("pulses"))
    assert run(spec, tmp_path / "third", plain, start_from=second).finished
    network = nestspec.build(nestspec.load_spec(second, {"simulation.start_from": second}))
    assert network.step == 500
    assert np.array_equal(network.edges("learning", 0, 81).weight, second.connections("learning").weight)
    twins = run(twin_synapses(), tmp_path / "twins", plain)
    with pytest.raises(
        nestspec.SpecError, match="ran on the vector engine, and this one would run on the standard"
    ):
        nestspec.check(twin_synapses(), engine="standard", start_from=twins)
