"""`nestspec.plot` draws the numbers that the run holds."""

import numpy as np
import pytest
import quantities as pq
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from toy.helpers import LEARNING, ramps, run, write_spec

import nestspec
from nestspec import plot
from nestspec.report import diagram
from nestspec.report.style import COLOURS, SENSES
from nestspec.results.network_summary import NetworkSummary


def axes():
    return Figure().add_subplot()


def labels(ticks):
    return [tick.get_text() for tick in ticks]


def test_a_raster_shows_the_selection_in_its_window():
    result = run()
    ax = plot.raster(
        "run", ["inh[1:3]", "exc.right"], phase="train", trial=1, window=(10, 0.04 * pq.s), ax=axes()
    )
    times = result.spikes(["inh[1:3]", "exc.right"], "train", 1).times
    drawn = np.sort(np.concatenate([line.get_xdata() for line in ax.lines]))
    assert len(drawn) > 20 and np.array_equal(drawn, times[(times > 10) & (times <= 40)])
    assert labels(ax.get_yticklabels()) == ["exc.right", "inh"] and ax.get_xlim() == (10, 40)


@pytest.mark.parametrize(("trials", "gaps"), [(slice(None), 0), ([0, 2, 3], 1)])
def test_a_raster_of_several_trials_is_on_the_runs_clock(trials, gaps):
    result = run()
    ax = plot.raster(result, "exc", trial=trials, window=(10, 180), ax=axes())
    times = result.spikes("exc", trial=trials).run_times
    *dots, border = ax.lines
    drawn = np.sort(np.concatenate([line.get_xdata() for line in dots]))
    assert len(drawn) > 20 and np.array_equal(drawn, times[(times > 10) & (times <= 180)])
    assert list(border.get_xdata()) == [150, 150] and len(ax.patches) == gaps


def test_a_raster_of_one_population_numbers_its_neurons():
    result = run()
    ax = plot.raster(result, "inh[2:5]", phase="train", trial=0, ax=axes())
    assert labels(ax.get_yticklabels()) == ["2", "3", "4"] and ax.get_ylabel() == "neuron of inh"
    (dots,) = ax.lines
    rows = result.spikes("inh[2:5]", "train", 0).neurons
    assert len(rows) and sorted(dots.get_ydata()) == sorted(ax.get_yticks()[rows])


def test_rates_have_one_bin_width_in_long_and_short_trials():
    result = run(overrides={"protocol.test.duration": "10 ms"})
    edges = plot.rates(result, ax=axes()).lines[0].get_xdata()[::2]
    np.testing.assert_allclose(np.diff(edges), 1)


def test_rates_are_by_group_and_leave_other_trials_out():
    result = run()
    ax = plot.rates(result, trial=[0, 2], bin=15, ax=axes())
    assert [line.get_label() for line in ax.lines] == ["exc.left", "exc.right", "inh"]
    edges = [0, 15, 30, 50, 100, 115, 130, 150]
    for line, selection, size in zip(ax.lines, ("exc.left", "exc.right", "inh[1:5]"), (6, 6, 4), strict=True):
        expected = (
            np.histogram(result.spikes(selection).run_times - 0.05, edges)[0] / np.diff(edges) / size * 1000
        )
        expected[3] = np.nan
        np.testing.assert_allclose(line.get_ydata()[::2], expected)
        assert line.get_xdata()[::2].tolist() == edges[:-1]


def test_traces_are_those_of_the_selection():
    result = run()
    ax = plot.traces(result, "exc.x", "exc[3:5]", phase="test", trial=0, ax=axes())
    (trace,) = result.traces("exc.x", "test", 0)
    assert [line.get_label() for line in ax.lines] == ["3", "4"]
    np.testing.assert_array_equal(ax.lines[1].get_ydata()[::2][: len(trace.times)], trace.values[:, 2])


def test_weights_and_their_course():
    result = run()
    (image,) = plot.weights(result, "learn", "inh", sources="exc.right", phase="train", ax=axes()).images
    expected = result.weights("learn", "train").toarray()[:5, 6:]
    np.testing.assert_array_equal(image.get_array().filled(0), expected)
    assert image.get_clim() == (expected[expected > 0].min(), expected.max())  # and not from 0
    assert labels(plot.weights(result, ax=axes()).get_xticklabels()) == ["left", "right"]
    (line,) = plot.learning(result, selection="inh", ax=axes()).lines
    means = [result.weights("learn", phase)[:5].data.mean() for phase in ("train", "test")]
    assert line.get_xdata().tolist() == [0, 150, 230] and line.get_ydata()[-2:] == pytest.approx(means)


