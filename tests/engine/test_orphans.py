import numpy as np
import pytest
from pytest import approx

from estimation import api
from estimation.engine.orphans.count import family_factor
from tests.support import shared
from tests.support.editing import at, with_adult_art

KINDS = ("maternal", "maternal_aids", "paternal", "paternal_aids", "double", "total", "aids")


@pytest.mark.parametrize(
    ("name", "year", "expected"),
    [
        (shared.MALAWI, 2000, "401664 234204 820601 386544 196656 1025608 531104"),
        (shared.MALAWI, 2010, "432411 314888 924339 621348 232782 1123968 768563"),
        (shared.MALAWI, 2020, "354129 116760 927038 310012 171364 1109803 359422"),
        (shared.BOTSWANA, 2010, "75342 60424 108504 75954 39479 144367 106999"),
        (shared.FRANCE, 2010, "93426 1824 310030 8011 6661 396795 9470"),
        (shared.DOMINICAN, 2010, "76003 18731 184449 38795 12353 248099 53780"),
    ],
)
def test_orphans_meet_their_check_values(name, year, expected):
    results = shared.projected(name, "saved")
    found = [at(results, year, f"orphans_{kind}") for kind in KINDS]
    assert found == approx([float(count) for count in expected.split()], rel=0.02)


def test_malawi_stays_under_the_ceiling_that_its_deaths_allow():
    results = shared.projected(shared.MALAWI, "saved")
    assert at(results, 2010, "orphans_maternal_aids") < 529_058
    assert at(results, 2020, "orphans_maternal_aids") < 198_902


def test_counting_every_parent_with_hiv_gives_the_published_figure():
    results = shared.projected(shared.MALAWI, "saved")
    assert at(results, 2020, "orphans_parent_with_hiv") == approx(449_000, rel=0.02)


def test_a_constant_risk_of_death_gives_the_textbook_share(example):
    flat = example.with_tables(
        {"incidence": np.zeros((1, 66)), "survival": np.full((164, 66), 0.99)}
    )
    results = api.project(flat)
    children = results.epidemic.population[:, 10, -1].sum()
    assert results.orphans["maternal"][10, -1] / children == approx(1 - 0.995 * 0.99**10)
    assert results.orphans["paternal"][10, -1] / children == approx(1 - 0.9875 * 0.99**10)


def test_a_concentrated_epidemic_leaves_fewer_aids_orphans(example):
    method = example.tables["orphan_method"].copy()
    method[1] = 1
    concentrated = example.with_tables({"orphan_method": method})
    assert family_factor(concentrated) == approx(0.536, abs=5e-4)
    before, after = (
        api.project(each).series("orphans_maternal_aids") for each in (example, concentrated)
    )
    assert after == approx(before * family_factor(concentrated))


def test_more_art_means_fewer_aids_orphans_and_more_living_parents(example):
    more = api.project(with_adult_art(example, "percent", dict.fromkeys(range(2015, 2036), 98)))
    usual = api.project(example)
    assert at(more, 2030, "orphans_aids") < 0.8 * at(usual, 2030, "orphans_aids")
    assert at(more, 2030, "children_parent_with_hiv") > at(usual, 2030, "children_parent_with_hiv")


def test_infants_whose_mother_lives_with_hiv_are_about_those_born_to_one(example):
    results = api.project(example)
    share = results.orphans["living_mother"][0, 50] / results.epidemic.population[:, 0, 50].sum()
    assert share == approx(at(results, 2020, "pmtct_need") / at(results, 2020, "births"), rel=0.05)
