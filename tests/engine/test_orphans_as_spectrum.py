"""Why Spectrum has more AIDS orphans than its own deaths allow."""

from dataclasses import replace

import pytest
from pytest import approx

from estimation import api
from estimation.engine.orphans.as_spectrum import SCALED_AWAY
from tests.support import shared
from tests.support.editing import at

AS_SPECTRUM = "orphans_aids_as_spectrum"


def on_the_saved_epidemic(name):
    return api.project(replace(shared.read(name, "spectrum"), match_saved=True))


@pytest.mark.parametrize(
    ("name", "ours", "as_spectrum"),
    [
        (shared.MALAWI, 0.64, 1.04),
        (shared.NORTHERN, 0.63, 1.00),
        (shared.NORTHERN_2019, 0.56, 0.91),
        (shared.FRANCE, 0.26, 0.84),
        ("Zimbabwe.PJNZ", 0.67, 0.96),
        ("Ethiopia.PJNZ", 0.57, 0.84),
        (shared.BOTSWANA, 1.09, 1.09),
        (shared.DOMINICAN, 0.87, 0.87),
    ],
)
def test_each_count_as_a_share_of_spectrums_in_2020(name, ours, as_spectrum):
    results = on_the_saved_epidemic(name)
    saved = at(results, 2020, "spectrum_orphans_aids")
    found = [at(results, 2020, each) / saved for each in ("orphans_aids", AS_SPECTRUM)]
    assert found == approx([ours, as_spectrum], rel=0.02)


def test_the_deaths_that_are_added_for_malawi():
    results = on_the_saved_epidemic(shared.MALAWI)
    assert results.epidemic.extras[SCALED_AWAY].sum(axis=(0, 1))[[40, 50]] == approx(
        [23_145, 9_154], abs=1
    )
    assert at(results, 2020, AS_SPECTRUM) == approx(580_757, abs=1)


def test_it_is_counted_only_under_its_model(made_up_file):
    inputs = api.read(made_up_file, match_orphans=False)
    assert not api.project(replace(inputs, model="aim")).has(AS_SPECTRUM)
    results = api.project(inputs)
    assert at(results, 2020, AS_SPECTRUM) > at(results, 2020, "orphans_aids")


def test_the_agreement_has_all_three_counts_whatever_the_model_and_the_edits(made_up_file):
    inputs = api.read(made_up_file, match_orphans=False)
    results = api.project(inputs)
    edited = replace(inputs, model="aim").with_tables({"incidence": 2 * inputs.tables["incidence"]})
    found = api.agreement(edited).orphans
    assert list(found) == ["spectrum_orphans_aids", "orphans_aids", AS_SPECTRUM]
    for name, by_year in found.items():
        assert by_year == approx(results.series(name))
