"""What is legal, but is warned of: before a run, and after it."""

import json
import shutil
import warnings

import pytest
from simulating import simulate, write

import nestspec
from nestspec.cli import main
from nestspec.errors import RunError, UsageError
from nestspec.report.page import write_report
from nestspec.results.extremes import extremes
from nestspec.runner import disk
from nestspec.runner.observer import Observer

LINEAR = """\
model own:
    parameters:
        tau_m ms = 10 ms
        tau_s ms = 2 ms
        tau_k ms = 2 ms
        omega 1/ms = 0.1 / 1 ms
    state:
        V_m mV = 0 mV
        L real = 1
        x real = 0
        x' 1/ms = 0 / 1 ms
    equations:
        kernel K = t / tau_s * exp(-t / tau_s)
        kernel L' = -L / tau_k
        inline drive mV = (convolve(K, spikes) + convolve(L, spikes)) * 1 mV
        V_m' = (drive - V_m) / tau_m
        x'' = -omega * omega * x
    input:
        spikes <- spike
    output:
        spike
    update:
        integrate_odes()
    onCondition(V_m > 15 mV):
        V_m = 0 mV
        emit_spike()
"""
CUBIC = """\
model own:
    parameters:
        tau ms = 10 ms
    state:
        x real = 1
    equations:
        x' = (sin(t / tau) - x * x * x) / tau
    input:
        spikes <- spike
    output:
        spike
    update:
        integrate_odes()
    onCondition(x > 9):
        emit_spike()
"""
QUIET = ("any input", "nothing is recorded")  # what these tiny specs are warned of anyway


def network(model="lif_conductance", params=None, **sections):
    cells = {"model": model, "size": 3, "params": params or {}}
    return {"populations": {"cells": cells}, "protocol": {"go": {"duration": "10 ms"}}} | sections


def own(tmp_path, text, method=None, params=None, **sections):
    (tmp_path / "own.nestml").write_text(text)
    sections |= {"simulation": {"method": method}} if method else {}
    return network("own", params, models={"own": "own.nestml"}, **sections)


def linked(weight, rule, model="lif_conductance", **keys):
    link = {"from": "cells", "to": "cells", "connect": "all", "weight": weight, "plasticity": rule} | keys
    return network(model, projections={"link": link})


def warned(tmp_path, spec):
    found = nestspec.check(write(tmp_path, spec)).warnings
    return [f"{p.origin.key}: {p.message}" for p in found if not any(text in p.message for text in QUIET)]


@pytest.mark.parametrize(("text", "method"), [(LINEAR, "mixed"), (CUBIC, "rk45")], ids=["linear", "cubic"])
def test_an_own_model_without_a_method(tmp_path, text, method):
    (message,) = warned(tmp_path, own(tmp_path, text))
    assert "own gets forward Euler" in message
    assert f'"method: {method}"' in message
    assert not warned(tmp_path, own(tmp_path, text, "euler"))


@pytest.mark.parametrize(
    ("model", "method"), [("lif_conductance", "euler"), ("iaf_psc_delta", "NEST's own"), ("linear", "RK45")]
)
def test_check_and_run_name_the_method(tmp_path, model, method, capsys, monkeypatch):
    file = write(tmp_path, network(model))
    assert nestspec.check(file).method == method
    monkeypatch.setattr("sys.argv", ["nestspec", "check", str(file)])
    with pytest.raises(SystemExit):
        main()
    assert f"  method          {method}\n" in capsys.readouterr().out
    if model != "linear":
        nestspec.run(file, tmp_path / "run", figure=False, progress=True)
        assert f" engine, {method} method, " in capsys.readouterr().out


def test_the_message_about_nan_names_the_accurate_method(tmp_path):
    spec = network(params={"tau_m": "1e-6 ms", "V_th": "1e308 mV"})
    spec["populations"]["cells"]["init"] = {"V_m": "-70 mV"}
    with pytest.raises(RunError, match=r'no longer a number.*"method: rk45"'):
        simulate(tmp_path, spec)


