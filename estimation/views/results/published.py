"""The Agreement page of a country: the model beside its published figures."""

from estimation.engine.inputs.published import Published
from estimation.engine.published.measures import MEASURES
from estimation.engine.scenarios.counterfactuals import UNMATCHED
from estimation.engine.text import _
from estimation.reports import published as report
from estimation.services import storage
from estimation.services.jobs import Variant
from estimation.views.results.page_request import Page, PageRequest


def beside_published(page_request: PageRequest, published: Published) -> Page:
    offered = {each.id: each.label for each in report.measures_of(published)}
    chosen = page_request.choices.one("measure", _("Indicator"), offered, next(iter(offered)))
    results = page_request.results
    alone = None
    if not (results.matched or results.orphans_matched):
        alone = results
    elif run := page_request.companion(Variant(world=UNMATCHED)):
        alone = storage.results_of(run)
    rows = report.at_a_glance(published, results, alone) if alone else []
    glance = [(row, page_request.address("agreement", measure=row.measure.id)) for row in rows]
    made = report.beside(published, MEASURES[chosen], results, alone)
    return Page(made, template="published/beside.html", context={"glance": glance})
