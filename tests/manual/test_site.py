"""The site that `make docs` builds is whole, and needs no other host."""

import re
import subprocess
import sys
import tomllib
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from manual.following import ROOT

import nestspec


class Page(HTMLParser):
    def __init__(self, file):
        super().__init__()
        self.ids, self.links, self.loads, self.text = set(), [], [], ""
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.ids.add(given.get("id"))
        (self.links if tag == "a" else self.loads).extend(
            given[key] for key in ("href", "src") if key in given
        )

    def handle_data(self, data):
        self.text += data


def read(site):
    # A server shows 404.html at any address, so its links begin at the server's root.
    return {file: Page(file) for file in site.rglob("*.html") if file.name != "404.html"}


def faults(pages):
    for file, page in pages.items():
        for link in (*page.links, *page.loads):
            url = urlsplit(link)
            target = (file.parent / unquote(url.path)).resolve() if url.path else file
            if url.scheme or url.netloc:
                if link in page.loads:
                    yield f"{file.name} loads {link}"
            elif not target.is_file() or (url.fragment and unquote(url.fragment) not in pages[target].ids):
                yield f"{file.name} links to {link}"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture(scope="module")
def pages(site):
    return read(site)


def test_no_link_is_broken_and_nothing_comes_from_another_host(site, pages):
    assert len(pages) > 30 and list(faults(pages)) == []
    for style in site.rglob("*.css"):
        assert not re.search(r"""(url\(|@import)\s*["']?(https?:)?//""", style.read_text(encoding="utf-8"))


def test_such_faults_are_found(tmp_path):
    links = "".join(f'<a href="{link}"></a>' for link in ("#here", "#gone", "gone.html", "//far.invalid"))
    (tmp_path / "a.html").write_text(f'<p id="here">{links}<script src="//far.invalid/a.js"></script>')
    assert list(faults(read(tmp_path))) == [
        "a.html links to #gone",
        "a.html links to gone.html",
        "a.html loads //far.invalid/a.js",
    ]


def test_the_gallery_shows_the_file_of_every_classic(site, pages):
    specs = sorted(ROOT.glob("specs/classics/*.yaml"))
    shown = pages[site / "gallery.html"].text
    assert (
        specs and [spec.name for spec in specs if spec.read_text(encoding="utf-8").strip() not in shown] == []
    )


def test_the_api_page_has_every_public_name(site, pages):
    page = pages[site / "api.html"]
    names = [
        f"nestspec.{name}" for name in nestspec.__all__ if not re.search("Error|Stopped|Warning|plot", name)
    ]
    names += [f"nestspec.plot.{name}" for name in nestspec.plot.__all__]
    assert [name for name in names if name not in page.ids] == []
    assert [name for name in nestspec.__all__ if name not in page.text] == []
    assert nestspec.open_run.__doc__ in page.text


def test_formulas_are_set(site, pages):
    assert "<math" in (site / "models.html").read_text(encoding="utf-8")
    assert "\\tau" not in pages[site / "models.html"].text


def test_the_citation_is_that_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert [citation[key] for key in ("title", "version", "license")] == [
        project[key] for key in ("name", "version", "license")
    ]
