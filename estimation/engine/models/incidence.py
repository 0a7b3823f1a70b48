"""Find a year's incidence where it depends on how the year ends. Compiled, for either engine.

An engine runs the year at `first_guess`, and again from the same state at each `next_guess`, until
that gives back the guess that it was given.
"""

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, Array
from estimation.engine.compiled import ratio, step
from estimation.engine.models.drivers import Drivers

MOST_TRIES = 40
_HIGHEST_INCIDENCE = 0.9
_CLOSE_PREVALENCE = 1e-11
_CLOSE_RESPONSE = 1e-3  # Of the change in incidence.
_ROUNDING = 1e-12


@step
def is_found(drivers: Drivers, t: int) -> bool:
    """Whether year `t`'s incidence is searched for, and not given."""
    return drivers.rate[t] > 0 or drivers.prevalence[t] >= 0


@step
def first_guess(drivers: Drivers, t: int) -> float:
    """[proportion a year]"""
    if drivers.rate[t] > 0:  # The pool is taken to move on as it did in the year before.
        opening = drivers.extra_pool[t - 1]
        closing = 2 * opening - drivers.extra_pool[max(t - 2, 0)]
        return _possible(drivers.given[t] + drivers.rate[t] * (opening + closing) / 2)
    return drivers.given[t] if drivers.prevalence[t] < 0 else drivers.incidence[t - 1]


@step
def next_guess(
    drivers: Drivers, t: int, tries: int, people: Array, hiv: Array, art: float
) -> float:
    """A better incidence than `drivers.incidence[t]`, which was just tried; or that, if it will do.

    The first step takes the slope that the year's own infections give, and later ones the secant.

    Parameters
    ----------
    tries : int
        How many came before that one.
    people, hiv : ndarray, shape (sex, age)
        Everyone and those with HIV, at the end of the year as it was run. [people]
    art : float
        Those on ART then, at 15-49. [people]
    """
    everyone = with_hiv = 0.0
    for sex in range(2):
        for age in range(ADULT, END_OF_FERTILITY):
            everyone += people[sex, age]
            with_hiv += hiv[sex, age]
    tried, slope = drivers.incidence[t], 1 - ratio(with_hiv, everyone)
    if drivers.rate[t] > 0:
        pool = ratio(with_hiv - (1 - drivers.infectiousness) * art, everyone)
        drivers.extra_pool[t] = pool - drivers.usual_pool[t]
        extra = (drivers.extra_pool[t - 1] + drivers.extra_pool[t]) / 2
        miss = _possible(drivers.given[t] + drivers.rate[t] * extra) - tried
        close = _CLOSE_RESPONSE * abs(tried - drivers.given[t]) + _ROUNDING
        slope = max(1 - drivers.rate[t] * slope / 2, 0.25)
    else:
        miss, close = drivers.prevalence[t] - ratio(with_hiv, everyone), _CLOSE_PREVALENCE
    if tries:
        slope = (drivers.last_try[1] - miss) / (tried - drivers.last_try[0])
    drivers.last_try[0], drivers.last_try[1] = tried, miss
    if abs(miss) <= close or slope <= 0 or tries + 1 >= MOST_TRIES:
        return tried
    return _possible(tried + miss / slope)


@step
def _possible(incidence: float) -> float:
    return min(max(incidence, 0.0), _HIGHEST_INCIDENCE)
