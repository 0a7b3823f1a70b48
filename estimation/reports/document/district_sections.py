"""The section on where orphans live."""

from collections.abc import Iterator
from dataclasses import replace

from estimation.engine.districts.allocation import Allocation
from estimation.engine.text import _, listed
from estimation.reports.districts.maps import map_of
from estimation.reports.districts.ranking import Measure, Question, ranking
from estimation.reports.document.abridging import abridged, readable_level
from estimation.reports.document.blocks import Block, Map, Prose, Table
from estimation.reports.document.report_data import NothingToShowError, Period, ReportData


def districts(report_data: ReportData, period: Period) -> Iterator[Block]:
    areas, year = report_data.areas, period.year
    if areas is None:
        raise NothingToShowError(_("No table of areas has been added."))
    allocation = Allocation(
        report_data.subject.results, areas, range(year, year + 1), report_data.members
    )
    question = Question(year, level=-1 if report_data.lists_all_areas else readable_level(areas))
    ranked = ranking(allocation, question, report_data.ranges)
    report, count = ranked.report, len(ranked.positions)
    yield Prose([*report.findings, allocation.caution()], are_points=True)
    places = {position: place for place, position in enumerate(ranked.positions, start=1)}
    rates = ranking(allocation, replace(question, measure=Measure.RATE))
    shown = report_data.boundaries and map_of(
        areas, report_data.boundaries, rates.positions, rates.shown
    )
    if shown:
        title = _("Orphans as a share of all children, {year}").format(year=year)
        message = _("The share of children who are orphans is highest in {area}").format(
            area=areas.labels[rates.positions[0]]
        )
        undrawn = _("Not drawn, for want of a boundary: {areas}.")
        note = undrawn.format(areas=listed(shown.missing, separator="; ")) if shown.missing else ""
        yield Map(title, shown, places, message, note)
    names = [f"{place}. {name}" for place, name in enumerate(report.ticks[:count], start=1)]
    numbered = replace(
        report,
        title=_("Orphans under 18 by area, {year}").format(year=year),
        definition=" ".join(map(str, report.cautions)),
        ticks=[*names, report.ticks[-1]],
    )
    table = Table(numbered, totalled=[0])
    yield table if report_data.lists_all_areas else abridged(table, areas)
