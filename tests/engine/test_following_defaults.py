from dataclasses import replace

import numpy as np
import pytest

from estimation import api
from estimation.engine.inputs import default_costs
from tests.support.editing import with_cells


def test_a_new_rate_for_one_currency_moves_only_the_default_costs(example):
    typed = with_cells(example, "unit_costs", "first_line", {2030: 70})
    kwacha = typed.with_currency("MWK", 1700).with_currency("MWK", 1750)
    expected = 1750 * example.tables["unit_costs"]
    expected[0, 60] = 70 * 1700
    assert np.array_equal(kwacha.tables["unit_costs"], expected)
    results = api.project(kwacha)
    assert str(results.unit("treatment_cost")) == "MWK, illustrative"
    assert not [notice for notice in results.notices if notice.table == "unit_costs"]
    own = kwacha.with_tables({"unit_costs": expected + 1})
    assert not api.project(own).costs_are_illustrative


@pytest.mark.parametrize("left_at", [1, 1700])
def test_costs_stored_in_two_currencies_are_warned_of_and_can_be_converted(example, left_at):
    typed = with_cells(example.with_currency("MWK", left_at), "unit_costs", "tb", {2030: 99_000})
    mixed = replace(typed, exchange_rate=1750)
    results = api.project(mixed)
    assert results.costs_are_illustrative
    assert any("totals may mix currencies" in str(notice) for notice in results.notices)
    right = typed.with_currency("MWK", 1750).tables["unit_costs"]
    assert np.array_equal(default_costs.converted(mixed), right)


def test_another_currency_with_no_exchange_rate_is_warned_of(example):
    assert not list(default_costs.cost_notices(example.with_currency("USD", 1)))
    assert "counted as MWK" in str(*default_costs.cost_notices(example.with_currency("MWK", 1)))


def test_the_set_of_defaults_moves_every_cell_but_the_one_typed(example):
    old = with_cells(example, "art_eligibility", "cd4", {2020: 450}).with_defaults("2009")
    assert old.tables["art_eligibility"][0, 49:52].tolist() == [200, 450, 200]
    assert old.with_defaults("current").tables["art_eligibility"][0, 49:52].tolist() == [
        999,
        450,
        999,
    ]


def test_the_sex_ratio_follows_the_epidemics_start_around_a_typed_cell(example):
    key, incidence = "incidence_sex_ratio", example.tables["incidence"].copy()
    incidence[0, :20] = 0
    typed = with_cells(example.with_tables({key: example.default(key)}), key, "ratio", {2030: 2})
    later = typed.with_tables({"incidence": incidence})
    expected = later.default(key)
    assert not np.array_equal(expected, example.default(key))
    expected[0, 60] = 2
    assert np.array_equal(later.tables[key], expected)
