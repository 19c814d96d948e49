"""Networks with positions and matrices, on real NEST."""

import numpy as np
import pytest
from scipy import io, sparse
from simulating import Saved, both_engines, everything, in_space, simulate, write

import nestspec


def test_a_sheet_has_the_pairs_and_delays_of_pynest():
    import nest

    spec = nestspec.load_spec("classics/sheet", {"side": 16, "projections.lateral.connect.probability": 1})
    edges = nestspec.build(spec).edges("lateral", 0, 256)
    nest.ResetKernel()
    sheet = nest.Create(
        "iaf_psc_exp", positions=nest.spatial.grid([16, 16], extent=[320.0] * 2, edge_wrap=True)
    )
    rule = {"rule": "pairwise_bernoulli", "p": 1.0, "mask": {"circular": {"radius": 150.0}}}
    nest.Connect(sheet, sheet, rule, {"delay": 0.5 + nest.spatial.distance / 100})
    theirs = nest.GetConnections(source=sheet[::5]).get(["source", "target", "delay"])
    # NEST counts y downwards, which mirrors the sheet and leaves its distances.
    expected = sorted(
        zip(theirs["source"], theirs["target"], np.rint(np.array(theirs["delay"]) * 10), strict=True)
    )
    ours = sorted(zip(edges.pre + 1, edges.post + 1, edges.delay, strict=True))
    assert [row for row in ours if row[0] % 5 == 1] == expected


def test_the_same_bits_on_three_threads_and_from_the_saved_spec(tmp_path):
    one = simulate(tmp_path, in_space(tmp_path))
    for name in ("at.npy", "w.npy"):
        (tmp_path / name).unlink()
    three = nestspec.run(one.directory / "spec.yaml", tmp_path / "again", threads=3, figure=False)
    assert len(one.spikes()) > 100 and everything(one) == everything(three)
    assert one.positions(["c[3]", "a[0]"]) == pytest.approx(
        np.array([np.random.default_rng(1).uniform(-99, 99, (13, 2))[3], [-600 / 7, -840 / 9]])
    )
    notes = one.neo(selection="a[0]").segments[0].spiketrains[0].annotations
    assert [notes["x"], notes["y"]] == one.positions("a")[0].tolist() and "z" not in notes


@both_engines
def test_a_saved_state_goes_on_exactly(tmp_path, engine):
    spec = nestspec.load_spec(write(tmp_path, in_space(tmp_path)))

    def rest(network):
        activity = network.advance(300)
        return sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True))

    unbroken = nestspec.build(spec, engine=engine)
    unbroken.advance(423)
    saved, expected = Saved(unbroken), rest(unbroken)
    resumed = nestspec.build(spec, engine=engine, threads=3 if engine == "vector" else 1)
    resumed.load_state(saved)
    assert len(expected) > 30 and rest(resumed) == expected


def test_saved_weights_load_back_as_the_same_network(tmp_path):
    spec = write(tmp_path, in_space(tmp_path))
    first = nestspec.run(spec, tmp_path / "first", figure=False)
    weights = first.weights("back")
    np.save(tmp_path / "back.npy", weights.toarray())
    sparse.save_npz(tmp_path / "back.npz", weights)
    io.savemat(tmp_path / "back.mat", {"W": weights})
    for suffix in ("npy", "npz", "mat"):
        connect = {"matrix": tmp_path / f"back.{suffix}", "scale": "1 pA"}
        changed = nestspec.load_spec(
            spec, {"projections.back.connect": connect, "projections.back.weight": None}
        )
        assert everything(nestspec.run(changed, tmp_path / suffix, figure=False)) == everything(first)


def test_positions_that_a_run_lacks(tmp_path):
    populations = {
        "nowhere": {"model": "iaf_psc_exp", "size": 2},
        "line": {"model": "iaf_psc_exp", "size": 2, "positions": {"grid": 2, "extent": "4 um"}},
        "plane": {"model": "iaf_psc_exp", "size": 1, "positions": {"grid": [1, 1], "extent": ["1 um"] * 2}},
    }
    spec = {
        "populations": populations,
        "protocol": {"only": {"duration": "1 ms"}},
        "record": {"spikes": "line"},
    }
    with pytest.warns(UserWarning):
        run = simulate(tmp_path, spec)
    assert run.positions("line").tolist() == [[-1], [1]]
    with pytest.raises(nestspec.UsageError, match='"nowhere" has no positions'):
        run.positions(["line", "nowhere"])
    with pytest.raises(nestspec.UsageError, match="differ in their axes"):
        run.positions(["line", "plane"])


@pytest.mark.parametrize(
    ("model", "more", "reason"),
    [
        ("hh_psc_alpha_gap", {"plasticity": {"model": "gap_junction"}}, "couples membrane potentials"),
        ("hh_psc_alpha_gap", {"receptor": "gap_junction"}, "cannot express gap junctions"),
        ("cm_default", {}, "tree of compartments"),
        ("iaf_psc_exp_ps", {}, "between the steps"),
        ("eprop_iaf", {}, "learns through signals"),
        ("astrocyte_lr_1994", {}, "acts on neurons through currents"),
        ("astrocyte", {}, "cannot express astrocytes"),
    ],
)
def test_what_cannot_be_expressed_is_refused_with_its_reason(tmp_path, model, more, reason):
    link = {"from": "a", "to": "a", "connect": "all", "weight": "1 pA", **more}
    with pytest.raises(nestspec.SpecError, match=reason):
        nestspec.check(
            write(tmp_path, {"populations": {"a": {"model": model, "size": 2}}, "projections": {"p": link}})
        )
