"""Warm child processes that run the Celery tasks when there is no broker.

Python holds the GIL and a job may have to be killed, so each slot has a process of its own. A child
reads run ids from its standard input, and so ends when the server does, however that happens.

The first slot takes no long job, so that a save never waits for one. A pool of one starts a second
process for them, which ends when they are done.
"""

import logging
import subprocess
import sys
from base64 import b64decode, b64encode
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from enum import Enum, IntEnum, auto
from threading import Condition, Event, Thread, Timer

from estimation.engine.models.registry import ENGINES
from estimation.engine.version import compiled_marker

HAND_UP = "queue"  # Begins a line with a run's id and its priority.
ASK = "ask"  # Begins a line with a function's name and its bytes, which is answered with bytes.
LONGEST_COMPILE = 600  # seconds
_LONGEST_RUN = 600  # seconds
_SPARE_SECONDS = 30  # One file is often followed by another.
_log = logging.getLogger(__name__)


def _child(*arguments: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-m", "orphansite.workers.child", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def is_compiled() -> bool:
    return compiled_marker().exists()


def compile_engine() -> bool:
    """Whether it worked. Each engine in its own child, at once: compiling leaves memory behind."""
    if is_compiled():
        return True
    with ExitStack() as stack:
        children = [stack.enter_context(_child("--compile", model)) for model in ENGINES]
        try:
            has_worked = not any(child.wait(LONGEST_COMPILE) for child in children)
        except subprocess.TimeoutExpired:
            has_worked = False
            _log.error("The engine was not compiled within %s seconds.", LONGEST_COMPILE)
        for child in children:
            child.kill()
    if has_worked:
        compiled_marker().touch()
    return has_worked


_Question = tuple[str, "Future[bytes]"]  # The line to send, and where its answer goes.


class Priority(IntEnum):
    """The lowest goes first. Those of runs are among Redis's steps."""

    QUESTION = -1
    URGENT = 0
    LONG = 3
    PATIENT = 6


_SHORT = [each for each in Priority if each is not Priority.LONG]


class State(Enum):
    COMPILING = auto()
    WORKING = auto()
    FAILING = auto()  # The engine did not compile or start. The pool keeps trying.


class Pool:
    def __init__(self, size: int, on_lost: Callable[[int], None]) -> None:
        self._on_lost = on_lost
        self._queues = {priority: deque[int | _Question]() for priority in Priority}
        self._changed = Condition()
        self._children: dict[int, subprocess.Popen[str]] = {}
        self._stopped = Event()
        self.state = State.WORKING if is_compiled() else State.COMPILING
        Thread(target=self._start, args=(size,), daemon=True).start()

    def submit(self, run_id: int, priority: Priority) -> None:
        self._put(run_id, priority)

    def ask(self, function: str, data: bytes) -> "Future[bytes]":
        """Ahead of every run. The answer is empty if the function failed or its process died."""
        answer: Future[bytes] = Future()
        line = f"{ASK} {function} {b64encode(data).decode()}"
        self._put((line, answer), Priority.QUESTION)
        return answer

    def stop(self) -> None:
        self._stopped.set()
        for child in list(self._children.values()):
            child.kill()
            child.wait()

    def _put(self, job: int | _Question, priority: Priority) -> None:
        with self._changed:
            self._queues[priority].append(job)
            self._changed.notify_all()

    def _await_work(
        self, takes: Sequence[Priority], patience: float | None = None
    ) -> deque[int | _Question] | None:
        """The first of those queues that has any. The caller holds `_changed`."""
        queues = [self._queues[priority] for priority in takes]
        return self._changed.wait_for(lambda: next(filter(None, queues), None), patience)

    def _start(self, size: int) -> None:
        self.state = State.WORKING if compile_engine() else State.FAILING
        for slot in range(size):
            takes = list(Priority) if slot else _SHORT
            Thread(target=self._serve, args=(slot, takes), daemon=True).start()
        if size == 1:
            self._serve(1, [Priority.LONG], _SPARE_SECONDS)

    def _serve(self, slot: int, takes: Sequence[Priority], patience: float | None = None) -> None:
        """With `patience`, it has a process only until that many seconds pass with no work."""
        while not self._stopped.is_set():
            if patience is not None:
                with self._changed:
                    self._await_work(takes)
            child = self._children[slot] = _child()
            if self._answers(child):
                self.state = State.WORKING
                self._feed(child, takes, patience)
            elif not self._stopped.wait(2):
                self.state = State.FAILING
                _log.error("A worker process could not start.")
            with suppress(OSError), child:
                child.kill()

    def _feed(
        self, child: "subprocess.Popen[str]", takes: Sequence[Priority], patience: float | None
    ) -> None:
        """Hand out runs until the child dies."""
        assert child.stdin is not None
        while True:
            with self._changed:
                queue = self._await_work(takes, patience)
                # If it died while idle, that is no fault of the next run.
                if queue is None or child.poll() is not None:
                    return
                job = queue.popleft()
            line, awaited = job if isinstance(job, tuple) else (str(job), None)
            if awaited and not awaited.set_running_or_notify_cancel():
                continue
            with suppress(OSError):
                print(line, file=child.stdin, flush=True)
            answer = self._answers(child)
            if awaited:
                awaited.set_result(b64decode(answer) if answer.endswith("\n") else b"")
            elif not answer and not self._stopped.is_set():
                self._report_lost(int(line))
            if not answer:
                return

    def _report_lost(self, run_id: int) -> None:
        try:
            self._on_lost(run_id)
        except Exception:  # The slot must live on; the run's lease will expire.
            _log.exception("Run %s could not be marked as lost.", run_id)

    def _answers(self, child: "subprocess.Popen[str]") -> str:
        """Wait for its answer, and queue the runs that it hands up meanwhile."""
        assert child.stdout is not None
        deadline = Timer(_LONGEST_RUN, child.kill)
        deadline.daemon = True
        deadline.start()
        try:
            while (line := child.stdout.readline()).startswith(HAND_UP):
                run_id, priority = map(int, line.split()[1:])
                self.submit(run_id, Priority(priority))
            return line
        finally:
            deadline.cancel()
