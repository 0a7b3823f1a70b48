"""Parents' risks of infection and of AIDS death, a year at a time. Compiled.

Arrays are for one sex. Ages run past 80 and repeat the open group, so that a parent's age never
needs clipping in the inner loops.
"""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, OLDEST, Array
from estimation.engine.compiled import ratio, step
from estimation.engine.records import Record, cells

DURATIONS = 16  # Years since infection; the last is open.
PLATEAU = 12  # From this duration on, the risk is the same.
PARENT_AGES = 72  # From 15, in whole vectors.
PADDED_AGES = 96  # Those of the parents of children up to 17.
_OPEN = OLDEST - ADULT

_DEATH_SHAPE = (np.minimum(np.arange(DURATIONS), PLATEAU) + 1.0) ** 1.3
_HIGHEST_RISK = 0.9


class Sex(NamedTuple):
    """One sex's epidemic, each (age, year)."""

    population: Array
    hiv: Array
    art: Array
    infections: Array
    aids_deaths: Array
    other_risk: Array  # Of non-AIDS death on the way to this age.


class Risks(Record):
    """Of one year. Each last axis is the age from 15."""

    by_duration: Array = cells(DURATIONS, PARENT_AGES)  # People with HIV at its end.
    aids: Array = cells(DURATIONS, PADDED_AGES)  # The chance of AIDS death on the way to this age.
    other: Array = cells(PADDED_AGES)
    infection: Array = cells(PADDED_AGES)
    carried: Array = cells(DURATIONS, PARENT_AGES)  # Last year's with HIV, at this year's age.
    sums: Array = cells(4, PARENT_AGES)  # Room to work in.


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
    by_duration, aids, carried = risks.by_duration, risks.aids, risks.carried
    other, infection = risks.other, risks.infection
    before, last, with_hiv = max(t - 1, 0), DURATIONS - 1, 0.0
    for k in range(PADDED_AGES):
        other[k] = sex.other_risk[ADULT + min(k, _OPEN), t]
    for age in range(ADULT - 1, OLDEST + 1):
        with_hiv += sex.hiv[age, t] + sex.hiv[age, before]
    if with_hiv == 0:
        by_duration.fill(0.0)
        aids.fill(0.0)
        infection.fill(0.0)
        return

    for duration in range(DURATIONS):
        for k in range(_OPEN):
            carried[duration, k + 1] = by_duration[duration, k]
        carried[duration, _OPEN] += by_duration[duration, _OPEN]
    carried[last, 0] = sex.hiv[ADULT - 1, before] if t else 0.0
    total, shaped, flat, alive = risks.sums[0], risks.sums[1], risks.sums[2], risks.sums[3]
    risks.sums.fill(0.0)
    for duration in range(DURATIONS):
        for k in range(PARENT_AGES):
            total[k] += carried[duration, k]
            shaped[k] += carried[duration, k] * _DEATH_SHAPE[duration]

    by_duration.fill(0.0)
    for k in range(_OPEN + 1):
        age = ADULT + k
        treated = min(1.0, ratio(sex.art[age - 1, before], sex.hiv[age - 1, before]))
        level = ratio(sex.aids_deaths[age, t], total[k] * (1 - other[k]))
        # Treatment flattens the shape.
        shaped[k] = level * (1 - treated) * ratio(total[k], shaped[k])
        flat[k] = level * treated
        alive[k] = by_duration[0, k] = sex.infections[age, t]
        uninfected = sex.population[age - 1, before] - sex.hiv[age - 1, before]
        if age == OLDEST:
            uninfected += sex.population[age, before] - sex.hiv[age, before]
        infection[k] = min(1.0, ratio(sex.infections[age, t], uninfected))
    for duration in range(DURATIONS):
        risk, older = aids[duration], by_duration[min(duration + 1, last)]
        for k in range(PARENT_AGES):
            risk[k] = min(_HIGHEST_RISK, shaped[k] * _DEATH_SHAPE[duration] + flat[k])
        for k in range(PARENT_AGES):
            survivors = carried[duration, k] * (1 - risk[k]) * (1 - other[k])
            older[k] += survivors
            alive[k] += survivors
        risk[_OPEN:].fill(risk[_OPEN])
    infection[_OPEN:].fill(infection[_OPEN])

    for k in range(_OPEN + 1):
        if alive[k] <= 0:
            by_duration[0, k] = alive[k] = 1.0
        total[k] = sex.hiv[ADULT + k, t] / alive[k]
    for duration in range(DURATIONS):
        for k in range(PARENT_AGES):
            by_duration[duration, k] *= total[k]
