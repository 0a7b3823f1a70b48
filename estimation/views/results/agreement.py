"""Each engine against a Spectrum file's saved results."""

from typing import Any

from django.http import Http404

from estimation.engine.analysis.agreement import COMPARED
from estimation.engine.models.registry import MODELS
from estimation.engine.text import _
from estimation.reports import agreement as report
from estimation.reports.subject import full_label
from estimation.services import storage
from estimation.services.jobs import Agree
from estimation.views.results.page_request import Page, PageRequest
from estimation.views.results.published import beside_published


def agreement(page_request: PageRequest) -> Page:
    file, published = page_request.inputs.file, page_request.inputs.published
    if published and published.sources and page_request.access:
        return beside_published(page_request, published)
    if file is None or page_request.access is None:
        raise Http404
    offered = {f"{name}.{age}": full_label(name, age=age) for name, age in COMPARED}
    chosen = page_request.choices.one("indicator", _("Indicator"), offered, "hiv_population.15+")
    run = page_request.companion(Agree())
    found = storage.agreement_of(run) if run else None
    context: dict[str, Any] = {"file": file}
    if found is not None:
        glance = report.at_a_glance(found)
        context |= {
            "glance_years": glance.years,
            "aids_orphans": report.aids_orphans(found),
            "engines": glance.engines,
            "glance": [
                (label, page_request.address("agreement", indicator=key), gaps)
                for (key, label), gaps in zip(offered.items(), glance.gaps, strict=True)
            ],
            "failures": [(MODELS[model].label, why) for model, why in found.failures.items()],
        }
    made = report.agreement(found, list(offered).index(chosen))
    return Page(made, template="results/agreement.html", context=context)
