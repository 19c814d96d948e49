"""The connection rules, one in each file, by the key under which a spec asks for them."""

from nestspec.plan.rules.all_to_all import AllToAll
from nestspec.plan.rules.base import ConnectionRule
from nestspec.plan.rules.edge_list import FromEdgeList
from nestspec.plan.rules.indegree import Indegree
from nestspec.plan.rules.one_to_one import OneToOne
from nestspec.plan.rules.outdegree import Outdegree
from nestspec.plan.rules.probability import Probability
from nestspec.plan.rules.saved import Saved
from nestspec.plan.rules.total import Total

RULES: dict[str, type[ConnectionRule]] = {
    "all": AllToAll,
    "one_to_one": OneToOne,
    "probability": Probability,
    "indegree": Indegree,
    "outdegree": Outdegree,
    "total": Total,
    "file": FromEdgeList,
    "saved": Saved,
}
