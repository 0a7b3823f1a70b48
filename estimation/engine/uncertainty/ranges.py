"""95% ranges: what is kept of many draws."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from estimation.engine.arrays import Array
from estimation.engine.indicators.spec import Line
from estimation.engine.text import InputError, Text, _, figure, joined

MOST_DRAWS = 10_000
REAL_RUNS = 56  # Among quick draws, before their first check.
TOLERANCE = 0.03  # Of the estimate, for the ends of a main range from quick draws.
PERCENTILES = (2.5, 50, 97.5)
COLUMNS = ("indicator", "sex", "age", "year", "low", "median", "high")
MAIN_INDICATORS = (
    *(
        "population",
        "births",
        "hiv_population",
        "hiv_prevalence",
        "hiv_incidence",
        "new_infections",
        "aids_deaths",
    ),
    *(
        "art_need",
        "on_art",
        "pmtct_need",
        "orphans_total",
        "orphans_aids",
        "orphans_maternal",
        "orphans_maternal_aids",
    ),
    *(
        "orphans_paternal",
        "orphans_paternal_aids",
        "orphans_double",
        "orphans_new",
        "treatment_cost",
        "tb_cases",
    ),
)
# Draws are held as single-precision gaps from the plain projection: small, and exact at 0.
Gaps = NDArray[np.float32]  # (line, year, draw)


def require_draws(draws: int, seed: int) -> None:
    if not 1 <= draws <= MOST_DRAWS:
        raise InputError(
            _("The number of draws must be from 1 to the limit of {limit}.").format(
                limit=figure(MOST_DRAWS)
            )
        )
    if seed < 0:
        raise InputError(_("The seed must be 0 or more."))


@dataclass(frozen=True, eq=False)
class Ranges:
    """Percentiles over draws.

    Attributes
    ----------
    percentiles : ndarray, shape (line, 3, year)
    swings : ndarray, shape (line, assumption, 2, year)
        The figure with one assumption at each end of its own range, if that was worked out.
    kept : mapping of ndarray, shape (year, draw)
        Every draw, of the lines that comparisons need.
    real_runs : tuple of int
        For quick draws, the numbers of those that were run first. Empty for exact draws.
    added_runs : int
        How many more were run before their check passed.
    fell_back : bool
        Quick draws were asked for, and failed their check. These are exact ones.
    """

    first_year: int
    lines: Sequence[Line]
    percentiles: Array
    draws: int
    seed: int
    swings: Array | None = None
    kept: Mapping[Line, Array] = field(default_factory=dict)
    real_runs: tuple[int, ...] = ()
    fell_back: bool = False
    added_runs: int = 0

    @property
    def is_quick(self) -> bool:
        return bool(self.real_runs)

    @property
    def pairing(self) -> tuple[object, ...]:
        """Ranges that have the same may be subtracted draw by draw."""
        return self.seed, self.draws, self.real_runs

    def bounds(self, line: Line) -> Array | None:
        return self.percentiles[self.lines.index(line), ::2] if line in self.lines else None

    @property
    def support_costs(self) -> Array | None:
        return self.kept.get(("support_cost", "both", "all"))

    def rows(self) -> Iterator[tuple[object, ...]]:
        for line, by_year in zip(self.lines, self.percentiles, strict=True):
            for year, figures in enumerate(by_year.T.tolist(), start=self.first_year):
                if not np.isnan(figures[1]):
                    yield *line, year, *figures

    def describe(self) -> Text:
        about = _(
            "95% ranges, from {draws} draws with seed {seed}, cover incidence, natural history, "
            "infectiousness on ART and the parents' age gap. They leave out demography, programme "
            "figures, costs and the form of the model."
        ).format(draws=self.draws, seed=self.seed)
        if self.is_quick:
            method = _(
                "These are quick draws, an approximation: {count} were run in full, and the rest "
                "are estimated from those. Only the main totals are checked, so other ranges are "
                "rougher."
            ).format(count=len(self.real_runs) + self.added_runs)
        elif self.fell_back:
            method = _("Quick draws failed their own check here, so every draw was run in full.")
        else:
            return about
        return joined([about, method], " ")


def percentiles(draws: Array | Gaps) -> Array:
    """`PERCENTILES` in place of the last axis, as `np.percentile` gives them. A sort is faster."""
    ordered = np.sort(draws)
    below, part = np.divmod(np.array(PERCENTILES) / 100 * (draws.shape[-1] - 1), 1)
    low, high = (ordered.take(below.astype(int) + k, -1, mode="clip").astype(float) for k in (0, 1))
    return np.asarray(low + (high - low) * part)


def ranges_of(
    years: range, lines: Sequence[Line], central: Array, gaps: Sequence[Gaps], seed: int
) -> Ranges:
    """`gaps` holds batches of draws. Lines are taken in turn, so nothing is copied whole."""
    found = np.empty((len(lines), len(PERCENTILES), len(years)))
    for row in range(len(lines)):
        draws = np.concatenate([batch[row] for batch in gaps], axis=-1)
        found[row] = np.maximum(central[row] + percentiles(draws).T, 0)
    return Ranges(years.start, list(lines), found, sum(batch.shape[-1] for batch in gaps), seed)
