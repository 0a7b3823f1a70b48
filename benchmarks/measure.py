"""What the benchmarks share."""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import leapfrog_py

from estimation import api
from tests.support import shared
from tests.support.leapfrog import parameters


def parser(description: str | None) -> argparse.ArgumentParser:
    found = argparse.ArgumentParser(description=description)
    usual = shared.FOLDER / "spectrum-files" / shared.MALAWI
    found.add_argument("file", nargs="?", type=Path, default=usual, help="a Spectrum file")
    return found


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_seconds(work: Callable[[], object], repeats: int = 30) -> float:
    work()
    return statistics.median(seconds(work) for _repeat in range(repeats))


class Yardstick:
    """L: one bare leapfrog run of the file, the fastest peer at hand. It counts no orphans."""

    def __init__(self, file: Path) -> None:
        inputs = api.read(file, "spectrum")
        given = parameters(inputs)
        self.run = lambda: leapfrog_py.run_model(given, "Spectrum", inputs.years)
        self.seconds = median_seconds(self.run)
        self.report(f"L, a bare leapfrog run of {len(inputs.years)} years", self.seconds)

    def now(self) -> float:
        """L again, since a machine's load drifts."""
        return median_seconds(self.run, 7)

    def report(self, work: str, taken: float, target: str = "", unit: float = 0) -> None:
        ratio, wanted = taken / (unit or self.seconds), f"   at most {target}" if target else ""
        print(f"{work:<58}{1000 * taken:9.1f} ms{ratio:9.2f} L{wanted}", flush=True)

    def race(self, name: str, work: Callable[[], object], target: str, count: int = 20) -> None:
        """Take turns with leapfrog, so that a machine's changing load falls on both."""
        turns = [(median_seconds(work, 3), seconds(self.run)) for _turn in range(count)]
        taken, unit = map(statistics.median, zip(*turns, strict=True))
        self.report(name, taken, target, unit)
