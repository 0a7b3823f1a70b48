"""Projections with their assumptions drawn at random.

Draw `n` of a seed depends on nothing else, so any split between workers gives the same result, and
a scenario shares its baseline's draws.
"""

import zlib
from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from estimation.engine.arrays import EARLIEST_YEAR, LATEST_YEAR, Array, share
from estimation.engine.editing.incidence import by_incidence
from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.spec import MONEY, Line
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.tables import TABLES
from estimation.engine.inputs.tables.uncertainty import ASSUMPTIONS, INFECTIOUSNESS, MULTIPLIED
from estimation.engine.models.running import epidemic_of, on_an_engine
from estimation.engine.progress import Progress
from estimation.engine.projection import completed
from estimation.engine.results import Results, values_from
from estimation.engine.scenarios import origin
from estimation.engine.scenarios.filling import filled
from estimation.engine.scenarios.scenario import Scenario
from estimation.engine.text import _
from estimation.engine.uncertainty.ranges import Gaps

_END_OF_RANGE = 1.959964  # standard deviations
_BATCH = 50
_MOST_THREADS = 4  # Python's own share of a draw leaves more with nothing to do.
# White noise smoothed with this gives a unit Gaussian process with correlation exp(-lag^2 / 200).
_SMOOTHING = np.exp(-(np.arange(-35, 36) ** 2) / 100)
_SMOOTHING /= np.linalg.norm(_SMOOTHING)
_ALL = slice(None)
# What each multiplier scales, under either engine: a table and its rows.
_SCALED: Mapping[str, tuple[tuple[str, slice], ...]] = {
    "progression": (("progression_factors", slice(0, 1)), ("cd4_progression", _ALL)),
    "late_death": (("progression_factors", slice(2, 3)), ("cd4_deaths", _ALL)),
    "art_death": (("art_death_level", _ALL), ("cd4_art_deaths", _ALL)),
    "sex_ratio": (("incidence_sex_ratio", _ALL),),
    "fertility": (("art_fertility", slice(7, 8)),),
    "transmission": (("transmission", _ALL), ("cd4_transmission", _ALL)),
    "child_progression": (("child_progression", slice(0, 2)), ("child_cd4_progression", _ALL)),
}


class Member:
    def __init__(self, inputs: Inputs) -> None:
        inputs.require_valid()
        # Such a scenario is applied afresh to each draw of its baseline.
        self.scenario: Scenario | None
        inputs, self.scenario = origin.tied(inputs) or (inputs, None)
        self.inputs = inputs = by_incidence(on_an_engine(inputs))
        spreads = dict(
            zip(TABLES["uncertainty"].row_index, inputs.tables["uncertainty"][:, 0], strict=True)
        )
        self.spreads, years = spreads, np.array(inputs.years)
        self.incidence_spread = spreads["incidence"] * (
            1 + np.clip((years - spreads["last_data"]) / 10, 0, 1)
        )
        # Places draw their own incidence, and a scenario has its baseline's place.
        self.place = zlib.crc32(np.round(inputs.tables["base_population"]).astype("<i8").tobytes())
        self.epp_ratios, self.epp_weights = np.zeros((0, len(years))), np.zeros(0)
        if inputs.epp is not None and inputs.epp.draw_counts.any() and spreads["epp"]:
            # As ratios to EPP's own curve, so that they follow an edited incidence.
            ratios = (
                share(inputs.epp.draw_incidence, inputs.epp.incidence, empty=1) ** spreads["epp"]
            )
            self.epp_ratios = ratios[
                :, np.clip(years - inputs.epp.first_year, 0, ratios.shape[1] - 1)
            ]
            self.epp_weights = inputs.epp.draw_counts / inputs.epp.draw_counts.sum()

    def incidence_ratio(self, seed: int, draw: int) -> Array:
        random = np.random.default_rng([seed, draw, self.place + 1])
        if self.epp_weights.size:
            return np.asarray(
                self.epp_ratios[random.choice(len(self.epp_weights), p=self.epp_weights)]
            )
        noise = random.standard_normal(LATEST_YEAR - EARLIEST_YEAR + len(_SMOOTHING))
        smooth = np.convolve(noise, _SMOOTHING, "valid")[self.inputs.first_year - EARLIEST_YEAR :]
        return np.asarray(np.exp(self.incidence_spread * smooth[: len(self.inputs.years)]))

    def incidence_at_end(self, sign: int) -> Array:
        if not self.epp_weights.size:
            return np.asarray(np.exp(sign * _END_OF_RANGE * self.incidence_spread))
        return np.percentile(
            self.epp_ratios,
            50 + 47.5 * sign,
            axis=0,
            weights=self.epp_weights,
            method="inverted_cdf",
        )

    def varied(self, incidence_ratio: Array | float, deviations: Array) -> Inputs:
        """`deviations` are in standard deviations: for `ASSUMPTIONS` after incidence."""
        usual = self.inputs.tables
        tables = {**usual, "incidence": np.minimum(usual["incidence"] * incidence_ratio, 100)}
        for each, deviation in zip(MULTIPLIED, deviations, strict=False):
            factor = np.exp(self.spreads[each.id] * deviation)
            for key, rows in _SCALED[each.id] if factor != 1 else ():
                if self.inputs.reads(key):
                    tables[key] = tables[key].copy()
                    tables[key][rows] = np.minimum(
                        tables[key][rows] * factor, TABLES[key].limits[1][rows]
                    )
        age_gap, infectiousness = deviations[len(MULTIPLIED) :]
        factor = np.exp(self.spreads[INFECTIOUSNESS.id] * infectiousness)
        tables["art_infectiousness"] = np.minimum(usual["art_infectiousness"] * factor, 1)
        method = tables["orphan_method"] = usual["orphan_method"].copy()
        method[0] = np.clip(method[0] + self.spreads["age_gap"] * age_gap, -5, 25)
        return replace(self.inputs, tables=tables)

    def results(self, varied: Inputs, wanted: Collection[str]) -> Results:
        epidemic = epidemic_of(varied)
        if self.scenario:
            varied, run = filled(varied, epidemic, self.scenario)
            epidemic = run or epidemic_of(varied)
        return completed(varied, epidemic, wanted)


