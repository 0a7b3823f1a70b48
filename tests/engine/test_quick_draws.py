from collections import defaultdict

import numpy as np
import pytest

from estimation import api
from estimation.engine.models.running import epidemic_of
from estimation.engine.uncertainty import quick
from estimation.engine.uncertainty.draws import Sampler
from estimation.engine.uncertainty.ranges import PERCENTILES, percentiles
from estimation.engine.uncertainty.sketch.course import course_of
from estimation.engine.uncertainty.sketch.measures import measures_of
from estimation.engine.uncertainty.sketch.years import sketched
from tests.support import shared
from tools.quick_draws import COMPARED, CUT, added_misses, quick_ranges, worst_miss

DEATHS = ("aids_deaths", "both", "all")


@pytest.fixture(scope="module")
def short():
    return api.fit_demography(api.example().with_last_year(2041))


def test_quick_ranges_end_near_the_exact_ones_and_say_what_they_are(short):
    found, exact = (
        api.uncertainty(short, 170, 3, ["aids_deaths"], quick=each) for each in (True, False)
    )
    estimate = quick.yardstick(api.project(short).series("aids_deaths"))
    assert (np.abs(found.bounds(DEATHS) - exact.bounds(DEATHS)) <= 0.03 * estimate).all()
    assert found.is_quick and "approximation" in str(found.describe())
    assert not exact.is_quick and "approximation" not in str(exact.describe())


def test_quick_draws_that_fail_their_check_give_the_exact_ranges(short, monkeypatch):
    monkeypatch.setattr(quick, "TOLERANCE", -1.0)
    found, exact = (
        api.uncertainty(short, 100, 3, ["aids_deaths"], quick=each) for each in (True, False)
    )
    assert np.array_equal(found.percentiles, exact.percentiles)
    assert not found.is_quick and "failed their own check" in str(found.describe())


def test_runs_are_added_where_the_check_doubts_and_given_up_if_no_surface_fits(short):
    sampler = Sampler([short], [DEATHS], 1)
    draws = quick.QuickDraws(sampler, 200)
    noise = np.random.default_rng(1).normal(0, 0.3, (1, len(short.years), 200))
    noisy = (sampler.central[..., None] * noise).astype(np.float32)
    added = draws.next_runs(draws.first, noisy[..., draws.first])
    assert added and len({*added, *draws.first}) == len(added) + len(draws.first)
    assert quick_ranges(sampler, noisy) is None


def test_a_cuts_quick_draws_pair_with_its_baselines(short):
    cut, sides = api.with_scenario(short, CUT), []
    for inputs in (short.with_last_year(cut.last_year), cut):
        sampler = Sampler([inputs], COMPARED, 1)
        exact = sampler.gaps(range(130))
        sides.append((quick_ranges(sampler, exact), sampler, exact))
        assert worst_miss(*sides[-1]) < 0.03
    before, after = (side[0] for side in sides)
    assert before.pairing == after.pairing
    added = after.kept[DEATHS] - before.kept[DEATHS]
    assert np.abs(added[: CUT.start - short.first_year - 1]).max() < 0.5
    assert added_misses(sides).max() < 0.03


@pytest.mark.parametrize("model", ["aim", "spectrum"])
def test_the_sketch_follows_a_real_files_adults(model):
    inputs = shared.read(shared.MALAWI, model)
    lines = [("hiv_population", "both", "15+"), ("aids_deaths", "both", "15+")]
    sampler = Sampler([inputs], lines, 1)
    ratios = np.array([sampler.members[0].incidence_ratio(1, 0) ** k for k in (0, 1)]).T
    course = course_of(inputs, epidemic_of(inputs))
    years = sketched(course, ratios, defaultdict(lambda: np.ones(2)))[0]
    varied = sampler.members[0].varied(ratios[:, 1], np.zeros(9))
    real = api.project(varied).series(*lines[0]) / np.maximum(sampler.central[0], 1)
    with_hiv = np.array([year.with_hiv.sum(axis=(0, 1)) for year in years])[15:]
    assert with_hiv[:, 0] == pytest.approx(sampler.central[0, 15:], rel=0.1)
    assert with_hiv[:, 1] / with_hiv[:, 0] == pytest.approx(real[15:], rel=0.02)
    assert np.abs(real[15:] - 1).max() > 0.05


@pytest.mark.parametrize(
    "scenario",
    [
        api.Scenario("95-95-95", 2027, transmission=True),
        api.Scenario("no_treatment", 2027, transmission=True),
        api.Scenario("constant", 2027),
        api.Scenario("funding_cut", 2027, depths={"adult_art": 100, "pmtct": 100}),
    ],
    ids=lambda scenario: scenario.kind,
)
def test_every_kind_of_scenario_starts_from_its_baselines_draws(short, scenario):
    inputs = api.with_scenario(short, scenario)
    sides = [
        quick.QuickDraws(Sampler([each], [DEATHS], 1), 80)
        for each in (short.with_last_year(inputs.last_year), inputs)
    ]
    assert sides[0].first == sides[1].first
    assert all(np.isfinite(each).all() for each in measures_of(sides[1].sampler, 80))


def test_with_no_epidemic_quick_draws_pass_at_once(short):
    found = api.uncertainty(api.counterfactual(short, "no_aids"), 80, quick=True)
    assert found.is_quick and not found.added_runs and not found.bounds(DEATHS).any()


def test_percentiles_are_numpys():
    for count in (1, 2, 41, 1000):
        draws = np.random.default_rng(count).normal(size=(3, count))
        assert percentiles(draws) == pytest.approx(np.percentile(draws, PERCENTILES, axis=1).T)
