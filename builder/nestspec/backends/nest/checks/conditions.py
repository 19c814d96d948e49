"""Holds a spec's values against the conditions of its NESTML models, and of those built into NEST."""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nestspec.backends.conditions import Verdict, breaches
from nestspec.backends.nest.checks.values import values_of
from nestspec.backends.nest.lookup import source_of
from nestspec.backends.nest.models.nestml import Nestml, Tree, variables_in
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.execution import Execution, UnsupportedError
from nestspec.backends.setups import Setup, rule_setups
from nestspec.errors import Problem, SpecError
from nestspec.expressions import names, parse
from nestspec.paths import NEST_MODELS
from nestspec.plan.start_weights import weight_range
from nestspec.plan.types import Edges, NetworkPlan, Projection, Rule
from nestspec.spec import evaluate
from nestspec.units import Quantity

_ROUNDING = 1e-12  # values this close, relative to their size, count as equal: their difference is noise

# NEST tests most of these, but only as it gets the values, which for a phase's `with` may be hours into a
# run. It tests few of its learning rules', nor the resets of izhikevich and of aeif without an upswing.
# By a parameter's name, in any model of NEST or PyNN. The first that fits counts.
_OF_PARAMETERS = {
    r"tau_fac|tau_refrac|t_ref(_remaining|_abs|_tot)?|t_clamp|dead_time": "{0} >= 0",
    r"Delta_T|delta_T|g_(L|Na|K|Kv1|Kv3|leak)|lambda_0": "{0} >= 0",
    r"tau_\w+|C_m|cm|Delta_V|gsl_error_tol": "{0} > 0",
}
# By a model's name, if it has all the parameters.
_OF_MODELS = {
    r"(iaf|glif)_.*": ["V_reset < V_th", "t_ref_abs <= t_ref_tot", "t_ref_abs > 0", "delta >= 0", "rho >= 0"],
    r"aeif_.*": ["V_reset < V_peak", "V_th <= V_peak", "Delta_T != 0 or V_reset < V_th"],
    # Beyond this, the upswing overflows.
    r"aeif_\w+": ["Delta_T == 0 or V_peak - V_th < 663 * Delta_T"],
    r"EIF_\w+": ["delta_T == 0 or v_spike - v_thresh < 663 * delta_T"],
    r"glif_.*|a?mat2_psc_exp": ["t_ref > 0"],
    r"a?mat2_psc_exp": ["tau_m != tau_syn_ex", "tau_m != tau_syn_in"],
    r"gif_.*": ["g_L > 0"],
    r"izhikevich": ["c < V_th"],
    r"IF_.*": ["v_reset < v_thresh"],
    r"EIF_.*": ["v_reset < v_spike", "v_thresh <= v_spike", "delta_T != 0 or v_reset < v_thresh"],
    r"stdp_.*|vogels_sprekeler_synapse": ["Wmax > 0", "mu_plus >= 0", "mu_minus >= 0", "mu >= 0"],
    r"stdp_dopamine_synapse": ["Wmin >= 0", "Wmin <= Wmax"],
    r"vogels_sprekeler_synapse": ["tau > 0"],
    r"stdp_pl_synapse_hom": ["lambda >= 0"],  # or a weight turns negative, and its power is no number
    r"tsodyks2?_synapse": [f"{share} >= 0 and {share} <= 1" for share in "Uuxy"],
    r"tsodyks_synapse": ["x + y <= 1", "tau_psc != tau_rec"],
}


def verdicts(setup: Setup, dt: float) -> Iterator[Verdict]:
    source = source_of(setup.model)
    return (
        _of_nestml(setup, source, dt) if source and setup.model.kind == "nestml" else _of_builtin(setup, dt)
    )


def require_of_synapses(network_plan: NetworkPlan, projection: Projection, edges: Edges) -> None:
    """Raises `SpecError`. The preflight has seen only a few of the values that differ between synapses."""
    used = rule_setups(network_plan, projection, edges)
    if problems := breaches(verdict for setup in used for verdict in verdicts(setup, network_plan.dt)):
        raise SpecError(problems)


