"""The years of a sketch, for a baseline and for its scenario."""

from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, FEMALE, Array, share
from estimation.engine.models.stages import BAND_STARTS
from estimation.engine.uncertainty.sketch import children
from estimation.engine.uncertainty.sketch.adults import Adults, grow_older
from estimation.engine.uncertainty.sketch.children import to_plain
from estimation.engine.uncertainty.sketch.course import Course, Programme

_UNDER_50 = slice(int(np.searchsorted(BAND_STARTS, END_OF_FERTILITY)))
_WOMEN = np.array([0, 1])[:, None, None]
_SURVIVAL_TO_15_POWER = -0.6  # Of the factor for children's progression.
_TRIES = 2  # For a year's incidence, where it responds to treatment.


def under_50(adults: Array) -> Array:
    """Add (sex, band, draw) up."""
    return np.asarray(adults[:, _UNDER_50].sum(axis=(0, 1)))


class Year(NamedTuple):
    """The last axis is the draw. [people]"""

    infections: Array  # (sex, band), of adults, as are the next four
    with_hiv: Array
    on_art: Array
    deaths: Array
    without_hiv: Array
    need: Array  # (sex,)
    places: Array  # (sex,): the target for adults' ART [or a proportion of need]
    births: Array
    exposed: Array  # Births at the year's end, before they are scaled to `mothers`.
    mothers: Array
    on_pmtct: Array
    children: Array  # (measure,), as `Course.children`

    def prevalence(self) -> Array:
        return share(under_50(self.with_hiv), under_50(self.with_hiv + self.without_hiv))


class Change(NamedTuple):
    """A scenario that is applied afresh to each draw of its baseline."""

    course: Course
    start: int  # The index of its first year.
    infectiousness: Array | None  # On ART, by draw, if treatment prevents infection. [ratio]


class _Sketch:
    def __init__(self, course: Course, factors: Mapping[str, Array]) -> None:
        self.course, self.factors = course, factors
        self.adults = Adults(course.stages, factors)
        # Adults without HIV whom the plain run has and a draw lacks: infected, or never born.
        self.missing = np.zeros(self.adults.off.shape[1:])
        self.children = np.zeros((3, self.missing.shape[-1]))
        self.years: list[Year] = []
        self.usual: list[Year] = []  # A scenario's baseline.

    def copy(self) -> "_Sketch":
        other = copy(self)
        other.adults, other.missing = self.adults.copy(), self.missing.copy()
        other.years = self.years.copy()
        return other

    def run(self, ratios: Array) -> None:
        for ratio in ratios:
            self.advance(ratio)

    def advance(self, ratio: Array) -> None:
        """One more year, at each draw's `ratio` to the plain run's incidence."""
        course, adults, t = self.course, self.adults, len(self.years)
        usual = self.usual[t] if self.usual else None
        self._grow_older(t)
        new, others = self._infect(t, ratio)
        places = _places(course.art, t, usual.on_art.sum(axis=1) if usual else None)
        deaths = adults.live(course, t, new, self._opening(t) if t else places, places)
        on_art = adults.on.sum(axis=(0, 1))
        with_hiv = adults.off.sum(axis=0) + on_art
        need = (on_art + adults.eligible(course.stages, t).sum(axis=0)).sum(axis=1)

        births, exposed = self._births(t, with_hiv[FEMALE], others[FEMALE])
        mothers = to_plain(course.mothers[t], exposed + (self.years[-1].exposed if t else 0))
        offered = _places(course.pmtct, t, usual.on_pmtct if usual else None)
        on_pmtct = np.minimum(offered * (mothers if course.pmtct.is_share[t] else 1), mothers)
        infants = children.infected(mothers, on_pmtct, course.births[t, 1] @ new[FEMALE])
        self.children, counted = children.child_year(
            course,
            t,
            self.children,
            infants * self.factors["transmission"],
            _places(course.child_art, t, usual.children[2] if usual else None),
            self.factors["child_progression"],
        )
        grown = (new, with_hiv, on_art, deaths, others, need, places)
        self.years.append(Year(*grown, births, exposed, mothers, on_pmtct, counted))

    def infectious(self, t: int, infectiousness: Array) -> Array:
        """The share at 15-49, as in `scenarios.transmission`."""
        year = self.years[t]
        groups = np.array([under_50(year.with_hiv - year.on_art), under_50(year.on_art)])
        off, on = to_plain(self.course.under_50[t], groups)
        return share(off + infectiousness * on, off + on + under_50(year.without_hiv))

    def _grow_older(self, t: int) -> None:
        course, arriving = self.course, self.course.turning_15[t, ..., None]
        grow_older(self.missing, course.ageing[t, 2], course.staying[t])
        survivors = self.factors["child_progression"] ** _SURVIVAL_TO_15_POWER
        if t >= ADULT:
            born = self.years[t - ADULT]
            survivors = survivors * to_plain(1, born.children[0])
            self.missing[:, 0] += arriving[2] * (1 - to_plain(1, born.births - born.children[0]))
        self.adults.grow_older(course, t, arriving[:2] * survivors)

    def _infect(self, t: int, ratio: Array) -> tuple[Array, Array]:
        """The year's infections, and those left without HIV."""
        plain, others = (v[t, ..., None] for v in (self.course.infections, self.course.without_hiv))
        new = plain * share(np.maximum(others - self.missing, 0), others)
        by_sex = new * self.factors["sex_ratio"] ** _WOMEN
        new = by_sex * ratio * share(under_50(new), under_50(by_sex))
        self.missing += new - new[..., :1]
        return new, np.maximum(others - self.missing, 0)

    def _opening(self, t: int) -> Array:
        """Last year's target for ART or, if that was in the other unit, what it reached."""
        last = self.years[-1]
        was_share, is_share = self.course.art.is_share[t - 1 : t + 1, :, None]
        reached = share(last.on_art.sum(axis=1), np.where(is_share, last.need, 1))
        return np.where(is_share == was_share, last.places, reached)

    def _births(self, t: int, with_hiv: Array, others: Array) -> tuple[Array, Array]:
        rate, rate_with_hiv = self.course.births[t, ..., None]
        weighted = rate_with_hiv * self.adults.fertile(self.course, t) * self.factors["fertility"]
        births = rate * others + rate_with_hiv * with_hiv
        exposed = births * share(weighted, weighted + rate * others)
        return to_plain(self.course.all_births[t], births.sum(axis=0)), exposed.sum(axis=0)


