"""One file in the folder adds a connection rule."""

import sys

import jsonschema
import pytest
from spec.support import CATALOG, edges_of, write

from nestspec import api, spec
from nestspec.errors import SpecError
from nestspec.plan import connectivity, make_plan

FILE = '''
"""`neighbours`: each target from the sources that follow it on a ring."""

from typing import Annotated

import numpy as np

from nestspec.plan.connectivity.rule import ConnectionRule, Pairs
from nestspec.spec import Whole, key


class Neighbours(ConnectionRule):
    name = "neighbours"

    neighbours: Annotated[int, Whole(1, 9)] = key("This many sources for each target.")
    stride: Annotated[int, Whole(1)] = key("The distance between two of them.", 1)

    @property
    def expected_count(self):
        return self.neighbours * self.post.size

    def pairs(self, targets):
        pre = (targets[:, None] + self.stride * np.arange(1, self.neighbours + 1)) % self.pre.size
        yield Pairs(np.sort(pre).ravel(), np.repeat(targets, self.neighbours))
'''


@pytest.fixture
def draw(tmp_path, monkeypatch):
    (tmp_path / "neighbours.py").write_text(FILE)
    monkeypatch.setattr(connectivity, "__path__", [*connectivity.__path__, str(tmp_path)])
    connectivity.connection_rules.cache_clear()

    def draw(connect):
        file = write(tmp_path, f"projections:\n  p: {{from: a, to: a, weight: 2 nS, connect: {connect}}}")
        plan = make_plan(spec.load(file, catalog=CATALOG, families=api.families()))
        return edges_of(plan.network.projections[0])

    yield draw
    connectivity.connection_rules.cache_clear()
    del sys.modules[f"{connectivity.__name__}.neighbours"]


@pytest.mark.parametrize(("more", "offsets"), [("", (1, 2)), (", stride: 3", (3, 6))])
def test_it_draws(draw, more, offsets):
    edges = draw(f"{{neighbours: 2{more}}}")
    expected = sorted((post, (post + offset) % 20) for post in range(20) for offset in offsets)
    assert list(zip(edges.post.tolist(), edges.pre.tolist(), strict=True)) == expected
    assert set(edges.weight) == {2}


@pytest.mark.parametrize(
    ("connect", "message"),
    [
        ("{neighbours: 10}", "must be at most 9"),
        ("{neighbors: 2}", 'did you mean "neighbours"'),
        ("{neighbours: 2, stride: 1 ms}", "expected a plain number"),
        ("{neighbours: 2, multapses: true}", '"neighbours" never connects a pair twice'),
        ("{neighbours: 2, indegree: 2}", "exclude each other"),
        ("{indegree: 2, stride: 2}", '"stride" does not go with "indegree"'),
        ("ring", "{total: n}, {file: …}, {matrix: …} or {neighbours: …}"),
    ],
)
def test_its_mistakes_are_located(draw, connect, message):
    with pytest.raises(SpecError) as caught:
        draw(connect)
    (problem,) = caught.value.problems
    assert message in problem.message and problem.origin.line == 3


def test_it_is_in_the_schema(draw):
    def validate(connect):
        jsonschema.validate({"nestspec": 1, "projections": {"p": {"connect": connect}}}, api.schema())

    validate({"neighbours": 9, "stride": 2})
    with pytest.raises(jsonschema.ValidationError):
        validate({"neighbours": 10})
