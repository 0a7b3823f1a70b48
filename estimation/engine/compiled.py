"""Compile with numba, and keep the machine code between starts.

numba's own cache misses a change to a callee in another file, so ours lives in a folder named by
a hash of the compiled code and of the libraries that compile it.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from estimation.engine.version import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
# No fastmath: reordered sums differ in their last digits from one process to the next.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,  # Nothing compiled allocates, and counting references to slices is slow.
}


def kernel(function: Function) -> Function:
    """Compile and cache a function that Python calls."""
    config: Any = numba.config
    # numba chooses a function's folder as it is decorated; other users of numba keep their own.
    previous, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = previous


def step(function: Function) -> Function:
    """Compile a function that only compiled code may call. It is cached inside its kernel."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


@step
def ratio(part: float, whole: float) -> float:
    """Any share of an empty group is 0."""
    return part / whole if whole > 0.0 else 0.0


@step
def clip(value: float) -> float:
    """Keep a share between 0 and 1."""
    return min(1.0, max(0.0, value))
