"""A projection's strong weights as links between its neurons, or between its groups: the members."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from nestspec.analysis import Measure, Real, blocks, key
from nestspec.analysis.groups import Groups
from nestspec.plan.types import Floats, Indices
from nestspec.results import Run
from nestspec.spec import Argument, MeasureReader, Node


def _onto_itself(reader: MeasureReader, node: Node) -> Any:
    projection = reader.recorded(node)
    if not projection.pre.size == projection.post.size == projection.pre.shared_with(projection.post):
        raise reader.error("projection", 'chains need the same neurons under its "from" and "to"')
    return projection


def _strong(reader: MeasureReader, _: Node) -> Any:
    return reader.number("strong", reader["projection"].weight_unit)


def _by(reader: MeasureReader, _: Node) -> str:
    populations, by = reader["projection"].pre.populations, reader.section.choice("by")
    for population in populations if by == "groups" else ():
        if not reader.context.layout[population].groups:
            raise reader.error("by", f'population "{population}" has no "groups"')
    return by


class Linked(Measure):
    """The arguments that the measures of links share."""

    projection: Annotated[str, Argument(_onto_itself)] = key(
        "A projection from some neurons to themselves, whose weights are recorded.", ...
    )
    strong: Annotated[float, Real(above=0, unit_of="the weights"), Argument(_strong)] = key(
        "The weight from which a synapse, or a block on average, counts as strong.", ...
    )
    by: Annotated[Literal["neurons", "groups"], Argument(_by)] = key("What is linked.", "neurons")


@dataclass(frozen=True)
class Chain:
    members: list[int]  # in the order in which they drive each other
    closed: bool  # the last drives the first


@dataclass(frozen=True, eq=False)
class Links:
    """Members count along the projection's `from`. A weight from a member to itself is left out."""

    members: Indices  # for each neuron of the network the member that it belongs to, or -1
    successors: Indices  # for each member the one that it is linked to, or -1
    branching: int  # strong weights that are no links, as they share their row or column with another
    others: Floats  # the weights that are not strong

    @classmethod
    def of(cls, run: Run, projection: str, strong: float, by: str, phase: str | None = None) -> "Links":
        file = run.weight_file(projection, phase)
        saved = next(p for p in run.layout.projections if p.name == projection)
        if by == "groups":
            members = Groups.of(run.layout, saved.pre).rows
            means = blocks.means(run, projection, phase)
            rows, pre = np.nonzero(~np.isnan(means))
            weights, order = means[rows, pre], np.empty(len(means), np.int64)
            order[Groups.of(run.layout, saved.post).rows[saved.post]] = members[saved.post]
            post = order[rows]
        else:
            members = np.full(run.layout.size, -1)
            members[saved.pre] = np.arange(size := len(saved.pre))
            edges = file.read()
            pairs, inverse = np.unique(
                members[saved.post[edges.post]] * size + edges.pre, return_inverse=True
            )
            post, pre = np.divmod(pairs, size)
            weights = np.bincount(inverse, edges.weight, len(pairs)).astype(np.float64)
        pre, post, weights = (column[pre != post] for column in (pre, post, weights))
        pre, post = pre[weights >= strong], post[weights >= strong]
        alone = (np.bincount(pre)[pre] == 1) & (np.bincount(post)[post] == 1)
        successors = np.full(members.max() + 1, -1)
        successors[pre[alone]] = post[alone]
        return cls(members, successors, int(np.count_nonzero(~alone)), weights[weights < strong])

    @property
    def count(self) -> int:
        return int(np.count_nonzero(self.successors >= 0))

    def chains(self) -> list[Chain]:
        """The longest first. A closed one begins at its lowest member."""
        linked = np.flatnonzero(self.successors >= 0)
        heads = np.setdiff1d(linked, self.successors)
        left, found = dict(zip(linked.tolist(), self.successors[linked].tolist(), strict=True)), []
        for first in (*heads.tolist(), *linked.tolist()):
            path = [first]
            while path[-1] in left:
                path.append(left.pop(path[-1]))
            if len(path) > 1:
                closed = path[-1] == first
                found.append(Chain(path[: len(path) - closed], closed))
        return sorted(found, key=lambda chain: -len(chain.members))
