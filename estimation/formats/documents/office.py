"""What the Word, PowerPoint and Excel files share."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimation.engine.text import _
from estimation.reports.charts.chart import Chart, Mark, Trace
from estimation.reports.document.blocks import Graph
from estimation.reports.numbers import marks
from estimation.reports.report import Report

FONT = "Arial"  # Every Office has it, and LibreOffice has a twin with the same widths.
PALE, RULE, CAUTION = "#e5f1f3", "#dbe2e5", "#7a4b00"
LANGUAGE_TAGS = {"en": "en-GB", "es": "es-ES", "fr": "fr-FR", "pt": "pt-PT"}
_MOST_YEARS_LABELLED = 12
_HEADROOM = 10  # How far an axis may run past the highest figure, as when series are stacked.


def number_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")


def office_traces(chart: Chart) -> Iterator[Trace]:
    """Each on the chart's own ticks. Office has no bands, so a range is two dotted lines."""
    for trace in chart.drawn:
        series = trace.series
        if trace.ticks and series.values is not None:
            known = dict(zip(trace.ticks, series.values, strict=True))
            values = np.array([known.get(tick, np.nan) for tick in chart.ticks])
            series = replace(series, values=values, bounds=None)
        own, *bounds = Report("", "", "", [], [series]).with_bounds_listed().series
        yield replace(trace, series=own, ticks=())
        if trace.mark is Mark.LINE:
            yield from (Trace(bound, trace.colour, dash="dot") for bound in bounds)


def is_a_bound(trace: Trace, chart: Chart) -> bool:
    """Of one of `office_traces`. The chart's note names those, so that its legend need not."""
    return all(trace.series.label != own.series.label for own in chart.drawn)


def chart_note(block: Graph) -> str:
    is_ranged = any(is_a_bound(trace, block.chart) for trace in office_traces(block.chart))
    dotted = _("Dotted lines are 95% ranges.") if is_ranged else ""
    return f"{dotted} {block.note}".strip()


def tick_interval(chart: Chart) -> int:
    is_years = all(isinstance(tick, int) for tick in chart.ticks)
    count = len(chart.ticks) if is_years else 0
    return next(step for step in (1, 2, 5, 10, 20) if count / step <= _MOST_YEARS_LABELLED)


def axis_format(chart: Chart) -> str:
    """With decimals enough to tell the value axis's labels apart.

    Office takes its thousands mark from the computer, and a French reader takes "600,000" for 600.
    So any other mark is written in. That needs both conditions, and leaves none for negatives.
    """
    values = np.nan_to_num(np.concatenate([each.series.values for each in office_traces(chart)]))
    highest, mark = float(np.abs(values).max()), marks()[1]
    if highest < 1000 or mark == "," or values.min() < 0:
        return number_format(0 if highest >= 10 or not highest else 1 if highest >= 1 else 3)
    most = int(np.log10(_HEADROOM * highest) // 3)
    grouped = (
        f"[>={1000**count}]#" + f'"{mark}"000' * count for count in (most, most - 1) if count
    )
    return ";".join([*grouped, "0"])
