"""Closed loops, clamps, inputs, checkpoints and failures."""

import itertools
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from backends.ode.support import load, run, samples

import nestspec
from nestspec.backends.ode.inputs import status
from nestspec.plan.types import Input, Loop
from nestspec.runner import pacing
from nestspec.runner.observer import Silent

METHODS = ["euler", "rk4", "RK45", "LSODA"]
RISE = """
simulation: {time_unit: 1 ms, dt: 0.1}
parameters: {level: 0.5}
models: {timed: {equations: [dx/dt = drive - x, dclock/dt = 1], receptors: drive, output: x}}
populations: {a: {model: timed, size: 2}}
inputs: {steady: {to: a, value: [1, 0.8]}}
protocol:
  rise: {duration: 5, until: "max(a.x) > level"}
  after: {duration: 0.1, clamp: {a: [x, clock]}}
record: {signals: {a: {variables: [x, clock]}}}
"""


@pytest.mark.parametrize("method", METHODS)
def test_until_is_located_inside_the_step(tmp_path, method):
    found = run(tmp_path, RISE, simulation__method=method)
    euler = 0.6 + (0.9**6 - 0.5) / 0.9**6
    assert [(trial.start, trial.stop, trial.complete) for trial in found.trials()] == [
        (0, 7, True),
        (7, 8, True),
    ]
    assert samples(found, "a.x", "after")[0] == pytest.approx([0.5, 0.4], abs=1e-9)
    assert samples(found, "a.clock", "after")[0, 0] == pytest.approx(
        euler if method == "euler" else np.log(2), abs=2e-6
    )
    assert np.array_equal(samples(found, "a.x", "rise")[-1], samples(found, "a.x", "after")[0])


@pytest.mark.parametrize("method", ["euler", "RK45"])
def test_until_that_holds_at_once_or_never(tmp_path, method):
    at_once = run(tmp_path, RISE, simulation__method=method, level=-1)
    assert at_once.trials()[0].stop == 1 and not samples(at_once, "a.x").any()
    assert run(tmp_path, RISE, simulation__method=method, level=2).trials()[0].stop == 50


def test_a_brief_crossing_inside_one_solver_step_is_seen(tmp_path):
    changes = {"protocol__rise__until": "abs(a.clock[1] - 900) < 0.15", "protocol__rise__duration": 1000}
    found = run(tmp_path, RISE, inputs=None, **changes)
    assert samples(found, "a.clock")[-1, 0] == pytest.approx(899.85)


VECTORS = """
simulation: {time_unit: 1 ms, method: euler}
parameters: {order: [B, A, C, A], cue: 0}
vectors: {words: {size: 400, items: [A, B, C], binary: [-1, 1]}}
populations: {a: {model: linear, size: 400}}
protocol:
  show:
    for: {item: order}
    repeat: 2
    play: {to: a, value: "2 * words[item]"}
    until: overlap(a.x, words[item]) > 0.9 and t > 0.2 ms
    duration: 10
  replay:
    reset: true
    duration: 12
    play: {for: {k: 3}, sequence: [{to: a, value: "words[2 - k]", duration: 4}]}
  kick: {set: {a: {x: "words[cue] * random"}}, clamp: {a: x}, duration: 0.1, repeat: 2}
record: {signals: {a: {variables: x}}}
measures:
  forward: {kind: recall, of: a.x, against: words, threshold: 0.7, match: 3, phase: replay}
  backward: {kind: recall, of: a.x, against: words, threshold: 0.7, match: [C, B, A], phase: replay}
  rotated: {kind: recall, of: a.x, against: words, threshold: 0.7, match: [A, C, B], phase: replay}
  cyclic:
    {kind: recall, of: a.x, against: words, threshold: 0.7, match: [A, C, B], cyclic: true, phase: replay}
  late: {kind: recall, of: a.x, against: words, threshold: 0.7, match: [C, B], start: 5, phase: replay}
"""


def test_vectors_as_inputs_targets_and_measures(tmp_path):
    found = run(tmp_path, VECTORS)
    words = found.vector("words")
    assert set(words.ravel()) == {-1, 1} and np.abs(words @ words.T / 400 - np.eye(3)).max() < 0.2
    assert [trial.phase for trial in found.trials("show")] == [f"show.{k}" for k in range(4)] * 2
    for trace, item in zip(found.traces("a.x", "show"), [1, 0, 2, 0] * 2, strict=True):
        assert trace.values[-1] @ words[item] / 400 == pytest.approx(0.9)
    assert found.measures == {"forward": 0, "backward": 1, "rotated": 0, "cyclic": 1, "late": 0}
    assert found.outcomes["forward"].details["words"] == [["C", "B", "A"]]
    kicks = samples(found, "a.x", "kick") * words[0]
    assert kicks.min() > 0 and kicks.max() < 1 and kicks.var() == pytest.approx(1 / 12, rel=0.15)
    assert abs(np.corrcoef(kicks)[0, 1]) < 0.2
    more = run(tmp_path, VECTORS, vectors__words__items="[A, B, C, D]")
    assert np.array_equal(more.vector("words")[:3], words)


