"""Parents' risks of infection and of AIDS death, a year at a time. Compiled.

Arrays are for one sex. Ages run past 80 and repeat the open group, so that a parent's age never
needs clipping in the inner loops.
"""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, AGES, CHILD_AGES, OLDEST, Array
from estimation.engine.compiled import ratio, step

DURATIONS = 16  # Years since infection; the last is open.
PLATEAU = 12  # From this duration on, the risk is the same.
PADDED_AGES = AGES + CHILD_AGES

_DEATH_SHAPE = (np.minimum(np.arange(DURATIONS), PLATEAU) + 1.0) ** 1.3
_HIGHEST_RISK = 0.9


class Sex(NamedTuple):
    """One sex's epidemic, each (age, year)."""

    population: Array
    hiv: Array
    art: Array
    infections: Array
    aids_deaths: Array
    other_risk: Array  # Of non-AIDS death on the way to this age; padded.


class Risks(NamedTuple):
    """Of one year."""

    by_duration: Array  # (duration, age): people with HIV at its end
    aids: Array  # (duration, padded age): chance of AIDS death on the way to this age
    other: Array  # (padded age,)
    infection: Array  # (padded age,)
    carried: Array  # (duration, age): last year's people with HIV, at this year's age
    sums: Array  # (4, age): room to work in

    @classmethod
    def empty(cls) -> "Risks":
        by_age, padded = (DURATIONS, AGES), PADDED_AGES
        shapes = (by_age, (DURATIONS, padded), (padded,), (padded,), by_age, (4, AGES))
        return cls(*(np.zeros(shape) for shape in shapes))


@step
def next_risks(sex: Sex, t: int, risks: Risks) -> None:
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
        Those of year `t - 1`, or zeros, which become those of `t`. [people; probability a year]
    """
    by_duration, aids, other, infection, carried, sums = risks
    before, last = max(t - 1, 0), DURATIONS - 1
    for age in range(PADDED_AGES):
        other[age] = sex.other_risk[age, t]
    if sex.hiv[:, t].sum() + sex.hiv[:, before].sum() == 0:
        by_duration.fill(0.0)
        aids.fill(0.0)
        infection.fill(0.0)
        return

    for duration in range(DURATIONS):
        for age in range(ADULT, AGES):
            carried[duration, age] = by_duration[duration, age - 1]
        carried[duration, OLDEST] += by_duration[duration, OLDEST]
    carried[last, ADULT] = sex.hiv[ADULT - 1, before] if t else 0.0
    total, shaped, flat, alive = sums[0], sums[1], sums[2], sums[3]
    sums.fill(0.0)
    for duration in range(DURATIONS):
        for age in range(ADULT, AGES):
            total[age] += carried[duration, age]
            shaped[age] += carried[duration, age] * _DEATH_SHAPE[duration]

    by_duration.fill(0.0)
    for age in range(ADULT, AGES):
        treated = min(1.0, ratio(sex.art[age - 1, before], sex.hiv[age - 1, before]))
        level = ratio(sex.aids_deaths[age, t], total[age] * (1 - other[age]))
        # Treatment flattens the shape.
        shaped[age] = level * (1 - treated) * ratio(total[age], shaped[age])
        flat[age] = level * treated
        alive[age] = by_duration[0, age] = sex.infections[age, t]
        uninfected = sex.population[age - 1, before] - sex.hiv[age - 1, before]
        if age == OLDEST:
            uninfected += sex.population[age, before] - sex.hiv[age, before]
        infection[age] = min(1.0, ratio(sex.infections[age, t], uninfected))
    for duration in range(DURATIONS):
        risk, older = aids[duration], by_duration[min(duration + 1, last)]
        for age in range(ADULT, AGES):
            risk[age] = min(_HIGHEST_RISK, shaped[age] * _DEATH_SHAPE[duration] + flat[age])
        for age in range(ADULT, AGES):
            survivors = carried[duration, age] * (1 - risk[age]) * (1 - other[age])
            older[age] += survivors
            alive[age] += survivors
        risk[AGES:].fill(risk[OLDEST])
    infection[AGES:].fill(infection[OLDEST])

    for age in range(ADULT, AGES):
        if alive[age] <= 0:
            by_duration[0, age] = alive[age] = 1.0
        total[age] = sex.hiv[age, t] / alive[age]
    for duration in range(DURATIONS):
        for age in range(ADULT, AGES):
            by_duration[duration, age] *= total[age]
