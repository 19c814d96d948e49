import math

import pytest

from nestspec import RunError
from nestspec.reproduction.claims import Estimate, judge
from nestspec.reproduction.schema import Claim
from nestspec.results import reproduction


def judged(values, quick=False, smaller=None, **keys):
    claim = Claim(claim="c", paper="p", quick=smaller, **{"expect": {"between": [0.5, 3]}} | keys)
    return judge("name", claim, Estimate(values), 7, quick)


@pytest.mark.parametrize(
    ("values", "keys", "ours", "seeds", "verdict"),
    [
        ([1, 2, 6], {"unit": "ms"}, "3 ± 2.6 ms", 3, "met"),
        ([1, 2, 6], {"each_seed": True}, "3 ± 2.6", 3, "missed"),
        (3.5, {}, "3.5", 7, "missed"),
        (3.5, {"quick": True, "smaller": {"below": 4}}, "3.5", 7, "met"),
        (3.5, {"smaller": {"below": 4}}, "3.5", 7, "missed"),
        ([True, False, True, True], {}, "0.75 (3 of 4)", 4, "met"),
        (False, {}, "no", 7, "missed"),
        ([1, math.nan], {}, "no value for 1 of 2 seeds", 2, "missed"),
        ([math.inf], {"expect": {"above": 1}}, "no value", 1, "missed"),
        ([], {}, "no value", 0, "missed"),
    ],
)
def test_verdicts(values, keys, ours, seeds, verdict):
    result = judged(values, **keys)
    assert (result.ours, result.seeds, result.verdict) == (ours, seeds, verdict)


@pytest.mark.parametrize("values", ["1", None, [[1, 2], [3, 4]], [[1], [2, 3]]])
def test_what_is_no_value_for_each_seed_is_refused(values):
    with pytest.raises(RunError, match="one for each seed"):
        judged(values)


def test_missing_values_survive_the_file(tmp_path):
    figure = reproduction.FigureResult("f", "t", False, "", [judged([1, math.nan])], [], [], "")
    reproduction.Reproduction(tmp_path, "doe", "", [figure]).save()
    (claim,) = reproduction.load(tmp_path).missed
    assert claim.values[0] == 1 and math.isnan(claim.values[1]) and math.isnan(claim.value)
