"""Which assumptions move a figure most."""

from dataclasses import replace

import numpy as np

from estimation.engine.indicators.series import Series
from estimation.engine.indicators.spec import Line
from estimation.engine.inputs.tables.uncertainty import ASSUMPTIONS
from estimation.engine.text import _, joined
from estimation.reports.charts import style
from estimation.reports.charts.chart import Chart, Kind, Mark, Trace
from estimation.reports.report import Report
from estimation.reports.subject import Subject, full_label

_METHOD = _(
    "Each assumption in turn is put at the ends of its own 95% range, with the others as entered. "
    "Incidence is put there in every year at once, so its bar can be the longest of all."
)


def what_moves_it(subject: Subject, line: Line, year: int) -> Report:
    """The subject's ranges must hold each assumption's swing."""
    ranges, years = subject.ranges, subject.results.years
    assert ranges is not None
    assert ranges.swings is not None
    central = subject.series(line[0], range(year, year + 1), *line[1:])
    assert central.values is not None
    assert central.bounds is not None
    swings = ranges.swings[ranges.lines.index(line), :, :, year - years[0]]
    widest_first = np.argsort(-np.abs(swings[:, 1] - swings[:, 0]), kind="stable")
    widest_first = widest_first[~np.isnan(swings[widest_first, 0])]  # Some were not tried.
    ticks: list[int | str] = [
        str(_("All together")),
        *(str(ASSUMPTIONS[index].label) for index in widest_first),
    ]
    ends = np.vstack([central.bounds[:, 0], swings[widest_first]])
    columns: list[Series] = [
        replace(central, label=label, values=values, bounds=None)
        for label, values in ((_("Assumption low"), ends[:, 0]), (_("Assumption high"), ends[:, 1]))
    ]
    title = _("What moves it most: {figure}").format(
        figure=joined([full_label(*line), str(year)], " · ")
    )
    traces = [
        Trace(column, colour, Mark.BAR)
        for column, colour in zip(columns, (style.OTHER, style.ACCENT), strict=True)
    ]
    chart = Chart(ticks, traces, Kind.TORNADO, reference=float(central.values[0]))
    return Report(title, _METHOD, _("Assumption"), ticks, columns, charts=[chart])
