from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from tests.support import leapfrog, shared
from tests.support.editing import assert_sound, at, unmatched, with_adult_art, with_cells
from tests.support.strategies import varied

# Percent from the saved results, the worst of 2000, 2010 and 2020; then four figures of 2020.
PARITY = {
    shared.MALAWI: ("0.1 1.3 0.0 -6.8 0.3 0.1 3.0 1.4 0.9", [948_746, 11_374, 68_129, 2_528]),
    shared.NORTHERN: ("0.1 1.3 0.0 -7.1 0.3 1.3 1.0 2.0 0.9", [92_800, 1_060, 4_990, 218]),
    shared.TEST_CASE: ("0.0 0.0 0.0 12.9 -2.2 0.0 0.0 0.0 0.0", [413_820, 96, 9_625, 657]),
    shared.FRANCE: ("0.0 2.5 0.0 -30.5 11.5 1.1 -2.4 -3.0 2.8", [181_690, 551, 1_194, 103]),
    shared.NORTHERN_2019: (
        "-0.2 -2.4 -0.1 -7.1 0.5 8.7 11.8 -8.4 -2.6",
        [77_122, 1_171, 5_694, 211],
    ),
    shared.BOTSWANA: ("-0.6 -2.2 -0.3 5.7 -1.6 -3.0 -2.4 -16.2 -2.4", [380_069, 3_901, 6_678, 251]),
    shared.DOMINICAN: ("0.0 3.1 -0.1 11.8 0.0 12.5 56.7 36.6 8.7", [66_229, 1_538, 1_208, 72]),
}


@pytest.fixture(scope="module")
def inputs(made_up_file):
    return unmatched(api.read(made_up_file, "spectrum"))


@pytest.mark.parametrize("name", PARITY)
def test_the_engine_agrees_with_the_file_as_closely_as_it_should(name):
    series = api.agreement(shared.read(name, "spectrum")).series
    engine, saved = series["spectrum"], series["saved"]
    gaps = (
        100
        * (np.divide(engine, saved, out=np.ones_like(saved), where=saved > 0) - 1)[:, [30, 40, 50]]
    )
    worst = gaps[np.arange(9), np.abs(gaps).argmax(axis=1)]
    assert worst == approx([float(gap) for gap in PARITY[name][0].split()], abs=0.5)
    assert engine[[1, 3, 5, 6], 50] == approx(PARITY[name][1], rel=0.002, abs=1)


@pytest.mark.parametrize("name", shared.ALL_FILES[:4])
def test_before_art_the_engine_equals_a_recent_file(name):
    series = api.agreement(shared.read(name, "spectrum")).series
    assert series["spectrum"][:, 25] == approx(series["saved"][:, 25], rel=0.001, abs=1e-3)


def test_the_oracles_parameters_have_their_check_sums():
    given = leapfrog.parameters(shared.read(shared.MALAWI, "spectrum"))
    sums = {
        "netmigr_adj": -125_563,
        "asfr": 356.179,
        "incidinput": 0.475308,
        "incrr_age": 762.707,
        "cd4_prog": 396.269,
        "art_mort": 159.935,
        "artcd4elig_idx": 131,
        "PMTCT": 594_089,
        "PMTCT_dropout": 430.57,
        "PMTCT_transmission_rate": 1.87475,
        "vertical_transmission_rate": 2.4531,
        "hc1_cd4_mort": 22.7934,
        "hc2_art_mort": 2.22485,
        "hc_art_elig_cd4": 2_880,
        "hc_art_mort_rr": 5_345.9,
    }
    assert {name: given[name].sum() for name in sums} == approx(sums, rel=1e-5)
    assert (len(given), given["t_ART_start"], given["hc_art_start"]) == (90, 34, 34)


def test_extending_changes_no_earlier_year(inputs):
    longer = api.project(api.with_last_year(inputs, 2100))
    assert_sound(longer)
    assert longer.series("aids_deaths")[:61] == approx(api.project(inputs).series("aids_deaths"))


@pytest.mark.parametrize("mid_year", [False, True])
def test_art_restated_as_numbers_gives_the_same_epidemic(inputs, mid_year):
    inputs = replace(inputs, file=replace(inputs.file, mid_year=mid_year))
    usual = api.project(inputs)
    for sex in ("male", "female"):
        on_art = usual.series("on_art", sex, "15+")
        december = (on_art[:-1] + on_art[1:]) / 2 if mid_year else on_art
        inputs = with_cells(
            inputs,
            "adult_art",
            f"{sex}_number",
            {y: december[y - 1970] for y in (2019, 2020, 2021)},
        )
    restated = api.project(inputs)
    for name in ("on_art", "aids_deaths"):
        assert restated.series(name, age="15+")[:52] == approx(
            usual.series(name, age="15+")[:52], rel=0.03
        )


