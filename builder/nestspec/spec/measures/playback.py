"""Whether activity follows the chains that a projection's strong weights form."""

from typing import Any, Literal

from nestspec.spec.context import covers
from nestspec.spec.forms import Number, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.measures.blocks import recorded_projection
from nestspec.spec.measures.links import Linked, read_links
from nestspec.spec.nodes import as_scalar
from nestspec.spec.problems import error, unknown
from nestspec.spec.quantities import in_ms, number


class Playback(Linked):
    """The share of activations that come from the link before them, and are passed on by the link after."""

    kind: Literal["playback"] = key("The analysis.", ...)
    within: Number = key("The longest time that a link may take.", ...)
    gap: Number = key("The longest pause inside one activation; by default the same as within.")
    start: Number = key("The time in each trial up to which activations need no cause.", "0 ms")
    participation: Number = key("The share of a group's neurons that makes an activation.", 0.5)
    taught: str = key("The phase after which the weights were saved; by default the measure's own.")
    of: str = key("For rate units: their recorded variable, such as cells.x.")
    threshold: Number = key("For rate units: the value above which one is active.")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    section, arguments = reader.section, read_links(reader)
    within = reader.positive("within", "ms")
    gap = reader.positive("gap", "ms") if "gap" in section else within
    participation = number(section["participation"], reader.scope)
    if not 0 < participation <= 1:
        raise error(section["participation"].origin, f"must be above 0 and at most 1, got {participation:g}")
    if arguments["by"] != "groups":
        section.refuse(["participation"], 'goes with "by: groups"')
    taught = as_scalar(section["taught"], "a phase's name").text if "taught" in section else None
    if taught is not None and taught not in reader.measurable.phases:
        raise error(section["taught"].origin, unknown("phase", taught, reader.measurable.phases))
    return {
        **arguments,
        **(_signal(reader, min(within, gap)) if reader.context.rates else _spikes(reader)),
        "within": within,
        "gap": gap,
        "start": number(section["start"], reader.scope, "ms"),
        "participation": participation,
        "taught": taught,
    }


def _spikes(reader: ArgumentReader) -> dict[str, Any]:
    reader.section.refuse(["of", "threshold"], "goes with rate units; here the projection's spikes are read")
    neurons, recorded = recorded_projection(reader).pre, reader.measurable.record.spikes
    if recorded is not None and neurons.shared_with(recorded) < neurons.size:
        message = 'not all of its neurons have their spikes recorded; add them to "record.spikes"'
        raise error(reader.section["projection"].origin, message)
    return {"of": None, "threshold": None}


def _signal(reader: ArgumentReader, longest: float) -> dict[str, Any]:
    """`longest` is the time between samples beyond which links or activations would break up."""
    node = reader.section["of"]
    signal = reader.signal(node)
    if {span.population for span in recorded_projection(reader).pre.spans} != {signal.span.population}:
        raise error(node.origin, f'the projection\'s units must all be in "{signal.span.population}"')
    outer = as_scalar(reader.section["phase"], "a phase's name").text if "phase" in reader.section else ""
    phases = reader.measurable.phases
    innermost = set(phases) - {name.rpartition(".")[0] for name in phases}
    for name in sorted(name for name in innermost if not outer or covers(outer, name)):
        every = (reader.context.dt or 0) * min(
            other.every
            for other in reader.measurable.record.signals
            if (other.span, other.variable) == (signal.span, signal.variable)
            and (other.phases is None or name in other.phases)
        )
        if every > longest * (1 + 1e-9):
            raise error(
                node.origin, f'is sampled every {in_ms(every)} in "{name}", which exceeds "within" or "gap"'
            )
    return {"of": signal, "threshold": number(reader.section["threshold"], reader.scope, signal.unit)}


KIND = Kind(Playback, "", _read, (0, 1))
