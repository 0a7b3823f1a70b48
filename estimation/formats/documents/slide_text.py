"""Words on slides. PowerPoint lays nothing out, so their size is estimated here."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from pptx.util import Pt

from estimation.formats.documents.native_chart import rgb
from estimation.formats.xml_text import text
from estimation.reports.charts.style import INK

T = TypeVar("T")


def pages(items: Sequence[T], size: Callable[[T], float], room: float) -> Iterator[list[T]]:
    """As few as will hold them, about equally full."""
    total = sum(map(size, items))
    share, page, used = total / (total // room + 1), list[T](), 0.0
    for item in items:
        if page and (used + size(item) > room or used >= share):
            yield page
            page, used = [], 0
        page.append(item)
        used += size(item)
    yield page


def line_count(words: str, letters: float) -> int:
    return len(textwrap.wrap(words, int(letters))) or 1


def write(
    paragraph: Any, words: object, points: float, colour: str = INK, bold: bool = False
) -> None:
    run = paragraph.add_run()
    run.text, run.font.size, run.font.bold = text(words), Pt(points), bold
    run.font.color.rgb = rgb(colour)
    paragraph.font.size = Pt(points)  # Else an empty cell is as tall as the usual text.
