"""Users' own NESTML files: their units, their mistakes, and the cache of what they compile to."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from simulating import SHIPPED, both_engines, simulate, steps, trace, write

import nestspec
from nestspec.backends.nest import libraries
from nestspec.backends.nest.models.catalog import NestCatalog
from nestspec.errors import SpecError
from nestspec.paths import cache_directory

RAMP = """model ramp:
    parameters:
        slope mV/ms = 1 mV/ms
    state:
        V_m mV = 0 mV
    equations:
        V_m' = slope
    input:
        spikes <- spike
    output:
        spike
    update:
        integrate_odes()
    onCondition(V_m > 1000 mV):
        emit_spike()
"""


def own(folder, text, variables=("V_m",), params=None, **sections):
    (folder / "own.nestml").write_text(text)
    return {
        "models": {"own": "own.nestml"},
        "populations": {"cell": {"model": "own", "size": 1, "params": params or {}}},
        "protocol": {"only": {"duration": "10 ms"}},
        "record": {"spikes": "cell", "signals": {"cell": {"variables": list(variables)}}},
        **sections,
    }


UNITS = """# The model_name in this comment is not the model's.
model si_units:
    parameters:
        tau s = 20 ms
        drive nA = 0.5 nA
        capacity nF = 0.2 nF
        rate Hz = 10 Hz
        doubled boolean = false
        period ms = 49 ms
    state:
        V_m V = -0.07 V
        phase real = 0
        capped real = 0
        odd real = 0
        count integer = 7
        clock ms = 49 ms
    equations:
        V_m' = -(V_m + 0.07 V) / tau + drive / capacity + 1 V / 2 s
        phase' = rate + 3 / 1 s
    input:
        spikes <- spike
    output:
        spike
    function limited(x real, most real) real:
        if x > most:
            return most
        return x
    function ratio(a integer, b integer) real:
        return a / b
    update:
        integrate_odes()
        odd = ratio(1, 2) + count / (2) + 7 / (2 * count) + 10 * floor(clock / period)
        if not count > 8 and not count / count > 2:
            odd += 100
        capped = min(limited(1000 * phase, 90), 80)
        if doubled:
            capped *= 2
        elif t > 9.95 ms:
            capped = -1
    onReceive(spikes):
        V_m += 1 mV * spikes * 1 s
    onCondition(V_m > 1 V):
        emit_spike()
