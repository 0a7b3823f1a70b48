"""Start every country that peaked at 1% or more, and rewrite its tables in docs/accuracy.md.

python -m tools.published_accuracy FILE...
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation import api
from estimation.engine.arrays import Array
from estimation.engine.editing.checklist import checklist
from estimation.engine.published.measures import MEASURES, Figures, newest
from tools.markdown import DOCS, table

YEARS = (2000, 2010, 2020, 2024)
COMPARED = (
    *("hiv_adults", "infections_adults", "deaths_adults"),
    *("hiv_children", "infections_children", "deaths_children", "orphans_all"),
)
BEGIN = "<!-- From here: written by tools/published_accuracy.py -->"
END = "<!-- To here -->"


@dataclass(frozen=True)
class Trial:
    peak: float  # Prevalence, percent.
    ratios: dict[str, Array]  # Unmatched over published, in each of `YEARS`.
    matched: int  # How many figures were matched.
    outside: list[tuple[str, int]]  # Those that then lie outside their rounding.
    faults: list[str]  # Why it is not fit to quote.


def _peak(figures: Figures) -> float:
    return max(f.central for f in figures["prevalence"].figures) if "prevalence" in figures else 0


def trial(iso3: str, downloads: Sequence[api.Download]) -> Trial:
    inputs = api.with_published(api.from_country(iso3), downloads)
    assert inputs.published is not None
    figures, matched = inputs.published.series, api.project(inputs)
    own = api.project(replace(inputs, match_saved=False, match_orphans=False))
    ratios, count, outside = {}, 0, []
    for name in figures.keys() & {name for name, each in MEASURES.items() if each.is_matched}:
        known = {f.year: f.value for f in figures[name].figures if f.value and not f.bound}
        modelled = MEASURES[name].modelled(own)[np.array(YEARS) - own.first_year]
        ratios[name] = modelled / [known.get(year, np.nan) for year in YEARS]
        (low, high), values = figures[name].limits(own.years), MEASURES[name].modelled(matched)
        count += len(figures[name].figures)
        outside += [(name, own.years[t]) for t in np.flatnonzero((values < low) | (values > high))]
    faults = [str(each.detail) for each in checklist(inputs, matched) if each.is_a_fault]
    return Trial(_peak(figures), ratios, count, outside, faults)


def _rows(groups: Sequence[list[Trial]]) -> Iterator[list[str]]:
    def ratios(trials: list[Trial], name: str) -> Array:
        return np.array([each.ratios[name] for each in trials if name in each.ratios])

    for name in COMPARED:
        errors = (100 * np.nanmedian(np.abs(ratios(each, name) - 1), axis=0) for each in groups)
        yield [str(MEASURES[name].label), *(" / ".join(f"{e:.0f}" for e in x) for x in errors)]
    medians = (np.nanmedian(ratios(each, "orphans_aids"), axis=0) for each in groups)
    yield ["AIDS orphans, ours / theirs", *(" / ".join(f"{r:.2f}" for r in x) for x in medians)]


def section(trials: dict[str, Trial]) -> str:
    every = trials.values()
    groups = [[t for t in every if t.peak >= 5], [t for t in every if t.peak < 5]]
    header = [
        " / ".join(map(str, YEARS)),
        f"{len(groups[0])} countries that peaked at 5% or more",
        f"{len(groups[1])} that peaked at 1-5%",
    ]
    outside = [f"{iso3} {name} {year}" for iso3, t in trials.items() for name, year in t.outside]
    errors = table(
        "Countries from published estimates, median error in percent", header, _rows(groups)
    )
    return (
        f"{errors}\nThose are unmatched. Matched, {len(outside)} of "
        f"{sum(t.matched for t in every):,} published figures lie outside their rounding"
        f"{': ' if outside else ''}{', '.join(outside)}.\n"
    )


def trials_of(downloads: Sequence[api.Download]) -> dict[str, Trial]:
    codes = sorted({iso3 for each in downloads for iso3 in each.countries})
    return {
        iso3: trial(iso3, [each for each in downloads if iso3 in each.countries])
        for iso3 in codes
        if _peak(newest(each.countries.get(iso3, {}) for each in downloads)) >= 1
    }


def main(files: Sequence[str]) -> None:
    trials = trials_of([api.read_published(file) for file in files])
    for iso3, each in trials.items():
        print(*([iso3, *each.faults] if each.faults else []), end="\n" * bool(each.faults))
    written = section(trials)
    print(written)
    before, _begin, rest = (DOCS / "accuracy.md").read_text("utf-8").partition(BEGIN)
    if rest:
        page = f"{before}{BEGIN}\n{written}\n{END}{rest.partition(END)[2]}"
        (DOCS / "accuracy.md").write_text(page, "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
