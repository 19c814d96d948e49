"""What NEST has and a spec cannot use, and why. Of a table's patterns, the first that matches holds."""

import re
from collections.abc import Mapping

from nestspec.backends.nest.models import synapses

NEURONS = {
    r".*_ps(_lossless)?|iaf_chxk_2008": "its spikes fall between the steps of the time grid",
    r"gif_pop_psc_exp": "it stands for a whole population, whose state cannot be reset or saved",
    r"eprop_.*": "it learns through signals and targets, and a spec's projections carry only spikes",
    r"astrocyte.*": "it acts on neurons through currents, and a spec's projections carry only spikes",
    r"siegert_neuron": "it is not a spiking neuron",
    r"cm_default": "it is built from a tree of compartments, which a spec cannot describe",
    r"spike_train_injector": "it replays fixed times. Give spike_source an input with `spike_times`",
    r"iaf_tum_2000|iaf_bw_2001.*": (
        "it takes a second number with each spike, which the spikes of a spec's inputs and neurons lack"
    ),
}

_LAYOUT = r"(_hpc|_lbl)?"  # the same synapse, kept in another way in memory
SYNAPSES = {
    r"static_synapse.*": "needs no name: a projection without `plasticity` and `dynamics` is static",
    **{
        rf"{name}.*": f"differs from {name} only in how NEST stores it. Use {name}"
        for name in synapses.SYNAPSES
    },
    r"gap_junction": "couples membrane potentials at all times, and a spec's projections carry only spikes",
    r"sic_connection": "carries an astrocyte's current, and a spec's projections carry only spikes",
    r"rate_connection.*|diffusion_connection": (
        "joins NEST's rate neurons, which a spec cannot use. Write rate units under `models`"
    ),
    r"eprop_.*": "joins NEST's e-prop neurons, which a spec cannot use",
    rf"cont_delay_synapse{_LAYOUT}": "has delays that fall between the steps of the time grid",
    rf"(clopath|urbanczik)_synapse{_LAYOUT}": (
        "reads a history of its target's potential, which nestspec cannot reset or save. "
        "A NESTML rule can follow a NESTML neuron's potential, as voltage_stdp does"
    ),
    rf"bernoulli_synapse{_LAYOUT}": (
        "is not among the synapses whose weights nestspec can read and save. "
        "Write it in NESTML, with random_uniform, and put it under `dynamics`"
    ),
    r".*": (
        "hides state that resetting, freezing and saving would need. "
        f"Use {', '.join(synapses.SYNAPSES)} or a NESTML model"
    ),
}

_FORCED = "has an effect only on iaf_psc_delta. ignore_and_fire also fires at fixed intervals"
_DERIVED = "is computed by NEST, and cannot be assigned"
# Entries of a neuron's status in NEST, by the neurons that have them.
ENTRIES: Mapping[str, Mapping[str, str]] = {
    r".*": {
        "tau_minus": "belongs to stdp_synapse; put it among the rule's `params`",
        **dict.fromkeys(("n_synapses", "n_receptors", "has_connections"), _DERIVED),
    },
    r"(?!iaf_psc_delta$).*": dict.fromkeys(
        ("ignore_and_spike", "ignore_and_spike_offset", "ignore_and_spike_interval"), _FORCED
    ),
    r"a?mat2_psc_exp": {"V_th": _DERIVED},
    r"gif_.*": {"E_sfa": _DERIVED, "I_stc": _DERIVED},
    r".*_cond_.*_multisynapse|glif_cond": {"g": _DERIVED, "dg": _DERIVED},
    r"iaf_cond_alpha_mc|pp_cond_exp_mc_urbanczik": dict.fromkeys(
        ("soma", "proximal", "distal", "dendritic"),
        "is a compartment, whose parameters a spec cannot set. Write the neuron in NESTML",
    ),
}


def reason(table: Mapping[str, str], name: str) -> str | None:
    return next((why for pattern, why in table.items() if re.fullmatch(pattern, name)), None)


def entries(neuron: str) -> dict[str, str]:
    """Unlike the other tables, all patterns that match hold."""
    found = (table for pattern, table in ENTRIES.items() if re.fullmatch(pattern, neuron))
    return {key: why for table in found for key, why in table.items()}
