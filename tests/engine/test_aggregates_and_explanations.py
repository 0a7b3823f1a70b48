from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.analysis.explanation import shapley
from tests.support import shared
from tests.support.editing import at, unmatched, with_adult_art, with_cells
from tests.support.strategies import varied


def test_an_aggregate_is_the_sum_of_its_members_over_the_years_they_share(example, made_up_file):
    late = api.from_country("MWI", 1975, 2030)
    members = {
        "a": example,
        "b": api.read(made_up_file),
        "c": late.with_tables({"incidence": np.full((1, 56), 0.3)}),
    }
    results = {name: api.project(inputs) for name, inputs in members.items()}
    total = api.aggregate(results.items())
    assert total.years == range(1975, 2031)
    assert "a (1970-1974, 2031-2035); b (1970-1974)" in str(total.notices[0])
    assert not total.has("second_line_need")
    for each in (each for each in total.available() if not each.per):
        for sex in each.sexes:
            summed = [
                sum(at(r, year, each.id, sex=sex) for r in results.values())
                for year in (1975, 2020)
            ]
            assert total.series(each.id, sex)[[0, 45]] == approx(summed), each.id
    hiv, people = (
        sum(at(r, 2020, name, "15-49") for r in results.values())
        for name in ("hiv_population", "population")
    )
    assert at(total, 2020, "hiv_prevalence", "15-49") == approx(100 * hiv / people)


def test_an_aggregate_of_one_is_that_one(example):
    results = api.project(example)
    assert api.aggregate([("a", results)]).frame()["value"].tolist() == approx(
        results.frame()["value"].tolist()
    )


def test_costs_in_two_currencies_are_not_added(example):
    total = api.aggregate(
        [("a", api.project(example)), ("b", api.project(example.with_currency("XYZ", 9)))]
    )
    assert not total.has("treatment_cost") and total.has("tb_cases")


def test_members_that_share_no_year_are_refused():
    members = [
        (str(first), api.project(api.from_country("MWI", first, first + 5)))
        for first in (1970, 1990)
    ]
    with pytest.raises(api.InputError, match="1990 shares no year"):
        api.aggregate(members)


def test_shapley_values_share_an_interaction_equally():
    worth = {frozenset(): 1, frozenset("a"): 2, frozenset("b"): 3, frozenset("ab"): 6}
    assert shapley(["a", "b"], worth) == {"a": 2, "b": 3}


@pytest.mark.parametrize("model", ["aim", "spectrum", "saved"])
def test_equal_inputs_have_nothing_to_explain(made_up_file, model):
    first, second = (api.read(made_up_file, model, match_orphans=True) for _side in range(2))
    assert set(api.explain(first, second, "orphans_aids", 2020).parts.values()) == {0}


@settings(max_examples=6)
@given(st.data(), st.sampled_from(["aids_deaths", "orphans_total", "treatment_cost"]))
def test_parts_add_up_and_the_order_does_not_matter(example, data, name):
    other = data.draw(varied(example))
    there, back = api.explain(example, other, name, 2020), api.explain(other, example, name, 2020)
    gap = at(api.project(other), 2020, name) - at(api.project(example), 2020, name)
    assert sum(there.parts.values()) == approx(gap, abs=1e-6)
    assert there.parts == approx({cause: -part for cause, part in back.parts.items()}, abs=1e-5)
    assert "model" not in there.parts


def test_under_one_matching_only_the_inputs_that_differ_have_parts(made_up_file):
    first = api.read(made_up_file, match_saved=True, match_orphans=True)
    second = with_cells(
        with_adult_art(first, "percent", {2018: 90}), "art_dropout", "children", {2019: 50}
    )
    parts = api.explain(first, second, "aids_deaths", 2020).parts
    assert {cause for cause, part in parts.items() if part} == {"adult_art", "child_treatment"}


def test_a_change_of_model_or_matching_is_a_part_of_its_own(made_up_file):
    first = unmatched(api.read(made_up_file, "aim"))
    second = replace(first, model="spectrum", match_orphans=True)
    own = at(api.project(replace(second, match_orphans=False)), 2020, "orphans_aids")
    found = api.explain(first, second, "orphans_aids", 2020)
    assert {cause: part for cause, part in found.parts.items() if part} == approx(
        {"model": own - found.first, "matching": found.second - own}
    )


def test_a_country_against_a_file_with_other_years(made_up_file):
    country = api.from_country("ZMB", 1980, 2025)
    country = with_cells(
        country, "prevalence", "percent", {year: (year - 1980) / 4 for year in range(1981, 2026)}
    )
    found = api.explain(country, unmatched(api.read(made_up_file)), "hiv_population", 2005)
    assert sum(found.parts.values()) == approx(found.second - found.first)
    assert found.parts["demography"] < 0 and "matching" not in found.parts


def test_two_real_files_of_one_region():
    first, second = (shared.read(name, "aim") for name in (shared.NORTHERN_2019, shared.NORTHERN))
    found = api.explain(first, second, "orphans_aids", 2020)
    assert sum(found.parts.values()) == approx(found.second - found.first)
    assert "model" not in found.parts
