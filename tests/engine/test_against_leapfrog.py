"""The `spectrum` engine beside leapfrog, the code that Spectrum itself calls."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation import api
from estimation.engine.inputs import rates
from estimation.engine.inputs.tables import TABLES
from estimation.engine.models.running import epidemic_of
from tests.support import leapfrog, shared
from tests.support.editing import as_a_files_own, unmatched
from tests.support.strategies import varied

_EXACT, _CLOSE = {"rtol": 1e-9, "atol": 1e-9}, {"rtol": 1e-3, "atol": 0.01}


def assert_equal(inputs, tolerance):
    ours, theirs = epidemic_of(inputs), leapfrog.run(inputs)
    for name, wanted in (theirs.core() | theirs.extras).items():
        found = (ours.core() | ours.extras)[name]
        np.testing.assert_allclose(found, wanted, **tolerance, err_msg=name)


@pytest.mark.parametrize("name", shared.EVERY_FILE)
def test_an_unedited_file_equals_leapfrog_in_every_year_by_sex_and_age(name):
    """Exactly, unless leapfrog takes more children from a cell than it holds."""
    inputs = shared.read(name, "spectrum")
    assert_equal(inputs, _CLOSE if leapfrog.has_negative_cells(inputs) else _EXACT)


@pytest.fixture(scope="module")
def made_up(made_up_file):
    return unmatched(api.read(made_up_file, "spectrum"))


_SCALED = (
    *("incidence", "incidence_sex_ratio", "fertility", "migration", "hiv_fertility", "adult_art"),
    *("art_dropout", "pmtct", "breastfeeding", "cotrimoxazole", "child_art", "cd4_progression"),
    *("cd4_deaths", "cd4_art_deaths", "cd4_art_death_trend", "cd4_fertility", "cd4_transmission"),
    *("child_cd4_progression", "child_cd4_deaths", "child_cd4_art_deaths"),
)
_SWITCHES = ("scale_deaths", "recover_cd4", "retain_percents")


@given(st.integers(0, 2**32), st.sampled_from([shared.MALAWI, shared.ZIMBABWE]), st.booleans())
def test_varied_inputs_equal_leapfrog(seed, name, mid_year):
    inputs, random = shared.read(name, "spectrum"), np.random.default_rng(seed)
    changes = {}
    for key in random.choice(_SCALED, 8, replace=False):
        values = inputs.tables[key]
        factors = random.uniform(0.6, 1.1, (len(values), 1))
        changes[key] = np.clip(values * factors, *TABLES[key].limits)
    options, rows = inputs.tables["spectrum_options"].copy(), TABLES["spectrum_options"].row_index
    options[[rows[each] for each in _SWITCHES], 0] = random.integers(0, 2, len(_SWITCHES))
    options[rows["mortality_weight"]] = random.uniform()
    inputs = replace(inputs, file=replace(inputs.file, mid_year=mid_year))
    assert_equal(as_a_files_own(inputs, changes | {"spectrum_options": options}), _CLOSE)


@given(st.data())
def test_people_and_people_with_hiv_are_conserved(made_up, data):
    inputs = data.draw(varied(made_up))
    inputs = replace(inputs, tables={**inputs.tables, "migration": 0 * inputs.tables["migration"]})
    found, survival = epidemic_of(inputs), rates.survival(inputs)
    dead = (found.aids_deaths + found.extras["excess_deaths"])[:, 15:80, 1:]
    slack = 1e-9 * found.population.max()
    for people, gained in ((found.population, 0), (found.hiv, found.infections[:, 15:80, 1:])):
        carried = people[:, 14:79, :-1] * survival[:, 15:80, 1:]
        assert np.abs(people[:, 15:80, 1:] - (carried + gained - dead)).max() <= slack
