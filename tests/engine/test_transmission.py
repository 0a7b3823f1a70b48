from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.api import Scenario
from estimation.engine.models.running import epidemic_of
from estimation.engine.scenarios.transmission import infectious_share
from estimation.engine.uncertainty.draws import Sampler
from estimation.formats.sources import read_source
from tests.support import made_up_pjnz, shared
from tests.support.editing import unmatched
from tools import funding_cut

CUT = Scenario("funding_cut", 2027, depths={"adult_art": 40}, permanent=True)
# By file: infectiousness on ART; extra adult infections over the baseline's, to 2030 and
# 2040; and the extra adult deaths to 2030 that Goals gives, for each 100 on ART in 2025.
CHECK_VALUES = {
    shared.ZIMBABWE: (0.042, [2.80, 4.58], 4.6),
    shared.ETHIOPIA: (0.036, [1.20, 1.78], 5.8),
}


def harm(name, model=None):
    return funding_cut.harm(shared.by_default(name, model).with_last_year(2040))


@pytest.mark.parametrize("name", CHECK_VALUES)
def test_by_default_a_cut_is_within_a_quarter_of_goals_and_the_engines_agree(name):
    infectiousness, infections, by_goals = CHECK_VALUES[name]
    inputs = shared.by_default(name)
    assert inputs.value("art_infectiousness", "ratio") == approx(infectiousness, abs=5e-4)
    assert harm(name)[0] == approx(infections, rel=0.05)
    assert harm(name)[1][0] == approx(by_goals, rel=0.25)
    assert harm(name, "aim")[1] == approx(harm(name)[1], rel=0.25)


def test_the_engines_agree_on_a_file_in_which_cd4_counts_do_not_recover():
    on_aim, on_spectrum = (harm(shared.BOTSWANA, model)[1] for model in ("aim", "spectrum"))
    assert on_aim == approx(on_spectrum, rel=0.2)


def with_viral_loads(tested, suppressed):
    empty = [-9999] * 61
    rows = [empty, [*empty[:50], tested, *empty[51:]], [*empty[:50], suppressed, *empty[51:]]] * 3
    tags = made_up_pjnz.blocks() | {"ViralSuppressionInput MV4": rows}
    return read_source(made_up_pjnz.pjnz(tags), "made-up")


@pytest.mark.parametrize(
    ("suppressed", "expected"), [(930, 0.07), (1000, 0.02), (-9999, 0.1), ("many", 0.1)]
)
def test_infectiousness_comes_from_a_files_viral_load_tests(suppressed, expected):
    inputs = with_viral_loads(1000, suppressed)
    assert inputs.value("art_infectiousness", "ratio") == approx(expected)
    assert any("takes its default" in str(n) for n in inputs.file.notices) == (suppressed == "many")


@pytest.fixture(scope="module", params=["aim", "spectrum"])
def baseline(request, made_up_file):
    return unmatched(api.read(made_up_file, request.param, last_year=2040))


def test_incidence_follows_the_infectious_share(baseline):
    usual, cut = epidemic_of(baseline), epidemic_of(api.with_scenario(baseline, CUT))
    before, after = (
        np.convolve(infectious_share(each, 0.1), [0.5, 0.5])[56:71] for each in (usual, cut)
    )
    incidence = usual.extras["incidence"][56:]
    rate = np.minimum(incidence / before, incidence[0] / before[0])
    assert cut.extras["incidence"][56:] == approx(incidence + rate * (after - before), rel=2e-3)


@pytest.mark.parametrize(
    ("scenario", "sign"),
    [
        (Scenario("targets", 2027, {"adult_art": {2030: 99}}), -1),
        (Scenario("95-95-95"), -1),
        (Scenario("constant", 2012), 1),
        (Scenario("no_transmission", 2005), -1),
    ],
)
def test_treatment_prevents_infection_in_every_kind_of_scenario(baseline, scenario, sign):
    off, on = (
        api.with_scenario(baseline, replace(scenario, transmission=linked)).tables["incidence"]
        for linked in (False, True)
    )
    assert np.array_equal(off, baseline.tables["incidence"])
    assert sign * (on[0, 62] / off[0, 62] - 1) > 0.005


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(),
        replace(CUT, depths={"adult_art": 0}),
        replace(CUT, depths={}, funding=api.Funding()),
    ],
)
def test_no_change_gives_the_baseline(baseline, scenario):
    same = api.with_scenario(baseline, replace(scenario, transmission=True))
    assert np.array_equal(epidemic_of(same).aids_deaths, epidemic_of(baseline).aids_deaths)


