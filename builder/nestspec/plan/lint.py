"""Finds what is legal in a spec, but probably not meant."""

import math
from collections.abc import Collection, Iterator

from nestspec.diagnostics import listing
from nestspec.errors import Origin, Problem, once_each
from nestspec.plan.inputs import place
from nestspec.plan.start_weights import repeated_noise
from nestspec.plan.types import NetworkPlan
from nestspec.spec import CheckedSpec, PhaseSpec, covers
from nestspec.spec.values.quantities import in_ms
from nestspec.spec.values.settings import Normal, Setting, Uniform, parts

_BIAS_CURRENTS = ("I_e", "i_offset")


def lint(checked: CheckedSpec, network_plan: NetworkPlan, self_firing: Collection[str]) -> list[Problem]:
    phases = [phase for phase, count in checked.protocol.innermost() if count]
    found = [
        *checked.warnings,
        *_without_input(checked, network_plan, self_firing),
        *_of_projections(checked, network_plan),
        *_of_timing(checked, phases),
        *_constant_currents(phases),
        *_early_spikes(checked, network_plan),
    ]
    if any(input_.delivery == "poisson" for p in network_plan.phases if p.count for input_ in p.inputs):
        found += repeated_noise(network_plan, "Poisson inputs bring the same spikes")
    elif any(i.formula and i.formula.spec.noise for p in network_plan.phases if p.count for i in p.inputs):
        found += repeated_noise(network_plan, "noise currents take the same values")
    record = checked.record
    if not phases:
        found.append(Problem(checked.origin, 'nothing is simulated: "protocol" has no trial'))
    if not (len(network_plan.recording.spikes) or record.signals or record.weights or record.synapses):
        found.append(Problem(checked.origin, 'nothing is recorded; add "record"'))
    for synapses in record.synapses:
        if phases and synapses.every > checked.protocol.total_steps:
            found.append(Problem(synapses.origin, 'the run ends before the first sample; shorten "every"'))
    return list(once_each(found))


def _without_input(
    checked: CheckedSpec, network_plan: NetworkPlan, self_firing: Collection[str]
) -> Iterator[Problem]:
    reached = set(self_firing)
    spike_sources = {population.name for population in checked.populations if population.model.is_source}
    for projection, planned in zip(checked.projections, network_plan.projections, strict=True):
        if planned.wiring.expected_count:
            sources = set(projection.pre.populations)
            reached.update(name for name in projection.post.populations if sources != {name})
        if not planned.plasticity and spike_sources.issuperset(projection.post.populations):
            yield Problem(
                projection.origin, 'does nothing without "plasticity": spike sources ignore projections'
            )
    reached -= spike_sources
    for phase, _ in checked.protocol.innermost():
        reached.update(assignment.span.population for assignment in phase.assignments)
        for placed in place(phase):
            reached.update(placed.tree.input.targets.populations if placed.tree.input else ())
    for population in checked.populations if network_plan.phases and not checked.rates else ():
        if population.name not in reached and not any(name in population.params for name in _BIAS_CURRENTS):
            yield Problem(population.origin, f'nothing outside "{population.name}" gives it any input')


def _of_projections(checked: CheckedSpec, network_plan: NetworkPlan) -> Iterator[Problem]:
    for projection, planned in zip(checked.projections, network_plan.projections, strict=True):
        count = planned.wiring.expected_count
        if count < 1:
            message = (
                f"will probably draw no synapse: {count:.2g} on average" if count else "draws no synapse"
            )
            if not count and projection.connect.rule.name in ("all", "one_to_one"):
                message += ', as no neuron connects to itself without "autapses: true"'
            yield Problem(projection.origin, message)
        if (
            planned.plasticity
            and network_plan.phases
            and not checked.start  # a test of what an earlier run has learned
            and not any(planned.name in p.learning for p in network_plan.phases)
        ):
            yield Problem(planned.plasticity.origin, "this rule is frozen in every phase")
        for setting in (projection.weight, projection.delay):
            if isinstance(setting, Setting) and count * _share_too_low(setting) > 0.01:
                low = f"{setting.bounds.low:g} {setting.unit}".rstrip()
                yield Problem(
                    setting.origin, f'a value below {low} may be drawn, and stop the build; add a "min"'
                )


