"""Follow one parent of every birth cohort until the children are 17. Compiled.

The years go by once, and each moves on the 18 cohorts who are children in it. Every inner loop runs
over the parents' ages from 0, through slices, which is what lets numba vectorise it.
"""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, CHILD_AGES, Array
from estimation.engine.compiled import kernel, ratio, step
from estimation.engine.orphans.risks import DURATIONS, PLATEAU, Risks, Sex, next_risks

AIDS, OTHER_WITH_HIV, OTHER_WITHOUT_HIV, INFECTED_LATER = range(4)
FATES = 4
EARLIER_COHORTS = CHILD_AGES - 1  # Born before the first year, and still children in it.

_FERTILITY_SHAPE = np.exp(-0.05 * np.arange(DURATIONS))  # It falls with time since infection.
_HIGHEST_EXPOSED_RISK = 0.95


class Cohorts(NamedTuple):
    """The parents of those who are children now. The first axis is a year, modulo 18.

    Where the last axis is the parent's own birth, the youngest parent of the last cohort is at 0.
    """

    with_hiv: Array  # (birth, duration then, age then): had HIV at the birth, and live
    at_birth: Array  # (birth, age then): had no HIV, and lived to the end of that year
    without_hiv: Array  # (birth, age then): those of them who live, and still have none
    infected: Array  # (infection, own birth): of one who began that year without HIV, lives with it
    spared: Array  # (year, own birth): of one who began that year without HIV, ended it so
    sums: Array  # (3, age): room to work in

    @classmethod
    def empty(cls, count: int, ages: int) -> "Cohorts":
        by_age, by_birth = (CHILD_AGES, ages), (CHILD_AGES, count + ages + CHILD_AGES)
        shapes = ((CHILD_AGES, PLATEAU + 1, ages), by_age, by_age, by_birth, by_birth)
        return cls(*map(np.zeros, (*shapes, (3, ages + CHILD_AGES))))


@kernel
def follow(
    parents: Array, sex: Sex, exposure: float, risks: Risks, cohorts: Cohorts, dead: Array
) -> None:
    """Find what becomes of one sex's parents, from each birth on.

    Parameters
    ----------
    parents : ndarray, shape (cohort, group, ages from 15)
        Shares of the cohort's parents without HIV at the birth (group 0) and with it (1). The
        first 17 cohorts were born before the first year, and meet its risks until then.
    exposure : float
        Years at risk before the end of the year of birth.
    risks, cohorts
        Zeros, to work in.
    dead : ndarray, shape (group, fate, cohort, child's age)
        Zeros. Gets the accumulated shares dead of each cause, and infected since the birth.
    """
    next_risks(sex, 0, risks)
    has_begun = False
    for newest in range(len(parents)):
        if newest > EARLIER_COHORTS:
            next_risks(sex, newest - EARLIER_COHORTS, risks)
        has_begun = has_begun or risks.infection.sum() > 0
        first = len(parents) - 1 - newest
        if has_begun:
            infected_since(newest, first, risks, cohorts, dead[0])
        infect(newest % CHILD_AGES, first, risks, cohorts)
        for child_age in range(1, min(newest + 1, CHILD_AGES)):
            cohort = newest - child_age
            uninfected_year(cohort, child_age, risks, cohorts, dead[0])
            if cohort >= EARLIER_COHORTS and parents[cohort, 1].any():
                infected_year(cohort, child_age, risks, cohorts, dead[1])
            for group in range(2):
                for fate in range(FATES):
                    dead[group, fate, cohort, child_age] += dead[group, fate, cohort, child_age - 1]
        year_of_birth(newest, parents[newest], exposure, risks, cohorts, dead)


@step
def year_of_birth(
    cohort: int, parents: Array, exposure: float, risks: Risks, cohorts: Cohorts, dead: Array
) -> None:
    slot, ages = cohort % CHILD_AGES, parents.shape[1]
    other, scale, lost = cohorts.sums[0], cohorts.sums[1], cohorts.sums[2]
    cohorts.sums.fill(0.0)
    for k in range(ages):
        other[k] = min(1.0, risks.other[ADULT + k] * exposure)
        dead[0, OTHER_WITHOUT_HIV, cohort, 0] += parents[0, k] * other[k]
        cohorts.at_birth[slot, k] = cohorts.without_hiv[slot, k] = parents[0, k] * (1 - other[k])
    if cohort < EARLIER_COHORTS or not parents[1].any():
        return

    for duration in range(DURATIONS):
        people = risks.by_duration[duration, ADULT:]
        for k in range(ages):
            scale[k] += people[k] * _FERTILITY_SHAPE[duration]
    for k in range(ages):
        if scale[k] > 0:
            dead[1, OTHER_WITH_HIV, cohort, 0] += parents[1, k] * other[k]
        scale[k] = ratio(parents[1, k], scale[k]) * (1 - other[k])
    cohorts.with_hiv[slot].fill(0.0)
    for duration in range(DURATIONS):
        people, risk = risks.by_duration[duration, ADULT:], risks.aids[duration, ADULT:]
        alive = cohorts.with_hiv[slot, min(duration, PLATEAU)]
        for k in range(ages):
            exposed = people[k] * _FERTILITY_SHAPE[duration] * scale[k]
            dying = exposed * min(_HIGHEST_EXPOSED_RISK, risk[k] * exposure)
            alive[k] += exposed - dying
            lost[k] += dying
    dead[1, AIDS, cohort, 0] = lost.sum()


