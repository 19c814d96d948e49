"""Whether a weight matrix is a permutation, of neurons or of groups."""

from typing import Any, Literal

from nestspec.spec.forms import Number, key
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.measures.blocks import recorded_projection
from nestspec.spec.measures.links import Linked, read_links
from nestspec.spec.problems import error
from nestspec.spec.quantities import number


class Permutation(Linked):
    """1 if each row and each column of the weights has exactly one that is strong, and else 0."""

    kind: Literal["permutation"] = key("The analysis.", ...)
    weak: Number = key("The size that no other weight may exceed; by default they need only not be strong.")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    arguments, weak = read_links(reader), None
    if "weak" in reader.section:
        weak = number(reader.section["weak"], reader.scope, recorded_projection(reader).weight_unit)
        if not 0 <= weak < arguments["strong"]:
            raise error(reader.section["weak"].origin, 'must be at least 0, and below "strong"')
    return {**arguments, "weak": weak}


KIND = Kind(Permutation, "", _read, (0, 1))
