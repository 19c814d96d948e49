"""A message names an option as it was given: as a flag, or as an argument in Python."""

from pathlib import Path

import pytest
from toy.helpers import LEARNING, ramps, run, write_spec

import nestspec


@pytest.fixture
def spec():
    return write_spec(
        parameters={"push": "1 pA"},
        populations={"cells": ramps(1)},
        inputs={"drive": {"to": "cells", "current": "push"}},
        protocol={"go": {"duration": "1 ms"}},
    )


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: run(), "force=True"),
        (lambda: run(resume=True, force=True), "resume=True"),
        (lambda: run(overrides={"nothing": 1}), "overrides: nothing"),
        (lambda: run(seed=-1), "seed: simulation.seed"),
        (lambda: nestspec.sweep(LEARNING, {"nothing": [1]}), "vary: nothing"),
        (lambda: nestspec.sweep(LEARNING, {"simulation.seed": [1]}), "seeds="),
        (lambda: nestspec.export("run", "run/spec.txt"), "format="),
        (lambda: nestspec.export("run", "out.csv", table="spikes", projection="x"), "table='weights'"),
    ],
)
def test_python_hears_of_no_flags(call, said):
    run()
    with pytest.raises(nestspec.UsageError) as raised:
        call()
    assert said in str(raised.value) and "--" not in str(raised.value)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("sweep --vary push=1,2", "(from --vary)"),
        ("sweep --set push=1", "(from --set)"),
        ("run --engine fast", "--engine: simulation.engine"),
    ],
)
def test_a_mistake_is_laid_to_its_flag(command, spec, words, said):
    status, _, errors = command(*words.split(), spec)
    assert status == 2 and said in errors


def test_one_unit_for_several_values_is_refused_before_anything_runs(command, spec):
    status, _, errors = command("sweep", spec, "--vary", "push=2,5,10 pA", "-o", "sweep")
    assert status == 2 and '--vary "push=2 pA,5 pA,10 pA"' in errors and not Path("sweep").exists()
    with pytest.raises(nestspec.UsageError, match=r"vary={'push': \['2 pA', '10 pA'\]}"):
        nestspec.sweep(spec, {"push": [2, "10 pA"]})
