"""Charts with years, or a short list of categories, along the bottom."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from estimation.engine.indicators.series import Series
from estimation.engine.text import _
from estimation.reports.charts import style
from estimation.reports.charts.chart import Chart, Kind, Mark, Trace
from estimation.reports.charts.line_labels import line_labels, value_range
from estimation.reports.charts.style import Figure

_PIXELS_A_LETTER = 7.5


def _data(trace: Trace, ticks: Sequence[int | str], position: int) -> dict[str, Any]:
    """`position` counts the traces before it that are drawn the same way."""
    assert trace.series.values is not None
    common = {
        "name": style.plain(trace.series.label),
        "x": [
            tick if isinstance(tick, int) else style.plain(tick) for tick in trace.ticks or ticks
        ],
        "y": style.numbers(trace.series.values),
        "hovertemplate": f"%{{y:,.{trace.series.decimals}f}}",
        "yaxis": "y2" if trace.on_second_axis else "y",
    }
    edge = {"color": "white", "width": 0.75}
    if trace.mark is Mark.BAR:
        # The edge of a bar of no height would cut a gap in the axis.
        outline = edge | {"width": [edge["width"] if value else 0 for value in common["y"]]}
        return (
            common
            | _error_bars(trace.series)
            | {"type": "bar", "marker": {"color": trace.colour, "line": outline}}
        )
    if trace.mark is Mark.POINTS:
        marker = {"color": trace.colour, "size": 9, "line": {"color": "white", "width": 1}}
        marker["symbol"] = style.SYMBOLS[position % len(style.SYMBOLS)]
        return common | {"type": "scatter", "mode": "markers", "marker": marker}
    line = {"color": trace.colour, "width": 2.25, "dash": trace.dash}
    if trace.mark is Mark.AREA:
        return common | {
            "type": "scatter",
            "mode": "lines",
            "stackgroup": "all",
            "fillcolor": trace.colour,
            "line": edge,
        }
    # A lone figure between gaps would be invisible as a line.
    is_sparse = sum(value is not None for value in common["y"]) < 3
    return common | {
        "type": "scatter",
        "mode": "lines+markers" if is_sparse else "lines",
        "line": line,
    }


def _band(trace: Trace, ticks: Sequence[int | str], drawn: Sequence[Trace]) -> dict[str, Any]:
    """Over areas it is an outline, since a tint would look like one more area."""
    assert trace.series.bounds is not None
    low, high = trace.series.bounds
    along = [x for x, y in zip(trace.ticks or ticks, low, strict=True) if not np.isnan(y)]
    red, green, blue = bytes.fromhex(trace.colour[1:])
    opacity = 0.16 if sum(each.series.bounds is not None for each in drawn) == 1 else 0.11
    band: dict[str, Any] = {
        "type": "scatter",
        "mode": "lines",
        "name": style.plain(_("{series}, 95% range").format(series=trace.series.label)),
        "x": [*along, *along[::-1]],
        "y": style.numbers(np.concatenate([low[~np.isnan(low)], high[~np.isnan(low)][::-1]])),
        "fill": "toself",
        "fillcolor": f"rgba({red}, {green}, {blue}, {opacity})",
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    if any(each.mark is Mark.AREA for each in drawn):
        line = {"color": style.INK, "width": 1, "dash": "4px,3px"}
        band |= {"fill": "none", "line": line, "showlegend": True}
        for axis in "xy":  # A gap between the low line and the high one.
            band[axis].insert(len(along), None)
    return band


def _error_bars(series: Series) -> dict[str, Any]:
    if series.bounds is None or series.values is None:
        return {}
    below, above = np.abs(series.bounds - series.values)
    return {
        "error_y": {
            "array": style.numbers(above),
            "arrayminus": style.numbers(below),
            "color": style.INK,
            "thickness": 1,
            "width": 0,
        }
    }


def _with_own_dashes(traces: Sequence[Trace]) -> Iterator[Trace]:
    """No two lines differ by colour alone, while there are dashes left."""
    unused = list(style.DASHES)
    for trace in traces:
        if trace.mark is Mark.LINE and unused:
            trace = replace(trace, dash=trace.dash if trace.dash in unused else unused[0])
            unused.remove(trace.dash)
        yield trace


def chart(
    ticks: Sequence[int | str], traces: Sequence[Trace], marked_year: int | None = None
) -> Figure | None:
    """With a legend, as small charts need. None if the model gives none of the series."""
    drawn = [trace for trace in traces if trace.series.values is not None]
    if not drawn:
        return None
    units = {trace.on_second_axis: trace.series.unit for trace in reversed(drawn)}
    is_years = all(isinstance(tick, int) for tick in ticks)
    along: dict[str, Any] = (
        {"tickformat": "d", "separatethousands": False} if is_years else {"type": "category"}
    )
    if is_years and len(ticks) < 8:
        along |= {"tickvals": list(ticks)}
    layout = style.layout(
        hovermode="x unified",
        xaxis=style.axis(showgrid=False, ticks="outside", tickcolor=style.GREY, **along),
        yaxis=style.axis(units.get(False, ""), rangemode="tozero"),
        showlegend=len(drawn) <= 8,
    )
    if True in units:
        layout["yaxis2"] = style.axis(
            units[True],
            rangemode="tozero",
            overlaying="y",
            tickmode="auto",
            side="right",
            showgrid=False,
        )
    if len(drawn) > 8:
        layout["hovermode"] = "closest"
    if marked_year is not None:
        line = {"color": style.INK, "width": 1, "dash": "dot"}
        layout["shapes"] = [
            {
                "type": "line",
                "x0": marked_year,
                "x1": marked_year,
                "yref": "paper",
                "y0": 0,
                "y1": 1,
                "line": line,
            }
        ]
    bands = [
        _band(t, ticks, drawn) for t in drawn if t.series.bounds is not None and t.mark is Mark.LINE
    ]
    data = [
        _data(trace, ticks, sum(earlier.mark is trace.mark for earlier in drawn[:index]))
        for index, trace in enumerate(_with_own_dashes(drawn))
    ]
    return {"data": [*data, *bands], "layout": layout}


def _end_at_the_last_year(figure: Figure) -> None:
    """Plotly leaves room around points, which would part the lines from their names."""
    years = [x for data in figure["data"] for x in data["x"] if isinstance(x, int)]
    if len(set(years)) > 1:
        margin = 0.012 * (max(years) - min(years))
        figure["layout"]["xaxis"]["range"] = [min(years) - margin, max(years) + margin]


def labelled(described: Chart) -> Figure | None:
    """With each line's name at its end. On a narrow screen, charts.js goes back to the legend."""
    figure = chart(described.ticks, described.traces, described.marked_year)
    if figure is None:
        return None
    layout = figure["layout"]
    if described.kind is Kind.STACKED:
        layout["barmode"] = "stack"
    if not (labels := line_labels(described)):
        return figure
    for trace, data in zip(described.drawn, figure["data"], strict=False):
        if any(label.trace is trace for label in labels):
            data |= {"showlegend": False, "meta": "labelled"}
            if trace.mark is Mark.LINE:  # Its name tells it apart, so it needs no dashes.
                data["line"]["dash"] = trace.dash
    layout["yaxis"]["range"] = list(value_range(described))
    if any(trace.mark is Mark.POINTS for trace in described.drawn):
        _end_at_the_last_year(figure)
    longest = max(len(line) for label in labels for line in label.lines)
    layout["margin"]["r"] = 12 + _PIXELS_A_LETTER * longest
    layout["annotations"] = [
        {
            "name": "label",
            "text": " <br>".join(map(style.plain, label.lines)),
            "font": {"color": style.as_text(label.trace.colour), "weight": 600},
            "align": "left",
            "showarrow": False,
            "xref": "paper",
            "x": 1,
            "xanchor": "left",
            "xshift": 4,
            "yref": "paper",
            "y": label.height,
            "yanchor": "middle",
        }
        for label in labels
    ]
    return figure
