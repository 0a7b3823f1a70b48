"""What a worker does with a run that it has claimed."""

import logging
import time

from django.db import DatabaseError, transaction

from estimation import api
from estimation.api.common import fitted_once
from estimation.engine.progress import Progress
from estimation.engine.text import InputError, Text, _
from estimation.engine.version import engine_version
from estimation.formats.storage.attachments import PUBLISHED
from estimation.formats.storage.state import State
from estimation.models import Projection, Run
from estimation.services import changes, runs, storage
from estimation.services.jobs import Project
from estimation.services.storage import Packed

FAILED = _("The calculation failed. Your inputs are saved; the server's log has the cause.")
_MATCHED_AGAIN = _("Matched to the published figures again")
_QUIET_SECONDS = 0.15  # Most runs end sooner, and write no progress at all.
_log = logging.getLogger(__name__)


def perform(run: Run) -> None:
    try:
        _calculate(run)
    except _CancelledError:
        return
    except InputError as error:
        runs.fail(run, error.text)
    except DatabaseError:
        raise  # The lease runs out, and the run is sent again.
    except Exception:
        _log.exception("Run %s failed.", run.pk)
        runs.fail(run, FAILED)


class _CancelledError(Exception):
    """The run was cancelled, or has gone to another worker."""


def _reporter(run: Run) -> Progress:
    last_report = time.monotonic()

    def report(percent: int, stage: Text) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > _QUIET_SECONDS:
            last_report = time.monotonic()
            if not runs.update_if_held(run, progress=percent, words=stage):
                raise _CancelledError

    return report


def _calculate(run: Run) -> None:
    job, state, packed, progress = run.job, run.state, Packed(), _reporter(run)
    if not isinstance(job, Project) or not (run.fits_demography or state.scenario):
        _finish(run, state, packed, packed.add(job.perform(run, progress)))
        return
    inputs = stored = storage.inputs_from(state)
    if run.fits_demography:
        runs.update_if_held(run, progress=10, words=_("Fitting demography to the epidemic"))
        inputs = fitted_once(api.fit_demography(inputs) if run.projection.wants_fit else inputs)
    if state.scenario:
        inputs = api.with_scenario(inputs, state.scenario)
    filled = storage.pack_inputs(inputs, packed, (stored, state))
    _finish(run, filled, packed, packed.add(job.output(inputs, progress)))


@transaction.atomic
def _finish(run: Run, state: State, packed: Packed, result: str) -> None:
    projection = Projection.objects.select_for_update().filter(pk=run.projection_id).first()
    fields = {
        "status": Run.Status.DONE,
        "progress": 100,
        "words": None,
        "result": result,
        "state": state,
    }
    if run.engine != engine_version():  # Queued before an upgrade, or sent to an older worker.
        fields |= {"engine": engine_version(), "fingerprint": ""}
    packed.store()
    if projection is None or not runs.update_if_held(run, **fields):
        return
    # If the planner has edited since, a later run fits that version instead.
    if run.fits_demography and storage.current_state(projection) == run.state:
        projection.wants_fit = False
        is_matched = PUBLISHED.field in state.attachments and state.settings.match_saved
        summary = _MATCHED_AGAIN if is_matched else _("Demography fitted to the epidemic")
        changes.record(projection, state, None, summary)
        changes.pass_on(projection, None)
        fingerprint = runs.fingerprint(state, run.job, False)
        Run.objects.filter(pk=run.pk).update(version=projection.version, fingerprint=fingerprint)
    run.result_id, run.state = result, state
    run.job.finished(run)
    if run.kind == Run.PROJECTION:
        runs.publish(run)
