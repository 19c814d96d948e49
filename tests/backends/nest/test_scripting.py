"""Scripts on the PyNN objects that `nestspec.build` returns."""

import numpy as np
import pytest
from simulating import both_engines, write

import nestspec
from nestspec.backends.nest.simulator import pynn
from nestspec.errors import RunError

SPEC = """
populations:
  a: {model: lif_conductance, size: 4, params: {tau_m: 10 ms + index * 1 ms}}
  b: {model: adex_threshold, size: 3}
  c: {model: IF_cond_exp, size: 2, params: {cm: 200 pF, tau_m: 15 ms}}
  d: {model: iaf_psc_delta, size: 2}
projections:
  fixed: {from: a, to: [b, "a[2:4]"], connect: all, weight: 2 pF, delay: 0.3 ms, receptor: inhibitory}
  plastic:
    from: a
    to: b
    connect: all
    weight: 0.5 pF
    plasticity: {model: symmetric_stdp, params: {depression: 1 pF/s}}
  onto_pynn: {from: a, to: c, connect: all, weight: 2 nS, receptor: inhibitory}
inputs:
  drive: {to: d, current: 1000 pA}
protocol:
  only: {duration: 20 ms}
"""


@pytest.fixture
def network(tmp_path, engine):
    return nestspec.build(write(tmp_path, SPEC), engine=engine, threads=2)


@both_engines
def test_populations_get_and_set(network):
    a, b, c, d = network.populations.values()
    assert all(isinstance(population, pynn.Population) for population in (a, b, c, d))
    assert (len(a), a.label) == (4, "a")
    assert a.get("tau_m").tolist() == [10, 11, 12, 13]
    a[1:3].set(tau_m=[7, 8], E_L=-65)
    assert a.get("tau_m").tolist() == [10, 7, 8, 13]
    assert a[1:3].get("E_L") == -65
    assert a[3].tau_m == 13
    b.set(threshold_adds=False)
    b.initialize(refractory=3, V_m=[-60, -61, -62])
    assert (b.get("threshold_adds"), b.get("refractory"), b.get("V_m").tolist()) == (0, 3, [-60, -61, -62])
    assert c.get("cm") == pytest.approx(0.2)
    c.set(cm=0.4)
    assert c.get(["cm", "tau_m"]) == pytest.approx([0.4, 15])
    d.set(V_th=-50)
    assert d.get("V_th") == -50
    with pytest.raises(Exception, match="no_such"):
        a.set(no_such=1)


@both_engines
def test_projections_get_and_set(network):
    fixed, plastic, onto_pynn = network.projections.values()
    assert isinstance(fixed, pynn.Projection)
    assert (len(fixed), fixed.shape, len(plastic)) == (18, (4, 5), 12)
    assert set(fixed.get(["weight", "delay"], format="list", with_address=False)) == {(2, 0.3)}
    assert (onto_pynn.get("weight", format="array") == 2).all()
    matrix = np.arange(20.0).reshape(4, 5)
    fixed.set(weight=matrix)
    matrix[[2, 3], [3, 4]] = np.nan  # no neuron connects to itself
    np.testing.assert_array_equal(fixed.get("weight", format="array"), matrix)
    plastic.set(weight=np.arange(12) / 20, tau=9)
    assert [row[2:] for row in plastic.get(["weight", "tau"], format="list")] == [
        (k / 20, 9) for k in range(12)
    ]
    for change in ({"delay": 1}, {"tau": [1] * 12}):
        with pytest.raises(NotImplementedError, match="cannot be set"):
            plastic.set(**change)
    with pytest.raises(ValueError, match="not negative"):
        fixed.set(weight=-1)
    with pytest.raises(NotImplementedError, match=r"Projection\.set"):
        plastic[0].weight = 1


@both_engines
def test_weights_that_are_set_with_their_bound_are_not_cut_by_the_old_one(network):
    plastic = network.projections["plastic"]
    pynn.run(1)
    plastic.set(weight=50, w_max=100)
    assert (plastic.get("weight", format="array") == 50).all()


@both_engines
def test_running_recording_and_adding_with_pynn(network):
    a, b, _, d = network.populations.values()
    a[0:1].set(I_e=400)
    a[1:2].inject(pynn.DCSource(amplitude=0.4, start=10, stop=1000))
    network.projections["fixed"].set(weight=0)
    network.projections["plastic"].set(potentiation=0)
    extra = pynn.Population(1, pynn.SpikeSourceArray(spike_times=[5.0]))
    pynn.Projection(
        extra,
        b,
        pynn.AllToAllConnector(),
        pynn.StaticSynapse(weight=2.0, delay=12),
        receptor_type="excitatory",
    )
    for population in (a, b, d):
        population.record(["spikes", "V_m"])
    pynn.run(50)

    segment = a.get_data().segments[0]
    first = np.ceil(np.log(1 - 10 / (400 * 10 / 300)) / np.log(1 - 0.1 / 10)) / 10
    assert float(segment.spiketrains[0][0]) == pytest.approx(first)
    assert 20 < float(segment.spiketrains[1][0]) < 25
    assert segment.analogsignals[0].shape == (501, 4)
    assert all(17 < float(train[0]) < 20 for train in b.get_data().segments[0].spiketrains)
    assert float(d.get_data().segments[0].spiketrains[0][-1]) > 40  # inputs go on beyond the trial
    weights = network.projections["plastic"].get("weight", format="array")
    np.testing.assert_allclose(
        weights, 0.5 - 0.0501, rtol=1e-12
    )  # PyNN runs one step further than it is told


@both_engines
def test_a_network_that_is_gone_says_so(network, tmp_path):
    projection = network.projections["fixed"]
    nestspec.build(write(tmp_path, SPEC))
    with pytest.raises(RunError, match="this network is gone"):
        len(projection)


@both_engines
def test_an_added_inhibitory_projection_inhibits(network):
    a = network.populations["a"]
    extra = pynn.Population(1, pynn.SpikeSourceArray(spike_times=[1.0]))
    pynn.Projection(
        extra,
        a,
        pynn.AllToAllConnector(),
        pynn.StaticSynapse(weight=0.02, delay=1),
        receptor_type="inhibitory",
    )
    pynn.run(3)
    assert a.get("decay_inh") == pytest.approx(20 * 0.95**11)
    assert (a.get("V_m") < -62.1).all()
