"""The parts of Compare that need more runs of a scenario. The rest of the page does not wait."""

from django import forms

from estimation.engine.inputs.tables.impacts import MONEY
from estimation.engine.scenarios.appraisal import Trial
from estimation.models import Run
from estimation.reports.funding import Cut, restored
from estimation.reports.report import Report
from estimation.services.appraisals import Restore, TryOtherAssumptions, started
from estimation.views.fields import NumberField
from estimation.views.results.page_request import PageRequest


def trials_of(page_request: PageRequest, run: Run, last_year: int) -> list[Trial]:
    done = page_request.when_done(started(run, TryOtherAssumptions(last_year)))
    return TryOtherAssumptions.found_by(done) if done else []


def sum_restored(
    page_request: PageRequest, run: Run, last_year: int, cut: Cut, discount: float
) -> tuple[Report | None, str]:
    """What the sum in the address would restore, or else what is wrong with it."""
    try:
        amount = NumberField(MONEY, required=False).clean(page_request.choices.query.get("sum", ""))
    except forms.ValidationError as error:
        return None, error.messages[0]
    done = page_request.when_done(started(run, Restore(amount, last_year))) if amount else None
    if not (amount and done):
        return None, ""
    return restored(cut, amount, Restore.found_by(done), discount), ""
