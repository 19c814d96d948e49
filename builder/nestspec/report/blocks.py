"""What a page is made of. Each kind of block has its branch in `templates/page.html`."""

import base64
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from matplotlib.figure import Figure
from PIL import Image

from nestspec.report.diagram import Diagram
from nestspec.report.style import save_png

Tone = Literal["", "good", "bad", "warn", "quiet"]


@dataclass(frozen=True)
class Text:
    """A paragraph, or a cell that stands out."""

    text: str
    tone: Tone = ""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]  # none: the first cell of each row heads it
    rows: Sequence[Sequence[str | Text | Code]]
    numeric: Sequence[int] = ()  # the columns that align right

    @property
    def filled(self) -> list[int]:
        """The columns that hold anything."""
        cells = zip(*self.rows, strict=True)
        return [k for k, column in enumerate(cells) if any(cell not in ("", Text("")) for cell in column)]


@dataclass(eq=False)
class Picture:
    data: bytes
    caption: str
    format: str = "png"

    @classmethod
    def of(cls, figure: Figure, caption: str) -> "Picture":
        stream = io.BytesIO()
        save_png(figure, stream)
        return cls(stream.getvalue(), caption)

    @property
    def address(self) -> str:
        return f"data:image/{self.format};base64,{base64.b64encode(self.data).decode()}"

    def shrink(self) -> None:
        """First to a palette, which a plot hardly shows, and from then on to fewer pixels."""
        with Image.open(io.BytesIO(self.data)) as original:
            image = Image.new("RGBA", original.size, "white")
            image = Image.alpha_composite(image, original.convert("RGBA")).convert("RGB")
            stream = io.BytesIO()
            if original.mode in ("RGB", "RGBA") and self.format == "png":
                image.quantize(method=Image.Quantize.FASTOCTREE).save(stream, "png")
            else:
                image.thumbnail((max(image.width * 0.7, 1), max(image.height * 0.7, 1)))
                image.save(stream, "jpeg", quality=80)
                self.format = "jpeg"
        self.data = stream.getvalue()


@dataclass(frozen=True)
class Folded:
    """Shown on a click."""

    summary: str
    blocks: Sequence["PageBlock"]


PageBlock = Text | Heading | Code | Table | Picture | Diagram | Folded


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[PageBlock]


@dataclass(frozen=True)
class Page:
    kind: str
    title: str
    description: str
    facts: Sequence[tuple[str, str]] = ()  # a value, and what it counts
    notices: Sequence[Text] = ()
    sections: Sequence[Section] = field(default_factory=list)

    def pictures(self) -> list[Picture]:
        return [picture for section in self.sections for picture in _pictures(section.blocks)]


def _pictures(blocks: Sequence[PageBlock]) -> Iterator[Picture]:
    for block in blocks:
        if isinstance(block, Picture):
            yield block
        elif isinstance(block, Folded):
            yield from _pictures(block.blocks)


def number(value: float, unit: str = "") -> str:
    """Four significant digits, or all those before the point."""
    if math.isnan(value):
        return "–"
    return f"{value:{',.0f' if 1000 <= abs(value) < 1e12 else '.4g'}} {unit}".rstrip()


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def omitted(shown: int, total: int, what: str) -> list[PageBlock]:
    return [Text(f"Only {shown:,} of the {total:,} {what} are drawn.", "quiet")] if shown < total else []
