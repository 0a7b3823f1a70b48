"""Start, reshape and run the inputs of either method."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.estimates import registry, workforce
from estimation.engine.estimates.estimate import Estimate
from estimation.engine.inputs import Inputs
from estimation.engine.results import Results
from estimation.engine.tables.registry import REGISTRY
from estimation.engine.tables.workforce import RATES_PER, WORKFORCE, Strata
from estimation.engine.text import InputError, _

KINDS: dict[str, type[Estimate]] = {
    REGISTRY: registry.RegistryEstimate,
    WORKFORCE: workforce.WorkforceEstimate,
}


def estimate(inputs: Inputs) -> Estimate:
    if not inputs.is_estimate:
        raise InputError(_("This is a projection, not an estimate of deaths or from them."))
    inputs.require_valid()
    return registry.estimate(inputs) if inputs.model == REGISTRY else workforce.estimate(inputs)


def empty_registry(first_year: int, last_year: int, name: str = "") -> Inputs:
    inputs = Inputs(first_year, last_year, REGISTRY, {}, name)
    inputs.require_years()
    return inputs.completed()


def empty_workforce(strata: Strata, year: int, name: str = "") -> Inputs:
    return Inputs(year, year, WORKFORCE, {}, name, strata=strata).completed()


def _carried(old: Array, had: Sequence[Hashable], new: Array, has: Sequence[Hashable]) -> Array:
    """`new`, with those rows of `old` whose label it still has."""
    rows, carried = {label: row for row, label in enumerate(had)}, new.copy()
    for row, label in enumerate(has):
        if label in rows:
            carried[row] = old[rows[label]]
    return carried


def with_years(inputs: Inputs, first_year: int, last_year: int) -> Inputs:
    """Added years are empty: statistics are not trends to carry on."""
    fresh = replace(inputs, first_year=first_year, last_year=last_year, tables={})
    fresh.require_years()
    tables = {
        key: _carried(inputs.tables[key].T, inputs.years, empty.T, fresh.years).T.copy()
        if fresh.specs[key].by_year
        else inputs.tables[key]
        for key, empty in fresh.completed().tables.items()
    }
    return replace(fresh, tables=tables)


def with_strata(inputs: Inputs, strata: Strata) -> Inputs:
    """Rows whose labels stay keep their figures."""
    if strata == inputs.strata:
        return inputs
    fresh = replace(inputs, strata=strata, tables={}).completed()
    tables = {}
    for key, empty in fresh.tables.items():
        had, has = ([row.id for row in side.specs[key].rows] for side in (inputs, fresh))
        tables[key] = _carried(inputs.tables[key], had, empty, has)
    return replace(fresh, tables=tables)


def with_workforce_method(
    inputs: Inputs,
    rates_per: str,
    scale_negative: float | None = None,
    scale_positive: float | None = None,
) -> Inputs:
    meanings = [each.id for each in RATES_PER]
    if rates_per not in meanings:
        problem = _('"{label}" is not one of: {ids}.')
        raise InputError(problem.format(label=rates_per, ids=", ".join(meanings)))
    method = inputs.tables["workforce_method"].copy()
    method[0] = meanings.index(rates_per)
    for row, target in enumerate((scale_negative, scale_positive), start=1):
        if target is not None:
            if np.isnan(target):  # In the table, that would mean no scaling.
                label = inputs.specs["workforce_method"].rows[row].label
                raise InputError(_("This cell needs a number.")).within(label)
            method[row] = target
    return inputs.with_tables({"workforce_method": method})


def with_rates_of(inputs: Inputs, results: Results, year: int) -> Inputs:
    """One year of a projection's rates, for the people's own age groups. They are per group."""
    assert inputs.strata is not None
    people = inputs.strata.people
    strata = Strata(people, tuple(workforce.by_age([each.age for each in people])))
    rates = workforce.rates_in(results, year, strata)
    rated = with_strata(inputs, strata).with_tables(
        {"workforce_rates": np.hstack([rates, np.nan * rates])}
    )
    return with_workforce_method(rated, "group")