def test_edit_distance_and_switches(tmp_path):
    text = """
    simulation: {time_unit: 1 ms, dt: 1}
    parameters: {shown: [3, 1, 4, 0]}
    populations: {a: {model: relay, size: 5}}
    patterns: {tour: {for: {k: shown}, sequence: [{to: "a[k]", value: 1, duration: 2}]}}
    protocol:
      teach: {duration: 8, play: tour}
      test: {for: {shown: [[3, 1, 4, 0, 2], [3, 4, 0], [3, 2, 4, 0], [1], []]}, duration: 12, play: tour}
    record: {signals: {a: {variables: output}}}
    measures:
      errors: {kind: edit_distance, of: a.output, taught: teach, items: 4, phase: test}
      changes: {kind: switches, of: a.output, phase: test}
    """
    outcomes = run(tmp_path, text).outcomes
    assert outcomes["errors"].details["distances"] == [0, 0.25, 0.25, 0.75, 1]
    assert outcomes["changes"].details["counts"] == [4, 2, 3, 0, 0]


@pytest.mark.parametrize("method", METHODS)
def test_clamp_restore_and_sampling_by_phase(tmp_path, method):
    protocol = {
        "rise": {"duration": 1},
        "aside": {
            "duration": 1,
            "repeat": 2,
            "restore": True,
            "set": {"a": {"x": "x + 1"}},
            "clamp": {"a[1]": "x"},
        },
        "on": {"duration": 1},
    }
    record = {"signals": {"a": {"variables": "x", "phases": ["aside", "on"]}}}
    found = run(tmp_path, RISE, simulation__method=method, protocol=protocol, record=record)
    plain = run(tmp_path, RISE, simulation__method=method, protocol={"rise": {"duration": 1, "repeat": 2}})
    risen = samples(plain, "a.x", trials=0)[-1]
    first, second = (trace.values for trace in found.traces("a.x", "aside"))
    assert np.array_equal(first, second)
    assert first[:, 1] == pytest.approx(risen[1] + 1) and first[-1, 0] < first[0, 0] < risen[0] + 1
    assert samples(found, "a.x", "on") == pytest.approx(samples(plain, "a.x", trials=1), abs=1e-7)
    assert [len(segment.analogsignals) for segment in found.neo().segments] == [0, 1, 1, 1]


def test_a_looped_stimulus_acts_when_its_unrolled_form_would():
    loops = (Loop(40, 2), Loop(11, 3), Loop(4, 2))
    stimulus = Input("", "value", None, "", 1.0, 0.0, False, 5, 3, loops, None, None)
    starts = [
        5 + sum(offsets)
        for offsets in itertools.product(*(range(0, p.period * p.count, p.period) for p in loops))
    ]
    edges = sorted([*starts, *(start + 3 for start in starts), np.inf])
    for step in range(100):
        acts = any(start <= step < start + 3 for start in starts)
        assert status(stimulus, step) == (acts, next(edge for edge in edges if edge > step))


LEARNING = """
simulation: {time_unit: 1 ms}
parameters: {sigma: 0}
models: {slow: {equations: dw/dt = -0.01 * (w + pre.x * post.x)}}
populations:
  a: {model: linear, size: 12, params: {sigma: sigma}, init: {x: {uniform: [0, 1]}}}
projections:
  p: {from: a, to: a, connect: {probability: 0.5}, weight: -0.1, plasticity: {model: slow}}
patterns: {beat: {to: "a[0:5]", value: 1, duration: 3.3, period: 7, repeat: 9}}
protocol:
  learn: {duration: 20, repeat: 2, play: beat, until: mean(a.x) > 0.25 and t > 12 ms}
  aside: {duration: 9, restore: true, play: beat}
  last: {duration: 3}
record: {signals: {a: {variables: [x, drive], every: 0.3}}, weights: p}
"""


class Interrupter(Silent):
    def reached(self, step, trial):
        os.kill(os.getpid(), signal.SIGTERM)