@step
def infected_year(cohort: int, child_age: int, risks: Risks, cohorts: Cohorts, dead: Array) -> None:
    """A later year of the parents who had HIV at the birth."""
    alive, youngest = cohorts.with_hiv[cohort % CHILD_AGES], ADULT + child_age
    ages, other = alive.shape[1], risks.other[youngest:]
    everyone, at_risk = cohorts.sums[0], cohorts.sums[1]
    top = max(PLATEAU - (child_age - 1), 0)  # Those above it have the same risk, and join it.
    if 1 < child_age <= PLATEAU + 1:
        for k in range(ages):
            alive[top, k] += alive[top + 1, k]
    everyone.fill(0.0)
    at_risk.fill(0.0)
    for duration in range(top + 1):
        people, risk = (
            alive[duration],
            risks.aids[min(duration + child_age - 1, PLATEAU), youngest:],
        )
        for k in range(ages):
            had = people[k]
            everyone[k] += had
            at_risk[k] += had * risk[k]
            people[k] = had * (1 - risk[k]) * (1 - other[k])
    of_aids = of_other = 0.0
    for k in range(ages):
        of_aids += at_risk[k] * (1 - other[k])
        of_other += everyone[k] * other[k]
    dead[AIDS, cohort, child_age], dead[OTHER_WITH_HIV, cohort, child_age] = of_aids, of_other


@step
def uninfected_year(
    cohort: int, child_age: int, risks: Risks, cohorts: Cohorts, dead: Array
) -> None:
    """A later year of the parents who still have no HIV."""
    people, youngest = cohorts.without_hiv[cohort % CHILD_AGES], ADULT + child_age
    other, infection = risks.other[youngest:], risks.infection[youngest:]
    died = infected = 0.0
    for k in range(len(people)):
        lost = people[k] * other[k]
        newly = (people[k] - lost) * infection[k]
        people[k] -= lost + newly
        died += lost
        infected += newly
    dead[OTHER_WITHOUT_HIV, cohort, child_age] = died
    dead[INFECTED_LATER, cohort, child_age] = infected


@step
def infected_since(newest: int, first: int, risks: Risks, cohorts: Cohorts, dead: Array) -> None:
    """This year's deaths of the parents who were infected after the birth, for every cohort.

    What becomes of someone infected in a year does not depend on when their child was born, so it
    is followed once. With A(j) the chance that one who had no HIV j years ago now lives with it:

        A(j) = infected(j years ago) + spared(j years ago) x A(j - 1)

    `first` is the position, by own birth, of the parents who are 15 this year.
    """
    ages = cohorts.at_birth.shape[1]
    width, other = ages + CHILD_AGES - 1, risks.other[ADULT:]
    alive, at_risk = cohorts.sums[0], cohorts.sums[1]
    cohorts.sums.fill(0.0)
    for ago in range(1, min(newest, CHILD_AGES - 1)):
        slot, risk = (newest - ago) % CHILD_AGES, risks.aids[min(ago - 1, PLATEAU), ADULT:]
        infected, spared = cohorts.infected[slot, first:], cohorts.spared[slot, first:]
        for k in range(width):
            alive[k] = infected[k] + spared[k] * alive[k]
            at_risk[k] = infected[k] * risk[k] + spared[k] * at_risk[k]
        for k in range(width):
            infected[k] *= (1 - risk[k]) * (1 - other[k])
        child_age, cohort = ago + 1, newest - ago - 1
        shares, dying = cohorts.at_birth[cohort % CHILD_AGES], other[child_age:]
        living, exposed = alive[child_age:], at_risk[child_age:]
        of_aids = of_other = 0.0
        for k in range(ages):
            of_aids += shares[k] * exposed[k] * (1 - dying[k])
            of_other += shares[k] * living[k] * dying[k]
        dead[AIDS, cohort, child_age], dead[OTHER_WITH_HIV, cohort, child_age] = of_aids, of_other


@step
def infect(slot: int, first: int, risks: Risks, cohorts: Cohorts) -> None:
    infected, spared = cohorts.infected[slot, first:], cohorts.spared[slot, first:]
    other, infection = risks.other[ADULT:], risks.infection[ADULT:]
    for k in range(cohorts.at_birth.shape[1] + CHILD_AGES - 1):
        infected[k] = (1 - other[k]) * infection[k]
        spared[k] = 1 - other[k] - infected[k]


@kernel
def of_the_living(dead: Array, parents: Array, survival: Array, shares: Array) -> None:
    """Weigh each group's parents by how many of their children live, and arrange them by year.

    Parameters
    ----------
    dead, parents
        As for `follow`. [proportion]
    survival : ndarray, shape (group, cohort, child's age)
        Of each group's children, against those of mothers without HIV. [ratio]
    shares : ndarray, shape (5, child's age, year)
        Gets the fields of `bereavement.Bereaved`. [proportion]
    """
    for cohort in range(len(parents)):
        without_hiv, with_hiv = parents[cohort, 0].sum(), parents[cohort, 1].sum()
        born = cohort - EARLIER_COHORTS
        for age in range(max(-born, 0), min(CHILD_AGES, shares.shape[2] - born)):
            first, second = survival[0, cohort, age], survival[1, cohort, age]
            each = ratio(1.0, without_hiv * first + with_hiv * second)
            first, second = first * each, second * each
            unexposed, exposed = dead[0, :, cohort, age], dead[1, :, cohort, age]
            aids = unexposed[AIDS] * first + exposed[AIDS] * second
            other = unexposed[OTHER_WITH_HIV] * first + exposed[OTHER_WITH_HIV] * second
            ever_infected = unexposed[INFECTED_LATER] * first + with_hiv * second
            found = shares[:, age, born + age]
            found[0], found[1] = aids, other + unexposed[OTHER_WITHOUT_HIV] * first
            found[2], found[3] = aids + other, max(ever_infected - aids - other, 0.0)
            found[4] = ratio(exposed[AIDS] + exposed[OTHER_WITH_HIV], with_hiv)
