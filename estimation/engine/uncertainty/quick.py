"""Quick draws: a few dozen are really run, and the rest are read from a surface through those.

Runs are added at the ends of the main ranges until the check passes, or too many are needed.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from estimation.engine.arrays import Array, share
from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.spec import Line
from estimation.engine.progress import Progress
from estimation.engine.uncertainty.draws import Sampler, drawn
from estimation.engine.uncertainty.ranges import (
    MAIN_INDICATORS,
    PERCENTILES,
    REAL_RUNS,
    TOLERANCE,
    Gaps,
    Ranges,
    percentiles,
    ranges_of,
)
from estimation.engine.uncertainty.sketch.measures import Measures, measures_of
from estimation.engine.uncertainty.surface import Surface, scores

_AT_RANDOM = 16  # Of the first runs. The others are chosen near the ends of ranges.
_NEAR = 0.4  # standard deviations
_SHIFT = 1.5  # Standard errors, by which the check moves every estimated draw the same way.
_WORTH_A_RUN = 0.8  # Of the tolerance: ends that only just pass get runs too.
_SHARED = 0.1  # Of a figure: the largest error that two sides are taken to share.
_MOST_RUNS = 400
_NEGLIGIBLE = 0.01  # Of a figure's highest year.
_ADULTS = ("15+", "15-49")


class QuickDraws:
    """The first `count` draws of a sampler.

    Its methods take the `numbers` of the draws that were run, which begin with `first`, and their
    `real` figures.
    """

    def __init__(self, sampler: Sampler, count: int) -> None:
        self.sampler, self.count = sampler, count

    @cached_property
    def _scores(self) -> Measures:
        measures = measures_of(self.sampler, self.count)
        for each in measures[:3]:  # In place, and by year, since they are large.
            for year in each:
                year[:] = scores(year)
        return measures

    @cached_property
    def first(self) -> list[int]:
        """The draws to run first. A scenario has its baseline's, so that the two can be paired."""
        guides = np.concatenate(self._scores.of_baseline[::2, 1:].swapaxes(1, 2))
        guides = guides[guides.std(axis=1) > 0]
        away = (guides - percentiles(guides)[:, ::2].T[..., None]).reshape(-1, self.count) / _NEAR
        near = np.exp(-np.minimum(away**2, 50)).astype(np.float32)
        chosen = list(range(_AT_RANDOM))
        while len(chosen) < REAL_RUNS:
            worth = (1 + near[:, chosen].sum(axis=1)) ** -2 @ near
            worth[chosen] = -1
            chosen.append(int(worth.argmax()))
        return sorted(chosen)

    def _surface(self, t: int, numbers: Sequence[int]) -> Surface:
        own, past_infections, _guides, deviations = self._scores
        others = np.hstack([past_infections[t], deviations])
        return Surface(own[t], others, [0, *(number + 1 for number in numbers)])

    def _runs(self, t: int, real: Gaps) -> Array:
        plain = self.sampler.central[:, t, None]
        return np.hstack([plain, np.maximum(plain + real[:, t], 0)])

    def _check(self, numbers: Sequence[int], real: Gaps, allowed: float) -> tuple[float, Array]:
        """How far an end of a main range may be off, as a share of the estimate.

        Also (end, draw), for ends near or past what is `allowed`: how much a run would settle.
        """
        rows, worst = main_rows(self.sampler.lines), 0.0
        sizes, worth = yardstick(self.sampler.central)[rows], [np.zeros(self.count, np.float32)]
        for t in np.flatnonzero(real[rows].any(axis=(0, 2))).tolist():
            surface, runs = self._surface(t, numbers), self._runs(t, real)[rows]
            gaps = surface.gaps(runs)
            shift = _SHIFT * surface.errors(runs, gaps)
            low, ends, high = percentiles(np.array([gaps - shift, gaps, gaps + shift]))[..., ::2]
            doubts = share(np.maximum(high - ends, ends - low), sizes[:, t, None])
            worst = float(np.nanmax(doubts, initial=worst))
            for row, end in np.argwhere(doubts > _WORTH_A_RUN * allowed):
                away = share(gaps[row] - ends[row, end], shift[row], empty=np.inf)
                near = np.exp(-np.minimum(away**2 / 2, 50)).astype(np.float32)
                worth.append(near / near.sum() * np.float32(min(doubts[row, end], 1) ** 2))
        return worst, np.array(worth)

    def next_runs(self, numbers: Sequence[int], real: Gaps) -> list[int] | None:
        """Empty once the check passes. None if it would take too many, and all should be run."""
        if not all(np.isfinite(each).all() for each in self._scores):
            return None
        # The first runs were not aimed at the surface's weak places, so they are trusted less.
        allowed = TOLERANCE if len(numbers) > REAL_RUNS else 0.7 * TOLERANCE
        worst, worth = self._check(numbers, real, allowed)
        if worst <= allowed:
            return []
        wanted = len(numbers) + len(numbers) // 3
        if wanted > min(_MOST_RUNS, 0.8 * self.count):
            return None
        chosen, whole, settled = list(numbers), worth.sum(axis=1), np.zeros(len(worth))
        while len(chosen) < wanted:
            merits = np.exp(-4 * share(settled, whole)).astype(np.float32) @ worth
            merits[chosen] = -1
            chosen.append(int(merits.argmax()))
            settled += worth[:, chosen[-1]]
        return chosen[len(numbers) :]

    def ranges(self, numbers: Sequence[int], real: Gaps, keep: Collection[Line] = ()) -> Ranges:
        """The draws of the lines to `keep` rest on the first runs alone.

        A baseline and its scenario then have the same errors, which cancel in their difference.
        The added runs correct only those of a scenario that are too large for that.
        """
        sampler, central = self.sampler, self.sampler.central
        rows = [row for row, line in enumerate(sampler.lines) if line in keep]
        start = min((m.scenario.start for m in sampler.members if m.scenario), default=np.inf)
        found = np.empty((len(central), len(PERCENTILES), len(sampler.years)))
        kept = np.empty((len(rows), len(sampler.years), self.count))
        for t in range(len(sampler.years)):
            surface, runs = self._surface(t, numbers), self._runs(t, real)
            gaps = surface.gaps(runs)
            found[..., t] = np.maximum(runs[:, :1] + percentiles(gaps), 0)
            if rows and len(numbers) > REAL_RUNS:
                surface = self._surface(t, numbers[:REAL_RUNS])
            if rows:
                paired = runs[rows, :1] + surface.gaps(runs[rows, : 1 + REAL_RUNS])
                best = runs[rows, :1] + gaps[rows]
                is_wrong = (np.abs(paired - best) > _SHARED * best) & (sampler.years[t] >= start)
                kept[:, t] = np.where(is_wrong, best, paired)
        return Ranges(
            sampler.years.start,
            list(sampler.lines),
            found,
            self.count,
            sampler.seed,
            kept={sampler.lines[row]: draws for row, draws in zip(rows, kept, strict=True)},
            real_runs=tuple(numbers[:REAL_RUNS]),
            added_runs=len(numbers) - REAL_RUNS,
        )


