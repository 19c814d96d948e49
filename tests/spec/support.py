"""A small catalog, and short ways to load a spec from text."""

import textwrap
from functools import partial

import numpy as np
import pytest

from nestspec import api, spec
from nestspec.errors import SpecError, UsageError
from nestspec.plan import make_plan
from nestspec.plan.types import Edges
from nestspec.spec.catalog import NeuronModel, SynapseModel, Variable


def _neuron(name, weight_unit, parameters, kind="nestml", file=None):
    state = {"V_m": Variable("mV"), "w": Variable("pA")}
    receptors = dict.fromkeys(("excitatory", "inhibitory"), Variable(weight_unit))
    return NeuronModel(name, kind, parameters, state, state, receptors, {"I_stim": Variable("pA")}, file)


_USUAL = {
    **dict.fromkeys(("tau_m", "t_ref"), Variable("ms")),
    **dict.fromkeys(("E_L", "V_reset", "V_th"), Variable("mV")),
    "I_e": Variable("pA"),
}
_ODD = {
    "cm": Variable("nF", bare=True),
    "hidden": Variable(None),
    "channels": Variable("", "integer"),
    "adapts": Variable("", "boolean"),
    "tau_syn": Variable("ms", "array"),
}
_STDP = {
    "tau": Variable("ms"),
    "potentiation": Variable("weight"),
    "depression": Variable("weight/ms"),
    "w_max": Variable("weight"),
}
MODELS = {
    model.name: model
    for model in (
        _neuron("adex_threshold", "pF", _USUAL),
        _neuron("lif_conductance", "pF", _USUAL),
        _neuron("iaf_psc_delta", "mV", _USUAL, "nest"),
        _neuron("cell", "nS", _USUAL | _ODD),
        _neuron("obscure", None, _ODD, "nest"),
        SynapseModel("symmetric_stdp", "nestml", _STDP, learns=True),
        SynapseModel("pF_only", "nestml", {}, learns=True, weight_unit="pF"),
        SynapseModel("depressing", "nest", {"U": Variable("")}, learns=False),
    )
}


class SmallCatalog:
    def names(self):
        return list(MODELS)

    def find(self, name):
        if name == "unusable":
            raise UsageError("unusable has no spikes")
        return MODELS.get(name)

    def read(self, file, weight_unit=None):
        return _neuron(file.stem, weight_unit or "nS", _USUAL, file=file)


CATALOG = SmallCatalog()
load = partial(spec.load, families=api.families())
CELLS = """\
populations:
  a: {model: cell, size: 20, groups: 4}
  b: {model: cell, size: 30, groups: [x, y, z]}
"""


def write(folder, text, name="spec.yaml"):
    """Adds the version, and the populations `a` and `b` unless the text brings its own neurons."""
    text = textwrap.dedent(text).lstrip("\n")
    own = any(word in text for word in ("populations:", "extends:", "components:"))
    file = folder / name
    file.write_text(f"nestspec: 1\n{text}\n{'' if own else CELLS}", encoding="utf-8")
    return file


def spec_of(folder, text, overrides=None):
    return load(write(folder, text), overrides, catalog=CATALOG)


def plan_of(folder, text, overrides=None):
    return make_plan(spec_of(folder, text, overrides))


def problems_of(folder, text, overrides=None):
    with pytest.raises(SpecError) as caught:
        plan_of(folder, text, overrides)
    return caught.value.problems


def problem_of(folder, text, overrides=None):
    """The one problem: a mistake must not cause further errors."""
    problems = problems_of(folder, text, overrides)
    assert len(problems) == 1, "\n".join(map(str, problems))
    return problems[0]


def edges_of(projection, targets=None):
    chunks = list(projection.wiring.draw(np.arange(len(projection.post)) if targets is None else targets))
    columns = ("pre", "post", "weight", "delay")
    return Edges(
        *(np.concatenate([np.empty(0, int), *(getattr(c, name) for c in chunks)]) for name in columns)
    )


def rows_of(edges):
    return list(zip(*(a.tolist() for a in (edges.pre, edges.post, edges.weight, edges.delay)), strict=True))
