"""MkDocs hooks, which let the same Markdown serve a repository browser and the site.

- The navigation is the list of pages in docs/README.md.
- A link to a file or folder outside docs/ leads to a page that shows it.
- A paragraph that is only a link to a source file is followed by that file's text.
- `<!-- ::: nestspec.run -->` becomes that name's signature and docstring.
- Formulas become MathML, which browsers set without a script or a web font.
"""

import html
import os
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"

_OUTER_PAGES = {ROOT / "README.md": "overview.md", ROOT / "CONTRIBUTING.md": "contributing.md"}
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".h": "cpp", ".cpp": "cpp", ".sh": "sh", ".cff": "yaml"}
_TARGET = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")  # of a link or a picture, without its anchor
_LONE_LINK = re.compile(r"(?<=\n\n)\[[^\]\n]+\]\((?!\w+:)([^)#\s]+)\)(?=\n\n|\n\Z)")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_config(config: MkDocsConfig) -> None:
    nav: list[dict[str, Any]] = [{"Home": "README.md"}]
    for section in _read(DOCS / "README.md").split("\n## ")[1:]:
        rows = re.findall(r"(?m)^\| \[(.+?)\]\((.+?\.md)\) \|", section)
        pages = [{title: _address((DOCS / target).resolve())} for title, target in rows]
        nav.append({section.partition("\n")[0]: pages})
    config.nav = nav


def on_files(files: Files, config: MkDocsConfig) -> None:
    for source, address in _OUTER_PAGES.items():
        files.append(File.generated(config, address, content=_read(source)))
    linked = {
        (page.parent / target).resolve()
        for page in (*_OUTER_PAGES, *DOCS.rglob("*.md"))
        for target in _TARGET.findall(_read(page))
    }
    for path in sorted(filter(_is_source, linked)):
        text = _source_page(path)
        files.append(
            File.generated(config, _address(path), content=text, inclusion=InclusionLevel.NOT_IN_NAV)
        )


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    address = page.file.src_uri
    if address.startswith("source/"):
        page.meta["search"] = {"exclude": True}
        return markdown
    folder = ROOT if address in _OUTER_PAGES.values() else (DOCS / address).parent

    def with_text(link: re.Match[str]) -> str:
        path = (folder / link[1]).resolve()
        return f"{link[0]}\n\n{_listing(path)}" if _is_source(path) and path.is_file() else link[0]

    def moved(target: re.Match[str]) -> str:
        return os.path.relpath(_address((folder / target[0]).resolve()), Path(address).parent)

    # Every second part is a block of code, which stays as it is.
    parts = re.split(r"(?ms)(^```.*?^```$)", _LONE_LINK.sub(with_text, markdown))
    parts[::2] = [_TARGET.sub(moved, part) for part in parts[::2]]
    return re.sub(r"(?m)^<!-- (::: \S+) -->$", r"\1\n", "".join(parts))


def on_page_content(content: str, **_: Any) -> str:
    def mathml(formula: re.Match[str]) -> str:
        return str(convert(html.unescape(formula[2]), display="block" if formula[1] == "div" else "inline"))

    return _FORMULA.sub(mathml, content)


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8")


def _is_source(path: Path) -> bool:
    is_outside = path.is_relative_to(ROOT) and not path.is_relative_to(DOCS)
    return is_outside and path.exists() and path not in _OUTER_PAGES


def _address(path: Path) -> str:
    """In the site. What does not exist keeps its path, so that MkDocs reports the link."""
    if _is_source(path):
        return f"source/{path.relative_to(ROOT).as_posix()}.md"
    return _OUTER_PAGES.get(path) or os.path.relpath(path, DOCS)


def _listing(file: Path) -> str:
    return f"```{_LANGUAGES.get(file.suffix, 'text')}\n{_read(file).rstrip()}\n```"


def _source_page(path: Path) -> str:
    title = f"# `{path.relative_to(ROOT).as_posix()}`"
    if path.is_file():
        return f"{title}\n\n{_listing(path)}\n"
    files = sorted(file for file in path.iterdir() if file.is_file())
    return "\n\n".join([title, *(f"## `{file.name}`\n\n{_listing(file)}" for file in files)]) + "\n"
