"""What the benchmarks share."""

import argparse
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import leapfrog_py

from estimation import api
from estimation.engine.spectrum.parameters import parameters
from tests.support import shared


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
        self.seconds = median_seconds(
            lambda: leapfrog_py.run_model(given, "Spectrum", inputs.years)
        )
        self.report(f"L, a bare leapfrog run of {len(inputs.years)} years", self.seconds)

    def report(self, work: str, taken: float) -> None:
        print(f"{work:<58}{1000 * taken:9.1f} ms{taken / self.seconds:9.2f} L", flush=True)
