"""One area on one page."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.engine.districts.allocation import MAIN_INDICATORS, Allocation, label_of
from estimation.engine.districts.areas import ADULTS, CHILDREN, FIGURES
from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.series import Series, Words
from estimation.engine.text import _, joined
from estimation.engine.uncertainty.ranges import Ranges
from estimation.reports.charts import style
from estimation.reports.charts.chart import Chart, Mark, Trace
from estimation.reports.districts.ranking import RANGES_NOTE, Question, bounds_of
from estimation.reports.numbers import about, about_within, number
from estimation.reports.report import Report

AGES = ("0", "1-4", "5-9", "10-14", "15-17", "0-17")
_HEADLINES = ("orphans_total", "orphans_aids", "orphans_double", "hiv_population")
_MANY_AREAS = 300


@dataclass(frozen=True)
class Profile:
    report: Report
    headlines: list[tuple[Words, str]]


def profile_years(years: range, year: int, area_count: int) -> range:
    """Those of a profile's chart, which `year` is among. With many areas, every fifth."""
    step = 1 if area_count <= _MANY_AREAS else 5
    return range(year - min(year - years[0], 25) // step * step, min(year + 11, years.stop), step)


def profile(
    allocation: Allocation,
    position: int,
    year: int,
    ranges: Ranges | None = None,
    baseline: Allocation | None = None,
) -> Profile:
    """The chart has all the years of `allocation`. `baseline` is a scenario's, and needs `year`."""
    areas, now = allocation.areas, allocation.during(range(year, year + 1))
    rows = [
        Series(
            label_of(name),
            INDICATORS[name].unit if INDICATORS[name].per else _("children"),
            np.array([now.series(name, age)[position, 0] for age in AGES]),
            1 if INDICATORS[name].per else 0,
        )
        for name in MAIN_INDICATORS
        if now.results.has(name)
    ]
    traces = [
        Trace(
            Series(label_of(name), _("children"), allocation.series(name)[position]), c, Mark.AREA
        )
        for name, c in (("orphans_non_aids", style.OTHER), ("orphans_aids", style.AIDS))
    ]
    findings = list(_findings(now, position, ranges, baseline))
    has_range = bounds_of(np.ones(1), now, ranges, Question(year)) is not None
    report = Report(
        _("{area}: children in {year}").format(area=areas.labels[position], year=year),
        now.caution(),
        _("Age"),
        [str(_("Under 1")), *AGES[1:]],
        rows,
        across=True,
        sources=list(_figures_given(now, position)),
        charts=[Chart(allocation.years, traces, marked_year=year)],
        findings=findings,
        cautions=[*([RANGES_NOTE] if has_range else []), *now.notices],
    )
    headlines = [(label_of(name), about(now.series(name)[position, 0])) for name in _HEADLINES]
    return Profile(report, [*headlines])


def _findings(
    now: Allocation, position: int, ranges: Ranges | None, baseline: Allocation | None
) -> Iterator[Words]:
    areas, year = now.areas, now.years[0]
    orphans, rates = now.series("orphans_total")[:, 0], now.series("orphans_percent")[:, 0]
    bounds = bounds_of(orphans[[position]], now, ranges, Question(year))
    if bounds is not None:
        bounds = np.minimum(bounds, now.series("population")[position])
    yield _(
        "About {count} children have lost one parent or both. That is {percent}% of the area's "
        "children, against {all}% in the whole projection."
    ).format(
        count=about_within(orphans[position], [] if bounds is None else bounds[:, 0].tolist()),
        percent=number(rates[position], 1),
        all=number(now.of_projection("orphans_percent")[0], 1),
    )
    peers = areas.levels[-1 if position in areas.districts else len(areas.lineages[position]) - 1]
    if len(peers) > 1:
        yield _(
            "Among {count} areas, its rank is {by_number} by the number of orphans, and "
            "{by_share} by their share of children. The highest has rank 1."
        ).format(
            count=number(len(peers)),
            by_number=number(1 + (orphans[peers] > orphans[position]).sum()),
            by_share=number(1 + (rates[peers] > rates[position] + 1e-9).sum()),
        )
    if baseline is not None:
        before = baseline.series("orphans_total")[position, baseline.years.index(year)]
        if abs(change := orphans[position] - before) >= 0.5:
            words = (
                _("The scenario has about {count} more orphans here than its baseline.")
                if change > 0
                else _("The scenario has about {count} fewer orphans here than its baseline.")
            )
            yield words.format(count=about(abs(change)))


def _figures_given(now: Allocation, position: int) -> Iterator[tuple[Words, Words]]:
    """What the table of areas says, which the area's share goes by."""
    if position not in now.areas.districts:
        return
    for name, known in now.areas[position].figures.items():
        decimals = 0 if name in (CHILDREN, ADULTS) else 1
        each = (number(v, decimals) + (f" ({y})" if y else "") for y, v in sorted(known.items()))
        yield FIGURES[name], joined(each, "; ")
