"""The arguments of the measures that read a projection's strong weights as links of chains."""

from typing import Any, Literal

from nestspec.spec.forms import Measure, Number, key
from nestspec.spec.measures.arguments import ArgumentReader
from nestspec.spec.measures.blocks import recorded_projection
from nestspec.spec.problems import error
from nestspec.spec.quantities import number


class Linked(Measure):
    projection: str = key("A projection from some neurons to themselves, whose weights are recorded.", ...)
    strong: Number = key("The weight from which a synapse, or a block on average, counts as strong.", ...)
    by: Literal["neurons", "groups"] = key("What is linked.", "neurons")


def read_links(reader: ArgumentReader) -> dict[str, Any]:
    section, projection = reader.section, recorded_projection(reader)
    if not projection.pre.size == projection.post.size == projection.pre.shared_with(projection.post):
        raise error(section["projection"].origin, 'chains need the same neurons under its "from" and "to"')
    by, strong = section.choice("by"), number(section["strong"], reader.scope, projection.weight_unit)
    if strong <= 0:
        raise error(section["strong"].origin, "must be above 0")
    if by == "groups":
        for population in (span.population for span in projection.pre.spans):
            if not reader.context.layout[population][2]:
                raise error(section["by"].origin, f'population "{population}" has no "groups"')
    return {"projection": projection.name, "strong": strong, "by": by}
