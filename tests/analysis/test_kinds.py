"""One piece of code adds a kind of measure: as a file of the folder, in Python, or in a package."""

import math
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from toy.helpers import ramps, run, write_spec

import nestspec
from nestspec import analysis, api
from nestspec.analysis import Measure, Phase, Projection, Reading, Signal, key, kinds
from nestspec.analysis.measure import DEFINED

CODE = '''
from typing import Annotated

import numpy as np

from nestspec.analysis import Measure, Neurons, Real, key


class Latency(Measure):
    """The time of the first spike."""

    kind = "latency"
    unit = "ms"
    least = 0

    of: Neurons = key("The neurons.", ...)
    after: Annotated[float, Real("ms", least=0)] = key("Earlier spikes are passed over.", "0 ms")

    def compute(self, run):
        spikes = run.spikes(phase=self.phase)
        return spikes.times[np.isin(spikes.neurons, self.of) & (spikes.times > self.after)].min()
'''


def spec_with(**measure):
    return write_spec(
        populations={"cells": ramps(3)},
        projections={"links": {"from": "cells[1]", "to": "cells[2]", "connect": "all", "weight": "1 nS"}},
        inputs={"drive": {"to": "cells[0]", "current": "0.125 pA"}},  # a spike every 0.8 ms
        protocol={"only": {"duration": "4 ms"}, "never": {"duration": "1 ms", "repeat": 0}},
        record={"spikes": "cells[0:2]", "weights": "links", "signals": {"cells": {"variables": "x"}}},
        measures={"first": {"kind": "latency", "of": "cells[0]", "after": "0.002 s"} | measure},
    )


@pytest.fixture(autouse=True)
def forgetting():
    kinds.bundled_kinds()
    kinds.load_plug_ins.cache_clear()
    with mock.patch.dict(DEFINED):
        yield
    kinds.bundled_kinds.cache_clear()
    kinds.load_plug_ins.cache_clear()
    for name in ("nestspec.analysis.latency", "lab", "other", "broken"):
        sys.modules.pop(name, None)


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(name, code):
        site = tmp_path / "site"
        (metadata := site / f"{name}-1.0.dist-info").mkdir(parents=True)
        (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[nestspec.measures]\n{name} = {name}\n")
        (site / f"{name}.py").write_text(code)
        monkeypatch.syspath_prepend(site)

    return install


def define():
    exec(CODE, {"__name__": "__main__"})


@pytest.fixture(params=["file", "python", "package"])
def added(request, tmp_path, monkeypatch, install):
    if request.param == "file":
        (tmp_path / "latency.py").write_text(CODE)
        monkeypatch.setattr(analysis, "__path__", [*analysis.__path__, str(tmp_path)])
        kinds.bundled_kinds.cache_clear()
    elif request.param == "python":
        define()
        define()  # as when a notebook's cell is run again
    else:
        install("lab", CODE)


def problem_of(spec):
    with pytest.raises(nestspec.SpecError) as caught:
        nestspec.load_spec(spec)
    (problem,) = caught.value.problems
    assert problem.origin.file == str(spec) and problem.origin.line > 1
    return problem


def test_it_is_computed_and_is_in_the_schema(added):
    outcome = run(spec_with(expect={"below": "0.003 s"})).outcomes["first"]
    assert (outcome.kind, outcome.unit, outcome.summary, outcome.met) == ("latency", "ms", "2.4 ms", True)
    assert outcome.value == pytest.approx(2.4)
    assert api.schema()["$defs"]["Latency"]["properties"]["after"]["x-range"] == "at least 0 ms"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "latancy"}, 'did you mean "latency"'),
        ({"of": "cells"}, "1 of these 3 neurons are not recorded"),
        ({"after": "2 mV"}, "expected a time"),
        ({"after": "-1 ms"}, "must be at least 0 ms"),
        ({"before": "1 ms"}, 'unknown key "before"'),
        ({"phase": "onlx"}, 'did you mean "only"'),
        ({"expect": {"below": "-1 ms"}}, "no value can be below -1 ms"),
    ],
)
def test_mistakes_in_its_arguments_are_located(added, change, message):
    problem = problem_of(spec_with(**change))
    assert message in problem.message and problem.origin.key.startswith(
        f"measures.first.{next(iter(change))}"
    )


def test_a_phase_without_trials_has_no_value():
    define()
    assert math.isnan(run(spec_with(phase="never")).measures["first"])


