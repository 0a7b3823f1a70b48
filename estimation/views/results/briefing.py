"""A two-page briefing: the headline figures in sentences, charts, assumptions and limits."""

from estimation.engine.text import _
from estimation.reports import briefing as report
from estimation.reports.charts.figures import figure_of
from estimation.views.common import this_year_within
from estimation.views.results.choices import Options
from estimation.views.results.page_request import Page, PageRequest

_WARNINGS: Options = {"": _("Left out"), "shown": _("Shown")}


def briefing(page_request: PageRequest) -> Page:
    every, inputs = page_request.results.years, page_request.own_inputs
    year = page_request.choices.year("year", _("Year"), every, this_year_within(every))
    with_warnings = bool(
        page_request.results.notices
        and page_request.choices.one("warnings", _("Technical warnings"), _WARNINGS)
    )
    made = report.briefing(page_request.subject, year, with_warnings)
    people, flows = map(figure_of, made.charts[1:])
    context = {
        "year": year,
        "place": str(page_request.run.state.settings.place),
        "people": people,
        "flows": flows,
        "age_gap": inputs and inputs.value("orphan_method", "age_gap"),
    }
    return Page(made, template="results/briefing.html", context=context)