@settings(max_examples=5)
@given(
    st.sampled_from(["adult_art", "child_art", "pmtct"]),
    st.integers(0, 90),
    st.integers(5, 50),
    st.integers(1, 10),
    st.booleans(),
)
def test_a_deeper_cut_or_more_incidence_never_gives_fewer_deaths(
    baseline, programme, depth, more, length, linked
):
    def deaths(depth, rise):
        cut = Scenario("funding_cut", 2027, length=length, recovery=length % 3, transmission=linked)
        inputs = api.with_scenario(
            baseline, replace(cut, depths={programme: depth}, incidence_rise=rise)
        )
        return epidemic_of(inputs.with_last_year(2036)).aids_deaths[..., 57:].sum()

    assert deaths(depth, 0) < min(deaths(min(depth + more, 100), 0), deaths(depth, more))


def test_more_infections_get_no_more_places(baseline):
    usual = epidemic_of(baseline).art[:, 15:, 59:].sum(axis=1)
    cut = epidemic_of(api.with_scenario(baseline, replace(CUT, incidence_rise=200)))
    assert cut.art[:, 15:, 59:].sum(axis=1) == approx(0.6 * usual, rel=0.005)


def test_a_target_that_is_not_reached_says_so(example):
    def notices(programme):
        inputs = api.with_scenario(example, Scenario(targets={programme: {2030: 99}}))
        return [str(each) for each in api.project(inputs).notices if "target" in str(each)]

    assert notices("adult_art") == []
    assert notices("child_art")[0].startswith("Child ART does not reach its target of 99% in 2030")


def test_a_cut_reaches_a_file_that_gives_rates_of_starting_art(made_up_file):
    inputs = api.read(made_up_file, "spectrum", last_year=2040)
    options = inputs.tables["spectrum_options"].copy()
    options[inputs.spec("spectrum_options").row_index["by_initiation_rate"]] = 1
    inputs = inputs.with_tables({"spectrum_options": options, "art_initiation": np.ones((2, 71))})
    usual, cut = (
        epidemic_of(each).art[:, 15:, 60].sum() for each in (inputs, api.with_scenario(inputs, CUT))
    )
    assert cut == approx(0.6 * usual, rel=0.01)


@pytest.mark.parametrize("name", [shared.MALAWI, shared.ZIMBABWE])
def test_no_treatment_keeps_the_baselines_incidence(name):
    baseline = shared.by_default(name)
    untreated = api.with_scenario(baseline, Scenario("no_treatment"))
    assert np.array_equal(untreated.tables["incidence"], baseline.tables["incidence"])
    usual, results = api.project(baseline), api.project(untreated)
    prevalence = [each.series("hiv_prevalence", age="15-49")[45:61] for each in (results, usual)]
    assert (prevalence[0] < prevalence[1]).all()
    assert not any("quote" in str(each) for each in results.notices)


@pytest.fixture(scope="module")
def longer(example):
    return api.with_last_year(example, 2040)


def infections(inputs):
    return api.project(inputs).series("new_infections", age="15+")


def test_a_scenario_follows_later_changes_to_its_assumptions_and_years(longer, tmp_path):
    api.export(api.with_scenario(longer, CUT), tmp_path / "cut.orphansite")
    cut, lower = api.read(tmp_path / "cut.orphansite"), {"art_infectiousness": [[0.02]]}
    assert infections(cut.with_tables(lower))[-1] > 1.1 * infections(cut)[-1]
    for change in (lambda each: each.with_tables(lower), lambda each: each.with_last_year(2050)):
        assert infections(change(cut)) == approx(infections(api.with_scenario(change(longer), CUT)))


def test_a_scenario_whose_coverage_is_edited_says_that_incidence_stays(longer):
    cut = api.with_scenario(longer, CUT)
    results = api.project(cut.with_tables({"adult_art": longer.tables["adult_art"]}))
    assert 100 * results.epidemic.extras["incidence"] == approx(cut.tables["incidence"][0])
    assert any("no longer responds" in str(each) for each in results.notices)


def test_each_draw_cuts_its_own_baseline_and_infectiousness_moves_the_difference(longer):
    lines = [("on_art", "both", "15+"), ("new_infections", "both", "15+")]

    def paired(inputs):
        samplers = [Sampler([each], lines, 1) for each in (inputs, api.with_scenario(inputs, CUT))]
        return [np.array([each.draw(n)[:, -1] for n in range(6)]) for each in samplers]

    usual, cut = paired(longer)
    assert cut[:, 0] == approx(0.6 * usual[:, 0], rel=1e-3)
    only = np.array([0, 2024, *[0] * 9, 0.35])[:, None]
    usual, cut = paired(longer.with_tables({"uncertainty": only}))
    assert np.ptp(usual[:, 1]) == 0
    assert np.ptp(cut[:, 1]) > 0.05 * cut[0, 1]


def test_transmission_is_a_part_of_its_own_in_an_explanation(longer):
    found = api.explain(longer, api.with_scenario(longer, CUT), "aids_deaths", 2040)
    assert found.parts["incidence"] == 0
    assert min(found.parts["transmission"], found.parts["adult_art"]) > 0
    assert sum(found.parts.values()) == approx(found.second - found.first)
