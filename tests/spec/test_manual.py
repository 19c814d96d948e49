import re
from pathlib import Path

from spec.support import CATALOG

from nestspec.plan import make_plan
from nestspec.spec import load


def test_the_manuals_examples_load(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "spec.md").read_text(encoding="utf-8")
    first, *others = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    (tmp_path / "first.yaml").write_text(first)
    assert make_plan(load(tmp_path / "first.yaml", catalog=CATALOG)).warnings() == []
    sections = "".join(text for text in others if text.startswith(("patterns:", "components:")))
    (tmp_path / "more.yaml").write_text(f"nestspec: 1\nextends: first.yaml\n{sections}")
    spec = load(tmp_path / "more.yaml", {"protocol.rest.play": "sweep"}, catalog=CATALOG)
    blueprint = make_plan(spec).blueprint
    assert [s.start for s in blueprint.phases[0].stimuli if s.loops] == [0, 150]
    assert [population.name for population in blueprint.populations] == ["fast.E", "fast.I", "exc"]