def test_a_colour_has_one_meaning(monkeypatch):
    from toy.backend import MODELS

    monkeypatch.setitem(MODELS["ramp"].receptors, "inhibitory", MODELS["ramp"].receptors["excitatory"])
    wiring = {"connect": "all", "weight": "1 nS"}
    spec = write_spec(
        populations={"inh": ramps(2, rise=0.1), "exc": ramps(2, rise=0.1)},
        projections={
            "up": {"from": "exc", "to": "inh", **wiring},
            "down": {"from": "inh", "to": "exc", "receptor": "inhibitory", **wiring},
        },
        protocol={"go": {"duration": "5 ms"}},
        record={"spikes": ["exc", "inh"]},
    )
    result, red, blue = run(spec), SENSES["excitatory"], SENSES["inhibitory"]
    assert {line.get_label(): line.get_color() for line in plot.rates(result, ax=axes()).lines} == {
        "exc": red,
        "inh": blue,
    }
    assert [line.get_color() for line in plot.raster(result, "exc", ax=axes()).lines] == [red]
    assert [to_hex(line.get_color()) for line in plot.network(result, ax=axes()).lines] == [red, blue]
    assert not {red, blue} & set(COLOURS)


def test_the_network_names_groups_and_knows_its_phase():
    result = run(overrides={"projections.learn.from": "exc.left", "projections.learn.to": "exc.right"})
    drawn = diagram.diagram(result.layout, NetworkSummary.load(result.directory))
    assert [link.label for link in drawn.links] == ["left → right"] and "12 in left, right" in drawn.nodes[
        0
    ].lines
    for phase, key in (("train", ["plastic", "excitatory"]), ("test", ["excitatory"])):
        assert labels(plot.network(LEARNING, phase=phase, ax=axes()).get_legend().texts) == key
    assert "inh" not in labels(plot.network(result, "exc", ax=axes()).texts)


@pytest.mark.parametrize(
    ("draw", "complaint"),
    [
        (lambda r: plot.raster(r, "inh"), "were not recorded"),
        (lambda r: plot.traces(r, trial=[0, 1]), "shows one trial"),
        (lambda r: plot.raster(r, trial=[1, 2], window=(0, 40)), "these trials, from 50 to 150 ms"),
        (lambda r: plot.raster(r, phase=["train", "test"]), "phase takes one name"),
        (lambda r: plot.weights(r, "other"), "listed under record.weights"),
        (lambda r: plot.raster(r, window=(90, 100)), "holds nothing"),
        (lambda r: plot.raster(r, window="all"), "a start and an end"),
        (lambda r: plot.rates(r, bin=0), "at least one step"),
        (lambda r: plot.rates(r, phase="tset"), "no phase"),
        (lambda r: plot.traces(r, "exc.v_m"), 'did you mean "exc.V_m"'),
        (lambda r: plot.traces(r, "exc.x", "exc"), "not recorded in all of exc"),
        (lambda r: plot.weights(r, sources="inh"), "none of the sources"),
        (lambda r: plot.learning(r, "lern"), 'did you mean "learn"'),
        (lambda r: plot.rates(r, ax=Figure()), "Matplotlib's axes"),
    ],
)
def test_mistakes(draw, complaint):
    with pytest.raises(nestspec.UsageError, match=complaint):
        draw(run())


def test_a_phase_without_recorded_spikes_has_no_rate():
    result = run(overrides={"record.spikes": {"of": "exc", "phases": "test"}, "measures": None}, figure=True)
    page = nestspec.write_report(result).read_text(encoding="utf-8")
    row = page[page.index("<td>exc.left</td>") :].partition("</tr>")[0]
    rate = len(result.spikes("exc.left", "test")) / 6 / 0.08
    assert row.endswith(f'>–</td><td class="number">{rate:.4g}</td>')
    assert plot.rates(result, ax=axes()).lines[0].get_xdata()[0] == 150
    with pytest.raises(nestspec.UsageError, match='no spikes were recorded in phase "train"'):
        plot.raster(result, phase="train")


def test_a_map_has_each_neurons_rate():
    result = run(overrides={"populations.exc.positions": {"grid": [4, 3], "extent": ["4 um", "3 um"]}})
    (mesh,) = plot.space(result, phase="test", ax=axes()).collections
    rates = np.bincount(result.spikes("exc", "test").neurons) / 0.08
    np.testing.assert_allclose(mesh.get_array(), rates.reshape(4, 3).T)


def test_the_report_has_the_methods_and_the_groups_rates():
    result = run(overrides={"description": "<script>"})
    page = nestspec.write_report(result).read_text(encoding="utf-8")
    assert "G. Parameters of exc (ramp)" in page and "<td>exc.left</td>" in page
    for html in (page, result._repr_html_(), nestspec.load_spec(result)._repr_html_()):
        assert "<script>" not in html
