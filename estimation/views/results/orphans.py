"""Orphans by cause, by type and by age."""

from estimation.engine.text import _
from estimation.reports import orphans as report
from estimation.reports.report import Report
from estimation.views.results.choices import Options
from estimation.views.results.page_request import Page, PageRequest, charted_over

_BY: Options = {"cause": _("Cause"), "type": _("Type"), "age": _("Age")}
_TYPES: Options = {
    "total": _("Either parent"),
    "maternal": _("Mother"),
    "paternal": _("Father"),
    "double": _("Both parents"),
}
_CAUSES: Options = {"all": _("All causes"), "aids": _("AIDS"), "non_aids": _("Other causes")}
_COUNTED: Options = {"stock": _("All orphans"), "new": _("New in the year")}
_UNITS: Options = {"count": _("Number"), "percent": _("Percent of children")}


def orphans(page_request: PageRequest) -> Page:
    choose = page_request.choices.one
    by = choose("by", _("By"), _BY)
    parent = choose("type", _("Parent lost"), _TYPES) if by != "type" else "total"
    cause = choose("cause", _("Cause"), _CAUSES) if by != "cause" else "all"
    age, counted, unit = (
        choose("age", _("Children"), report.AGES),
        choose("counted", _("Counted"), _COUNTED),
        choose("unit", _("Unit"), _UNITS),
    )
    years = page_request.choices.years(page_request.results.years)

    def over(span: range) -> Report:
        return report.orphans(page_request.subject, span, by, parent, cause, age, counted, unit)

    return Page(
        charted_over(
            over, years, page_request.choices.with_context(years, page_request.results.years)
        )
    )
