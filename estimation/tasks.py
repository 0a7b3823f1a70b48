"""Celery tasks. Each takes a row's id, and is safe to deliver twice."""

from typing import Any

from billiard.exceptions import TimeLimitExceeded, WorkerLostError
from billiard.process import current_process
from celery import shared_task, signals

from estimation.engine.models.registry import ENGINES
from estimation.services import analyses, calculation, runs
from estimation.warming import warm_up
from orphansite.workers import process
from orphansite.workers.memory import working


@shared_task
def calculate(run_id: int) -> None:
    run = runs.claim(run_id)
    if run is not None:  # Else it is finished, or another worker's lease is still good.
        abandon = process.abandon if process.is_replaceable else None
        with working(analyses.forget), runs.holding_lease(run, abandon):
            calculation.perform(run)


@signals.worker_process_init.connect
def warm_up_engines(**_details: Any) -> None:
    """Load the compiled code now, so that a planner's first run is as quick as the rest."""
    for model in ENGINES:
        warm_up(model)


@signals.worker_process_init.connect
def note_replaceable(**_details: Any) -> None:
    # Celery's solo pool, for Windows, sends this too, but works in the worker's only process.
    process.is_replaceable = current_process().name != "MainProcess"


@signals.task_failure.connect
def note_lost_worker(exception: BaseException, args: list[int], **_details: Any) -> None:
    if isinstance(exception, WorkerLostError | TimeLimitExceeded):
        runs.lost(args[0])
