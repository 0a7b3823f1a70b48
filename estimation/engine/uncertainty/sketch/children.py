"""Children with HIV in a sketch: fast progressors, slow ones, and those on ART, as (3, draw)."""

import numpy as np

from estimation.engine.arrays import Array, share
from estimation.engine.uncertainty.sketch.course import Course

_RISK, _RISK_WITH_PMTCT, _RISK_IF_NEWLY_INFECTED = 0.27, 0.035, 0.45
_ENTERING = np.array([[0.45], [0.55], [0]])
_DEATHS = np.array([[0.6], [0.07], [0.025]])  # a year
_PROGRESSION_POWER = np.array([[0.7], [1], [0]])
_GROWING_UP = np.array([[0], [0.07], [0.08]])
_MOST_STARTING = 0.8


def to_plain(plain: Array | float, draws: Array) -> Array:
    """Scale the last axis, so that the first draw has the plain run's own figure."""
    return np.asarray(plain)[..., None] * share(draws, draws[..., :1], empty=1)


def infected(mothers: Array, on_pmtct: Array, newly_infected: Array) -> Array:
    usual = _RISK * (mothers - on_pmtct) + _RISK_WITH_PMTCT * on_pmtct
    return usual + _RISK_IF_NEWLY_INFECTED * newly_infected


def child_year(
    course: Course, t: int, before: Array, infants: Array, places: Array, progression: Array
) -> tuple[Array, Array]:
    """The children at the year's end, and each draw's figures for `Course.children`."""
    infections, with_hiv, on_art, _deaths = course.children[t]
    infants = to_plain(infections, infants)
    people = before * (1 - _GROWING_UP) + _ENTERING * infants
    everyone = people.sum(axis=0)
    if course.child_art.is_share[t]:
        wanted = everyone * share(on_art, with_hiv)
    else:
        wanted = places * share(everyone[0], with_hiv)
    starting = people[:2] * share(wanted - people[2], everyone - people[2]).clip(0, _MOST_STARTING)
    people[:2] -= starting
    people[2] += starting.sum(axis=0)
    after = people * np.exp(-_DEATHS * progression**_PROGRESSION_POWER)
    found = np.array([infants, after.sum(axis=0), after[2], (people - after).sum(axis=0)])
    return after, to_plain(course.children[t], found)
