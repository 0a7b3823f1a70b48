"""The shares of living children whose mother or father has died, by cause."""

from functools import lru_cache

import numpy as np
from scipy.special import gammainc

from estimation.engine.arrays import (
    ADULT,
    AGES,
    CHILD_AGES,
    END_OF_FERTILITY,
    FEMALE,
    MALE,
    OLDEST,
    Array,
    share,
)
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs, rates
from estimation.engine.orphans import cohorts as compiled
from estimation.engine.orphans.cohorts import EARLIER_COHORTS
from estimation.engine.orphans.kinds import COUPLES_CONCORDANT, Bereaved
from estimation.engine.orphans.risks import Risks, Sex

_EXPOSURE = {FEMALE: 0.5, MALE: 1.25}  # Years; a father is at risk from conception.
_GAP_SPREAD = 5.0  # years
_HIGHEST_HIV_SHARE = 0.95
_LOWEST_CHILD_SURVIVAL = 0.3


@lru_cache(maxsize=8)
def fathers_by_mothers_age(mean_gap: float) -> Array:
    """How old the fathers are: the gap between parents is a gamma from -10 to 40 years.

    Parameters
    ----------
    mean_gap : float
        Father's age less mother's. Its standard deviation of 5 is an assumption. [years]

    Returns
    -------
    ndarray, shape (35, 66)
        By mother's age 15..49 and father's age 15..80+. Fathers under 15 are cut, so a row may
        add up to less than 1. [proportion]
    """
    mean = mean_gap + 10.5
    gaps = np.diff(gammainc((mean / _GAP_SPREAD) ** 2, np.arange(52) * mean / _GAP_SPREAD**2))
    mothers = np.arange(END_OF_FERTILITY - ADULT)[:, None]
    cells = mothers * AGES + np.minimum(ADULT + mothers + np.arange(-10, 41), OLDEST)
    weights = np.bincount(cells.ravel(), np.tile(gaps, len(mothers)), len(mothers) * AGES)
    return np.asarray(weights.reshape(-1, AGES)[:, ADULT:], dtype=float)


def bereaved(inputs: Inputs, epidemic: Epidemic) -> tuple[Bereaved, Bereaved]:
    """Follow the mothers and the fathers of every cohort, and count the children still alive.

    With p the prevalence and f the fertility ratio of women with HIV, p f / (p f + 1 - p) of the
    mothers of each age have HIV, scaled to the model's births to such mothers. Their children die
    more often, and so count for less, also as the children of their fathers.

    Returns
    -------
    mother, father : Bereaved, each array of shape (18, years)
        Shares of the living children of each age. [proportion]

    References
    ----------
    Orphansite's own method (docs/orphans.md, steps 2 to 4). Allowing for child survival through
    the HIV status of a father's partner is the approach of Grassly and Timaeus (2005), cited in
    `count.count_orphans`; the concordance of one half is an assumption.
    """
    years = epidemic.year_count
    birth_year = np.maximum(np.arange(years + EARLIER_COHORTS) - EARLIER_COHORTS, 0)
    in_projection = np.arange(years + EARLIER_COHORTS) >= EARLIER_COHORTS
    prevalence = share(epidemic.hiv, epidemic.population)[..., birth_year] * in_projection
    exposed = np.minimum(share(epidemic.hiv_births, epidemic.births), 1)[birth_year] * in_projection

    fertile = np.s_[FEMALE, ADULT:END_OF_FERTILITY]
    births = (rates.fertility(inputs) * epidemic.population[fertile])[:, birth_year]
    mothers = share(births, births.sum(axis=0))
    fertile_with_hiv = (
        prevalence[fertile] * np.repeat(inputs.tables["hiv_fertility"], 5, axis=0)[:, birth_year]
    )
    mothers_hiv = share(fertile_with_hiv, fertile_with_hiv + 1 - prevalence[fertile])
    mothers_hiv *= share(exposed, (mothers * mothers_hiv).sum(axis=0))
    mothers_hiv = np.minimum(mothers_hiv, _HIGHEST_HIV_SHARE)
    fathers = fathers_by_mothers_age(inputs.value("orphan_method", "age_gap")).T @ mothers
    fathers = share(fathers, fathers.sum(axis=0))
    fathers_hiv = prevalence[MALE, ADULT:]

    survival = _relative_child_survival(epidemic, exposed)
    infected_fathers = (fathers * fathers_hiv).sum(axis=0)
    if_infected = np.maximum(
        exposed, np.minimum(COUPLES_CONCORDANT, share(exposed, infected_fathers))
    )
    if_not = share(np.maximum(exposed - if_infected * infected_fathers, 0), 1 - infected_fathers)
    mother_has_hiv = np.array([if_not, if_infected])[..., None]
    other_risk = 1 - rates.survival(inputs)[:, np.minimum(np.arange(AGES), OLDEST - 1)]

    def of(sex: int, ages: Array, with_hiv: Array, exposure_to_hiv: Array) -> Bereaved:
        groups = np.ascontiguousarray(
            np.array([ages * (1 - with_hiv), ages * with_hiv]).transpose(2, 0, 1)
        )
        dead = _dead_parents(epidemic, sex, other_risk[sex], groups)
        shares = np.empty((len(Bereaved._fields), CHILD_AGES, years))
        compiled.of_the_living(dead, groups, 1 - exposure_to_hiv * (1 - survival), shares)
        return Bereaved(*shares)

    return (
        of(FEMALE, mothers, mothers_hiv, np.array([0.0, 1.0])[:, None, None]),
        of(MALE, fathers, fathers_hiv, mother_has_hiv),
    )


def _dead_parents(epidemic: Epidemic, sex: int, other_risk: Array, groups: Array) -> Array:
    arrays = (*(getattr(epidemic, name)[sex] for name in Sex._fields[:-1]), other_risk)
    # Any other kind of array would be compiled for afresh.
    adults = Sex(*(np.require(values, requirements=["C", "W"]) for values in arrays))
    dead = np.zeros((2, compiled.FATES, len(groups), CHILD_AGES))
    compiled.follow(groups, adults, _EXPOSURE[sex], Risks.empty(), compiled.Cohorts.empty(), dead)
    return dead


def _relative_child_survival(epidemic: Epidemic, exposed: Array) -> Array:
    """Survival of the children of mothers with HIV, against other children.

    max(0.3, 1 - share of the cohort dead of AIDS / exposed)

    Parameters
    ----------
    exposed : ndarray, shape (cohorts,)
        The share of births that were to mothers with HIV. [proportion]

    Returns
    -------
    ndarray, shape (cohorts, 18)
        [ratio]
    """
    deaths = epidemic.aids_deaths[:, :CHILD_AGES].sum(axis=0)
    risk = share(deaths, epidemic.population[:, :CHILD_AGES].sum(axis=0) + deaths)
    risk[ADULT:] = 0
    ages = np.arange(CHILD_AGES)
    year = np.clip(np.arange(len(exposed))[:, None] - EARLIER_COHORTS + ages, 0, risk.shape[1] - 1)
    lost = 1 - np.cumprod(1 - risk[ages, year], axis=1)
    return np.maximum(_LOWEST_CHILD_SURVIVAL, 1 - share(lost, exposed[:, None]))
