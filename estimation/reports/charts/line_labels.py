"""Names at the ends of lines and areas, in place of a legend."""

import textwrap
from dataclasses import dataclass

import numpy as np

from estimation.reports.charts.chart import Chart, Mark, Trace

_LINE_HEIGHT = 0.075  # Of the height of the shortest plot that a page draws.
_WIDEST = 18  # characters
_HEADROOM = 1.05


@dataclass(frozen=True)
class Label:
    trace: Trace
    lines: list[str]
    height: float  # Of its middle: 0 at the foot of the plot, and 1 at its top.


def value_range(chart: Chart) -> tuple[float, float]:
    """What the value axis must span, zero included."""
    shown, stacked = [np.zeros(1)], np.zeros(1)
    for trace in chart.drawn:
        assert trace.series.values is not None
        if trace.mark is Mark.AREA:
            stacked = stacked + np.nan_to_num(trace.series.values)
        shown += [trace.series.values, stacked]
        shown += [] if trace.series.bounds is None else list(trace.series.bounds)
    values = np.concatenate(shown)
    values = values[np.isfinite(values)]
    low, high = _HEADROOM * float(values.min()), _HEADROOM * float(values.max())
    return (low, high) if high > low else (0, 1)


def _ends(chart: Chart) -> list[tuple[float, Trace]]:
    """A line that stops short of the edge is left to the legend, as are points."""
    ends, below = [], 0.0
    for trace in chart.drawn:
        assert trace.series.values is not None
        last = float(trace.series.values[-1])
        if (trace.ticks or chart.ticks)[-1] != chart.ticks[-1] or not np.isfinite(last):
            continue
        if trace.mark is Mark.AREA:
            ends.append((below + last / 2, trace))
            below += last
        elif trace.mark is Mark.LINE:
            ends.append((last, trace))
    return sorted(ends, key=lambda end: end[0])


def line_labels(chart: Chart) -> list[Label]:
    """Moved apart until none overlaps. Empty where they would not fit, or would mislead."""
    if any(trace.mark is Mark.BAR or trace.on_second_axis for trace in chart.drawn):
        return []
    ends, (low, high) = _ends(chart), value_range(chart)
    names = [textwrap.wrap(str(trace.series.label), _WIDEST) or [""] for _value, trace in ends]
    sizes = [_LINE_HEIGHT * (len(lines) + 0.22) for lines in names]
    if sum(sizes) > 1:
        return []
    heights, floor, ceiling = [], 0.0, 1.0
    for (value, _trace), size in zip(ends, sizes, strict=True):
        heights.append(max((value - low) / (high - low), floor + size / 2))
        floor = heights[-1] + size / 2
    for index in reversed(range(len(ends))):
        heights[index] = min(heights[index], ceiling - sizes[index] / 2)
        ceiling = heights[index] - sizes[index] / 2
    return [
        Label(trace, lines, height)
        for (_value, trace), lines, height in zip(ends, names, heights, strict=True)
    ]
