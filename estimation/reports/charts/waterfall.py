"""From one figure to another, by the parts of their difference."""

import textwrap
from collections.abc import Sequence

import numpy as np

from estimation.engine.indicators.series import Series
from estimation.reports.charts import style
from estimation.reports.charts.style import Figure

_wrapped = textwrap.TextWrapper(width=23, max_lines=2, placeholder="…").wrap


def waterfall(labels: Sequence[int | str], series: Series) -> Figure:
    """Down the page, so that names lie level. A part of nothing is left to the table.

    The first and last values are the two figures: points, so the axis need not reach 0.
    """
    assert series.values is not None
    rows = [0, *(1 + np.flatnonzero(series.values[1:-1])).tolist(), len(labels) - 1]
    first, *parts, last = series.values[rows].tolist()
    levels, count = first + np.cumsum([0, *parts]), len(rows)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": parts,
        "y": list(range(1, count - 1)),
        "width": 0.6,
        "base": levels[:-1].tolist(),
        "hoverinfo": "skip",
        "marker": {"color": [style.AIDS if part > 0 else style.ACCENT for part in parts]},
    }
    steps = {
        "type": "scatter",
        "mode": "lines",
        "x": [x for level in levels.tolist() for x in (level, level, None)],
        "y": [y for row in range(count - 1) for y in (row, row + 1, None)],
        "hoverinfo": "skip",
        "line": {"color": style.GREY, "width": 1},
    }
    figures = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [first, *np.maximum(levels[:-1], levels[1:]).tolist(), last],
        "y": list(range(count)),
        "customdata": [first, *parts, last],
        "texttemplate": [
            f"%{{customdata:{sign},.{series.decimals}f}}" for sign in ("", *"+" * len(parts), "")
        ],
        "textposition": "middle right",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {"color": style.INK, "size": 11, "opacity": [1, *[0] * len(parts), 1]},
    }
    margin = 0.08 * (float(np.ptp(levels)) or abs(first) or 1)
    layout = style.layout(
        showlegend=False,
        xaxis=style.axis(
            series.unit,
            range=[float(levels.min()) - margin, float(levels.max()) + margin],
        ),
        yaxis=style.axis(
            tickvals=list(range(count)),
            ticktext=["<br>".join(map(style.plain, _wrapped(str(labels[row])))) for row in rows],
            range=[count - 0.5, -0.5],
            showgrid=False,
            zeroline=False,
        ),
    )
    layout["margin"]["r"] = 72
    return {"data": [steps, bars, figures], "layout": layout}
