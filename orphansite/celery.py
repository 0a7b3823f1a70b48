"""The Celery app. A run's state lives in our own table, so there is no result backend."""

import os

from celery import Celery

from orphansite.workers.reserve import LONG_QUEUE, Reserve

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "orphansite.settings")

app = Celery("orphansite", include=["estimation.tasks"])
app.conf.update(
    broker_url=os.environ.get("REDIS_URL") or "memory://",
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": 2},
    task_ignore_result=True,
    task_queues={name: {"exchange": name, "routing_key": name} for name in ("celery", LONG_QUEUE)},
    task_time_limit=600,
    worker_disable_prefetch=True,  # Else a save waits behind tasks that were taken ahead.
    worker_lost_wait=0.1,  # For a dead process's result. No task has one.
    worker_prefetch_multiplier=1,
    worker_proc_alive_timeout=60,  # Each process loads the compiled engine as it starts.
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_hijack_root_logger=False,
)
app.steps["consumer"].add(Reserve)
