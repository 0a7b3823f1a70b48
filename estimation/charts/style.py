"""What all charts share: colours that colour-blind readers can tell apart, and a quiet layout."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from estimation.engine.arrays import Array
from orphansite.languages import marks

Figure = dict[str, Any]

ACCENT, AIDS, OTHER, INK, GREY = "#0b5c6b", "#d55e00", "#9dbac4", "#1c2b33", "#7a8890"
# After Okabe and Ito, led by the site's own accent.
PALETTE = (ACCENT, AIDS, "#56a8dd", "#b8599a", "#c99700", "#009e73", "#3b4cc0", INK)
AGE_SHADES = ("#c6dde3", "#7fb3c0", "#3c8595", "#0a4652")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "star")
_HATCHES = ("", "/", ".", "\\", "x", "-", "|", "+")
_GRID = "#e4e9eb"


def distinct_colours(own: Iterable[int]) -> list[str]:
    """Each projection keeps its colour, unless one before it on the chart has that already."""
    taken: list[str] = []
    for index in own:
        turn = [PALETTE[(index + step) % len(PALETTE)] for step in range(len(PALETTE))]
        taken.append(next((colour for colour in turn if colour not in taken), turn[0]))
    return taken


def hatch(position: int) -> dict[str, Any]:
    """A fill's pattern, for a black-and-white print and for readers who cannot go by colour."""
    shape = _HATCHES[position % len(_HATCHES)]
    return {
        "shape": shape,
        "fillmode": "overlay",
        "fgcolor": "white",
        "fgopacity": 0.45,
        "size": 7,
        "solidity": 0.2,
    }


def plain(words: object) -> str:
    """Plotly reads some HTML in labels, and a user's text must stay text."""
    return escape(str(words), quote=False)


def numbers(values: Array) -> list[float | None]:
    return [None if np.isnan(value) else float(f"{value:.8g}") for value in values.tolist()]


def axis(title: object = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "standoff": 8, "font": {"size": 12, "color": "#55636b"}},
        "automargin": True,
        "ticklabelstandoff": 4,
        "fixedrange": True,
        "gridcolor": _GRID,
        "zerolinecolor": GREY,
        "exponentformat": "none",
        "separatethousands": True,
    } | options


def layout(**options: Any) -> dict[str, Any]:
    return {
        "font": {
            "family": "Inter, system-ui, Segoe UI, Helvetica, Arial, sans-serif",
            "size": 12,
            "color": INK,
        },
        "margin": {"l": 8, "r": 16, "t": 8, "b": 8},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "showlegend": True,
        "separators": "".join(marks()),
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hoverlabel": {"namelength": -1, "bgcolor": "white"},
    } | options