"""


@both_engines
def test_units_and_operators_mean_what_they_say(tmp_path, engine):
    spec = own(tmp_path, UNITS, ("V_m", "phase", "capped", "odd"), {"rate": "0.02 kHz"})
    spec["inputs"] = {"kick": {"to": "cell", "spike_times": ["10 ms"], "weight": "0.002 V"}}
    run = simulate(tmp_path, spec, engine=engine)
    assert (trace(run, "cell", "odd") == 0.5 + 3.5 + 0.5 + 10 + 100).all()
    count = np.arange(1, 101)
    expected = -70 + 20 * (2.5 + 0.5) * (1 - (1 - 0.1 / 20) ** count) + 2 * (count == 100)
    np.testing.assert_allclose(trace(run, "cell")[:, 0], expected, rtol=1e-12)
    np.testing.assert_allclose(trace(run, "cell", "phase")[:, 0], 23e-4 * count, rtol=1e-12)
    np.testing.assert_allclose(
        trace(run, "cell", "capped")[:, 0], np.r_[np.minimum(2.3 * count[:-1], 80), -1]
    )


def test_the_vector_engines_exponential(tmp_path):
    text = RAMP.replace(
        "V_m' = slope", "V_m' = slope\n        recordable inline grown real = exp(V_m / 1 mV)"
    )
    spec = own(tmp_path, text, ("V_m", "grown"), {"slope": "16.1 mV/ms"})
    spec["populations"]["cell"]["init"] = {"V_m": "-800 mV"}
    spec["protocol"]["only"]["duration"] = "100 ms"
    run = simulate(tmp_path, spec)
    exponent, grown = (trace(run, "cell", name)[:, 0] for name in ("V_m", "grown"))
    normal = np.abs(exponent) < 700
    error = np.abs(grown[normal] / np.exp(exponent[normal]) - 1)
    assert (error < 3e-15 + 3e-16 * np.abs(exponent[normal])).all()
    assert (grown[0], grown[-1]) == (0, np.inf)


def test_an_edited_model_is_compiled_again_and_an_unedited_one_is_not(tmp_path, monkeypatch):
    assert trace(simulate(tmp_path, own(tmp_path, RAMP)), "cell")[-1, 0] == pytest.approx(10)
    edited = own(tmp_path, RAMP.replace("V_m' = slope", "V_m' = -3 * slope"))
    assert trace(simulate(tmp_path, edited), "cell")[-1, 0] == pytest.approx(-30)
    monkeypatch.setattr(subprocess, "run", lambda *words, **_: pytest.fail(f"ran {words}"))
    assert trace(simulate(tmp_path, own(tmp_path, RAMP)), "cell")[-1, 0] == pytest.approx(10)


def command(*arguments, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "nestspec", *map(str, arguments)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def test_two_runs_at_once_compile_once(tmp_path):
    cache = tmp_path / "a cache, né"
    kernel = libraries.kernel(print).parent  # copied, only to save half a minute
    shutil.copytree(kernel, cache / kernel.name)
    spec = write(tmp_path, own(tmp_path, RAMP))
    runs = [
        command("run", spec, "-o", tmp_path / name, "--no-figure", NESTSPEC_CACHE=str(cache)) for name in "ab"
    ]
    output = "".join(run.communicate()[0] for run in runs)
    assert [run.returncode for run in runs] == [0, 0], output
    assert output.count("Compiling") == 1
    assert cache != cache_directory()


def test_a_missing_compiler(tmp_path):
    run = command("run", write(tmp_path, own(tmp_path, RAMP)), "-o", tmp_path / "run", CXX="no-such-g++")
    output = run.communicate()[0]
    assert run.returncode == 1
    assert 'cannot find the C++ compiler "no-such-g++"' in output and "apt-get install g++" in output
    assert "Traceback" not in output
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("V_m' = slope", "V_m' = slop", r"own.nestml:7:\d+: .*slop"),
        ("V_m' = slope", "V_m' = slope +* 2", r"own.nestml:7:\d+: "),
        ("V_m mV = 0 mV", "V_m mV = 0 pA", r"own.nestml:5:\d+: "),
        (RAMP, "", r"own.nestml"),
        ("V_m > 1000 mV", "V_m > 9 mV or V_m > 1 mV and V_m < 2 mV", r"own.nestml:14: .*add parentheses"),
        ("V_m > 1000 mV", "1 V > 0.02", r"own.nestml:14: a plain number meets a quantity in V"),
    ],
)
def test_a_mistake_points_into_the_model(tmp_path, right, wrong, message):
    with pytest.raises(SpecError, match=message) as raised:
        nestspec.check(write(tmp_path, own(tmp_path, RAMP.replace(right, wrong))))
    assert len(raised.value.problems) == 1


def test_a_model_outside_the_subset_runs_on_the_standard_engine(tmp_path):
    loop = "integrate_odes()\n        while V_m > 2.05 mV:\n            V_m -= 2 mV\n            emit_spike()"
    spec = write(tmp_path, own(tmp_path, RAMP.replace("integrate_odes()", loop)))
    (note,) = nestspec.check(spec).notes
    assert note.startswith("Using the standard engine: the vector engine cannot run a loop (")
    assert note.endswith("own.nestml:14).")
    with pytest.raises(SpecError, match=r"own.nestml:14: the vector engine cannot run a loop\n +while V_m"):
        nestspec.check(spec, engine="vector")
    run = nestspec.run(spec, tmp_path / "run", figure=False)
    assert (run.provenance["engine"], steps(run, "cell")) == ("standard", [[21, 41, 61, 81]])


def test_the_unit_of_weights_is_found_outside_a_sum_of_ports():
    model = NestCatalog().read(SHIPPED / "neurons/iaf_psc_alpha_neuron.nestml")
    assert {receptor.unit for receptor in model.receptors.values()} == {"pA"}
