"""What a worker does with a run that it has claimed."""

import logging
import time

from django.db import DatabaseError, transaction

from estimation import api
from estimation.engine.inputs import Inputs
from estimation.engine.progress import Progress
from estimation.engine.text import InputError, Text, _
from estimation.engine.version import engine_version
from estimation.formats import stored
from estimation.models import Projection, Run
from estimation.services import changes, runs, storage
from estimation.services.storage import Packed, State

_QUIET_SECONDS = 0.15  # Most runs end sooner, and write no progress at all.
_log = logging.getLogger(__name__)


def perform(run: Run) -> None:
    try:
        _calculate(run)
    except InputError as error:
        runs.fail(run, error.text)
    except DatabaseError:
        raise  # The lease runs out, and the run is sent again.
    except Exception:
        _log.exception("Run %s failed.", run.pk)
        runs.fail(
            run, _("The calculation failed. Your inputs are saved; the server's log has the cause.")
        )


def _reporter(run: Run) -> Progress:
    began = time.monotonic()

    def report(percent: int, stage: Text) -> None:
        if time.monotonic() - began > _QUIET_SECONDS:
            runs.update_if_held(run, progress=percent, words=stage.to_json())

    return report


def _calculate(run: Run) -> None:
    inputs, state, packed = storage.inputs_from(run.state), run.state, Packed()
    if run.fits_demography:
        runs.update_if_held(
            run, progress=10, words=_("Fitting demography to the epidemic").to_json()
        )
        fitted = api.fit_demography(inputs)
        inputs, state = fitted, storage.pack_inputs(fitted, packed, (inputs, state))
    if run.kind == Run.AGREEMENT:
        data = stored.agreement_to_bytes(api.agreement(inputs))
    else:
        wanted = inputs if run.kind == Run.PROJECTION else api.counterfactual(inputs, run.kind)
        data = stored.results_to_bytes(api.project(wanted, _reporter(run)))
    _finish(run, inputs, state, packed, packed.add(data))


@transaction.atomic
def _finish(run: Run, inputs: Inputs, state: State, packed: Packed, result: str) -> None:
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
    if run.fits_demography and projection.version == run.version:
        projection.wants_fit = False
        changes.record(projection, inputs, state, None, _("Demography fitted to the epidemic"))
        fingerprint = storage.fingerprint(state, Run.PROJECTION, engine_version(), False)
        Run.objects.filter(pk=run.pk).update(version=projection.version, fingerprint=fingerprint)
    if run.kind == Run.PROJECTION:
        run.result_id = result
        runs.publish(run)
