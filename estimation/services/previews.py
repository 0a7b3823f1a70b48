"""One series from unsaved inputs. A worker finds it.

The site's own workers are asked directly, and nothing is written. Through a broker it is a run,
which is removed at once.
"""

import time
from concurrent import futures
from dataclasses import dataclass, replace
from threading import BoundedSemaphore

from django.db import transaction

from estimation import api
from estimation.api.common import fitted_once
from estimation.engine.arrays import Array, same
from estimation.engine.inputs import Inputs
from estimation.engine.progress import Progress
from estimation.engine.projection import results_for, within_saved_years
from estimation.engine.scenarios.scenario import Scenario
from estimation.engine.text import InputError, Text, _
from estimation.formats.storage.container import Container
from estimation.formats.storage.state import State
from estimation.models import Projection, Run
from estimation.models.run import Job
from estimation.services import runs, storage
from estimation.services.calculation import FAILED
from estimation.services.jobs import filled_in
from orphansite.workers import dispatch
from orphansite.workers.pool import Pool

_PATIENCE = 8.0  # seconds
_BUSY = _("The workers are busy, so there is no preview.")
_waiting = BoundedSemaphore(3)  # Each holds one of the server's threads, and pages need the rest.


@dataclass(frozen=True)
class Preview(Job):
    indicator: str
    age: str
    kind = "preview"
    is_urgent = is_temporary = True

    def perform(self, run: Run, progress: Progress) -> bytes:
        values = _series(filled_in(run.state), self.indicator, self.age)
        return Container("series", arrays={"values": values}).to_bytes()


def _series(inputs: Inputs, indicator: str, age: str) -> Array:
    inputs = fitted_once(inputs)
    inputs.require_valid()
    return results_for(within_saved_years(inputs), [indicator]).series(indicator, age=age)


def preview(
    projection: Projection,
    inputs: Inputs,
    series: tuple[str, str],
    scenario: Scenario | None = None,
) -> Array:
    """`series` is an indicator and an age band. The result begins with the inputs' first year."""
    if not _waiting.acquire(blocking=False):
        raise InputError(_BUSY)
    try:
        if pool := dispatch.running_pool():
            return _asked_of(pool, projection, inputs, series, scenario)
        return _as_a_run(projection, inputs, series, scenario)
    finally:
        _waiting.release()


def _asked_of(
    pool: Pool,
    projection: Projection,
    inputs: Inputs,
    series: tuple[str, str],
    scenario: Scenario | None,
) -> Array:
    current = storage.current_state(projection)
    saved = storage.inputs_from(current).tables
    typed = {k: v for k, v in inputs.tables.items() if k not in saved or not same(v, saved[k])}
    about = {"state": replace(current, scenario=scenario).to_json(), "series": series}
    awaited = pool.ask(f"{__name__}:answer", Container(Preview.kind, about, typed).to_bytes())
    try:
        data = awaited.result(_PATIENCE)
    except futures.TimeoutError:
        awaited.cancel()
        raise InputError(_BUSY) from None
    if not data:
        raise InputError(FAILED)
    found = Container.from_bytes(data, "series")
    if "problem" in found.description:
        raise InputError(Text.from_json(found.description["problem"]))
    return found.arrays["values"]


def answer(question: bytes) -> bytes:
    """On one of the site's own workers."""
    asked = Container.from_bytes(question, Preview.kind)
    state, (indicator, age) = (
        State.from_json(asked.description["state"]),
        asked.description["series"],
    )
    try:
        inputs = storage.inputs_from(state)
        inputs = inputs.with_tables(asked.arrays) if asked.arrays else inputs
        inputs = api.with_scenario(inputs, state.scenario) if state.scenario else inputs
        values = _series(inputs, indicator, age)
    except InputError as error:
        return Container("series", {"problem": error.text.to_json()}).to_bytes()
    return Container("series", arrays={"values": values}).to_bytes()


def _as_a_run(
    projection: Projection, inputs: Inputs, series: tuple[str, str], scenario: Scenario | None
) -> Array:
    current, packed = storage.current_state(projection), storage.Packed()
    state = storage.pack_inputs(inputs, packed, (storage.inputs_from(current), current))
    state, job = replace(state, scenario=scenario), Preview(*series)
    run = runs.new_run(projection, job, state)
    run.fingerprint = runs.fingerprint(state, job)
    with transaction.atomic():
        packed.store()
        runs.queue(run)
    return _awaited(run)


def _awaited(run: Run) -> Array:
    this, deadline = Run.objects.filter(pk=run.pk).defer("state"), time.monotonic() + _PATIENCE
    try:
        while (run := this.first() or run).is_waiting and time.monotonic() < deadline:
            time.sleep(0.01)
        if not run.is_done:
            raise InputError(run.message if not run.is_waiting else _BUSY)
        return Container.from_bytes(storage.output_of(run), "series").arrays["values"]
    finally:
        this.delete()
