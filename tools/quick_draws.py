"""Quick draws against the same draws run exactly: python -m tools.quick_draws FILE... [--draws N]

For each Spectrum file, matched, it prints how far the ends of the main ranges lie from the exact
ones, at worst over all years, as a percent of the estimate. The status is 1 if quick draws that
passed their own check are more than 3% off.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

from estimation import api
from estimation.engine.arrays import Array, share
from estimation.engine.results import lines_of
from estimation.engine.uncertainty.draws import Sampler
from estimation.engine.uncertainty.quick import QuickDraws, main_rows, yardstick
from estimation.engine.uncertainty.ranges import (
    MAIN_INDICATORS,
    REAL_RUNS,
    TOLERANCE,
    Gaps,
    Ranges,
    percentiles,
)

_ALL = lines_of(MAIN_INDICATORS)
LINES = [_ALL[row] for row in main_rows(_ALL)]
CUT = api.Scenario(
    "funding_cut",
    2027,
    transmission=True,
    depths=dict.fromkeys(("adult_art", "child_art", "pmtct"), 30),
)
COMPARED = (
    ("new_infections", "both", "all"),
    ("aids_deaths", "both", "all"),
    ("orphans_new", "both", "0-17"),
)


def quick_ranges(sampler: Sampler, exact: Gaps) -> Ranges | None:
    """With the real runs taken from `exact`. None if they fall back."""
    draws = QuickDraws(sampler, exact.shape[-1])
    numbers = draws.first
    while wanted := draws.next_runs(numbers, exact[..., numbers]):
        numbers = numbers + wanted
    return None if wanted is None else draws.ranges(numbers, exact[..., numbers], COMPARED)


def worst_miss(quick: Ranges, sampler: Sampler, exact: Gaps) -> float:
    ends = sampler.central[:, None] + percentiles(exact)[..., ::2].swapaxes(1, 2)
    apart = np.abs(quick.percentiles[:, ::2] - ends).max(axis=1)
    return float(share(apart, yardstick(sampler.central)).max())


def added_misses(sides: list[tuple[Ranges, Sampler, Gaps]]) -> Array:
    """For each of `COMPARED`: of the range of what a cut adds, as a share of its estimate."""
    totals = []
    for quick, sampler, exact in sides:
        rows, since = [sampler.lines.index(line) for line in COMPARED], CUT.start - quick.first_year
        plain = sampler.central[rows, :, None] + np.zeros(exact.shape[-1])
        found = [[quick.kept[line] for line in COMPARED], plain + exact[rows], plain]
        totals.append(np.array(found)[:, :, since:].sum(axis=2))
    found, real, estimate = percentiles(totals[1] - totals[0])[..., ::2]
    return share(np.abs(found - real), np.abs(estimate)).max(axis=1)


def row(name: str, runs: list[tuple[Sampler, Gaps]]) -> bool:
    """Prints it. False if a check passed that should have failed."""
    cells, sides, worst = [name], [], 0.0
    for sampler, exact in runs:
        if quick := quick_ranges(sampler, exact):
            sides.append((quick, sampler, exact))
            worst = max(worst, miss := worst_miss(quick, sampler, exact))
            cells.append(f"{miss:.1%} ({REAL_RUNS + quick.added_runs})")
        else:
            cells.append("falls back")
    cells += [f"{miss:.1%}" for miss in added_misses(sides)] if len(sides) > 1 else [""] * 3
    print(f"| {' | '.join(cells)} |", flush=True)
    return worst <= TOLERANCE


def measure(file: Path, model: str | None, draws: int, seed: int) -> bool:
    baseline = api.read(file, model, match_saved=True, match_orphans=True)
    cut = api.with_scenario(baseline, CUT)
    samplers = [Sampler([v], LINES, seed) for v in (baseline.with_last_year(cut.last_year), cut)]
    return row(file.stem, [(sampler, sampler.gaps(range(draws))) for sampler in samplers])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--model")
    parser.add_argument("--draws", type=int, default=1000, help=f"more than {REAL_RUNS}")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.draws <= REAL_RUNS:
        parser.error(f"up to {REAL_RUNS} draws are always exact")
    print("| File | Baseline | Cut | Added infections | Added deaths | Added orphans |")
    print(f"| --- |{' ---: |' * 5}")
    sound = [measure(file, options.model, options.draws, options.seed) for file in options.files]
    return int(not all(sound))


if __name__ == "__main__":
    sys.exit(main())
