"""Reports of thousands of districts: python -m benchmarks.large_report

Each is written in a process of its own, so that its peak memory is its own.
"""

import argparse
import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

from estimation import api
from estimation.formats.documents.writers import DOCUMENT_WRITERS
from tests.support.large_plan import with_many_areas

SIZES = ("3000x50", "6000x200")  # The second is of the limits.


def _peak_bytes() -> int:
    if psutil.WINDOWS:
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if psutil.MACOS else 1024)


def _measure(districts: int, packages: int, extension: str) -> str:
    api.project(api.example())  # A worker has the engine loaded already.
    inputs = with_many_areas(api.example(), districts, packages)
    with tempfile.TemporaryDirectory() as folder:
        file, began = Path(folder, f"report.{extension}"), time.process_time()
        api.report(inputs, file)
        taken, size = time.process_time() - began, file.stat().st_size
    return f"{extension:>6}{taken:8.1f}{_peak_bytes() / 1e6:9.0f}{size / 1e6:9.1f}"


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--sizes", nargs="+", default=SIZES, help="areas x packages")
    arguments.add_argument("--formats", nargs="+", default=list(DOCUMENT_WRITERS))
    options, fresh = arguments.parse_args(), multiprocessing.get_context("spawn")
    print("areas  packages  file   CPU s  peak MB  file MB")
    for size in options.sizes:
        areas, packages = map(int, size.split("x"))
        for extension in options.formats:
            with ProcessPoolExecutor(1, fresh) as process:
                line = process.submit(_measure, areas, packages, extension).result()
            print(f"{areas:5}{packages:10}{line}", flush=True)
    print("For 3,000 areas and 50 packages, at most 10 s and 400 MB.")


if __name__ == "__main__":
    main()
