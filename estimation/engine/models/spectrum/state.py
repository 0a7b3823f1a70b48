"""The arrays of the `spectrum` model: what it is given, what it carries over, and what it reports.

Age is the last axis of whatever a step reads, so that its loops become vector instructions. Stage 0
is the healthiest CD4 stage. Children have seven stages under 5, and then only stages 1-6.
"""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import ADULT, AGES, END_OF_FERTILITY, Array
from estimation.engine.records import Record, cells

STEPS = 10  # In an adult's year.
STAGES = 7
ADULT_AGES, FERTILE_AGES = AGES - ADULT, END_OF_FERTILITY - ADULT
WIDTH, CHILD_WIDTH = 72, 16  # Rows of ages are padded with zeros to whole vectors.
# Adults are off ART, or on it for 0-6 months, 7-12 months or longer.
OFF_ART, EARLY, SETTLING, SETTLED = range(4)
# Children off ART are kept by the age at infection: birth, 0-5, 6-11 and 12 or more months.
ROUTES, STARTED, TREATED = 4, 4, 5
CHILD_BAND = 5  # Years in each age group of child ART.
# What gives a year's adults on ART.
NUMBER, SHARE, RATE = range(3)
SHARES = 3  # A row of `Output.places`.
OPTION_A, OPTION_B, REGIMENS = 0, 1, 7
PERIODS = 18  # Of two months' breastfeeding.
BIRTHS, HIV_BIRTHS, COTRIMOXAZOLE_NEED, AT_BIRTH = range(4)


class Demography(NamedTuple):
    survival: Array  # (sex, 82, year)
    fertility: Array  # (35, year): births per woman
    boys: Array  # (year,): share of births
    migrants: Array  # (sex, age, year)
    mid_year: bool


class Course(Record):
    """The course of HIV. Adults' rates and children's risks are for a year."""

    at_infection: Array = cells(2, STAGES, WIDTH)  # (sex, stage, age from 15): shares
    progression: Array = cells(2, STAGES, WIDTH)
    deaths: Array = cells(2, 4, STAGES, WIDTH)  # Of AIDS, by treatment.
    excess_deaths: Array = cells(2, 2, STAGES, WIDTH)  # Of other causes, off ART and on it.
    child_at_infection: Array = cells(STAGES)
    child_progression: Array = cells(2, STAGES, CHILD_WIDTH)  # By sex.
    child_deaths: Array = cells(ROUTES, STAGES, CHILD_WIDTH)  # Off ART.
    child_art_deaths: Array = cells(2, STAGES, CHILD_WIDTH)  # In the first year, and later.


class Adults(NamedTuple):
    course: Course
    incidence_ages: int  # How many ages, from 15, incidence refers to.
    incidence_level: float  # Multiplies incidence.
    sex_ratio: Array  # (year,): female / male
    age_ratio: Array  # (sex, age from 15, year)
    death_trend: Array  # (first or later years on ART, year)
    scales_deaths: bool


class AdultArt(NamedTuple):
    first_year: int
    eligible: Array  # (year,): the healthiest stage that may start
    treated: Array  # (year,): the healthiest stage that has patients
    target: Array  # (sex, year), in the unit of its rule
    rule: Array  # (sex, year): NUMBER, SHARE or RATE
    is_edited: Array  # (sex, year): the target is not the baseline's
    is_files_change: Array  # (sex, year): the file's own target turns from a number to a share
    binds_from: int  # From this year a target may take patients off ART.
    dropout: Array  # (year,): rate
    recovers: bool
    mortality_weight: float


class Mothers(NamedTuple):
    untreated_ratio: Array  # (age group, year): fertility against women without HIV
    stage_ratio: Array  # (stage,)
    treated_ratio: Array  # (age group,)
    abortions: Array  # (2, year): target, and 1 if it is a share
    regimens: Array  # (regimen, year): numbers, or percents
    are_percents: Array  # (year,)
    reallocated: Array  # (year,): patients from other regions
    retention: Array  # (regimen, year): at delivery
    dropout: Array  # (first or later year, year): a month
    untreated_risk: Array  # (CD4 under 200, 200-349, 350+, newly infected; at birth or a month)
    treated_risk: Array  # (regimen, at birth or a month)
    level: Array  # (year,): multiplies each risk
    breastfed: Array  # (off or on ART, period, year)


class Children(NamedTuple):
    course: Course
    nosocomial: Array  # (age, year): infections
    cotrimoxazole: Array  # (3, year): target, 1 if it is a share, and the file's own number
    cotrimoxazole_effect: Array  # (off ART, first year on it, later; and the largest in any year)
    age_limit: Array  # (year,): all under it are eligible
    eligible: Array  # (age, year): the healthiest stage that may start


