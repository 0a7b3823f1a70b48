import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.matching import carried_on, matched
from estimation.engine.orphans.kinds import PARENTS, STOCKS, new_kind
from orphansite.cli.main import main
from tests.support import shared
from tests.support.editing import assert_sound, at, with_adult_art, with_cells
from tests.support.published_files import read_real
from tests.support.strategies import varied


def fully_matched(inputs, model):
    return replace(inputs, model=model, match_saved=True, match_orphans=True)


def test_a_rise_counts_in_full_and_a_fall_is_never_magnified():
    saved, unedited = np.array([[50.0, 200, 7, 50, 200], [100, 100, 0, 100, 100]])
    edited = np.array([120.0, 120, 3, 80, 80])
    assert matched(saved, edited, unedited) == approx([70, 220, 10, 40, 180])
    assert matched(saved, edited, unedited, is_draw=True) == approx([60, 220, 10, 40, 180])


def test_past_the_file_its_last_ratio_holds():
    assert carried_on(np.array([50.0]), np.array([100.0, 300])) == approx([50, 150])


@pytest.mark.parametrize("model", ["aim", "spectrum"])
@pytest.mark.parametrize("name", shared.ALL_FILES)
def test_with_no_edit_the_results_are_the_files_own(name, model):
    results, saved = (
        api.project(fully_matched(shared.read(name, "spectrum"), model)),
        shared.projected(name, "saved"),
    )
    assert_sound(results)
    for indicator in ("population", "hiv_population", "aids_deaths", "new_infections"):
        assert results.series(indicator) == approx(saved.series(indicator), rel=1e-4)
    for kind in ("total", "aids"):
        assert results.series(f"orphans_{kind}") == approx(
            saved.series(f"spectrum_orphans_{kind}"), rel=1e-4, abs=0.01
        )
    assert_identities(results, rounding=0.07 * (name == shared.TEST_CASE))
    for kind, counts in shared.read(name, "spectrum").file.orphans.items():
        assert results.orphans[kind].sum(axis=0) == approx(counts, rel=1e-4, abs=0.1), kind
    assert "matched to the file's saved results" in str(results.basis())


@given(st.data(), st.sampled_from(["aim", "spectrum"]))
def test_matched_results_of_any_edit_are_sound(made_up_file, data, model):
    inputs = fully_matched(api.read(made_up_file), model)
    assert_sound(api.project(data.draw(varied(inputs))))


@pytest.mark.parametrize("model", ["aim", "spectrum"])
def test_an_edit_moves_only_the_years_after_it(made_up_file, model):
    inputs = api.with_last_year(fully_matched(api.read(made_up_file), model), 2040)
    before = api.project(inputs)
    after = api.project(with_adult_art(inputs, "percent", dict.fromkeys(range(2020, 2041), 97)))
    assert after.series("orphans_aids")[:50] == approx(before.series("orphans_aids")[:50])
    assert at(after, 2040, "orphans_aids") < 0.9 * at(before, 2040, "orphans_aids")
    assert [row[3] for row in after.rows(["spectrum_orphans_total"])][-1] == 2030


@pytest.mark.parametrize("factor", [0, 0.5, 1])
def test_matched_orphans_stay_within_one_another(factor):
    inputs = api.with_last_year(fully_matched(shared.read(shared.MALAWI, "spectrum"), "aim"), 2050)
    results = api.project(inputs.with_tables({"incidence": factor * inputs.tables["incidence"]}))
    assert_sound(results)
    of_either = results.series("orphans_maternal_aids") + results.series("orphans_paternal_aids")
    assert (results.series("orphans_aids") <= 1.001 * of_either).all()
    for name in ("hiv_population", "aids_deaths", "orphans_aids"):
        assert (results.series(name).max() > 2) == (factor > 0), name