def test_every_type_of_argument_and_arrays_in_the_details():
    class Echo(Measure):
        kind = "latency"

        of: Signal = key("A variable.", ...)
        after: Phase | None = key("A phase.")
        projection: Projection = key("A projection.", "links")
        count: int = key("A count.", 3)
        share: float | None = key("A share.")
        flag: bool = key("A flag.", False)
        label: str = key("Text.", "none")

        def compute(self, run):
            return Reading(np.int64(2), details={**vars(self), "array": np.array([1, np.nan])})

    outcome = run(spec_with(of="cells.x", after="only", flag="1 < 2", count="2 * 2")).outcomes["first"]
    given = {"of": "cells.x", "after": "only", "flag": True, "count": 4}
    usual = {"projection": "links", "share": None, "label": "none", "phase": None, "unit": ""}
    assert (outcome.value, outcome.details) == (2, given | usual | {"array": [1, None]})


@pytest.mark.parametrize("value", ["None", "np.inf", "np.ones(2)"])
def test_a_value_that_is_no_number_is_refused_and_the_run_can_be_concluded(value):
    exec(CODE.replace("return spikes", f"return {value}  # "), {"__name__": "__main__"})
    with pytest.raises(nestspec.RunError, match=r'spec.yaml:\d+.*"first" gave .* finite number'):
        run(spec_with())
    define()
    assert run(spec_with(), resume=True).measures["first"] == pytest.approx(2.4)


def test_a_class_that_cannot_work_is_refused():
    with pytest.raises(nestspec.UsageError, match="needs a method compute"):
        exec(CODE.replace("def compute", "def measure"), {"__name__": "__main__"})
    exec(CODE.replace("of: Neurons", "of: set"), {"__name__": "__main__"})
    assert "Latency.of has the type" in problem_of(spec_with()).message


@pytest.mark.parametrize("name", ["unit", "least", "most", "expect"])
def test_a_key_cannot_take_a_name_that_every_measure_has(name):
    with pytest.raises(nestspec.UsageError, match=f'its own "{name}"; rename that key of Latency'):
        exec(CODE.replace("    after:", f"    {name}:"), {"__name__": "__main__"})


def test_a_number_may_be_annotated_with_anything():
    exec(CODE.replace('Real("ms", least=0)', '"in ms"').replace('"0 ms"', "0"), {"__name__": "__main__"})
    assert run(spec_with(after="1 + 1")).measures["first"] == pytest.approx(2.4)


def test_no_kind_is_replaced_in_silence(install):
    install("lab", CODE)
    install("other", CODE)
    assert "defined by lab.Latency and other.Latency" in problem_of(spec_with()).message
    exec(CODE.replace('"latency"', '"rate"'), {"__name__": "__main__"})
    assert "__main__.Latency and nestspec.analysis.rate.Rate" in problem_of(spec_with(kind="rate")).message


def test_a_broken_package_is_named_and_spoils_no_other(install):
    install("broken", "import not_installed")
    install("lab", CODE)
    nestspec.load_spec(spec_with())
    assert "plug-in broken could not be loaded" in problem_of(spec_with(kind="lost")).message


def test_a_spec_does_not_choose_what_is_imported(install, monkeypatch, tmp_path):
    install("lab", CODE)
    install("other", "")
    nestspec.load_spec(spec_with(), {"measures.first": '{kind: rate, of: "cells[0]"}'})
    assert not {"lab", "other"} & set(sys.modules)
    Path("beside.py").write_text(CODE.replace("latency", "beside"))
    monkeypatch.syspath_prepend(tmp_path)
    for kind in ("beside", "beside.py", "beside:Latency", "groups"):
        assert "unknown kind of measure" in problem_of(spec_with(kind=kind)).message
    assert {"lab", "other", "beside"} & set(sys.modules) == {"lab", "other"}


def test_its_run_opens_where_it_is_not_installed(install):
    install("lab", CODE)
    run(spec_with())
    script = """
import importlib.util, nestspec
assert not importlib.util.find_spec("lab")
print(nestspec.open_run("run").outcomes["first"].summary)
nestspec.write_report("run")
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2.4 ms\n"


def test_a_sweep_carries_one_that_the_script_defines():
    define()
    vary = {"measures.first.after": ["0 ms", "1 ms"]}
    result = nestspec.sweep(spec_with(), vary, 1, "sweep", workers=1, figure=False)
    assert [row["first"] for row in result.rows] == pytest.approx([0.8, 1.6])
