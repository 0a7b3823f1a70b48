"""The overview: headline figures for one year, the orphans chart, and warnings."""

from dataclasses import replace

import numpy as np

from estimation.engine.editing.checklist import checklist
from estimation.engine.editing.country_fit import fit_is_stale
from estimation.engine.editing.rematching import is_matched_the_old_way
from estimation.engine.official import LOWER_THAN_UNAIDS
from estimation.engine.text import _
from estimation.reports.overview import headlines, orphans_by_cause, two_counts
from estimation.views.common import cell_address, this_year_within
from estimation.views.results.viewing import Page, Viewing


def overview(viewing: Viewing) -> Page:
    years = viewing.results.years
    year = viewing.choices.year("year", _("Year"), years, this_year_within(years))
    has_epidemic = bool(np.any(viewing.results.epidemic.hiv))
    items = checklist(viewing.inputs, viewing.results) if viewing.own_inputs else []
    series = viewing.inputs.published.series if items and viewing.inputs.published else {}
    last = series["incidence"].last_year if "incidence" in series else year
    is_baseline = viewing.projection.scenario is None  # A scenario may mean to have no ART.
    context = {
        "has_checklist": bool(items) and has_epidemic,
        "missing": [each for each in items if each.is_a_fault and is_baseline],
        "is_outdated": bool(items) and is_matched_the_old_way(viewing.inputs),
        "could_be_on_spectrum": bool(items) and viewing.inputs.model != viewing.inputs.models[0],
        "last_published": last if last < year else None,
        "is_dated": last < year and bool(viewing.old_edition),
        "is_lower": any(each.detail == LOWER_THAN_UNAIDS for each in items),
        "year": year,
        "headlines": [
            (each, viewing.address("indicators", indicator=each.id, age=each.age))
            for each in headlines(viewing.subject, year)
        ],
        "two_counts": two_counts(viewing.subject, year),
        "needs_epidemic": not has_epidemic
        and viewing.access is not None
        and not viewing.projection.input_lock,
        "fit_is_stale": viewing.own_inputs is not None and fit_is_stale(viewing.inputs),
        "warnings": [
            (notice, cell_address(viewing.projection, notice) if viewing.access else "")
            for notice in viewing.results.notices
            if notice.text != LOWER_THAN_UNAIDS  # It stands over the headlines.
        ],
    }
    # The chart keeps the whole epidemic in view.
    table = orphans_by_cause(viewing.subject, year, viewing.choices.years(years, is_minor=True))
    return Page(
        replace(table, charts=orphans_by_cause(viewing.subject, year).charts),
        template="results/overview.html",
        context=context,
    )
