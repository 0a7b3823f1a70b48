"""The orphan method's quick way of following parents, against following each cohort apart."""

import numpy as np
import pytest

from estimation.engine.arrays import ADULT, AGES, CHILD_AGES, OLDEST
from estimation.engine.orphans import cohorts
from estimation.engine.orphans.risks import Risks, Sex
from tests.support import parents as apart

YEARS, AGES_OF_PARENTS = 20, 66


@pytest.mark.parametrize(("seed", "exposure", "quiet_years"), [(1, 0.5, 0), (2, 1.25, 3)])
def test_both_ways_find_the_same_deaths(seed, exposure, quiet_years):
    random = np.random.default_rng(seed)
    people = random.uniform(500, 1000, (AGES, YEARS))
    hiv = people * random.uniform(0, 0.4, people.shape) * (np.arange(YEARS) >= quiet_years)
    hiv[ADULT + 7] = 0
    flows = hiv * random.uniform(0, 0.6, (3, *people.shape))
    other = random.uniform(0, 0.3, (AGES, YEARS))[np.minimum(range(AGES + CHILD_AGES), OLDEST)]
    sex = Sex(people, hiv, *flows, other)
    count = YEARS + CHILD_AGES - 1
    groups = random.uniform(0, 0.02, (count, 2, AGES_OF_PARENTS))

    found = np.zeros((2, cohorts.FATES, count, CHILD_AGES))
    work = Risks.empty(), cohorts.Cohorts.empty()
    cohorts.follow(groups, sex, exposure, *work, found)

    by_year, risks = apart.Sex(*(each.T.copy() for each in sex)), apart.Risks.empty(YEARS)
    apart.find_risks(by_year, risks, np.zeros(apart.DURATIONS))
    expected = np.zeros((count, CHILD_AGES, 2, apart.FATES))
    room = np.zeros((apart.DURATIONS + 2 + apart.FATES, AGES_OF_PARENTS))
    apart.follow(groups, by_year.other_risk, risks, exposure, room, expected)
    assert expected[..., apart.AIDS].max(axis=(0, 1)).min() > 0.01
    np.testing.assert_allclose(found.transpose(2, 3, 0, 1), expected, atol=1e-13)