@pytest.mark.parametrize(("method", "sigma"), [("euler_maruyama", 0.1), ("rk4", 0), ("RK45", 0), ("BDF", 0)])
def test_a_run_that_is_stopped_again_and_again_is_the_same(tmp_path, monkeypatch, method, sigma):
    whole = run(tmp_path, LEARNING, simulation__method=method, sigma=sigma)
    monkeypatch.setattr(pacing, "_FIRST_CHUNK", 37)
    monkeypatch.setattr(pacing, "_GROWTH", 1)
    spec, stops = load(tmp_path, LEARNING, simulation__method=method, sigma=sigma), 0
    while True:
        try:
            pieced = nestspec.run(
                spec, tmp_path / "pieced", resume=True, figure=False, progress=Interrupter()
            )
            break
        except nestspec.RunStopped:
            stops += 1
    assert stops > 5 and pieced.trials() == whole.trials() and whole.trials()[0].stop < 200
    for name in ("a.x", "a.drive"):
        assert np.array_equal(samples(pieced, name), samples(whole, name))
    assert np.array_equal(pieced.connections("p").weight, whole.connections("p").weight)


def test_a_change_of_method_is_a_change_of_spec(tmp_path):
    assert load(tmp_path, RISE).fingerprint != load(tmp_path, RISE, simulation__method="euler").fingerprint


BURST = """
simulation: {time_unit: 1 ms, dt: 0.01}
models: {runaway: {equations: [dcalm/dt = -calm, dx/dt = x**2], output: x}}
populations: {a: {model: runaway, size: 3, init: {x: [0, 0.5, 0.1]}}}
protocol: {first: {duration: 1}, second: {duration: 5}}
record: {signals: {a: {variables: x}}}
"""


@pytest.mark.parametrize("method", [*METHODS, "Radau"])
def test_a_blow_up_names_the_variable_and_keeps_the_samples(tmp_path, method):
    with pytest.raises(
        nestspec.RunError, match=r'"x" of a\[1\] .* (0\.99|1)[\d.]* ms into a trial of phase "second"'
    ):
        run(tmp_path, BURST, simulation__method=method)
    with pytest.warns(nestspec.UnfinishedRunWarning, match="failed"):
        kept = samples(nestspec.open_run(tmp_path / "run0"), "a.x")
    assert 198 < len(kept) < 220 and np.isfinite(kept).all()
    assert kept[149, 1] == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("method", ["euler", "rk4", "RK45"])
def test_no_bound_hides_a_weight_that_is_not_finite(tmp_path, method):
    text = """
    simulation: {time_unit: 1 ms}
    models: {bad: {equations: dw/dt = 1 / pre.offset, bounds: {w: {max: 1}}}}
    populations: {a: {model: relay, size: 2, init: {offset: [1, 0]}}, b: {model: linear, size: 1}}
    projections: {p: {from: a, to: b, connect: all, weight: 0, plasticity: {model: bad}}}
    protocol: {learn: {duration: 1}}
    """
    with pytest.raises(
        nestspec.RunError, match=r'("w" of synapse 1 → 0 in projection "p") is no longer finite'
    ):
        run(tmp_path, text, simulation__method=method)


def test_a_start_beyond_a_bound_is_refused_and_noise_is_reflected(tmp_path):
    text = """
    populations: {a: {model: glv, size: 3000, params: {growth: 0, saturation: 0, sigma: 1}}}
    protocol: {observe: {duration: 1 ms}}
    record: {signals: {a: {variables: x, every: 1 ms}}}
    """
    assert samples(run(tmp_path, text), "a.x").mean() == pytest.approx(np.sqrt(2 / np.pi), rel=0.05)
    with pytest.raises(nestspec.RunError, match=r'"x" of a\[0\] starts at -1, beyond'):
        run(tmp_path, text, populations__a__init={"x": -1}, protocol__observe__clamp={"a": "x"})


def test_a_rate_run_needs_neither_nest_nor_a_compiler(tmp_path):
    script = (
        "import sys, nestspec; nestspec.run('tutorial/rates', 'run', figure=False).neo();"
        "assert not {'nest', 'pyNN', 'pynestml'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PATH": ""}, check=True)


def test_a_changed_model_file_is_compiled_anew(tmp_path):
    text = """
    simulation: {time_unit: 1 ms, method: euler}
    models: {own: own.yaml}
    populations: {a: {model: own, size: 1}}
    protocol: {observe: {duration: 1}}
    record: {signals: {a: {variables: x, every: 1}}}
    """
    for slope in (2, 3):
        (tmp_path / "own.yaml").write_text(f"equations: dx/dt = {slope}\noutput: x\n")
        found = run(tmp_path, text)
        assert samples(found, "a.x").item() == pytest.approx(slope)
    (tmp_path / "own.yaml").unlink()
    again = nestspec.run(tmp_path / "run0" / "spec.yaml", tmp_path / "again", figure=False)
    assert samples(again, "a.x").item() == pytest.approx(2)
