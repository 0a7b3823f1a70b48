from dataclasses import replace

import numpy as np
from pytest import approx

from estimation import api
from estimation.api import Funding, Scenario
from tests.support.editing import with_cells

CUT = Scenario(
    "funding_cut",
    2027,
    funding=Funding(40, {"adult_art": 50, "prevention": 100}, {"prevention": 2e6}, domestic=1e6),
    restored={"adult_art": 2e6},
)


def test_another_currency_converts_every_amount_and_moves_no_health_result(example):
    typed = with_cells(example, "unit_costs", "first_line", {2028: 70})
    dollars = api.with_scenario(typed, CUT)
    kwacha = dollars.with_currency("MWK", 1700)
    before, after = api.project(dollars), api.project(kwacha)
    assert after.series("aids_deaths") == approx(before.series("aids_deaths"), rel=1e-9)
    assert after.series("treatment_cost") == approx(1700 * before.series("treatment_cost"))
    unfunded = api.with_scenario(typed, replace(CUT, restored={}))
    assert api.project(unfunded).series("aids_deaths").sum() > before.series("aids_deaths").sum()


def test_going_back_to_dollars_resets_the_rate_and_gives_the_amounts_typed(example):
    typed = with_cells(example, "unit_costs", "first_line", {2028: 70.35})
    back = typed.with_currency("MWK", 1733.3).with_currency("US$", 1733.3)
    assert back.exchange_rate == 1
    assert np.array_equal(back.tables["unit_costs"], typed.tables["unit_costs"])