def warn_of_breaches(setup: Setup, dt: float) -> None:
    """For a script, whose next call may put right what this one breaks."""
    for problem in breaches(verdicts(setup, dt)):
        warnings.warn(f"{setup.owner.name}: {problem.message}", stacklevel=3)


def unchecked(source: Nestml) -> Iterator[Problem]:
    """The conditions that cannot be computed before a run."""
    known = [*source.program["parameters"], *source.program["state"]]
    for condition in source.conditions:
        if _formula(source, condition["tree"], known) is None:
            message = (
                "this condition is not checked; only those on parameters, internals and initial values are, "
                "if they use no vector, string, random number, % or bit operator"
            )
            yield Problem(source.origin(condition["line"]), message)


def _of_builtin(setup: Setup, dt: float) -> Iterator[Verdict]:
    texts = [
        text.format(name)
        for name in setup.given
        if (text := next((t for key, t in _OF_PARAMETERS.items() if re.fullmatch(key, name)), None))
    ]
    texts += [text for key, own in _OF_MODELS.items() if re.fullmatch(key, setup.model.name) for text in own]
    for text in texts:
        read = list(dict.fromkeys(name.name for name in names(parse(text))))
        if all(name in setup.model.parameters for name in read) and any(name in setup.given for name in read):
            known = setup.given if all(name in setup.given for name in read) else values_of(setup, dt)
            values = {name: np.asarray(known[name], float) for name in read}
            holds = evaluate(parse(text), {name: Quantity(value) for name, value in values.items()})
            yield Verdict(setup, text, values, holds.magnitude)


def _of_nestml(setup: Setup, source: Nestml, dt: float) -> Iterator[Verdict]:
    if not source.conditions:
        return
    of_weight = isinstance(setup.owner, Projection) and source.weight in variables_in(source.conditions)
    if isinstance(setup.owner, Projection) and of_weight and (weights := weight_range(setup.owner)):
        setup = replace(setup, given={**setup.given, source.weight: np.array([weights.low, weights.high])})
    values = values_of(setup, dt)
    symbols = {"dt": dt} | {f"model {name}": value for name, value in values.items()}
    varied = setup.part.varied.keys() if isinstance(setup.part, Rule) else set()
    for condition in source.conditions:
        if (formula := _formula(source, condition["tree"], list(values))) is not None:
            read = {name: values[name] for name in _roots(source, condition["tree"], setup.given)}
            if varied & read.keys() and source.weight in read:
                continue  # the range of all weights says nothing of one synapse's
            declared = None if source.file.parent == NEST_MODELS else source.origin(condition["line"])
            yield Verdict(setup, condition["text"], read, e.evaluate(formula, symbols) != 0, declared)


def _formula(source: Nestml, tree: Tree, known: list[str]) -> e.GraphNode | None:
    execution = Execution(source.program, {name: e.symbol(f"model {name}", constant=True) for name in known})
    for name, internal in source.program["internals"].items():
        try:
            execution.values[name] = execution.real(internal)
        except UnsupportedError:
            continue
    try:
        return execution.real(_up_to_rounding(tree))
    except UnsupportedError:
        return None


def _up_to_rounding(tree: Any) -> Any:
    match tree:
        case ["!=" | "==" as operator, a, b]:
            size = ["call", "min", ["call", "abs", a], ["call", "abs", b]]
            differ = [">", ["call", "abs", ["-", a, b]], ["*", ["number", _ROUNDING], size]]
            return differ if operator == "!=" else ["not", differ]
        case list():
            return [_up_to_rounding(part) for part in tree]
    return tree


def _roots(source: Nestml, tree: Tree, given: Mapping[str, Any]) -> Iterator[str]:
    """The parameters and variables that an expression reads, and those that their declarations follow."""
    program = source.program
    for name in variables_in(tree):
        if name in program["parameters"] or name in program["state"]:
            yield name
        declared = (program["parameters"] | program["internals"] | program["state"]).get(name)
        if declared and name not in given:
            yield from _roots(source, declared, given)
