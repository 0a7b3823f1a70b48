"""Keep one process of a Celery worker from long jobs, so that a save never waits for one.

They have a queue of their own, which the worker reads only while it has a process to spare.
"""

from typing import Any

from celery import bootsteps, signals
from celery.worker import state

LONG_QUEUE = "long"
_INTERVAL = 0.2  # seconds


def _read_if_spare(consumer: Any, *arriving: Any) -> None:
    requests = {*state.reserved_requests, *arriving}
    long = sum(each.delivery_info["routing_key"] == LONG_QUEUE for each in requests)
    is_spare = long < max(1, consumer.pool.num_processes - 1)
    if is_spare != consumer.task_consumer.consuming_from(LONG_QUEUE):
        (consumer.add_task_queue if is_spare else consumer.cancel_task_queue)(LONG_QUEUE)


@signals.task_received.connect
def _count_arrival(sender: Any, request: Any, **_details: Any) -> None:
    """Before Redis is asked for the next task."""
    if sender.hub is not None:
        _read_if_spare(sender, request)


class Reserve(bootsteps.StartStopStep):
    """Celery tells its main process of no task's end, so this looks for itself."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        if consumer.hub is not None:  # Else the pool is solo, and has nothing to keep back.
            self._timer = consumer.timer.call_repeatedly(_INTERVAL, self._look, (consumer,))

    def stop(self, _consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()

    shutdown = stop

    @staticmethod
    def _look(consumer: Any) -> None:
        consumer.pool.maintain_pool()  # Else an ended process's task holds its place for 5 s.
        _read_if_spare(consumer)
