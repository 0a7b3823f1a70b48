"""The model beside a country's published figures."""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import Array, share
from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.series import Series
from estimation.engine.inputs.published import Published
from estimation.engine.published.measures import MEASURES, Measure
from estimation.engine.results import Results
from estimation.engine.text import Text, _
from estimation.reports.charts import style
from estimation.reports.charts.chart import Chart, Mark, Trace
from estimation.reports.report import Report

_ABOUT = _(
    "The model alone is this projection with matching off. A figure printed as a limit, such as "
    "<500, is left out."
)


def measures_of(published: Published) -> list[Measure]:
    return [m for m in MEASURES.values() if m.id in published.series or m.id in published.typed]


def _points(published: Published, measure: Measure, years: range, is_typed: bool = False) -> Array:
    series = (published.typed if is_typed else published.series).get(measure.id)
    known = {f.year: f.value for f in series.figures if not f.bound} if series else {}
    return np.array([known.get(year, np.nan) for year in years])


def _gap(published: Published, measure: Measure, results: Results) -> Array:
    """Percent above the planner's own figure, or else the published one."""
    typed, given = (_points(published, measure, results.years, each) for each in (True, False))
    figures = np.where(np.isnan(typed), given, typed)
    return np.where(figures > 0, 100 * (share(measure.modelled(results), figures) - 1), np.nan)


class Row(NamedTuple):
    """A measure in the last year that has a figure."""

    measure: Measure
    year: int
    figure: Text
    source: Text
    shown: float
    alone: float
    gap: float  # Of the model alone, in percent.


def at_a_glance(published: Published, results: Results, alone: Results) -> list[Row]:
    rows = []
    for measure in measures_of(published):
        series = published.typed.get(measure.id) or published.series[measure.id]
        if within := [each for each in series.figures if each.year in results.years]:
            last, t = within[-1], within[-1].year - results.first_year
            values = (measure.modelled(results), measure.modelled(alone))
            shown, own, gap = (float(v[t]) for v in (*values, _gap(published, measure, alone)))
            rows.append(Row(measure, last.year, last.text, series.credit, shown, own, gap))
    return rows


def beside(
    published: Published, measure: Measure, results: Results, alone: Results | None
) -> Report:
    """`alone` is None while a worker finds it, and `results` itself if nothing is matched."""
    years, declared = results.years, INDICATORS[measure.line[0]]
    unit = declared.unit if measure.is_count else _("%") if measure.scale == 1 else _("per 1,000")

    def series(label: Text, values: Array) -> Series:
        return Series(label, unit, values, 0 if measure.is_count else 1)

    traces = [Trace(series(_("This projection"), measure.modelled(results)), style.ACCENT)]
    if alone is not None and alone is not results:
        own = series(_("The model alone"), measure.modelled(alone))
        traces.append(Trace(own, style.QUIET, dash="dash"))
    for label, colour, is_typed in (
        (_("Published"), style.AIDS, False),
        (_("Typed"), style.INK, True),
    ):
        if not np.isnan(points := _points(published, measure, years, is_typed)).all():
            traces.append(Trace(series(label, points), colour, Mark.POINTS))
    columns = [trace.series for trace in traces]
    if alone is not None:
        label = _("{model}: difference").format(model=_("The model alone"))
        columns.append(Series(label, _("%"), _gap(published, measure, alone), 1))
    sources = [
        (measure.label, each[measure.id].credit)
        for each in (published.series, published.typed)
        if measure.id in each
    ]
    title = _("Beside the published figures: {indicator}").format(indicator=measure.label)
    charts = [Chart(years, traces)]
    return Report(title, _ABOUT, _("Year"), years, columns, sources=sources, charts=charts)
