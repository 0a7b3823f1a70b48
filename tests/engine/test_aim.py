from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.demography import cohorts
from estimation.engine.inputs import rates
from estimation.engine.inputs.tables import TABLES
from estimation.engine.models.aim.parameters import progression
from tests.support import shared
from tests.support.editing import as_a_files_own, assert_sound, at, with_adult_art, with_cells
from tests.support.strategies import varied

ADULTS = (
    ("population", "all"),
    ("hiv_population", "15+"),
    ("new_infections", "15+"),
    ("aids_deaths", "15+"),
    ("art_need", "15+"),
    ("on_art", "15+"),
    ("pmtct_need", "all"),
)
CHILDREN = ("hiv_population", "new_infections", "aids_deaths", "on_art")
MALAWI = {
    1985: "7778856 80368 28267 1310 9029 0 5435 4363 2901 1036 0",
    1995: "10260595 729694 94987 29928 156424 0 60074 67693 24016 12371 0",
    2005: "12953061 789393 51545 58769 261230 26742 58881 119049 21985 16560 1010",
    2010: "14925448 804766 42410 25996 351454 234960 53463 114530 15166 11201 15731",
    2020: "19646526 929994 15097 10576 934713 815828 39909 70999 2644 2053 46273",
    2030: "25279036 910076 9913 7629 912161 878156 21086 23444 1464 543 21184",
}


@pytest.mark.parametrize(
    ("defaults", "sex", "age", "to_middle", "to_late", "death"),
    [
        (
            "2009",
            0,
            35,
            [0.09316, 0.20233, 0.23067, 0.25602],
            [0.06167, 0.11539, 0.14490, 0.24926],
            0.20664,
        ),
        (
            "current",
            1,
            20,
            [0.04701, 0.11173, 0.13651, 0.16023],
            [0.04743, 0.08084, 0.08949, 0.14084],
            0.24700,
        ),
    ],
)
def test_progression_meets_its_check_values(example, defaults, sex, age, to_middle, to_late, death):
    first, second, late = progression(example.with_defaults(defaults))
    assert first[sex, age, [0, 1, 5, 19]] == approx(to_middle, abs=1e-5)
    assert second[sex, age, [0, 1, 5, 19]] == approx(to_late, abs=1e-5)
    assert late[sex] == approx(death, abs=1e-5)


@pytest.mark.parametrize(
    ("defaults", "sex", "age", "median"),
    [
        ("2009", 0, 30, 10.4),
        ("2009", 1, 30, 11.4),
        ("current", 0, 20, 12.7),
        ("current", 0, 35, 10.3),
        ("current", 0, 50, 8.3),
    ],
)
def test_median_survival_without_treatment(example, defaults, sex, age, median):
    inputs = replace(example, country=None, un_data=None).with_defaults(defaults)
    zeroed = {key: 0 * inputs.tables[key] for key in ("incidence", "adult_art", "migration")}
    inputs = inputs.with_tables(zeroed | {"survival": np.ones((164, 66)), "incidence_ages": [[1]]})
    inputs = with_cells(inputs, "incidence", "percent", {1971: 1})
    hiv = api.project(inputs.with_tables({"incidence_age_ratio": np.ones((34, 66))})).epidemic
    alive = (
        np.array([hiv.hiv[sex, age + n, 1 + n] for n in range(20)]) / hiv.infections[sex, age, 1]
    )
    assert np.interp(-0.5, -alive, np.arange(20) + 0.5) == approx(median, abs=0.06)


@pytest.mark.parametrize("year", MALAWI)
def test_malawi_meets_its_check_values(year):
    results, expected = (
        shared.projected(shared.MALAWI, "aim"),
        [float(x) for x in MALAWI[year].split()],
    )
    assert [at(results, year, *each) for each in ADULTS] == approx(expected[:7], rel=0.005)
    assert [at(results, year, name, "0-14") for name in CHILDREN] == approx(expected[7:], rel=0.02)


def test_malawi_orphans_meet_their_check_values():
    results = shared.projected(shared.MALAWI, "aim")
    found = [
        at(results, y, f"orphans_{p}_aids") for y in (2010, 2020) for p in ("maternal", "paternal")
    ]
    assert found == approx([318_280, 638_161, 115_481, 313_978], rel=0.03)


def test_halving_art_raises_deaths_after_a_lag():
    """The check values are for patients none of whose CD4 counts were restored."""
    inputs = shared.read(shared.MALAWI, "aim").with_tables({"art_recovery": [[0], [1]]})
    art = inputs.tables["adult_art"].copy()
    art[:, 56:59] /= 2
    deaths = api.project(as_a_files_own(inputs, {"adult_art": art})).series("aids_deaths")[56:60]
    assert deaths == approx([9_246, 27_523, 45_679, 49_540], rel=0.005)


def test_the_2009_natural_history_gives_its_check_values():
    inputs = shared.read(shared.MALAWI, "aim")
    old = inputs.with_defaults("2009").tables
    keys = ("progression_factors", "art_priority", "art_deaths", "second_line", "stage_fertility")
    results = api.project(inputs.with_tables({key: old[key] for key in keys}))
    assert at(results, 2020, "hiv_population", "15+") == approx(709_393, rel=0.005)
    assert at(results, 2020, "aids_deaths", "15+") == approx(20_910, rel=0.005)


