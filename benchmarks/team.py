"""Thirty people editing and reading for two minutes: python -m benchmarks.team

Each opens a page about every two seconds. One time in five it is an editor, in which they save a
cell of their own and follow the run. Six people share each projection, and all edit one table.
"""

import random
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from benchmarks.measure import Yardstick, parser
from tests.support import servers
from tests.support.visitor import Visitor

_IN_USE = 5
_PAGES = (
    "",
    "inputs/",
    "history/",
    "results/orphans/",
    "results/indicators/",
    "results/summary/",
    "results/pyramid/",
)
Answer = TypeVar("Answer")


@dataclass
class Record:
    pages: list[float] = field(default_factory=list)
    saves: list[float] = field(default_factory=list)
    errors: int = 0
    last_saved: str = ""


def _timed(times: list[float], work: Callable[[], Answer]) -> Answer:
    began = time.perf_counter()
    answer = work()
    times.append(time.perf_counter() - began)
    return answer


def _work(number: int, person: Visitor, projection: str, until: float) -> Record:
    record, chance = Record(), random.Random(number)

    def read() -> bool:
        path = chance.choice(["/", *(projection + page for page in _PAGES)])
        return bool(_timed(record.pages, lambda: person.get(path)).status == 200)

    def edit() -> bool:
        form = _timed(record.pages, lambda: person.editor_form(projection, "incidence"))
        value = f"{chance.uniform(0.1, 0.9):.4f}"
        cells = {f"c0_{25 + number}": value}
        if not _timed(record.saves, lambda: person.save(projection, "incidence", form, **cells))[
            "saved"
        ]:
            return False
        record.last_saved, wait = value, 0.025
        while (standing := person.standing(projection))["waiting"]:  # As the editor's script does.
            time.sleep(wait := min(1.3 * wait, 2))
        return not standing["stage"]

    while time.monotonic() < until:
        time.sleep(chance.uniform(1, 3))
        try:
            record.errors += not (edit if chance.random() < 0.2 else read)()
        except (OSError, ValueError):
            record.errors += 1
    return record


@contextmanager
def _site(database: str) -> Iterator[servers.Site]:
    with ExitStack() as running:
        folder, variables = running.enter_context(tempfile.TemporaryDirectory()), {}
        if database == "postgresql":
            variables["DATABASE_URL"] = running.enter_context(servers.postgres()).new_database()
            variables["REDIS_URL"] = running.enter_context(servers.Redis()).url
            running.enter_context(servers.worker(folder, **variables, ORPHANSITE_WORKERS=2))
        yield running.enter_context(servers.Site(folder, **variables))


def _measure(options: Namespace, database: str, stored: int, yardstick: Yardstick) -> None:
    with _site(database) as site, ThreadPoolExecutor(options.people) as pool:
        first = Visitor(site.address).set_up()
        people = [first, *(first.invite(f"user{n}") for n in range(1, options.people))]
        projections = []
        for number in range(stored):  # Each is edited, so that it has a run of its own.
            projections.append(first.upload(options.file))
            first.save(projections[-1], "incidence", c0_20=str(1 + number / 10_000))
            first.wait_for_results(projections[-1])
        until, used = (
            time.monotonic() + options.seconds,
            [projections[n % _IN_USE] for n in range(options.people)],
        )
        records = list(
            pool.map(_work, range(options.people), people, used, [until] * options.people)
        )
        lost = sum(
            float(first.table(projection, "incidence")[25 + number]["percent"])
            != float(record.last_saved)
            for number, (projection, record) in enumerate(zip(used, records, strict=True))
            if record.last_saved
        )
        saves = [taken for record in records for taken in record.saves]
        versions = sum(
            first.get(f"{each}history/2/").text.count("<option") - 1
            for each in projections[:_IN_USE]
        )
    pages = [taken for record in records for taken in record.pages]
    print(f"{database}, {stored} projections: {len(pages)} pages, {len(saves)} saves")
    print(
        f"errors: {sum(record.errors for record in records)}; last values lost: {lost}; saves "
        f"missing from history: {len(saves) - versions}"
    )
    for name, times in (("pages", pages), ("saves", saves)):
        for percentile in (50, 95):
            yardstick.report(
                f"  {name}, percentile {percentile}", float(np.percentile(times, percentile))
            )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--people", type=int, default=30, help="at most 35")
    arguments.add_argument("--seconds", type=int, default=120)
    arguments.add_argument("--stored", type=int, nargs="+", default=[20, 200])
    arguments.add_argument("--database", nargs="+", default=["sqlite", "postgresql"])
    options = arguments.parse_args()
    yardstick = Yardstick(options.file)
    for database in options.database:
        for stored in options.stored:
            _measure(options, database, stored, yardstick)


if __name__ == "__main__":
    main()
