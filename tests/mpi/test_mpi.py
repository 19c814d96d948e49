"""Runs under a real mpirun, against the same runs in one process. `make test-mpi` runs these."""

import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import yaml
from simulating import (
    BUSY,
    VOLTAGE_RULE,
    both_engines,
    everything,
    mixed_synapses,
    own_spikes,
    ring_of_twins,
    twin_synapses,
    write,
)

import nestspec
from nestspec.backends.nest import libraries

pytestmark = pytest.mark.mpi

NESTSPEC = [sys.executable, "-m", "nestspec"]
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", "2"]
ENVIRONMENT = dict(os.environ) | {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
ENVIRONMENT |= {
    "OMP_WAIT_POLICY": "passive",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}  # 2 × 2 may exceed the cores
WITH_VOLTAGE_RULE = [
    f"--set={name}={yaml.safe_dump(value, default_flow_style=True, width=999).strip()}"
    for name, value in VOLTAGE_RULE.items()
]


def start(*words, **environment):
    return subprocess.Popen(
        list(map(str, words)),
        env=ENVIRONMENT | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def call(*words, succeeds=True, **environment):
    with start(*words, **environment) as process:
        try:
            output = process.communicate(timeout=900)[0]  # enough to compile; only a hang takes longer
        finally:
            process.terminate()
    assert (process.returncode == 0) == succeeds, output
    return output


def run(spec, out, *options, ranks=1, threads=1):
    call(*NESTSPEC, "run", spec, "-o", out, "--no-figure", "--ranks", ranks, "--threads", threads, *options)
    result = nestspec.open_run(out)
    assert result.provenance["ranks"] == ranks
    return result


def test_the_vector_engine_gives_the_same_bits_on_any_layout(tmp_path):
    spec = write(tmp_path, BUSY)
    results = [
        everything(
            run(spec, tmp_path / f"{ranks}x{threads}", *WITH_VOLTAGE_RULE, ranks=ranks, threads=threads)
        )
        for ranks, threads in ((1, 1), (1, 2), (2, 1), (2, 2))
    ]
    assert sum(map(len, results[0]["spikes"][0])) > 100
    assert all(result == results[0] for result in results)


@pytest.mark.parametrize("network", [ring_of_twins, twin_synapses, mixed_synapses])
def test_twins_give_the_same_bits_on_any_layout(tmp_path, network):
    spec = write(tmp_path, network())
    one, four = (everything(run(spec, tmp_path / str(n), ranks=n, threads=n)) for n in (1, 2))
    assert sum(map(len, one["spikes"][0])) > 100
    assert one == four


def test_the_standard_engine_differs_between_layouts_by_rounding_at_most(tmp_path):
    spec = write(tmp_path, BUSY)
    one, two, again = (
        everything(run(spec, tmp_path / f"run{k}", "--engine=standard", ranks=ranks))
        for k, ranks in enumerate((1, 2, 2))
    )
    assert two == again
    assert one["spikes"] == two["spikes"]
    np.testing.assert_allclose(one["weights"]["learning"], two["weights"]["learning"], rtol=1e-9)


def test_a_model_with_nests_own_noise_repeats_only_for_the_same_number_of_virtual_processes(tmp_path):
    noisy = {"model": "iaf_psc_exp", "size": 8, "params": {"delta": "5 mV", "rho": "2 kHz"}}
    spec = {
        "populations": {"cells": noisy},
        "protocol": {"only": {"duration": "200 ms"}},
        "record": {"spikes": "cells"},
    }
    one, threads, ranks = (
        everything(run(write(tmp_path, spec), tmp_path / f"{r}x{t}", ranks=r, threads=t))
        for r, t in ((1, 1), (1, 2), (2, 1))
    )
    assert threads == ranks != one


@both_engines
def test_weights_land_on_their_pair(tmp_path, engine):
    every = {"from": "a", "to": "b", "connect": "all", "weight": "(100 * pre.index + post.index + 1) * 1 pF"}
    spec = {
        "populations": {name: {"model": "lif_conductance", "size": 20} for name in "ab"},
        "projections": {"first": every, "second": every | {"weight": "7 pF"}},
        "protocol": {"only": {"duration": "1 ms"}},
        "record": {"weights": ["first", "second"]},
    }
    result = run(write(tmp_path, spec), tmp_path / "run", f"--engine={engine}", ranks=2)
    np.testing.assert_array_equal(
        result.weights("first").toarray(), 100 * np.arange(20) + np.arange(20)[:, None] + 1
    )
    assert (result.weights("second").toarray() == 7).all()


TWO_NEURONS = """
populations:
  cells: {model: lif_conductance, size: 2, params: {I_e: 300 pA + index * 50 pA}}
projections:
  link: {from: "cells[0]", to: "cells[1]", connect: all, weight: 0.5 pF, plasticity: {model: symmetric_stdp}}
protocol:
  first: {duration: 100 ms}
  second: {duration: 100 ms, set: {cells: {V_m: V_m - 1 mV}}}
record:
  spikes: cells
  signals: {"cells[0]": {variables: [V_m]}}
  weights: [link]
"""


@both_engines
def test_a_rank_without_synapses(tmp_path, engine):
    spec = write(tmp_path, TWO_NEURONS)
    serial, parallel = (
        run(spec, tmp_path / f"run{ranks}", f"--engine={engine}", ranks=ranks) for ranks in (1, 2)
    )
    assert serial.connections("link").weight.item() > 0.5
    assert everything(parallel) == everything(serial)


def test_mpirun_with_an_empty_cache_compiles_once_and_speaks_once(tmp_path):
    kernel = libraries.kernel(print).parent  # copied, only to save half a minute
    shutil.copytree(kernel, tmp_path / "cache" / kernel.name)
    arguments = ("run", write(tmp_path, TWO_NEURONS), "-o", tmp_path / "run")
    counting = tmp_path / "counting-g++"
    counting.write_text('#!/bin/sh\necho "$@" >> "$0.log"\nexec g++ "$@"\n')
    counting.chmod(0o755)
    output = call(*MPIRUN, *NESTSPEC, *arguments, NESTSPEC_CACHE=str(tmp_path / "cache"), CXX=str(counting))
    assert (tmp_path / "counting-g++.log").read_text().count("-c main.cpp") == 2  # the neuron and the synapse
    assert (output.count("Simulating"), output.count("Results:")) == (1, 1)
    assert nestspec.open_run(tmp_path / "run").provenance["ranks"] == 2


def test_an_output_path_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    output = call(
        *MPIRUN, *NESTSPEC, "run", write(tmp_path, TWO_NEURONS), "-o", tmp_path / "file/run", succeeds=False
    )
    assert output.count("file/run") == 1
    assert "Traceback" not in output


def test_one_rank_fails_and_the_job_ends(tmp_path):
    broken = (  # forward Euler is unstable in cells[1]
        "--set=populations.cells.params={tau_m: [20 ms, 1e-6 ms], V_th: 1e308 mV, I_e: 0 pA}",
        "--set=populations.cells.init={V_m: -70 mV}",
    )
    output = call(
        *NESTSPEC,
        "run",
        write(tmp_path, TWO_NEURONS),
        "-o",
        tmp_path / "run",
        "--ranks=2",
        *broken,
        succeeds=False,
    )
    assert output.count("no longer a number") == 1
    assert "Traceback" not in output


@pytest.mark.parametrize(("before", "after"), [((2, 1), (1, 2)), ((1, 1), (2, 1))])
def test_a_stopped_run_resumes_exactly_on_another_layout(tmp_path, before, after):
    spec, long = write(tmp_path, BUSY), [*WITH_VOLTAGE_RULE, "--set=protocol.learn.duration=15 s"]
    layout = ("--ranks", before[0], "--threads", before[1])
    with start(*NESTSPEC, "run", spec, "-o", tmp_path / "run", *long, *layout) as process:
        assert any(line.startswith("Simulating") for line in process.stdout)
        time.sleep(0.3)
        process.send_signal(signal.SIGTERM)
        process.communicate()
    stopped = nestspec.Run(tmp_path / "run")
    assert (process.returncode, stopped.status) == (1, "interrupted")
    assert stopped.duration > 0
    resumed = run(spec, tmp_path / "run", *long, "--resume", ranks=after[0], threads=after[1])
    assert everything(resumed) == everything(run(spec, tmp_path / "unbroken", *long))


def test_a_script_on_two_ranks(tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys, nestspec\n"
        "network = nestspec.build(sys.argv[1])\n"
        "import pyNN.nest as sim\n"
        "network.populations['cells'].set(tau_m=[15, 25])\n"
        "network.projections['link'].set(weight=0.25, depression=0, potentiation=0)\n"
        "sim.run(10)\n"
        "link, tau = network.projections['link'], network.populations['cells'].get('tau_m', gather=True)\n"
        "found = link.size(), link.get('weight', format='list', gather='all')\n"
        "print((*found, tau.tolist())) if sim.rank() == 0 else None\n"
    )
    output = call(*MPIRUN, sys.executable, tmp_path / "script.py", write(tmp_path, TWO_NEURONS))
    assert "(1, [(0, 0, 0.25)], [15.0, 25.0])" in output


def test_listed_recorded_drawn_and_correlated_spikes_are_the_same_on_any_layout(tmp_path):
    spec = write(tmp_path, own_spikes(tmp_path))
    one, four = (everything(run(spec, tmp_path / str(n), ranks=n, threads=n)) for n in (1, 2))
    assert sum(map(len, one["spikes"][0])) > 100
    assert one == four