@pytest.mark.parametrize(
    ("name", "adults", "children"),
    [
        (shared.BOTSWANA, [392_962, 3_693], 7_934),
        (shared.DOMINICAN, [64_469, 1_218], 1_240),
        (shared.FRANCE, [168_268, 788], 1_037),
    ],
)
def test_other_countries_meet_their_check_values(name, adults, children):
    results = shared.projected(name, "aim")
    assert [at(results, 2020, each, "15+") for each in ("hiv_population", "aids_deaths")] == approx(
        adults, rel=0.005
    )
    assert at(results, 2020, "hiv_population", "0-14") == approx(children, rel=0.02)


@given(st.data())
def test_any_valid_inputs_give_sound_results(example, data):
    assert_sound(api.project(data.draw(varied(example))))


def test_no_incidence_gives_the_plain_demographic_projection(example):
    inputs = example.with_tables({"incidence": np.zeros((1, 66))})
    results = api.project(inputs)
    plain = cohorts.advance(
        inputs.tables["base_population"].T, rates.demographic_rates(inputs), 0, 65
    )
    assert not results.epidemic.hiv.any()
    assert results.epidemic.population[..., -1] == approx(plain, rel=1e-9)


@given(st.floats(0.1, 3), st.sampled_from(["15-49", "15+"]))
def test_infections_equal_the_incidence_entered(example, factor, ages):
    incidence = example.tables["incidence"] * factor
    inputs = example.with_tables(
        {"incidence": incidence, "incidence_ages": [[float(ages == "15+")]]}
    )
    assert api.project(inputs).series("hiv_incidence", age=ages) == approx(incidence[0], abs=1e-9)


@given(st.lists(st.floats(0, 100_000), min_size=6, max_size=6))
def test_a_reachable_number_on_art_is_met(example, numbers):
    inputs = with_adult_art(example, "number", dict(enumerate(numbers, start=2010)))
    results = api.project(inputs.with_tables({"migration": np.zeros((162, 66))}))
    assert results.series("on_art", "female", "15+")[40:46] == approx(numbers, abs=1e-3)


@given(st.data())
def test_doubling_all_counts_doubles_all_results(example, data):
    inputs = data.draw(varied(example))
    doubled = {
        key: values * np.array([[1 + row.unit.is_count] for row in TABLES[key].rows])
        for key, values in inputs.tables.items()
    }
    once, twice = api.project(inputs), api.project(replace(inputs, tables=doubled))
    for name in ("population", "hiv_population", "aids_deaths", "on_art", "orphans_total"):
        assert twice.series(name) == approx(2 * once.series(name), rel=1e-9, abs=1e-3)


@given(st.data(), st.integers(5, 60))
def test_a_later_input_changes_no_earlier_year(example, data, cut):
    other = data.draw(varied(example))
    spliced = {
        key: np.concatenate([values[:, :cut], other.tables[key][:, cut:]], axis=1)
        for key, values in example.tables.items()
        if TABLES[key].by_year
    }
    before, after = (
        api.project(example),
        api.project(replace(example, tables=example.tables | spliced)),
    )
    for name in ("population", "hiv_population", "aids_deaths", "orphans_total", "orphans_new"):
        assert after.series(name)[:cut] == approx(before.series(name)[:cut], rel=1e-12)


def test_full_art_does_not_hide_mothers_who_miss_pmtct(example):
    inputs = with_adult_art(example, "number", dict.fromkeys(range(2020, 2036), 5e6))
    inputs = inputs.with_tables(
        {"pmtct": 0 * inputs.tables["pmtct"], "migration": np.zeros((162, 66))}
    )
    results = api.project(inputs)
    assert at(results, 2025, "transmission_at_birth") >= 27


@pytest.mark.parametrize("model", ["aim", "spectrum"])
def test_typed_prevalence_comes_back(made_up_file, model):
    inputs = api.read(made_up_file, model)
    wanted = np.interp(inputs.years, [1980, 2000, 2030], [0, 14, 12])
    results = api.project(inputs.with_tables({"prevalence": [wanted]}))
    assert results.series("hiv_prevalence", age="15-49") == approx(wanted, abs=0.001)
    assert not [notice for notice in results.notices if notice.table == "prevalence"]


def test_prevalence_that_falls_too_fast_names_its_years(example):
    inputs = with_cells(example, "prevalence", "percent", {2020: 2, 2021: 2})
    assert any("cannot be reached in 2020-2021" in str(n) for n in api.project(inputs).notices)


def test_a_scenario_of_typed_prevalence_starts_from_it(made_up_file):
    inputs = api.read(made_up_file)
    wanted = np.interp(inputs.years, [1980, 2000, 2030], [0, 14, 12])
    same = api.with_scenario(inputs.with_tables({"prevalence": [wanted]}), api.Scenario())
    assert api.project(same).series("hiv_prevalence", age="15-49") == approx(wanted, abs=0.001)
