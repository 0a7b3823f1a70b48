"""The compiled part of the orphan method: who each cohort's parents are, and when they die.

Arrays here are (year, ..., age) for one sex. Ages run past 80 and repeat the open group, so that
a parent's age never needs clipping in the inner loops.
"""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, AGES, CHILD_AGES, OLDEST, Array
from estimation.engine.compiled import kernel, ratio, step

DURATIONS = 16  # Years since infection; the last is open.
PADDED_AGES = AGES + CHILD_AGES
AIDS, OTHER_WITH_HIV, OTHER_WITHOUT_HIV, INFECTED_LATER = range(4)
FATES = 4

# AIDS deaths rise with time since infection, and fertility falls.
_DEATH_SHAPE = (np.minimum(np.arange(DURATIONS), 12) + 1.0) ** 1.3
_FERTILITY_SHAPE = np.exp(-0.05 * np.arange(DURATIONS))
_HIGHEST_RISK, _HIGHEST_EXPOSED_RISK = 0.9, 0.95


class Sex(NamedTuple):
    """One sex's epidemic, each (year, age)."""

    population: Array
    hiv: Array
    art: Array
    infections: Array
    aids_deaths: Array
    other_risk: Array  # Of non-AIDS death on the way to this age; padded.


class Risks(NamedTuple):
    by_duration: Array  # (year, duration, padded age): people with HIV
    aids: Array  # (year, duration, padded age): chance of AIDS death on the way to this age
    infection: Array  # (year, padded age)

    @classmethod
    def empty(cls, years: int) -> "Risks":
        shape = (years, DURATIONS, PADDED_AGES)
        return cls(np.zeros(shape), np.zeros(shape), np.zeros((years, PADDED_AGES)))


@kernel
def find_risks(sex: Sex, risks: Risks, carried: Array) -> None:
    """Rebuild people with HIV by time since infection, and share AIDS deaths out over them.

    A woman infected last year rarely dies next year, so her age's mean rate is wrong for her.
    """
    last = DURATIONS - 1
    for t in range(len(sex.hiv)):
        before = max(t - 1, 0)
        if sex.hiv[t].sum() + sex.hiv[before].sum() == 0:
            continue
        for age in range(ADULT, AGES):
            surviving = 1 - sex.other_risk[t, age]
            total = shaped = 0.0
            for duration in range(DURATIONS):
                people = risks.by_duration[before, duration, age - 1] if t else 0.0
                if t and age == OLDEST:
                    people += risks.by_duration[before, duration, age]
                if t and age == ADULT and duration == last:
                    people = sex.hiv[before, age - 1]
                carried[duration] = people
                total += people
                shaped += people * _DEATH_SHAPE[duration]
            treated = min(1.0, ratio(sex.art[before, age - 1], sex.hiv[before, age - 1]))
            level = ratio(sex.aids_deaths[t, age], total * surviving)
            slope = (1 - treated) * ratio(total, shaped)  # Treatment flattens the shape.
            alive = risks.by_duration[t, 0, age] = sex.infections[t, age]
            for duration in range(DURATIONS):
                risk = min(_HIGHEST_RISK, level * (slope * _DEATH_SHAPE[duration] + treated))
                risks.aids[t, duration, age] = risk
                survivors = carried[duration] * (1 - risk) * surviving
                risks.by_duration[t, min(duration + 1, last), age] += survivors
                alive += survivors
            scale = ratio(sex.hiv[t, age], alive)
            for duration in range(DURATIONS):
                risks.by_duration[t, duration, age] *= scale
            if alive <= 0:
                risks.by_duration[t, 0, age] = sex.hiv[t, age]
            uninfected = sex.population[before, age - 1] - sex.hiv[before, age - 1]
            if age == OLDEST:
                uninfected += sex.population[before, age] - sex.hiv[before, age]
            risks.infection[t, age] = min(1.0, ratio(sex.infections[t, age], uninfected))
        for age in range(AGES, PADDED_AGES):
            risks.infection[t, age] = risks.infection[t, OLDEST]
            for duration in range(DURATIONS):
                risks.aids[t, duration, age] = risks.aids[t, duration, OLDEST]