def test_child_art_may_change_unit_and_age_grouping(inputs):
    usual = api.project(inputs)
    wanted = at(usual, 2015, "on_art", "0-14")
    as_number = with_cells(inputs, "child_art", "number", {2015: wanted})
    by_age = inputs
    for row in ("0-4", "5-9", "10-14"):
        ages = slice(int(row.split("-")[0]), int(row.split("-")[1]) + 1)
        by_age = with_cells(
            by_age, "child_art", f"{row}_number", {2015: usual.epidemic.art[:, ages, 45].sum()}
        )
    for changed in (as_number, by_age):
        assert at(api.project(changed), 2015, "on_art", "0-14") == approx(wanted, rel=0.05)


def test_cotrimoxazole_far_above_need_is_full_coverage(inputs):
    years = range(2010, 2020)
    far = api.project(with_cells(inputs, "cotrimoxazole", "number", dict.fromkeys(years, 1e8)))
    full = api.project(with_cells(inputs, "cotrimoxazole", "percent", dict.fromkeys(years, 100)))
    assert far.series("aids_deaths") == approx(full.series("aids_deaths"))


@pytest.mark.parametrize("model", ["aim", "spectrum"])
@pytest.mark.parametrize(
    "key",
    [
        "incidence",
        "fertility",
        "fertility_pattern",
        "incidence_age_ratio",
        "incidence_sex_ratio",
        "birth_sex_ratio",
        "hiv_fertility",
        "art_fertility",
        "art_eligibility",
        "adult_art",
        "pmtct",
        "child_art",
        "breastfeeding",
    ],
)
def test_a_table_of_zeros_gives_sound_results(inputs, model, key):
    assert_sound(
        api.project(replace(inputs, model=model).with_tables({key: 0 * inputs.tables[key]}))
    )


@pytest.mark.parametrize("model", ["aim", "spectrum"])
@pytest.mark.parametrize(
    "key",
    ["adult_art", "child_art", "cotrimoxazole", "art_dropout", "breastfeeding", "pmtct_retention"],
)
def test_a_table_at_100_percent_gives_sound_results(inputs, model, key):
    assert_sound(
        api.project(replace(inputs, model=model).with_tables({key: 0 * inputs.tables[key] + 100}))
    )


@given(st.data())
def test_any_valid_inputs_give_sound_results(inputs, data):
    assert_sound(api.project(data.draw(varied(inputs))))


@pytest.mark.parametrize("model", ["aim", "spectrum"])
@pytest.mark.parametrize("name", [shared.MALAWI, shared.ZIMBABWE, shared.FRANCE])
def test_a_lower_target_is_met_as_entered_with_no_warning(name, model):
    usual = shared.read(name, model)
    results = api.project(with_adult_art(usual, "percent", dict.fromkeys(range(2027, 2030), 40)))
    assert at(results, 2028, "art_coverage_of_need", "15+") == approx(40, abs=0.7)
    assert not {*map(str, results.notices)} - {*map(str, api.project(usual).notices)}


def test_patients_stay_on_art_when_the_threshold_falls(inputs):
    on_art = api.project(inputs).series("on_art", age="15+")
    numbers = with_adult_art(inputs, "number", dict.fromkeys(range(2026, 2031), on_art[55] / 3))
    narrow = with_cells(numbers, "art_eligibility", "cd4", {2027: 200})
    assert at(api.project(narrow), 2027, "on_art", "15+") == approx(on_art[55] / 1.5, rel=0.03)


@pytest.mark.parametrize("key", ["cd4_initial", "child_cd4_initial"])
def test_new_infections_enter_a_stage_whatever_their_shares_total(made_up_file, key):
    inputs = api.read(made_up_file)
    plain, halved, empty = (
        api.project(inputs.with_tables({key: factor * inputs.tables[key]}))
        for factor in (1, 0.5, 0)
    )
    assert halved.series("aids_deaths") == approx(plain.series("aids_deaths"))
    assert at(empty, 2020, "on_art") == approx(at(plain, 2020, "on_art"), rel=0.3)
    assert [any(n.table == key for n in r.notices) for r in (plain, halved, empty)] == [0, 1, 1]


def test_years_that_are_cut_and_restored_get_the_files_own_inputs_back():
    whole = shared.by_default(shared.MALAWI)
    restored = api.with_last_year(api.with_last_year(whole, 2015), whole.last_year)
    for key, values in whole.tables.items():
        np.testing.assert_array_equal(restored.tables[key], values, key)