class Sampler:
    """Draws of one projection, or of the sum of several. Lines that a model lacks are left out."""

    def __init__(
        self, members: Sequence[Inputs], lines: Sequence[Line], seed: int, strict: bool = False
    ) -> None:
        self.members, self.seed = [Member(inputs) for inputs in members], seed
        self.years = range(
            max(m.first_year for m in members), min(m.last_year for m in members) + 1
        )
        self.wanted = {line[0] for line in lines}
        for member in self.members:
            results = member.results(member.inputs, self.wanted)
            results.require(self.wanted if strict else ())
            self.wanted = set(filter(results.has, self.wanted))
        if len({member.currency for member in members}) > 1:
            self.wanted = {name for name in self.wanted if INDICATORS[name].unit != MONEY}
        self.lines = [line for line in lines if line[0] in self.wanted]
        self.central = (
            values_from(results.parts(self.lines), self.lines)
            if len(members) == 1
            else self._figures([member.inputs for member in self.members])
        )

    @property
    def is_threadable(self) -> bool:
        return all(member.inputs.engine.is_threadable for member in self.members)

    def _figures(self, varied: Sequence[Inputs]) -> Array:
        parts = np.zeros((2, len(self.lines), len(self.years)))
        for member, inputs in zip(self.members, varied, strict=True):
            own = member.results(inputs, self.wanted).parts(self.lines)
            parts += own[
                ..., self.years.start - inputs.first_year : self.years.stop - inputs.first_year
            ]
        return values_from(parts, self.lines)

    def deviations(self, number: int) -> Array:
        return np.random.default_rng([self.seed, number, 0]).standard_normal(len(ASSUMPTIONS) - 1)

    def draw(self, number: int) -> Array:
        deviations = self.deviations(number)
        return self._figures(
            [m.varied(m.incidence_ratio(self.seed, number), deviations) for m in self.members]
        )

    def gaps(self, numbers: Sequence[int]) -> Gaps:
        found = np.empty((len(numbers), *self.central.shape), dtype=np.float32)
        for index, number in enumerate(numbers):
            found[index] = self.draw(number) - self.central
        return np.ascontiguousarray(found.transpose(1, 2, 0))

    def swings(self, progress: Progress) -> Array:
        """(line, assumption, low or high, year): one assumption at a time at its range's ends.

        Infectiousness is NaN unless treatment prevents infection.
        """
        found = np.full((len(self.lines), len(ASSUMPTIONS), 2, len(self.years)), np.nan)
        responds = any(m.scenario and m.scenario.transmission for m in self.members)
        for index, unit in enumerate(np.eye(len(ASSUMPTIONS))[:, 1:]):
            if ASSUMPTIONS[index] is INFECTIOUSNESS and not responds:
                continue
            progress(100 * index // len(ASSUMPTIONS), _("Trying each assumption alone"))
            for side, sign in enumerate((-1, 1)):
                found[:, index, side] = self._figures(
                    [
                        m.varied(
                            1 if index else m.incidence_at_end(sign), sign * _END_OF_RANGE * unit
                        )
                        for m in self.members
                    ]
                )
        return found


def drawn(sampler: Sampler, numbers: Sequence[int], progress: Progress, cores: int) -> list[Gaps]:
    size = _BATCH if len(numbers) > 4 * _BATCH else _BATCH // 8
    batches, found = (
        [numbers[start : start + size] for start in range(0, len(numbers), size)],
        [],
    )
    pool = ThreadPoolExecutor(min(cores, _MOST_THREADS) if sampler.is_threadable else 1)
    try:
        for batch in pool.map(sampler.gaps, batches):
            found.append(batch)
            progress(100 * len(found) // len(batches), _("Drawing"))
    finally:
        pool.shutdown(cancel_futures=True)
    return found
