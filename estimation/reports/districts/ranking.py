"""One indicator in one year, for the areas of a level, from the highest down."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from estimation.engine.arrays import Array, share
from estimation.engine.districts.allocation import Allocation, label_of
from estimation.engine.districts.areas import Areas
from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.series import Series, Words, at_years
from estimation.engine.indicators.spec import BANDS, CHILDREN, PERCENT
from estimation.engine.text import Text, _, joined
from estimation.engine.uncertainty.ranges import Ranges
from estimation.reports.charts import style
from estimation.reports.charts.chart import Chart, Mark, Trace
from estimation.reports.numbers import about, number
from estimation.reports.report import Report

MOST_BARS = 30
RANGES_NOTE = _(
    "An area's range joins the projection's own with the error of sharing it out, as that was "
    "measured in South Africa's provinces. Smaller areas may be less sure still."
)
# Mean absolute errors against a census, with and without HIV figures: see docs/districts.md.
_SHARING_ERROR, _BY_CHILDREN_ALONE = 0.18, 0.29
_END_OF_RANGE = 1.96 * math.sqrt(math.pi / 2)  # Mean absolute errors, for a normal distribution.
_USUAL_REST = 8 / 9  # The share of the country that lay outside each province.
_EFFECT_NOTE = _(
    "The scenario's effect is shared by the same rule, as if it reached every area alike."
)


class Measure(StrEnum):
    """What the areas are ranked and coloured by."""

    COUNT = "count"
    RATE = "rate"
    EFFECT = "effect"


MEASURES = {
    Measure.COUNT: _("Number"),
    Measure.RATE: _("Share of children"),
    Measure.EFFECT: _("Change from the baseline"),
}


@dataclass(frozen=True)
class Question:
    """`indicator` is a count. `level` is a place in `Areas.levels`; the last is the districts."""

    year: int
    indicator: str = "orphans_total"
    age: str = "0-17"
    level: int = -1
    measure: Measure = Measure.COUNT

    def title(self) -> Text:
        return joined([label_of(self.indicator), BANDS[self.age].label, str(self.year)], " · ")


@dataclass(frozen=True)
class Ranking:
    """
    Attributes
    ----------
    positions
        The areas, in the order of the report's rows. Its last row is their total.
    shown
        The figures that they are ranked by, in the same order and without the total.
    """

    report: Report
    areas: Areas
    positions: Sequence[int]
    shown: Series
    is_difference: bool = False


def bounds_of(
    values: Array, allocation: Allocation, ranges: Ranges | None, question: Question
) -> Array | None:
    """Low and high, (2, area), for some areas' `values`. [children]

    On a log scale, the projection's own range and the error of sharing are added in squares. The
    second falls to nothing for an area that is the whole projection.
    """
    line = (question.indicator, "both", question.age)
    bounds = ranges.bounds(line) if ranges else None
    if ranges is None or bounds is None:
        return None
    ends = at_years(bounds, ranges.first_year, range(question.year, question.year + 1))
    whole = allocation.of_projection(question.indicator, question.age)
    total, areas = whole[allocation.years.index(question.year)], allocation.areas
    error = _SHARING_ERROR if areas.gives(areas.hiv_measure) else _BY_CHILDREN_ALONE
    error *= _END_OF_RANGE * (question.indicator != "population")
    sharing = error * np.clip((1 - share(values, total)) / _USUAL_REST, 0, 1)
    own = np.log(np.maximum(share(ends, total, empty=1), 1e-12))
    return np.asarray(np.exp(np.array([[-1], [1]]) * np.hypot(own, sharing)) * values)


def ranking(
    allocation: Allocation,
    question: Question,
    ranges: Ranges | None = None,
    baseline: Allocation | None = None,
) -> Ranking:
    """`baseline` is a scenario's, shared among the same areas. Both must hold the year."""
    areas = allocation.areas
    level = areas.levels[question.level]

    def column(source: Allocation, indicator_id: str) -> Array:
        values = source.series(indicator_id, question.age)[level, source.years.index(question.year)]
        return np.append(values, values.sum())

    counts, children = column(allocation, question.indicator), column(allocation, "population")
    bounds = bounds_of(counts, allocation, ranges, question)
    if bounds is not None and question.indicator != "population":
        bounds = np.minimum(bounds, children)
    by_measure = {
        Measure.COUNT: Series(label_of(question.indicator), CHILDREN, counts, bounds=bounds),
        Measure.RATE: Series(MEASURES[Measure.RATE], PERCENT, 100 * share(counts, children), 1),
    }
    if 0 < 100 * counts[-1] < 2 * children[-1]:
        by_measure[Measure.RATE] = replace(by_measure[Measure.RATE], decimals=2)
    if question.indicator == "population":
        del by_measure[Measure.RATE]
    others = [Series(_("Share of the total"), PERCENT, 100 * share(counts, counts[-1]), 1)]
    if baseline is not None:
        before = column(baseline, question.indicator)
        by_measure[Measure.EFFECT] = Series(MEASURES[Measure.EFFECT], CHILDREN, counts - before)
        others = [Series(_("Baseline"), CHILDREN, before)]
    measure = question.measure if question.measure in by_measure else Measure.COUNT
    key = by_measure[measure].values
    assert key is not None
    order = np.argsort(-np.abs(key[:-1]), kind="stable").tolist()
    positions = [level[row] for row in order]
    shown = _rows(replace(by_measure[measure], bounds=None), order)
    names = [areas.names[position] for position in positions]
    bars = Trace(_rows(shown, range(len(order))[:MOST_BARS]), style.ACCENT, Mark.BAR)
    first = [by_measure.pop(Measure.COUNT), *filter(None, [by_measure.pop(Measure.RATE, None)])]
    report = Report(
        question.title(),
        definition(question.indicator, allocation),
        _("Area"),
        [*names, str(_("Total"))],
        [_rows(each, [*order, len(order)]) for each in (*first, *others, *by_measure.values())],
        charts=[Chart(names[:MOST_BARS], [bars])],
        findings=list(_findings([areas.names[at] for at in level], counts, children, by_measure)),
        cautions=[
            *([RANGES_NOTE] if bounds is not None else []),
            *([_EFFECT_NOTE] if baseline is not None else []),
            *allocation.notices,
        ],
    )
    return Ranking(report, areas, positions, shown, measure is Measure.EFFECT)


