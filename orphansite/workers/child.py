"""One process of the local pool. It answers each run id on standard input with a line."""

import logging
import os
import signal
import sys
from base64 import b64decode, b64encode
from pkgutil import resolve_name
from queue import SimpleQueue
from threading import Thread


def _listen() -> SimpleQueue[str]:
    """The server's lines. Their end is the server's, and ends this process even if it is busy."""
    # On Windows, loading SciPy hangs while another thread reads descriptor 0. So move off it.
    lines, requests = os.fdopen(os.dup(0)), SimpleQueue[str]()
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)

    def read() -> None:
        try:
            for line in lines:
                requests.put(line)
        finally:
            os._exit(1)

    Thread(target=read, daemon=True).start()
    return requests


def _compile(model: str) -> None:
    from estimation.warming import warm_up

    warm_up(model)


def _serve(requests: SimpleQueue[str]) -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # Whatever a library prints must not pass for an answer.
    import django

    import orphansite.celery  # noqa: F401

    django.setup()
    from django.db import close_old_connections

    from estimation import tasks
    from orphansite.workers import dispatch, process
    from orphansite.workers.pool import ASK

    dispatch.hand_up_through(answers)
    process.is_replaceable = True
    tasks.warm_up_engines()
    print("ready", file=answers, flush=True)
    while line := requests.get():
        close_old_connections()
        if line.startswith(ASK):
            print(_answer(*line.split()[1:]), file=answers, flush=True)
        else:
            tasks.calculate.apply((int(line),))
            print("done", file=answers, flush=True)


def _answer(function: str, data: str) -> str:
    try:
        return b64encode(resolve_name(function)(b64decode(data))).decode()
    except Exception:
        logging.getLogger(__name__).exception("%s failed.", function)
        return ""


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to handle.
    requests = _listen()
    # Each way out is `_exit`: Windows would wait to close the descriptor that is being read.
    try:
        if sys.argv[1:2] == ["--compile"]:
            _compile(sys.argv[2])
        else:
            _serve(requests)
    except Exception:
        logging.getLogger(__name__).exception("A worker process failed.")
        os._exit(1)
    os._exit(0)
