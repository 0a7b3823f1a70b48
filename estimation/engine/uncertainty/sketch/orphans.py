"""Orphans in a sketch: the orphan method, with the parents of each child's age as one group."""

import numpy as np

from estimation.engine.arrays import CHILD_AGES, FEMALE, MALE, Array, share
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs
from estimation.engine.orphans.count import count_orphans
from estimation.engine.orphans.doubles import doubles_at, prevalence_15_49
from estimation.engine.uncertainty.sketch.course import SINGLE, Course
from estimation.engine.uncertainty.sketch.years import Year

_PLATEAU = 12  # This and the shape are those of `orphans.risks`.
_SHAPE = (np.arange(_PLATEAU + 1, dtype=SINGLE)[:, None] + 1) ** 1.3
_FIRST_YEAR = np.array([[1.25], [0.5]])  # Years at risk, of a father and of a mother.
# Of the children born with HIV, those dead by each age. A father's count for half.
_LOST = np.outer([0.5, 1], 0.65 - 0.4 * np.exp(-np.arange(CHILD_AGES) / 3))[..., None]


def orphans(
    inputs: Inputs, run: Epidemic, course: Course, years: list[Year], age_gaps: Array
) -> Array:
    """Six kinds, as (kind, year, draw), scaled to those of the plain projection `run`. [children]

    `age_gaps` (draw,) are added to the parents' age gap. [years]
    """
    counted, children = count_orphans(inputs, run), run.population[:, :CHILD_AGES].sum(axis=0)
    plain = np.array(
        [
            [share(counted[f"{parent}_{cause}"], children).T for cause in ("aids", "non_aids")]
            for parent in ("paternal", "maternal")
        ],
        dtype=SINGLE,
    )[..., None]
    prevalence = np.array([year.prevalence() for year in years])
    prevalence = prevalence_15_49(run)[:, None] * share(prevalence, prevalence[:, :1])
    prevalence = np.maximum(100 * prevalence, 1).astype(SINGLE)
    parents, found = _Parents(len(age_gaps)), np.zeros((6, len(years), len(age_gaps)))
    before = np.zeros_like(parents.free[0])
    for t, year in enumerate(years):
        dead = parents.advance(course, t, years[max(t - 1, 0)], year, age_gaps)
        other = plain[:, 1, t]
        aids = np.minimum(plain[:, 0, t] * share(dead, dead[..., :1]), 1 - other)
        recent, earlier = (prevalence[max(t - lag, 0)] for lag in (1, 12))
        mother, father = ((aids[sex], other[sex]) for sex in (FEMALE, MALE))
        doubles = doubles_at(inputs, recent, earlier, mother, father)
        either, both = aids.sum(axis=0) - doubles.both_aids, np.sum(doubles, axis=0)
        total = (aids + other).sum(axis=0) - both
        new = np.maximum(total - before, 0)
        before[1:] = total[:-1]
        born = np.array([years[max(t - age, 0)].births for age in range(CHILD_AGES)], SINGLE)
        now = children[:, t, None].astype(SINGLE) * share(born, born[:, :1])
        kinds = (*aids, either, both, new, parents.of_exposed[FEMALE])
        found[:, t] = [(each * now).sum(axis=0) for each in kinds]
    return found


class _Parents:
    """Each array is (parent's sex, child's age, draw). Most are shares of a cohort's parents."""

    def __init__(self, draws: int) -> None:
        self.all = np.zeros((8, 2, CHILD_AGES, draws), dtype=SINGLE)
        # Alive without HIV, with it since before the birth or after; and of these, dead of AIDS.
        self.free, self.exposed, self.later, self.of_exposed, self.of_later = self.all[:5]
        # Years with HIV, the mean and the sum; and the share of exposed children infected.
        self.exposed_for, self.later_for, self.passed_on = self.all[5:]
        self.by_duration = np.zeros((2, _PLATEAU + 1, draws), dtype=SINGLE)

    def advance(self, course: Course, t: int, before: Year, year: Year, age_gaps: Array) -> Array:
        """The share of children whose parent is dead of AIDS."""
        self.all[:, :, 1:] = self.all[:, :, :-1]
        self.all[:, :, 0] = 0
        counts = np.array(
            [before.with_hiv, before.on_art, before.without_hiv, year.deaths, year.infections],
            dtype=SINGLE,
        )
        counts, with_gap = course.parents[t, :, None].astype(SINGLE) @ counts
        counts += (with_gap - counts) * age_gaps.clip(-3, 3).astype(SINGLE)
        with_hiv, on_art, without_hiv, deaths, infections = counts
        level, treated = share(deaths, with_hiv).clip(0, 0.5), share(on_art, with_hiv).clip(0, 1)
        people = self.by_duration.sum(axis=1, keepdims=True)
        shape = share((self.by_duration * _SHAPE).sum(axis=1, keepdims=True), people, empty=1)
        flat, slope = level * treated, level * (1 - treated) / shape

        prevalence = share(with_hiv[:, 0], with_hiv[:, 0] + without_hiv[:, 0])
        prevalence[FEMALE] = share(year.mothers, year.births)
        self.exposed[:, 0], self.free[:, 0] = prevalence, 1 - prevalence
        self.passed_on[:, 0] = share(year.children[0], year.mothers).clip(0, 1)
        self.exposed_for[:, 0] = 0.85 * shape[:, 0] ** (1 / 1.3) - 2
        self.exposed_for += 1
        risk, later_risk = (
            np.minimum(flat + slope * (duration.clip(0, _PLATEAU) + 1) ** 1.3, 0.7)
            for duration in (self.exposed_for, share(self.later_for, self.later))
        )
        risk[:, 0] *= _FIRST_YEAR
        dead, dead_later = self.exposed * risk, self.later * later_risk
        newly = self.free * share(infections, without_hiv).clip(0, 1)
        newly[:, 0] = 0
        self.exposed -= dead
        self.later -= dead_later
        self.later_for *= 1 - 1.2 * later_risk  # Those infected longest die first.
        self.later_for += self.later
        self.later += newly
        self.free -= newly
        self.of_exposed += dead
        self.of_later += dead_later

        typical = np.s_[:, 5:6]
        self.by_duration *= np.maximum(0.95 - flat[typical] - slope[typical] * _SHAPE, 0)
        self.by_duration[:, -2] += self.by_duration[:, -1]
        self.by_duration[:, 1:] = self.by_duration[:, :-1]
        self.by_duration[:, 0] = year.infections.sum(axis=1)
        alive = 1 - self.passed_on * _LOST.astype(SINGLE)
        return np.asarray(self.of_exposed * alive + self.of_later)