@pytest.mark.parametrize(
    ("model", "params", "method", "message"),
    [
        (
            "lif_conductance",
            {"tau_m": "0.02 ms"},
            "euler",
            "tau_m: V_m of lif_conductance starts with a time",
        ),
        ("lif_conductance", {"tau_m": "0.02 ms"}, "mixed", "constant of 0.02 ms, which is below two steps"),
        ("lif_conductance", {"tau_m": "0.02 ms"}, "rk45", None),
        ("lif_conductance", {"tau_m": "0.2 ms"}, "euler", None),
        ("lif_conductance", {"tau_m": ["1 ms", "0.1 ms", "2 ms"]}, "euler", "for neuron cells[1], V_m"),
        ("lif_conductance", {"t_ref": "1 ms", "tau_rise_inh": "0.1 ms"}, "euler", "tau_rise_inh: rise_inh"),
        ("lif_conductance", {"tau_rise_inh": "0.1 ms"}, "mixed", None),
        ("integrate_and_burst", {"C_m": "4 pF"}, "euler", "C_m: V_m of integrate_and_burst"),
        ("iaf_psc_delta", {"tau_m": "0.02 ms"}, "euler", None),
        ("linear", {"tau": "0.15 ms"}, "euler", "tau: x of linear starts with a time constant of 0.15 ms"),
        ("linear", {"tau": "0.15 ms", "sigma": 1}, "euler_maruyama", "below two steps"),
        ("linear", {"tau": "0.15 ms"}, "rk4", None),
        ("linear", {"tau": "0.03 ms"}, "rk4", "below one step"),
        ("linear", {"tau": "0.03 ms"}, "RK45", None),
    ],
)
def test_short_time_constants(tmp_path, model, params, method, message):
    found = warned(tmp_path, network(model, params, simulation={"method": method}))
    assert [message in text for text in found] == [True] if message else not found


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"tau_s": "0.1 ms"}, "the kernel K of own starts with a time constant of 0.1 ms"),
        ({"tau_k": "0.05 ms"}, "L of own starts with a time constant of 0.05 ms"),
        ({"omega": "8 kHz"}, "time constant of 0.125 ms"),
    ],
)
def test_short_time_constants_of_kernels_and_oscillations(tmp_path, params, message):
    (found,) = warned(tmp_path, own(tmp_path, LINEAR, "euler", params))
    assert message in found
    assert not warned(tmp_path, own(tmp_path, LINEAR, "mixed", params))


def test_a_time_constant_that_follows_from_the_initial_state(tmp_path):
    spec = own(tmp_path, CUBIC, "euler")
    spec["populations"]["cells"]["init"] = {"x": 5}
    (found,) = warned(tmp_path, spec)
    assert f"init.x: x of own starts with a time constant of {10 / (3 * 5**2):.3g} ms" in found


def test_a_short_time_constant_under_with(tmp_path):
    spec = network(params={"tau_m": "tau"}, parameters={"tau": "20 ms"})
    spec["protocol"]["fast"] = {"duration": "1 ms", "with": {"tau": "0.1 ms"}}
    (found,) = warned(tmp_path, spec)
    assert 'in phase "fast", V_m' in found


def test_a_jump_is_no_time_constant(tmp_path):
    model = {"equations": ["dx/dt = (sign(x) - 3 * (x > 0)) / 5 ms"], "output": "x"}
    assert not warned(tmp_path, network("step", models={"step": model}, simulation={"method": "euler"}))


@pytest.mark.parametrize(
    ("weight", "rule", "message"),
    [
        ("2 pF", {}, "weight: a start weight of 2 pF lies above w_max of symmetric_stdp, which is 1 pF by"),
        ("1 pF", {}, None),
        ({"uniform": ["0 pF", "1 pF"]}, {"params": {"w_min": "0.1 pF"}}, "0 pF lies below w_min"),
        ("post.index * 1 pF", {}, "2 pF lies above w_max"),
        ("200 pF", {"model": "stdp_synapse"}, "200 pF lies above Wmax of stdp_synapse, which is 100 pF"),
    ],
)
def test_start_weights_outside_the_bounds(tmp_path, weight, rule, message):
    found = warned(tmp_path, linked(weight, {"model": "symmetric_stdp"} | rule))
    assert [message in text for text in found] == [True] if message else not found


def test_inhibitory_stdp_onto_an_excitatory_receptor(tmp_path):
    rule = {"model": "inhibitory_stdp"}
    for keys in ({}, {"receptor": "exc_spikes"}):
        (found,) = warned(tmp_path, linked("1 pF", rule, **keys))
        assert 'add "receptor: inhibitory"' in found
    assert not warned(tmp_path, linked("1 pF", rule, receptor="inhibitory"))


@pytest.mark.parametrize(
    ("current", "count"),
    [
        ({"normal": {"mean": "9 pA", "sd": "1 pA"}}, 1),
        ({"uniform": ["-9 pA", "9 pA"]}, 1),
        ({"uniform": ["1 pA", "9 pA"]}, 0),
    ],
)
def test_a_drawn_current_is_no_noise(tmp_path, current, count):
    found = warned(tmp_path, network(inputs={"noise": {"to": "cells", "current": current}}))
    assert ["this is no noise" in text for text in found] == [True] * count


def test_weights_from_a_run_with_the_same_seed(tmp_path):
    spec = linked("0.5 pF", {"model": "symmetric_stdp"}) | {"record": {"weights": ["link"]}}
    noise = {"inputs": {"noise": {"to": "cells", "poisson": "1 kHz", "weight": "1 pF"}}}
    spec["projections"]["link"]["weight"] = {"run": str(simulate(tmp_path, spec | noise).directory)}
    (found,) = warned(tmp_path, spec | noise)
    assert "a run with the same seed, 1, so Poisson inputs bring the same spikes" in found
    assert not warned(tmp_path, spec)
    assert not warned(tmp_path, spec | noise | {"simulation": {"seed": 2}})


def test_a_neuron_that_reads_the_clock_under_reset(tmp_path):
    def protocol(repeat):
        return {"go": {"duration": "1 ms", "reset": True, "repeat": repeat}}

    (found,) = warned(tmp_path, own(tmp_path, CUBIC, "euler", protocol=protocol(2)))
    assert "protocol.go: own reads t, which is the run's clock" in found
    assert not warned(tmp_path, own(tmp_path, CUBIC, "euler", protocol=protocol(1)))
    assert not warned(tmp_path, own(tmp_path, LINEAR, "euler", protocol=protocol(2)))  # only its kernel does