@kernel
def follow(
    parents: Array, other_risk: Array, risks: Risks, exposure: float, work: Array, dead: Array
) -> None:
    """Follow one parent of every birth cohort until the children are 17.

    Parameters
    ----------
    parents : ndarray, shape (cohort, group, ages from 15)
        Shares of the cohort's parents without HIV at the birth (group 0) and with it (1). The
        first 17 cohorts were born before the first year.
    exposure : float
        Years at risk before the end of the year of birth.
    work : ndarray, shape (DURATIONS + 1 + FATES, ages from 15)
    dead : ndarray, shape (cohort, child's age, group, fate)
        Filled with the accumulated shares dead of each cause, and infected since the birth.
    """
    cohorts, _groups, ages = parents.shape
    infected, uninfected, died = work[:DURATIONS], work[DURATIONS], work[DURATIONS + 1 :]
    for cohort in range(cohorts):
        born = cohort - (CHILD_AGES - 1)
        for group in range(2):
            work.fill(0.0)
            if group == 0:
                for k in range(ages):
                    uninfected[k] = parents[cohort, 0, k]
                longest = -1  # The longest duration that anyone has reached.
            elif born >= 0 and parents[cohort, 1].sum() > 0:
                spread_over_durations(parents[cohort, 1], risks.by_duration[born], infected)
                longest = DURATIONS - 1
            else:
                continue
            for child_age in range(min(CHILD_AGES, cohorts - cohort)):
                t, youngest = max(born + child_age, 0), ADULT + child_age
                other = other_risk[t, youngest : youngest + ages]
                years = exposure if child_age == 0 else 1.0
                # In group 1 nobody is newly infected, so the short durations empty out.
                shortest = min(max(child_age - 1, 0), DURATIONS - 1) if group == 1 else 0
                for duration in range(longest, shortest - 1, -1):
                    aids = risks.aids[t, duration, youngest : youngest + ages]
                    die(infected[duration], other, aids, years, died[AIDS], died[OTHER_WITH_HIV])
                    if child_age > 0 and duration < DURATIONS - 1:
                        move(infected[duration], infected[duration + 1])
                if group == 0:
                    infection = risks.infection[t, youngest : youngest + ages]
                    newly, without_hiv = infected[0], died[OTHER_WITHOUT_HIV]
                    at_risk = 1.0 if child_age > 0 else 0.0
                    for k in range(ages):
                        lost = uninfected[k] * min(1.0, other[k] * years)
                        without_hiv[k] += lost
                        newly[k] = (uninfected[k] - lost) * infection[k] * at_risk
                        uninfected[k] -= lost + newly[k]
                        died[INFECTED_LATER, k] += newly[k]
                    if longest >= 0 or newly.sum() > 0:
                        longest = min(longest + 1, DURATIONS - 1)
                for cause in range(FATES):
                    dead[cohort, child_age, group, cause] = died[cause].sum()


@step
def spread_over_durations(parents: Array, by_duration: Array, infected: Array) -> None:
    for k in range(len(parents)):
        total = 0.0
        for duration in range(DURATIONS):
            infected[duration, k] = by_duration[duration, ADULT + k] * _FERTILITY_SHAPE[duration]
            total += infected[duration, k]
        scale = ratio(parents[k], total)
        for duration in range(DURATIONS):
            infected[duration, k] *= scale


@step
def die(
    alive: Array, other: Array, aids: Array, years: float, of_aids: Array, of_other: Array
) -> None:
    for k in range(len(alive)):
        other_deaths = alive[k] * min(1.0, other[k] * years)
        aids_deaths = (alive[k] - other_deaths) * min(_HIGHEST_EXPOSED_RISK, aids[k] * years)
        of_other[k] += other_deaths
        of_aids[k] += aids_deaths
        alive[k] -= other_deaths + aids_deaths


@step
def move(source: Array, destination: Array) -> None:
    for k in range(len(source)):
        destination[k] += source[k]
        source[k] = 0.0