def assert_identities(results, rounding=0.0):
    """At every age and in every year. `rounding` is by how many children a file's own miss."""
    of, epidemic = results.orphans, results.epidemic
    children, slack = epidemic.population[:, :18].sum(axis=0), 1e-9 * epidemic.population.max()
    for new, total in (("", "total"), ("new_", "new")):
        sums = {total: of[f"{new}aids"] + of[f"{new}non_aids"]}
        sums |= {new + p: of[f"{new}{p}_aids"] + of[f"{new}{p}_non_aids"] for p in PARENTS}
        by_parent = of[f"{new}maternal"] + of[f"{new}paternal"] - of[f"{new}double"]
        for whole, parts in (*sums.items(), (total, by_parent)):
            assert np.abs(of[whole] - parts).max() <= slack, whole
    within = [(of[new_kind(kind)], of[kind]) for kind in STOCKS]
    within += [(of["double_non_aids"], of[f"{p}_non_aids"]) for p in ("maternal", "paternal")]
    within += [
        (of["maternal_aids"] + of["paternal_aids"] - of["aids"], of["double_aids"]),
        (of["aids"], of["maternal_aids"] + of["paternal_aids"] + rounding),
        (of["aids"], of["parent_with_hiv"]),
        (of["parent_with_hiv"], of["total"]),
        (of["total"], children),
        (of["maternal_with_hiv"], np.minimum(of["maternal"], epidemic.hiv[:, :18].sum(axis=0))),
        (of["living_mother"] + of["maternal"], children),
        (of["living_father"] + of["paternal"], children),
        (of["living_mother"], of["living_parent"]),
        (of["living_parent"], of["living_mother"] + of["living_father"]),
    ]
    for index, (part, whole) in enumerate(within):
        assert (part - whole).max() <= slack, index


@given(st.data())
def test_every_identity_holds_whatever_was_saved_and_edited(made_up_inputs, data):
    random = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    own = made_up_inputs.file.orphans
    saved = {kind: counts * random.uniform(0.3, 3, 61) for kind, counts in own.items()}
    saved["aids"] = np.minimum(saved["aids"], saved["maternal_aids"] + saved["paternal_aids"])
    saved["new"] = own["total"] * random.uniform(0, 1.5, 61)
    inputs = replace(made_up_inputs, file=replace(made_up_inputs.file, orphans=saved))
    results = api.project(data.draw(varied(inputs)))
    assert results.orphans_matched
    assert_sound(results)
    assert_identities(results)


@pytest.fixture(scope="module")
def made_up_inputs(made_up_file):
    return fully_matched(api.read(made_up_file), "aim")


@pytest.mark.parametrize("name", [shared.ZIMBABWE, shared.FRANCE])
def test_a_file_has_one_answer_by_default_and_it_is_the_files_own(name, capsys):
    saved = at(shared.projected(name, "saved"), 2020, "aids_deaths")
    assert at(api.project(shared.by_default(name)), 2020, "aids_deaths") == approx(saved)
    assert main(["project", str(shared.spectrum_file(name)), "--indicator", "aids_deaths"]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=[1, 2, 3])["value"]
    assert printed["both", "all", 2020] == approx(saved)


@pytest.mark.parametrize("name", [shared.ZIMBABWE, shared.ETHIOPIA, "LSO"])
def test_matching_keeps_a_change_in_art_as_it_was_entered(name):
    if name in shared.EVERY_FILE:
        inputs = shared.by_default(name)
    else:
        inputs = api.with_published(api.from_country(name), [read_real("check-estimates-2025.csv")])
    typed = with_cells(inputs, "child_art", "percent", dict.fromkeys(range(2027, 2031), 90))
    results = api.project(with_adult_art(typed, "percent", dict.fromkeys(range(2027, 2031), 95)))
    assert at(results, 2030, "art_coverage", "15+") == approx(95, abs=1)
    assert at(results, 2030, "art_coverage", "0-14") == approx(90, abs=2.5)
    cut = api.Scenario("funding_cut", 2027, depths={"adult_art": 40, "child_art": 40})
    usual, less = api.project(inputs), api.project(api.with_scenario(inputs, cut))
    for age in ("15+", "0-14"):
        assert at(less, 2028, "on_art", age) == approx(
            0.6 * at(usual, 2028, "on_art", age), rel=0.03
        )