class ChildArt(NamedTuple):
    first_year: int
    death_trend: Array  # (first or later year, age, year)
    target: Array  # (all ages and then each group, year): numbers or shares
    is_share: Array  # (year,)
    is_by_age: Array  # (year,)
    is_split: Array  # (year,): one target for all ages, where the baseline has one for each group
    is_edited: Array  # (year,): the target is not the baseline's
    is_own: Array  # (year,): it is not a Spectrum file's
    binds_from: int
    lags: bool  # Those on ART are the mean of this year's target and last year's.
    mid_year: bool
    start_ages: Array  # (age, year): weights
    dropout: Array  # (year,)


class State(Record):
    """People at the end of a year, and what befell them during it."""

    population: Array = cells(2, AGES)
    hiv: Array = cells(2, AGES)
    infections: Array = cells(2, AGES)
    aids_deaths: Array = cells(2, AGES)
    excess_deaths: Array = cells(2, AGES)
    untreated_deaths: Array = cells(2, AGES)  # Adults' AIDS deaths off ART.
    adults: Array = cells(2, 4, STAGES, WIDTH)  # (sex, treatment, stage, age from 15)
    children: Array = cells(2, ROUTES + 2, STAGES, CHILD_WIDTH)  # Second: route or treatment.
    totals: Array = cells(4)  # BIRTHS, HIV_BIRTHS, COTRIMOXAZOLE_NEED and AT_BIRTH


class Trace(NamedTuple):
    """Who was on ART at each step from `first_year`, for a run that is measured from this one."""

    first_year: int
    adults: Array  # (year, sex, step, treatment, stage, age): at the step's start
    adult_totals: Array  # (year, sex, step, 2): on ART at its end, and how many over the target
    children: Array  # (year, sex, 4, stage, age): STARTED and TREATED, then who starts, and off ART
    child_totals: Array  # (year, 7): see `child_art`
    places: Array  # The run's own `Output.places`, of all years.

    @classmethod
    def empty(cls, first_year: int, places: Array) -> "Trace":
        years = places.shape[1] - first_year
        adults = np.zeros((years, 2, STEPS, 4, STAGES, WIDTH)), np.zeros((years, 2, STEPS, 2))
        children = np.zeros((years, 2, 4, STAGES, ADULT)), np.zeros((years, 7))
        return cls(first_year, *adults, *children, places)


class Scratch(Record):
    """Working values, allocated once a run."""

    # Of one sex, in one step.
    untreated: Array = cells(STAGES, WIDTH)  # At its end, before starts and infections.
    untreated_risk: Array = cells(STAGES, WIDTH)  # Of AIDS death.
    spared: Array = cells(3, STAGES, WIDTH)  # By duration: see `adult_art.weigh_against`.
    age_ratio: Array = cells(WIDTH)
    infected: Array = cells(WIDTH)
    untreated_deaths: Array = cells(WIDTH)
    treated_deaths: Array = cells(WIDTH)
    excess_deaths: Array = cells(WIDTH)
    sums: Array = cells(4, WIDTH)
    by_stage: Array = cells(2, STAGES)
    # Of one year.
    surviving: Array = cells(ADULT + WIDTH)
    growth: Array = cells(2, ADULT + WIDTH)  # By migration.
    regimens: Array = cells(REGIMENS)  # Mothers' shares.
    infants: Array = cells(5)  # Infected at birth and at 0-5, 6-11, 12-23 and 24-35 months.
    may_start: Array = cells(STAGES, CHILD_WIDTH)  # 1 where children are eligible for ART.
    child_risk: Array = cells(2, STAGES, CHILD_WIDTH)  # In the first year on ART, and later.
    groups: Array = cells(7, 3)  # See `child_art`.


class Output(NamedTuple):
    population: Array  # (sex, age, year), as are the next seven
    hiv: Array
    art: Array
    infections: Array
    aids_deaths: Array
    art_need: Array
    excess_deaths: Array
    scaled_away_deaths: Array
    totals: Array  # (4, year), as the state's
    # (5, year): the targets that give this run. Numbers of men, women and children; then from
    # `SHARES` on, men's and women's shares of need.
    places: Array

    @classmethod
    def empty(cls, years: int) -> "Output":
        shapes = [(2, AGES, years)] * 8 + [(4, years), (SHARES + 2, years)]
        return cls(*map(np.zeros, shapes))
