"""Hand freed memory back to the system, where the C library would keep it."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Timer

_IDLE_SECONDS = 5
_idle: Timer | None = None


def give_back() -> None:
    """glibc keeps what large arrays once took, so a process would stay at its peak for good."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _stop_waiting() -> None:
    if _idle:
        _idle.cancel()


@contextmanager
def working(forget: Callable[[], None]) -> Iterator[None]:
    """Around each piece of work. `forget` is called if no other follows within a few seconds."""
    global _idle

    def rest() -> None:
        forget()
        give_back()

    _stop_waiting()
    try:
        yield
    finally:
        give_back()
        _stop_waiting()  # One piece of work may have run within another.
        _idle = Timer(_IDLE_SECONDS, rest)
        _idle.daemon = True
        _idle.start()
