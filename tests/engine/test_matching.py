from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.matching import matched
from tests.support import shared
from tests.support.editing import assert_sound, at, with_adult_art
from tests.support.strategies import varied


def fully_matched(inputs, model):
    return replace(inputs, model=model, match_saved=True, match_orphans=True)


def test_the_formula_never_magnifies_a_change():
    saved, unedited, edited = np.array([[50.0, 200, 7], [100, 100, 0], [120, 120, 3]])
    assert matched(saved, edited, unedited) == approx([60, 220, 10])


def test_past_the_file_its_last_ratio_holds():
    assert matched(np.array([50.0]), np.array([100.0, 300]), np.array([100.0, 300])) == approx(
        [50, 150]
    )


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
    assert any("Matching leaves" in str(notice) for notice in results.notices) == (factor == 0)
