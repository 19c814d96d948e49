"""Short ways to run a rate spec from text."""

import textwrap

import numpy as np
import pytest

import nestspec
from nestspec.runner.observer import Silent


def load(folder, text, **overrides):
    """In an override's name, two underscores stand for a dot."""
    file = folder / "spec.yaml"
    file.write_text(f"nestspec: 1\n{textwrap.dedent(text)}", encoding="utf-8")
    return nestspec.load_spec(file, {name.replace("__", "."): value for name, value in overrides.items()})


def run(folder, text, **overrides):
    out = folder / f"run{len(list(folder.glob('run*')))}"
    return nestspec.run(load(folder, text, **overrides), out, figure=False, progress=Silent())


def samples(run, name, phase=None, trials=None):
    return np.concatenate([trace.values for trace in run.traces(name, phase, trials)])


def problem(folder, text, **overrides):
    """The one problem that `check` finds."""
    with pytest.raises(nestspec.SpecError) as caught:
        nestspec.check(load(folder, text, **overrides))
    assert len(caught.value.problems) == 1, str(caught.value)
    return caught.value.problems[0]
