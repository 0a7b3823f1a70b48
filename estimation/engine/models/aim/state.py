"""The arrays of the `aim` model: what it is given, what it carries over, and what it reports.

Years come first and an age's stages last, so that the inner loops read memory in order.
"""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, AGES, Array
from estimation.engine.models.aim.baseline import KEPT

DURATIONS = 20  # Year-ends since infection; the last is open.
EARLY, MIDDLE = 0, DURATIONS
LATE, FIRST_LINE, SECOND_LINE = 2 * DURATIONS, 2 * DURATIONS + 1, 2 * DURATIONS + 2
DISPLACED = SECOND_LINE + 1  # Lost their place on ART, with a CD4 count that it had restored.
ADULT_STATES = DISPLACED + 1
OFF_ART = MIDDLE + 8  # Where all others who stop ART go.

WELL_BIRTH, WELL_MILK, ILL, TREATED = range(4)
CHILD_STATES = 4

# Rows of the transmission table: three untreated stages, seven regimens, and new infections.
REGIMEN, REGIMENS, NEWLY_INFECTED = 3, 7, 10
NEVIRAPINE, DUAL_ARV = 2, 3

CAP_BOUND, MEN_SHORT, WOMEN_SHORT, CHILDREN_SHORT = range(4)


class Demography(NamedTuple):
    survival: Array  # (year, sex, 82)
    fertility: Array  # (year, 35): births per woman
    boys: Array  # (year,): share of births
    migrants: Array  # (year, sex, age)


class Adults(NamedTuple):
    incidence_end_age: int
    sex_ratio: Array  # (year,): female / male
    age_ratio: Array  # (year, sex, age group)
    to_middle: Array  # (sex, age, duration)
    to_late: Array  # (sex, age, duration)
    displaced_to_middle: Array  # (sex, age)
    late_death: Array  # (sex,): in half a year
    threshold: Array  # (year,): CD4 count
    art: Array  # (year, sex, 2): target, and 1 if it is a share of need
    second_line: Array  # (year, sex, 2), likewise
    failure: Array  # (year,)
    dropout: Array  # (year,)
    recovery: float  # The share of those on ART whose CD4 count is restored in a year.
    start_death: Array  # (year, 2): from `late`, from other stages
    art_death: Array  # (year, line, sex)
    priority: float


class Mothers(NamedTuple):
    untreated_ratio: Array  # (year, age group 15-19 ... 45-49)
    treated_ratio: Array  # (age group,)
    stage_ratio: Array  # (2,): middle, late
    abortions: Array  # (year, 2): target, and 1 if it is a share
    regimens: Array  # (year, regimen): number or share
    regimens_are_shares: Array  # (year,)
    retention: Array  # (year, regimen)
    transmission: Array  # (year, 11, 2): at birth, a month
    breastfed: Array  # (year, off or on ART, two-month age)
    monthly_dropout: Array  # (year, 2): first year, later
    feeding_factor: Array  # (year,)


class Children(NamedTuple):
    falls_ill: Array  # (route, age)
    ill_death: Array  # (age,)
    start_death: Array  # (age,)
    art_death: Array  # (age,)
    dropout: Array  # (year,)
    age_limit: Array  # (year,)
    diagnosed: Array  # (year,)
    art: Array  # (year, 2): target, and 1 if it is a share of need
    cotrimoxazole: Array  # (year, 2), likewise
    cotrimoxazole_effect: float
    priority: float


class State(NamedTuple):
    """One year's people. Population counts everyone, with HIV or without."""

    population: Array  # (sex, age)
    adults: Array  # (sex, age, state)
    children: Array  # (sex, age, state)
    women: Array  # (35, 3), at the last year-end: untreated weighted by stage, on ART, all with HIV
    restored: Array  # (sex,): the share of adults on ART whose CD4 count is restored

    @classmethod
    def without_hiv(cls, population: Array) -> "State":
        return cls(
            np.array(population, order="C"),
            np.zeros((2, AGES, ADULT_STATES)),
            np.zeros((2, ADULT, CHILD_STATES)),
            np.zeros((35, 3)),
            np.zeros(2),
        )


class Scratch(NamedTuple):
    """Working values of one year, allocated once a run."""

    stages: Array  # (sex, age, 2): `early` with the displaced, and `middle`, over durations
    infection_rate: Array  # (sex, age)
    starting: Array  # (4, 3), by stage: pool, weight, first-year death, share who start
    on_regimen: Array  # (regimen,)

    @classmethod
    def empty(cls) -> "Scratch":
        return cls(
            np.zeros((2, AGES, 2)), np.zeros((2, AGES)), np.zeros((4, 3)), np.zeros(REGIMENS)
        )


class Output(NamedTuple):
    population: Array  # (year, sex, age), as are the next five
    hiv: Array
    art: Array
    infections: Array
    aids_deaths: Array
    art_need: Array
    births: Array  # (year,)
    hiv_births: Array  # (year,)
    cotrimoxazole_need: Array  # (year,)
    infections_at_birth: Array  # (year,)
    pmtct_infections_averted: Array  # (year,)
    second_line: Array  # (year, sex)
    second_line_need: Array  # (year, sex)
    milk_infections: Array  # (year of birth, age 0..2): share of the cohort infected at that age
    trouble: Array  # (year, 4): 1 where the cap on infections bound; people short of an ART number
    treated: Array  # (year, men, women or children, 5): see `baseline`
    places: Array  # (year, men, women or children): on ART before the year's migrants

    @classmethod
    def empty(cls, years: int) -> "Output":
        shapes = [(2, AGES)] * 6 + [()] * 5 + [(2,), (2,), (3,), (4,), (3, KEPT), (3,)]
        return cls(*(np.zeros((years, *shape)) for shape in shapes))