def _places(programme: Programme, t: int, had: Array | None) -> Array:
    """A scenario's numbers are a share of those that the same draw's baseline `had`."""
    target, is_share = (np.asarray(each[t])[..., None] for each in programme)
    return target if had is None else np.where(is_share, target, to_plain(target[..., 0], had))


def sketched(
    course: Course, ratios: Array, factors: Mapping[str, Array], change: Change | None = None
) -> tuple[list[Year], list[Year]]:
    """Each year of a baseline, and of its scenario or else of the baseline again.

    `ratios` (year, draw) multiply incidence, and `factors` (draw,) the other assumptions.
    """
    usual = _Sketch(course, factors)
    usual.run(ratios[: change.start] if change else ratios)
    if change is None:
        return usual.years, usual.years
    changed = usual.copy()
    usual.run(ratios[change.start :])
    changed.course, changed.usual = change.course, usual.years
    if change.infectiousness is None:
        changed.run(ratios[change.start :])
    else:
        changed = _responding(changed, usual, ratios, change.infectiousness)
    return usual.years, changed.years


def _responding(changed: _Sketch, usual: _Sketch, ratios: Array, infectiousness: Array) -> _Sketch:
    """The rest of a scenario, under the rule of `scenarios.transmission`."""
    start, incidence = len(changed.years), usual.course.incidence[:, None] * ratios
    pools = np.array([usual.infectious(t, infectiousness) for t in range(len(ratios))])
    rates = share(incidence, (pools + np.roll(pools, 1, axis=0)) / 2)
    opening = earlier = 0 * infectiousness
    for t in range(start, len(ratios)):
        rate, closing = np.minimum(rates[t], rates[start - 1]), 2 * opening - earlier
        for _try in range(_TRIES):
            trial, wanted = changed.copy(), incidence[t] + rate * (opening + closing) / 2
            trial.advance(share(wanted.clip(0, 0.9), changed.course.incidence[t]))
            closing = trial.infectious(t, infectiousness) - pools[t]
        changed, opening, earlier = trial, closing, opening
    return changed