def recorded(size, duration):
    spec = network(record={"signals": {"cells": {"variables": ["V_m"], "every": "0.1 ms"}}})
    spec["populations"]["cells"]["size"] = size
    return spec | {"protocol": {"go": {"duration": duration}}}


def test_a_run_that_cannot_fit_on_its_disk_is_refused(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=100e9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    file = write(tmp_path, recorded(4000, "1000 s"))
    assert nestspec.check(file).disk.total == pytest.approx(320e9, rel=1e-4)
    with pytest.raises(UsageError, match=r"needs at least 320 GB of disk, and .* has room for 100 GB"):
        nestspec.run(file, tmp_path / "new" / "run")
    assert not (tmp_path / "new").exists()
    monkeypatch.setenv(disk.LIMIT_VARIABLE, "inf")
    assert disk.shortage(nestspec.check(file).disk, tmp_path) is None


def test_the_estimate_of_disk_against_a_run(tmp_path):
    spec = recorded(200, "0 ms")
    spec["projections"] = linked("0.5 pF", {"model": "symmetric_stdp"})["projections"]
    spec["record"]["weights"] = ["link"]
    inner = {"a": {"duration": "20 ms", "repeat": 2}, "b": {"duration": "10 ms"}}
    spec["protocol"] = {"outer": {"repeat": 2, "phases": inner}}
    estimate = nestspec.check(write(tmp_path, spec)).disk
    directory = simulate(tmp_path, spec).directory
    for folder, expected in (("activity", estimate.signals), ("weights", estimate.weights)):
        size = sum(file.stat().st_size for file in (directory / folder).iterdir())
        assert expected <= size < 1.3 * expected  # the last block of each column is stored whole


def test_silent_and_saturated_populations(tmp_path):
    currents = {"silent": "0 pA", "usual": "400 pA", "racing": "1e5 pA", "unrecorded": "0 pA"}
    spec = {
        "populations": {
            name: {"model": "lif_conductance", "size": 2, "params": {"I_e": current}}
            for name, current in currents.items()
        },
        "protocol": {"go": {"duration": "510 ms"}},
        "record": {"spikes": ["silent", "usual", "racing[0]"]},
    }
    with pytest.warns(UserWarning, match="fired") as caught:
        run = simulate(tmp_path, spec)
    silent, racing = (str(warning.message) for warning in caught if "fired" in str(warning.message))
    assert silent == 'No recorded neuron of "silent" fired.'
    assert racing.startswith('"racing" fired at 196 Hz in phase "go", near its limit of 196 Hz.')
    header = write_report(run.directory).read_text().partition("<header>")[2].partition("</header>")[0]
    assert "No recorded neuron of" in header
    assert "near its limit of 196 Hz" in header

    summary = json.loads((run.directory / "outline.json").read_text())
    del summary["rate_limits"]  # as the first release wrote it
    (run.directory / "outline.json").write_text(json.dumps(summary))
    assert extremes(run) == [silent]


@pytest.mark.parametrize("name", ["starter", "pairing"])
def test_the_tutorials_run_without_a_warning(tmp_path, name):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nestspec.run(f"tutorial/{name}", tmp_path / "run", figure=False)
    assert not [warning.message for warning in caught if warning.category is UserWarning]


def test_a_sweep_warns_of_its_varied_values_and_of_silent_points(tmp_path, capsys):
    file = write(tmp_path, network(params={"tau_m": "20 ms", "I_e": "0 pA"}, record={"spikes": "cells"}))
    vary = {"populations.cells.params.tau_m": ["20 ms", "0.1 ms"]}
    nestspec.sweep(file, vary, 1, tmp_path / "sweep", workers=1, figure=False, progress=True)
    output, errors = capsys.readouterr()
    assert errors.count("below two steps") == 1
    assert output.count("finished\n  No recorded neuron fired") == 2


@pytest.mark.parametrize(
    ("model", "params", "fires"),
    [
        ("iaf_psc_exp", {"E_L": "-49 mV"}, True),  # V_th is -55 mV by default
        ("iaf_psc_exp", {"E_L": "-56 mV"}, False),
        ("iaf_psc_exp", {"E_L": "-49 mV", "V_th": "-45 mV"}, False),
        ("lif_conductance", {"E_L": ["-60 mV", "-49 mV", "-60 mV"]}, True),
        ("IF_curr_exp", {"v_rest": "-49 mV"}, True),
    ],
)
def test_neurons_that_rest_above_their_threshold_need_no_input(tmp_path, model, params, fires):
    found = nestspec.check(write(tmp_path, network(model, params))).warnings
    assert any("any input" in problem.message for problem in found) != fires


def test_a_warning_in_python_points_at_the_callers_line():
    with pytest.warns(UserWarning, match="probably not meant") as caught:
        Observer().remark("probably not meant")
    assert caught[0].filename == __file__
