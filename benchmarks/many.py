"""An explanation, and extracts of many projections: python -m benchmarks.many"""

import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil

from benchmarks.measure import Yardstick, median_seconds, parser
from estimation import api
from tests.support.servers import Site
from tests.support.visitor import Visitor

_CHANGED = (
    "fertility",
    "incidence",
    "adult_art",
    "pmtct",
    "child_art",
    "progression",
    "orphan_risk_groups",
)
_INDICATORS = [
    "orphans_total",
    "orphans_aids",
    "orphans_new",
    "hiv_population",
    "aids_deaths",
    "on_art",
]
_SIZES = (17, 85, 170)


def _extract(
    visitor: Visitor, projections: list[str], family: list[psutil.Process]
) -> tuple[float, float]:
    """Seconds until the workbook has been downloaded, and the most memory in use meanwhile."""
    chosen = {"projection": [path.split("/")[2] for path in projections], "row": _INDICATORS}
    fields = chosen | {
        "sex": ["both", "male", "female"],
        "from": 1970,
        "kind": "xlsx",
        "action": "extract",
    }
    began, peak = time.perf_counter(), 0
    job = visitor.post("/extract/", fields).path
    while not visitor.get(f"{job}?download").body.startswith(b"PK"):
        peak = max(peak, sum(process.memory_full_info().pss for process in family))
        time.sleep(0.02)
    return time.perf_counter() - began, peak / 1e6


def main() -> None:
    file: Path = parser(__doc__).parse_args().file
    yardstick, first = Yardstick(file), api.read(file, "aim")
    second = first.with_tables({key: 0.9 * first.tables[key] for key in _CHANGED})
    for model in ("aim", "spectrum"):
        sides = (replace(side, model=model) for side in (first, second))
        work = partial(api.explain, *sides, "orphans_aids", first.last_year)
        yardstick.report(f"Explanation, {model}, every group differing", median_seconds(work, 3))

    with tempfile.TemporaryDirectory() as folder, Site(folder) as site:
        visitor, projections = Visitor(site.address).set_up(), []
        for number in range(max(_SIZES)):  # Each is edited, so that it has results of its own.
            projections.append(visitor.upload(file))
            visitor.save(projections[-1], "incidence", c0_20=str(1 + number / 10_000))
            visitor.wait_for_results(projections[-1])
        site.kill()  # So that what the uploads took is not counted.
        site.start()
        _extract(visitor, projections[:2], [])
        family = [psutil.Process(site.popen.pid), *site.children()]
        for size in _SIZES:
            taken, megabytes = _extract(visitor, projections[-size:], family)
            yardstick.report(f"Extract of {size}; site and workers in {megabytes:.0f} MB", taken)


if __name__ == "__main__":
    main()
