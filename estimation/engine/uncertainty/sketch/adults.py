"""Adults with HIV in a sketch, by stage, sex and band. Events come in leapfrog's order."""

from collections.abc import Mapping
from copy import copy

import numpy as np

from estimation.engine.arrays import FEMALE, Array
from estimation.engine.models.stages import BAND_STARTS, STAGES, Stages
from estimation.engine.uncertainty.sketch.course import SINGLE, Course

_STEPS = 5
_MOST_A_STEP = 0.5  # Of a group, who may die or move on.
_TINY = 1e-20
_STAGES_AT_15 = np.array([0.2, 0.2, 0.2, 0.1, 0.15, 0.08, 0.07])[:, None, None]
_FERTILITY_BY_STAGE = np.array([1, 0.96, 0.88, 0.78, 0.6, 0.4, 0.3])[:, None, None]
_FERTILITY_ON_ART = 0.85


def _single(values: Array) -> Array:
    """With an axis for draws."""
    return np.asarray(values, dtype=SINGLE)[..., None]


def grow_older(people: Array, ageing: Array, staying: Array) -> None:
    """`people` are (..., sex, band, draw), and the shares (sex, band)."""
    moving = people * _single(ageing)
    people -= moving
    people[..., 1:, :] += moving[..., :-1, :]
    people *= _single(staying)


class Adults:
    """`off` ART is (stage, sex, band, draw), and `on` has time on ART before those."""

    def __init__(self, stages: Stages, factors: Mapping[str, Array]) -> None:
        pace = _single(factors["progression"] ** stages.progression_power).T
        self._progression = np.minimum(_single(stages.progression / _STEPS) * pace, _MOST_A_STEP)
        dying = _single(stages.deaths / _STEPS) * _single(factors["late_death"]).T
        self._dying = np.minimum(dying, _MOST_A_STEP)
        self._art_death = _single(factors["art_death"]).T
        self.off = np.zeros((STAGES, 2, len(BAND_STARTS), pace.size), dtype=SINGLE)
        self.on = np.zeros((3, *self.off.shape), dtype=SINGLE)

    def copy(self) -> "Adults":
        other = copy(self)
        other.off, other.on = self.off.copy(), self.on.copy()
        return other

    def grow_older(self, course: Course, t: int, turning_15: Array) -> None:
        """`turning_15` is (off or on ART, sex, draw)."""
        grow_older(self.off, course.ageing[t, 0], course.staying[t])
        grow_older(self.on, course.ageing[t, 1], course.staying[t])
        self.off[:, :, 0] += _STAGES_AT_15 * turning_15[0]
        self.on[2, :, :, 0] += _STAGES_AT_15 * turning_15[1]

    def eligible(self, stages: Stages, t: int) -> Array:
        return self.off * _single(stages.eligible[t])[:, None, None]

    def fertile(self, course: Course, t: int) -> Array:
        """Women by (band, draw), weighted by their fertility."""
        off = (self.off[:, FEMALE] * _FERTILITY_BY_STAGE).sum(axis=0)
        on = self.on[:, :, FEMALE].sum(axis=(0, 1))
        return np.asarray(off * course.hiv_fertility[t, :, None] + _FERTILITY_ON_ART * on)

    def live(self, course: Course, t: int, new: Array, opening: Array, closing: Array) -> Array:
        """A year with `new` infections. It gives AIDS deaths, in their shape (sex, band, draw).

        The target for ART, (sex, draw), moves from `opening` to `closing`.
        """
        stages, off, on = course.stages, self.off, self.on
        has_art = bool(closing.any() or on[..., 0].any())
        deaths = np.zeros_like(off[0])
        if not (has_art or new.any() or off[..., 0].any()):
            return deaths
        entering = _single(stages.entering / _STEPS) * new.astype(SINGLE)
        staying, staying_on = 1 - _single(stages.excess_deaths / _STEPS)
        is_scaled = _single(stages.eligible[t])[:, None, None]
        art_dying = _single(stages.art_deaths[t] / _STEPS) * self._art_death
        art_dying = np.minimum(art_dying, _MOST_A_STEP, out=art_dying)
        leaving = min(float(course.dropout[t]) / _STEPS, _MOST_A_STEP / 2)
        for step in range(1, _STEPS + 1):
            dead, moving = off * self._dying, off * self._progression
            eligible = self.eligible(stages, t) if has_art else off
            if has_art and stages.scales_deaths:
                treated = on.sum(axis=0)
                dead *= 1 - is_scaled * treated / (treated + off + _TINY)
            off *= staying
            off += entering - dead - moving
            off[1:] += moving[:-1]
            deaths += dead.sum(axis=0)
            if has_art:
                deaths += self._continue_art(stages, art_dying, leaving, staying_on)
                self._meet(course, t, opening + (closing - opening) * step / _STEPS, eligible)
        return deaths

    def _continue_art(self, stages: Stages, dying: Array, leaving: float, staying: Array) -> Array:
        on = self.on
        dead, maturing = on * dying, on[:2] * (2 / _STEPS)
        if leaving:
            self._take_back(stages, on * leaving)
        on *= staying - leaving
        on -= dead
        on[:2] -= maturing
        on[1:] += maturing
        return np.asarray(dead.sum(axis=(0, 1)))

    def _meet(self, course: Course, t: int, target: Array, eligible: Array) -> None:
        stages, by_stage = course.stages, eligible.sum(axis=2)
        treated, waiting = self.on.sum(axis=(0, 1)).sum(axis=1), by_stage.sum(axis=0)
        gap = target * np.where(course.art.is_share[t, :, None], treated + waiting, 1) - treated
        gap = gap.astype(SINGLE)
        if course.stops_art and gap.min() < 0:
            stopped = self.on * (np.maximum(-gap, 0) / (treated + _TINY))[:, None]
            self.on -= stopped
            self._take_back(stages, stopped)
        urgent, weight = (eligible * _single(stages.urgency)).sum(axis=2), stages.urgency_weight
        claims = (1 - weight) * by_stage / (waiting + _TINY)
        claims += weight * urgent / (urgent.sum(axis=0) + _TINY)
        starts = np.minimum(np.maximum(gap, 0) * claims, by_stage) / (by_stage + _TINY)
        starting = np.minimum(eligible * starts[:, :, None], self.off)
        self.off -= starting
        self.on[0] += starting

    def _take_back(self, stages: Stages, stopped: Array) -> None:
        if stages.recovers:
            self.off += stopped[0] + stopped[1]
            self.off[:-1] += stopped[2, 1:]
            self.off[0] += stopped[2, 0]
        else:
            self.off += stopped.sum(axis=0)
