"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import nestspec

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_readmes_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pairing.yaml").write_text(blocks("README.md", "yaml")[0])
    nestspec.run("pairing.yaml", "runs/pairing", figure=False)
    names = {}
    exec(blocks("README.md", "python")[0], names)
    assert len(names["trains"]) == 200
    assert names["weights"].data.min() > 0.3


def test_the_example_of_scripting():
    names = {}
    exec(blocks("docs/engines.md", "python")[0], names)
    assert names["weights"].shape == (2000, 600)
    assert names["weights"].max() > 0.3 > names["weights"].min()


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))], ids=lambda page: page.name
)
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
