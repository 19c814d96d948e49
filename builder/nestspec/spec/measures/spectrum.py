"""The eigenvalues of the weight matrix that some projections form together."""

import math
from typing import Any, Literal

from nestspec.spec import limits
from nestspec.spec.forms import Measure, Names, Number, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.nodes import as_list, as_scalar
from nestspec.spec.problems import error, listing, quoted, unknown
from nestspec.spec.projections import ProjectionSpec
from nestspec.spec.quantities import whole


class Spectrum(Measure):
    """The largest real part among the eigenvalues of some weights, as last saved."""

    kind: Literal["spectrum"] = key("The analysis.", ...)
    projections: Names = key("Projections whose weights are recorded.", ...)
    negative: Names = key("Those that count negative; by default those onto the receptor inhibitory.")
    leading: Number = key("How many eigenvalues are kept, from the largest real part down.", 10)


def _read(reader: ArgumentReader) -> dict[str, Any]:
    attempt, section = reader.context.report.attempt, reader.section
    leading = attempt(whole, section["leading"], reader.scope, 1, limits.LEADING_EIGENVALUES)
    projections = _projections(reader)
    units = {projection.weight_unit: name for name, projection in projections.items()}
    if len(units) > 1:
        found = listing(f'"{name}" is in {unit or "plain numbers"}' for unit, name in units.items())
        raise error(section["projections"].origin, f"one matrix needs one unit, but {found}")
    return {
        "projections": list(projections),
        "negative": attempt(_negative, reader, projections),
        "leading": leading,
        "unit": next(iter(units)),
    }


def _projections(reader: ArgumentReader) -> dict[str, ProjectionSpec]:
    found = {}
    for item in as_list(reader.section["projections"]):
        projection = reader.recorded(item)
        if projection.name in found:
            raise error(item.origin, f'"{projection.name}" is listed twice')
        found[projection.name] = projection
    if not found:
        raise error(reader.section["projections"].origin, "needs at least one projection")
    return found


def _negative(reader: ArgumentReader, projections: dict[str, ProjectionSpec]) -> list[str]:
    if "negative" in reader.section:
        nodes = [as_scalar(item, "a projection's name") for item in as_list(reader.section["negative"])]
        for node in nodes:
            if node.text not in projections:
                raise error(node.origin, unknown("projection", node.text, projections, "in this measure"))
        return [node.text for node in nodes]
    receptors = {projection.receptor for projection in projections.values()}
    if len(receptors) > 1 and (unclear := sorted(receptors - {"excitatory", "inhibitory"})):
        advice = 'list the projections that inhibit under "negative", or write "negative: []"'
        raise error(reader.section.origin, f"the sign of receptor {quoted(unclear[0])} is unknown; {advice}")
    return [name for name, projection in projections.items() if projection.receptor == "inhibitory"]


KIND = Kind(Spectrum, None, _read, (-math.inf, math.inf))
