"""Which run holds the 95% ranges of a projection's figures."""

from datetime import datetime

from estimation.engine.models.registry import SAVED
from estimation.models import Run
from estimation.services import analyses
from estimation.services.jobs import Variant


def drawn_for(run: Run, as_of: datetime | None = None) -> Run:
    """The run itself; or, if only Compare has drawn any, the same inputs carried on further."""
    if run.state.settings.model == SAVED.id or analyses.shown_of(run, as_of=as_of):
        return run
    for longer in run.companions.filter(kind=Variant.kind).defer("state").order_by("-pk"):
        if not longer.job_as(Variant).world and analyses.shown_of(longer, as_of=as_of):
            return longer
    return run
