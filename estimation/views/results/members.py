"""Each member's share of an aggregate."""

from estimation.engine.indicators import GROUPS, INDICATORS
from estimation.engine.indicators.spec import BANDS
from estimation.engine.text import _
from estimation.reports import members as report
from estimation.services import storage
from estimation.services.jobs import Project
from estimation.views.results.choices import Groups, Options
from estimation.views.results.page_request import Page, PageRequest

_UNITS: Options = {"percent": _("Percent of the total"), "count": _("Number")}


def members(page_request: PageRequest) -> Page:
    choices, results = page_request.choices, page_request.results
    counts: Groups = [
        (label, {e.id: e.label for e in group if not e.per and results.has(e.id)})
        for label, group in GROUPS
    ]
    name = choices.one("indicator", _("Indicator"), counts, "orphans_total")
    age = choices.one("age", _("Age"), {band: BANDS[band].label for band in INDICATORS[name].bands})
    in_percent, years = (
        choices.one("unit", _("Unit"), _UNITS) == "percent",
        choices.years(results.years, interval=5),
    )
    listed = (
        report.Member(each.name, storage.results_in(each.result), each.caption)
        for each in page_request.run.job_as(Project).members
    )
    made = report.members(results, listed, name, age, years, in_percent)
    return Page(made, template="results/members.html")
