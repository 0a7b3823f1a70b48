"""Population pyramids: one, or two by year or by projection."""

from estimation.engine.text import _
from estimation.reports import pyramid as report
from estimation.services import storage
from estimation.views.common import this_year_within
from estimation.views.results.choices import Groups, Options
from estimation.views.results.page_request import Page, PageRequest

_UNITS: Options = {"count": _("Number"), "percent": _("Percent")}
_LAYOUTS: Options = {"side": _("Side by side"), "overlaid": _("Overlaid")}
_WHO: Options = {"all": _("Everyone"), "hiv": _("People with HIV")}


def pyramid(page_request: PageRequest) -> Page:
    choices, years = page_request.choices, page_request.results.years
    year = choices.year("year", _("Year"), years, this_year_within(years), kind="slider")
    in_percent = choices.one("unit", _("Unit"), _UNITS) == "percent"
    hiv_only = choices.one("who", _("People"), _WHO) == "hiv"
    offered: Groups = [
        ("", {"": _("Nothing"), "year": _("Another year")}),
        (_("Other projections"), page_request.other_projections()),
    ]
    second = choices.one("with", _("Compare with"), offered)
    sides: list[report.Side] = [(str(year), page_request.results, year)]
    if second == "year":
        other_year = choices.year(
            "year2", _("Other year"), years, max(year - 25, years[0]), kind="slider"
        )
        sides.append((str(other_year), page_request.results, other_year))
    elif second and (run := page_request.run_of(second)):
        other = storage.results_of(run)
        other_year = min(max(year, other.years[0]), other.years[-1])
        sides = [
            (f"{page_request.run.state.name}, {year}", page_request.results, year),
            (f"{run.state.name}, {other_year}", other, other_year),
        ]
    overlaid = len(sides) > 1 and choices.one("layout", _("Layout"), _LAYOUTS) == "overlaid"
    return Page(report.pyramid(sides, in_percent, hiv_only, overlaid), context={"is_tall": True})
