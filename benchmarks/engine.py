"""Warm projections with orphans, and uncertainty draws: python -m benchmarks.engine"""

import multiprocessing
import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.measure import Yardstick, median_seconds, parser, seconds
from estimation import api

_TARGETS = {"aim": "0.2 L", "spectrum": "1.3 L"}


def _draw(file: Path, count: int) -> tuple[float, float]:
    """Seconds, and the process's peak memory in MB."""
    inputs = api.read(file, "aim")
    api.uncertainty(inputs, 10)
    taken = seconds(lambda: api.uncertainty(inputs, count))
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def _draw_apart(file: Path, count: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_draw, file, count).result()


def measure(file: Path, yardstick: Yardstick) -> None:
    inputs = api.read(file)
    for model, target in _TARGETS.items():
        work = partial(api.project, replace(inputs, model=model))
        yardstick.race(f"api.project, {model}, with orphans", work, target)
    # The long run stands between short ones, since a machine's load drifts over a minute.
    counts = (1000, 1000, 1000, 10_000, 1000, 1000, 1000)
    timed, units = [], []
    for count in counts:
        timed.append(_draw_apart(file, count))
        units.append(median_seconds(yardstick.run, 10))
    unit = statistics.mean(units)
    taken, megabytes = timed.pop(counts.index(10_000))
    thousand, peak = map(statistics.mean, zip(*timed, strict=True))
    yardstick.report(f"1,000 aim draws, in {peak:.0f} MB", thousand, "120 L, 500 MB", unit)
    work_done = f"10,000 aim draws, {taken / thousand:.1f} times as long, in {megabytes:.0f} MB"
    yardstick.report(work_done, taken, "11 times", unit)


if __name__ == "__main__":
    chosen = parser(__doc__).parse_args().file
    measure(chosen, Yardstick(chosen))
