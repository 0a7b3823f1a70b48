"""`orphansite worker`: calculate the runs that a site queues in Redis."""

import os
import socket
from argparse import Namespace

from django.conf import settings

from estimation.engine.text import InputError, _
from orphansite.cli.locks import share_database
from orphansite.cli.site import start_django
from orphansite.workers.pool import compile_engine


def run(options: Namespace) -> None:
    if not os.environ.get("REDIS_URL"):
        raise InputError(_("Set REDIS_URL. Without it, `orphansite serve` has workers of its own."))
    start_django(options)
    from orphansite.celery import app

    if options.check:
        answers = app.control.ping(timeout=2)
        if not any(
            name.endswith(f"@{socket.gethostname()}") for answer in answers for name in answer
        ):
            raise SystemExit(str(_("No worker on this machine answered.")))
        return
    share_database()
    compile_engine()
    app.worker_main(
        [
            *("--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"),
            f"--hostname=orphansite-{os.getpid()}@{socket.gethostname()}",
            f"--concurrency={max(2, settings.WORKERS)}",  # One is kept from long jobs.
            f"--pool={'solo' if os.name == 'nt' else 'prefork'}",
        ]
    )