def definition(indicator_id: str, allocation: Allocation) -> Text:
    """With the caution, since every page, picture and file prints a report's definition."""
    declared = INDICATORS[indicator_id]
    is_own = label_of(indicator_id) == declared.label
    return joined([*([declared.definition] if is_own else []), allocation.caution()], " ")


def _rows(series: Series, order: Sequence[int]) -> Series:
    assert series.values is not None
    bounds = None if series.bounds is None else series.bounds[:, list(order)]
    return replace(series, values=series.values[list(order)], bounds=bounds)


def _findings(
    names: Sequence[str], counts: Array, children: Array, others: dict[Measure, Series]
) -> Iterator[Words]:
    if len(names) < 2 or counts[-1] < 1:
        return
    most = int(counts[:-1].argmax())
    yield _("{area} has the most: about {count}, or {percent}% of the total.").format(
        area=names[most], count=about(counts[most]), percent=number(100 * counts[most] / counts[-1])
    )
    rates = 100 * share(counts, children)
    if rates[:-1].max() > 1.05 * rates[-1]:
        highest, decimals = int(rates[:-1].argmax()), 0 if rates[-1] >= 5 else 1 + (rates[-1] < 1)
        words = _("The share of children is highest in {area}: {percent}%, against {all}% overall.")
        yield words.format(
            area=names[highest],
            percent=number(rates[highest], int(decimals)),
            all=number(rates[-1], int(decimals)),
        )
    effect = others[Measure.EFFECT].values if Measure.EFFECT in others else None
    if effect is not None and np.abs(effect[:-1]).max() >= 0.5:
        most = int(np.abs(effect[:-1]).argmax())
        words = (
            _("The scenario changes {area} most: about {count} more than in the baseline.")
            if effect[most] > 0
            else _("The scenario changes {area} most: about {count} fewer than in the baseline.")
        )
        yield words.format(area=names[most], count=about(abs(effect[most])))