def _share_too_low(setting: Setting) -> float:
    shares = [0.0]
    for part in parts(setting.value):
        if isinstance(part, Normal) and not (part.log and setting.bounds.low <= 0):
            low = math.log(setting.bounds.low) if part.log else setting.bounds.low
            shares.append(part.share_below(low) - part.share_below(part.low))
    return max(shares)


def _early_spikes(checked: CheckedSpec, network_plan: NetworkPlan) -> Iterator[Problem]:
    for (phase, trials), planned in zip(checked.protocol.innermost(), network_plan.phases, strict=True):
        counts = {input_.name: input_.draws.count(phase.steps) for input_ in planned.inputs if input_.draws}
        for placed in place(phase) if counts else ():
            formulas = placed.tree.input and placed.tree.input.spike_formulas
            for setting in formulas.times if formulas else ():
                if trials * counts.get(placed.name, 0) * _share_too_low(setting) > 0.01:
                    yield Problem(
                        setting.origin, 'a time below 0 ms may be drawn, and stop the run; add a "min"'
                    )


def _constant_currents(phases: list[PhaseSpec]) -> Iterator[Problem]:
    """Those that look like noise: normal, or uniform on both sides of zero."""
    for source in (placed.tree.input for phase in phases for placed in place(phase)):
        if not (source and source.delivery == "current" and source.amount):
            continue
        if any(
            (isinstance(part, Normal) and not part.log)
            or (isinstance(part, Uniform) and part.low < 0 < part.high)
            for part in parts(source.amount.value)
        ):
            yield Problem(
                source.amount.origin,
                "this is no noise: each neuron draws one current, which stays the same in every step and "
                'trial. For noise, write "{noise: {sd: …, every: …}}"; for a constant spread without this '
                'warning, draw the parameter I_e under "params"',
            )


def _of_timing(checked: CheckedSpec, phases: list[PhaseSpec]) -> Iterator[Problem]:
    dt = checked.simulation.dt
    acting: set[Origin] = set()
    affected: dict[tuple[Origin, str], list[PhaseSpec]] = {}  # by input, and what becomes of it
    for phase in phases:
        late: dict[str, tuple[Origin, str]] = {}  # one for each pattern that the phase plays
        for placed in place(phase):
            section, played, *_ = placed.name.split("/")
            if placed.first_step < phase.steps:
                acting.add(placed.tree.origin)
            if section == "play" and placed.end > phase.steps:
                fate = "is cut short" if placed.first_step < phase.steps else "never acts"
                late.setdefault(played, (placed.tree.origin, fate))
        for finding in dict.fromkeys(late.values()):
            affected.setdefault(finding, []).append(phase)
    for (origin, fate), (first, *others) in affected.items():
        message = f'{fate} in phase "{first.name}", whose trials end at {in_ms(first.steps * dt)}'
        also = listing((f'"{phase.name}"' for phase in others), most=3)
        yield Problem(origin, f"{message}; also in {also}" if others else message)
    for tree in phases[0].inputs if phases else ():
        if tree.origin not in acting:
            yield Problem(tree.origin, "this input never acts: no trial reaches into its time")
    longest = max((phase.steps for phase in phases), default=math.inf)
    for signal in checked.record.signals:
        if signal.every > longest:
            yield Problem(signal.origin, '"every" is longer than any trial, so no sample is taken')
    for measure in checked.measures:
        name = measure.arguments["phase"]
        if name and not any(covers(name, phase.name) for phase in phases):
            yield Problem(measure.origin, f'phase "{name}" has no trial to measure')
