"""The chains that a projection's strong weights form."""

import math
from typing import Literal

from nestspec.spec.forms import key
from nestspec.spec.measures.arguments import Kind
from nestspec.spec.measures.links import Linked, read_links


class Chains(Linked):
    """The number of neurons, or of groups, in the longest chain."""

    kind: Literal["chains"] = key("The analysis.", ...)


KIND = Kind(Chains, "", read_links, (0, math.inf))
