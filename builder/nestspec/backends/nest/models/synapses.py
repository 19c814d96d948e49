"""The synapse models built into NEST that a spec can name. NEST does not publish their units."""

from collections.abc import Mapping
from dataclasses import replace

from nestspec.spec.catalog import SynapseModel, Variable

# What can be recorded besides the weight. Resources and use are as the last spike left them.
_RECORDABLES = {
    "stdp_triplet_synapse": "Kplus Kplus_triplet",
    "tsodyks_synapse": "u x y",
    "tsodyks2_synapse": "u x",
}
# A twin's own names for them, where NEST's stand for the values that they start from.
IN_TWIN: Mapping[str, Mapping[str, str]] = {
    "tsodyks_synapse": {"u": "use", "x": "recovered", "y": "active"},
    "tsodyks2_synapse": {"u": "use", "x": "resources"},
}


def _model(
    name: str, learns: bool, *, times: str, weights: str = "", numbers: str = "", rates: str = ""
) -> SynapseModel:
    """The parameters come by their unit, with spaces between the names."""
    units = {"ms": times, "weight": weights, "": numbers, "1/ms": rates}
    parameters = {key: Variable(unit) for unit, keys in units.items() for key in keys.split()}
    recordables = dict.fromkeys(_RECORDABLES.get(name, "Kplus").split(), Variable(""))
    return SynapseModel(name, "nest", parameters, learns, recordables=recordables)


SYNAPSES = {
    model.name: model
    for model in (
        _model(
            "stdp_synapse",
            True,
            times="tau_plus tau_minus",
            weights="Wmax",
            numbers="alpha mu_plus mu_minus lambda",
        ),
        _model(
            "stdp_triplet_synapse",
            True,
            times="tau_plus tau_plus_triplet tau_minus tau_minus_triplet",
            weights="Aplus Aplus_triplet Aminus Aminus_triplet Wmax",
        ),
        _model("stdp_pl_synapse_hom", True, times="tau_plus tau_minus", numbers="alpha mu lambda"),
        _model("vogels_sprekeler_synapse", True, times="tau tau_minus", weights="eta Wmax", numbers="alpha"),
        replace(
            _model(
                "stdp_dopamine_synapse",
                True,
                times="tau_plus tau_minus tau_c tau_n",
                weights="A_plus A_minus Wmin Wmax",
                rates="b",
            ),
            modulated=True,
            recordables={"c": Variable("weight"), "n": Variable("1/ms"), "Kplus": Variable("")},
        ),
        _model("tsodyks_synapse", False, times="tau_psc tau_rec tau_fac", numbers="U u x y"),
        _model("tsodyks2_synapse", False, times="tau_rec tau_fac", numbers="U u x"),
    )
}

# The parameters that NEST keeps in the target, with their defaults in ms. A synapse does not report them.
IN_TARGET: Mapping[str, float] = {"tau_minus": 20.0, "tau_minus_triplet": 110.0}

# What freezes any rule that has these parameters. A rule clips to Wmax, and may divide and multiply by it:
# a large power of two changes no bit.
FROZEN: Mapping[str, float] = {
    **dict.fromkeys(("lambda", "eta", "Aplus", "Aplus_triplet", "Aminus", "Aminus_triplet"), 0.0),
    "Wmax": 2.0**100,
}
