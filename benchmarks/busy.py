"""Saves and Cancel while the workers are busy: python -m benchmarks.busy"""

import argparse
import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

import psutil

from benchmarks.measure import seconds
from estimation import api
from tests.support import servers
from tests.support.large_plan import with_many_areas
from tests.support.visitor import Visitor, hidden_fields

_QUIET = 0.5  # Seconds for which no worker calculates, before the work counts as ended.
_values = count(1001)


@contextmanager
def _site(broker: str, workers: int) -> Iterator[tuple[servers.Site, servers.Process]]:
    """The site, and the parent of its workers."""
    with ExitStack() as running:
        folder = running.enter_context(tempfile.TemporaryDirectory())
        variables: dict[str, object] = {"ORPHANSITE_WORKERS": workers}
        if broker == "redis":
            variables["REDIS_URL"] = running.enter_context(servers.Redis()).url
        parent = site = running.enter_context(servers.Site(folder, **variables))
        if broker == "redis":
            parent = running.enter_context(servers.worker(folder, **variables))
        yield site, parent


def _save(visitor: Visitor, projection: str) -> None:
    visitor.save(projection, "incidence", c0_50=str(next(_values) / 2000))
    visitor.wait_for_results(projection)


def _job_in(page: str) -> str:
    return str(re.findall(r'action="([^"]+)/cancel"', page)[0])


def _begun(visitor: Visitor, job: str, after: float) -> str:
    servers.wait_for(lambda: visitor.get(f"{job}/status").json()["status"] != "queued")
    time.sleep(after)
    return job


def _workbook(visitor: Visitor, projection: str) -> str:
    return _job_in(visitor.post(f"{projection}report/files/", {"format": "xlsx"}).text)


def _draws(visitor: Visitor, projection: str) -> str:
    fields = hidden_fields(visitor.get(f"{projection}results/uncertainty/").text)
    visitor.post(f"{projection}analyses/", fields | {"draws": 10_000, "seed": next(_values)})
    return _job_in(visitor.get(f"{projection}results/uncertainty/").text)


def _seconds_to_stop(parent: servers.Process, cancel: Callable[[], object]) -> float:
    """Until the processes that there were have ended or are idle."""
    workers = parent.children()

    def used() -> float:
        total = 0.0
        for each in workers:
            with suppress(psutil.NoSuchProcess):
                total += sum(each.cpu_times()[:2])
        return total

    began = busy = time.perf_counter()
    cancel()
    last = used()
    while time.perf_counter() - busy < _QUIET:
        time.sleep(0.05)
        if (now := used()) != last:
            busy, last = time.perf_counter(), now
    return busy - began


def _measure(broker: str, workers: int, export: Path) -> None:
    def say(what: str, taken: float) -> None:
        print(f"{broker}, {workers} workers: {what:<44}{taken:6.1f} s", flush=True)

    with _site(broker, workers) as (site, parent):
        visitor = Visitor(site.address).set_up()
        own, drawn, *large = (
            *(visitor.open_example() for _each in range(2)),
            *(visitor.upload(export) for _each in range(2)),
        )
        for each in (own, drawn, *large):
            visitor.wait_for_results(each)

        def usual_save() -> float:
            return statistics.median(seconds(partial(_save, visitor, own)) for _each in range(9))

        def stop(job: str) -> float:
            return _seconds_to_stop(parent, partial(visitor.post, f"{job}/cancel", {}))

        say("a save's results, with nothing else to do", usual_save())
        first = _begun(visitor, _workbook(visitor, large[0]), 0)
        second = _workbook(visitor, large[1])
        say("a save's results, behind two workbooks", seconds(partial(_save, visitor, own)))
        visitor.post(f"{second}/cancel", {})
        say("Cancel, of a workbook", stop(_begun(visitor, first, 3)))
        job = _begun(visitor, _draws(visitor, drawn), 5)
        say("a save's results, during 10,000 draws", usual_save())
        say("Cancel, of those draws", stop(job))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--brokers", nargs="+", default=["none", "redis"])
    arguments.add_argument("--workers", type=int, default=2)
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        export = Path(folder, "large.orphansite")
        api.export(with_many_areas(api.example(), 6000, 100), export)
        for broker in options.brokers:
            _measure(broker, options.workers, export)
    print("Cancel takes at most 2 s.")


if __name__ == "__main__":
    main()
