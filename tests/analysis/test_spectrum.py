import dataclasses

import numpy as np
import pytest
from scipy import sparse
from toy import backend
from toy.helpers import LEARNING, ramps, run, write_spec

import nestspec
from nestspec.analysis import spectrum
from nestspec.spec.catalog import Variable

DELTA, EPSILON, K = 5, 3, 1.25


@pytest.fixture(autouse=True)
def receptors(monkeypatch):
    ports = dict.fromkeys(["excitatory", "inhibitory", "gaba"], Variable("nS")) | {"slow": Variable("pA")}
    monkeypatch.setitem(backend.MODELS, "ramp", dataclasses.replace(backend.MODELS["ramp"], receptors=ports))


def spec():
    """Three neurons in a ring, and one that inhibits all."""
    total = DELTA + EPSILON + 1
    ring = f"where(post.index == (pre.index + 1) % 3, {EPSILON}, where(post.index == pre.index, {DELTA}, 1))"
    every = {"connect": "all", "autapses": True}
    inhibiting = every | {"from": "inh", "weight": f"{K * total} nS", "receptor": "inhibitory"}
    projections = {
        "EE": every | {"from": "exc", "to": ["exc[2]", "exc[0:2]"], "weight": f"1 nS * {ring}"},
        "IE": every | {"from": "exc", "to": "inh", "weight": f"{total / 3} nS"},
        "EI": inhibiting | {"to": "exc"},
        "II": inhibiting | {"to": "inh"},
    }
    return write_spec(
        populations={"inh": ramps(1), "other": ramps(2), "exc": ramps(3)},
        projections=projections,
        protocol={"rest": {"duration": "1 ms"}},
        record={"weights": list(projections)},
        measures={"modes": {"kind": "spectrum", "projections": list(projections), "leading": 3}},
    )


@pytest.mark.parametrize(
    "overrides", [{}, {"projections.EI.receptor": "gaba", "measures.modes.negative": ["EI", "II"]}]
)
def test_a_ring_with_shared_inhibition(overrides):
    result = run(spec(), overrides=overrides)
    pair = DELTA - (EPSILON + 1) / 2 + 1j * np.sqrt(3) * (EPSILON - 1) / 2
    expected = [pair, pair.conjugate(), 0, -(DELTA + EPSILON + 1) * (K - 1)]
    outcome = result.outcomes["modes"]
    assert (outcome.value, outcome.unit) == (pytest.approx(3), "nS")
    assert outcome.details["imaginary"] == pytest.approx(np.imag(expected[:3]))
    assert outcome.notes[0] == "of EE + IE − EI − II" and outcome.notes[1].startswith("leading: 3 ± 1.732i, ")
    found = spectrum.eigenvalues(
        result, ["EE", "IE", "EI", "II"], "rest", overrides.get("measures.modes.negative")
    )
    np.testing.assert_allclose(found, expected, atol=1e-12)
    assert spectrum.matrix(result, "EE").toarray().tolist() == [[5, 1, 3], [3, 5, 1], [1, 3, 5]]


def test_the_weights_are_those_of_the_phase():
    measure = {"kind": "spectrum", "projections": "learn", "phase": "train"}
    changes = {"record.weights_after": "test", "measures.modes": measure}
    assert "weights_after leaves out" in run(LEARNING, overrides=changes).outcomes["modes"].summary


def circulant(size, taps):
    rows = np.tile(np.arange(size), len(taps))
    columns = (rows - np.repeat(list(taps), size)) % size
    return sparse.csr_array((np.repeat(list(taps.values()), size), (rows, columns)))


def test_a_large_ring_of_clusters_by_the_sparse_solver(monkeypatch):
    monkeypatch.setattr(spectrum, "_LARGEST_DENSE", 0)
    weights = sparse.csr_array(sparse.kron(circulant(30, {0: 2.0, 1: 1.0}), np.ones((40, 40))))
    modes = np.array([0, 1, -1, 2, -2, 3, -3])
    found = spectrum.leading_eigenvalues(weights, 7)
    np.testing.assert_allclose(found, 40 * (2 + np.exp(2j * np.pi * modes / 30)), rtol=1e-8)


def test_the_sparse_solver_finds_the_edge_of_a_random_bulk_and_repeats_itself(monkeypatch):
    monkeypatch.setattr(spectrum, "_LARGEST_DENSE", 0)
    monkeypatch.setattr(spectrum, "_SMALL", 0)
    random = np.random.default_rng(2)
    weights = sparse.csr_array(random.normal(size=(500, 500)) * (random.random((500, 500)) < 0.1))
    found = spectrum.leading_eigenvalues(weights, 10)
    np.testing.assert_allclose(found.real, np.sort(np.linalg.eigvals(weights.toarray()).real)[:-11:-1], 1e-7)
    assert found.tolist() == spectrum.leading_eigenvalues(weights, 10).tolist()


def test_chains_and_equal_parts_are_exact():
    chain = sparse.eye_array(5000, k=-1)
    weights = sparse.csr_array(sparse.block_diag([chain, *[circulant(2, {1: 2.0})] * 2]))
    assert spectrum.leading_eigenvalues(weights, 4).tolist() == pytest.approx([2, 2, 0, 0])


def test_a_solver_that_does_not_settle_gives_way(monkeypatch):
    monkeypatch.setattr(spectrum, "_SMALL", 0)
    monkeypatch.setattr(spectrum, "_RESTARTS", 1)
    ring = circulant(300, {1: 1.0})
    expected = np.exp(2j * np.pi * np.array([0, 1, -1]) / 300)
    np.testing.assert_allclose(spectrum.leading_eigenvalues(ring, 3), expected)
    monkeypatch.setattr(spectrum, "_LARGEST_DENSE", 0)
    with pytest.raises(nestspec.UsageError, match="too close"):
        spectrum.leading_eigenvalues(ring, 3)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"measures.modes.projections": ["EE", "EE"]}, "listed twice"),
        ({"measures.modes.projections": []}, "at least one"),
        ({"measures.modes.projections": "ee"}, 'did you mean "EE"'),
        ({"record.weights": "EE"}, '"IE" are not recorded'),
        ({"projections.EI.receptor": "gaba"}, 'the sign of receptor "gaba" is unknown'),
        ({"projections.II.receptor": "slow", "projections.II.weight": "1 pA"}, "needs one unit"),
        ({"measures.modes.negative": "gaba"}, "in this measure"),
        ({"measures.modes.leading": 0}, "at least 1"),
    ],
)
def test_mistakes(overrides, message):
    with pytest.raises(nestspec.SpecError, match=message):
        nestspec.load_spec(spec(), overrides)


def test_a_receptor_with_a_factor_is_given_no_sign_unasked(tmp_path):
    link = {"from": "a", "to": "a", "connect": "all", "weight": 0.5, "receptor": {"drive": -2}}
    spec = {
        "models": {"cell": {"equations": ["dx/dt = drive / 1 ms"], "receptors": ["drive"], "output": "x"}},
        "populations": {"a": {"model": "cell", "size": 2}},
        "projections": {"p": link},
        "protocol": {"only": {"duration": "1 ms"}},
        "record": {"weights": "p"},
    }
    result = nestspec.run(spec, tmp_path / "run", figure=False)
    with pytest.raises(nestspec.UsageError, match="have factors"):
        spectrum.matrix(result, "p")
    assert spectrum.matrix(result, "p", negative=["p"]).toarray().tolist() == [[0, -0.5], [-0.5, 0]]
