from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from estimation import api
from estimation.engine.editing.origins import starting_points
from estimation.engine.inputs.tables import TABLES
from estimation.engine.progress import silently
from estimation.engine.results import indicator_lines
from estimation.engine.uncertainty.draws import Sampler, drawn
from tests.support import shared

INCIDENCE = [("hiv_incidence", "both", "15-49")]


def with_only(inputs, **spreads):
    table = next(
        point for point in starting_points(inputs, "uncertainty") if point.id == "none"
    ).values()
    for row, spread in spreads.items():
        table[TABLES["uncertainty"].row_index[row]] = spread
    return inputs.with_tables({"uncertainty": table})


@pytest.mark.parametrize("model", ["aim", "spectrum"])
def test_zero_ranges_give_the_plain_projection(made_up_file, model):
    inputs = with_only(api.read(made_up_file, model, match_saved=True, match_orphans=True))
    plain = api.project(inputs)
    names = [each.id for each in plain.available()]
    ranges, expected = api.uncertainty(inputs, 3, indicators=names).frame(), plain.frame()
    assert ranges.iloc[:, :4].equals(expected.iloc[:, :4])
    for column in ("low", "median", "high"):
        np.testing.assert_allclose(ranges[column], expected["value"], rtol=1e-11, atol=1e-9)


def test_a_seed_repeats_however_the_draws_are_split(example):
    def gaps(seed, cores):
        return drawn(Sampler([example], INCIDENCE, seed), 120, silently, cores).percentiles

    assert np.array_equal(gaps(7, 1), gaps(7, 3))
    sampler = Sampler([example], INCIDENCE, 7)
    assert np.array_equal(sampler.gaps(range(77, 79)), sampler.gaps(range(70, 80))[..., 7:9])
    assert not np.array_equal(gaps(7, 1), gaps(8, 1))


def test_incidence_has_the_spread_and_memory_that_were_asked_for(example):
    member = Sampler([with_only(example, incidence=0.2)], INCIDENCE, 1).members[0]
    logs = np.log([member.incidence_ratio(1, draw) for draw in range(3000)])
    assert logs[:, [30, 54, 59, 65]].std(axis=0) == approx([0.2, 0.2, 0.3, 0.4], rel=0.05)
    assert np.corrcoef(logs[:, 30], logs[:, 40])[0, 1] == approx(np.exp(-0.5), abs=0.04)


def test_epp_draws_are_sampled_by_weight_as_ratios():
    inputs = with_only(shared.read(shared.NORTHERN_2019, "aim"), epp=1)
    member = Sampler([inputs], INCIDENCE, 1).members[0]
    incidence = np.repeat(
        member.epp_ratios * inputs.epp.incidence, inputs.epp.draw_counts.astype(int), axis=0
    )
    expected = [[0.927, 0.380, 0.102], [1.097, 0.453, 0.158], [1.307, 0.547, 0.242]]
    assert np.percentile(incidence[:, [30, 40, 50]], [2.5, 50, 97.5], axis=0) == approx(
        np.array(expected), abs=0.0006
    )
    sampled = np.array([member.incidence_ratio(1, draw) for draw in range(20_000)])
    weights = inputs.epp.draw_counts / inputs.epp.draw_counts.sum()
    for heaviest in np.argsort(weights)[-3:]:
        assert (sampled == member.epp_ratios[heaviest]).all(axis=1).mean() == approx(
            weights[heaviest], rel=0.25
        )


@pytest.mark.parametrize("model", ["aim", "spectrum"])
def test_every_assumption_moves_something(made_up_file, model):
    lines = [("aids_deaths", "both", "all"), ("orphans_total", "both", "0-17")]
    cut = api.Scenario("funding_cut", 2013, depths={"adult_art": 50}, transmission=True)
    inputs = api.with_scenario(api.read(made_up_file, model), cut)
    swings = Sampler([inputs], lines, 1).swings(silently)[..., 60]
    assert (np.abs(swings[:, :, 1] / swings[:, :, 0] - 1).max(axis=0) > 1e-3).all()


def test_an_aggregate_sums_draws_not_bounds(example):
    members = [
        with_only(each, incidence=0.3)
        for each in (
            example,
            example.with_tables({"base_population": example.tables["base_population"] + 1}),
        )
    ]
    lines = indicator_lines(["hiv_population"])[:1]
    together, *apart = (
        Sampler(group, lines, 1).gaps(range(200))[0, 50]
        for group in (members, members[:1], members[1:])
    )
    assert together == approx(apart[0] + apart[1], abs=0.5)
    assert together.std() < 0.85 * (apart[0].std() + apart[1].std())


def test_typed_prevalence_does_not_pin_the_draws(example):
    inputs = replace(example, country=None, un_data=None).with_tables(
        {"prevalence": [np.interp(example.years, [1980, 2000], [0, 10])]}
    )
    low, high = api.uncertainty(inputs, 40, indicators=["hiv_prevalence"]).bounds(
        ("hiv_prevalence", "both", "15-49")
    )[:, 40]
    assert low < 9 < 11 < high


def test_the_limit_on_draws_is_named(example):
    with pytest.raises(api.InputError, match="limit of 10,000"):
        api.uncertainty(example, 10_001)


def test_quick_ranges_are_200_exact_draws_unless_a_number_is_given(example):
    quick = api.uncertainty(example, quick=True, indicators=["aids_deaths"])
    assert quick.frame().equals(api.uncertainty(example, 200, indicators=["aids_deaths"]).frame())
    assert api.uncertainty(example, 7, quick=True, indicators=["births"]).draws == 7


def test_a_range_of_people_with_hiv_never_falls_below_those_on_art():
    inputs = shared.by_default(shared.ZIMBABWE)
    ranges, results = (
        api.uncertainty(inputs, 60, indicators=["hiv_population"]),
        api.project(inputs),
    )
    for line in ranges.lines:
        on_art = results.series("on_art", *line[1:])
        assert (ranges.bounds(line)[0] >= on_art * (1 - 1e-6)).all(), line
