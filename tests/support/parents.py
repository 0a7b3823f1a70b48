"""The orphan method's plain form, which follows each cohort apart, to check the quick one by.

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
    The risk at d years is in proportion to (1 - c) w(d) + c, where c is the share on ART and w is
    (min(d, 12) + 1)^1.3 over its mean. That shape is Orphansite's assumption; the level is set so
    that the durations together give back the model's AIDS deaths.

    Parameters
    ----------
    sex : Sex
        [people], but for `other_risk`. [probability a year]
    risks : Risks
        Zeros, which are filled in. [people; probability a year]
    carried : ndarray, shape (DURATIONS,)
        Room to work in.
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
    work : ndarray, shape (DURATIONS + 2 + FATES, ages from 15)
    dead : ndarray, shape (cohort, child's age, group, fate)
        Filled with the accumulated shares dead of each cause, and infected since the birth.
    """
    cohorts, _groups, ages = parents.shape
    infected, uninfected, other = work[:DURATIONS], work[DURATIONS], work[DURATIONS + 1]
    # Fates are kept by age and added up once a year: a running sum would not vectorise.
    fates = work[DURATIONS + 2 :]
    of_aids, infected_later = fates[AIDS], fates[INFECTED_LATER]
    with_hiv, without_hiv = fates[OTHER_WITH_HIV], fates[OTHER_WITHOUT_HIV]
    last = DURATIONS - 1
    for cohort in range(cohorts):
        born = cohort - (CHILD_AGES - 1)
        for group in range(2):
            if group == 0:
                infected.fill(0.0)
                for k in range(ages):
                    uninfected[k] = parents[cohort, 0, k]
                longest = -1  # The longest duration that anyone has reached.
            elif born >= 0 and parents[cohort, 1].sum() > 0:
                spread_over_durations(parents[cohort, 1], risks.by_duration[born], infected)
                longest = last
            else:
                continue
            fates.fill(0.0)
            for child_age in range(min(CHILD_AGES, cohorts - cohort)):
                t, youngest = max(born + child_age, 0), ADULT + child_age
                years = exposure if child_age == 0 else 1.0
                # Unsigned offsets spare numba its check for negative ones, so the loops vectorise.
                offset = np.uint64(youngest)
                for k in range(ages):
                    other[k] = min(1.0, other_risk[t, offset + np.uint64(k)] * years)
                # In group 1 nobody is newly infected, so the short durations empty out.
                shortest = min(max(child_age - 1, 0), last) if group == 1 else 0
                for duration in range(longest, shortest - 1, -1):
                    moves_on = child_age > 0 and duration < last
                    for k in range(ages):
                        alive = infected[duration, k]
                        other_deaths = alive * other[k]
                        risk = risks.aids[t, duration, offset + np.uint64(k)] * years
                        aids_deaths = (alive - other_deaths) * min(_HIGHEST_EXPOSED_RISK, risk)
                        with_hiv[k] += other_deaths
                        of_aids[k] += aids_deaths
                        infected[duration, k] = alive - other_deaths - aids_deaths
                    if moves_on:
                        for k in range(ages):
                            infected[duration + 1, k] += infected[duration, k]
                            infected[duration, k] = 0.0
                if group == 0:
                    at_risk = 1.0 if child_age > 0 else 0.0
                    for k in range(ages):
                        lost = uninfected[k] * other[k]
                        chance = risks.infection[t, offset + np.uint64(k)] * at_risk
                        newly = (uninfected[k] - lost) * chance
                        infected[0, k] = newly
                        uninfected[k] -= lost + newly
                        without_hiv[k] += lost
                        infected_later[k] += newly
                add_up(fates, dead[cohort, child_age, group])
                if dead[cohort, child_age, group, INFECTED_LATER] > 0:
                    longest = min(longest + 1, last)


@step
def add_up(fates: Array, totals: Array) -> None:
    """Four sums in one pass, so that the processor overlaps them."""
    first = second = third = fourth = 0.0
    for k in range(fates.shape[1]):
        first += fates[0, k]
        second += fates[1, k]
        third += fates[2, k]
        fourth += fates[3, k]
    totals[0], totals[1], totals[2], totals[3] = first, second, third, fourth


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