def yardstick(central: Array) -> Array:
    """What an error is a share of: the estimate, but for years in which that is next to nothing."""
    return np.fmax(central, _NEGLIGIBLE * np.fmax.reduce(central, axis=-1, keepdims=True))


def main_rows(lines: Sequence[Line]) -> list[int]:
    """Totals and adults' figures, of the main indicators, or else of whichever were asked for."""
    totals = [
        row
        for row, (name, sex, age) in enumerate(lines)
        if sex == INDICATORS[name].sexes[0] and age in (INDICATORS[name].bands[0], *_ADULTS)
    ]
    return [row for row in totals if lines[row][0] in MAIN_INDICATORS] or totals


def sampled(sampler: Sampler, count: int, quick: bool, progress: Progress, cores: int) -> Ranges:
    """Ranges from `count` draws. Quick ones that fail their check give way to exact ones."""
    numbers: list[int] = []
    gaps: list[Gaps] = []
    if quick and count > REAL_RUNS:
        draws = QuickDraws(sampler, count)
        wanted: list[int] | None = draws.first
        while wanted:
            numbers += wanted
            gaps = [np.concatenate([*gaps, *drawn(sampler, wanted, progress, cores)], axis=-1)]
            wanted = draws.next_runs(numbers, gaps[0])
        if wanted is not None:
            return draws.ranges(numbers, gaps[0])
    gaps += drawn(sampler, sorted(set(range(count)).difference(numbers)), progress, cores)
    exact = ranges_of(sampler.years, sampler.lines, sampler.central, gaps, sampler.seed)
    return replace(exact, fell_back=bool(numbers))
