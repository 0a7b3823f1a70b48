"""The inputs that an edit or a scenario is measured from."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from estimation.engine.arrays import Array, differs, same, with_years
from estimation.engine.inputs.inputs import Inputs
from estimation.engine.inputs.published import Published
from estimation.engine.inputs.tables.cells import require_valid

_ART_TABLES = ("adult_art", "art_eligibility", "art_dropout", "child_art", "child_eligibility")
LAST_REPORTED = 2024
MOTHERS = 3  # After men, women and children.
_NUMBERS = (
    ("adult_art", [0], 0),
    ("adult_art", [2], 1),
    ("child_art", [0, 2, 3, 4], 2),
    ("pmtct", list(range(7)), MOTHERS),
)


def published_of(inputs: Inputs) -> Published | None:
    """Unless it was matched for other years, or for a place of another size."""
    published, country = inputs.published, inputs.country
    if published is None or country is None:
        return None
    is_own = (published.first_year, published.scale) == (inputs.first_year, country.scale)
    return published if is_own else None


def is_overruled(inputs: Inputs) -> NDArray[np.bool_]:
    """By year: the prevalence typed was itself matched to published figures, which then count."""
    published = published_of(inputs)
    if published is None or not (inputs.match_saved and published.series):
        return np.zeros(len(inputs.years), dtype=bool)
    matched = with_years(published.tables["prevalence"], len(inputs.years))
    return np.asarray(inputs.tables["prevalence"][0] == matched[0])


def number_scales(inputs: Inputs) -> Array:
    """The model's people with HIV over the published ones that the results are matched to.

    Returns
    -------
    ndarray, shape (4, years)
        Men, women, children and mothers. 1 where nothing published is matched. [ratio]
    """
    published = published_of(inputs)
    if published is None or published.scales is None or not inputs.match_saved:
        return np.ones((4, len(inputs.years)))
    return with_years(published.scales, len(inputs.years))


def as_modelled(inputs: Inputs) -> Inputs:
    """A programme's numbers are of the published people, so the model treats the same share."""
    return scaled_numbers(inputs, number_scales(inputs)) if inputs.published else inputs


def scaled_numbers(inputs: Inputs, scales: Array) -> Inputs:
    tables = dict(inputs.tables)
    for key, rows, group in _NUMBERS:
        tables[key] = tables[key].copy()
        tables[key][rows] *= scales[group]
    return replace(inputs, tables=tables)


def scenario_baseline(inputs: Inputs) -> Inputs:
    """A scenario's inputs with the baseline's tables in place of those that it filled in."""
    replaced = inputs.origin.replaced if inputs.origin else {}
    own = {key: with_years(values, len(inputs.years)) for key, values in replaced.items()}
    for key, values in own.items():
        require_valid(inputs.spec(key), inputs.years, values)
    return replace(inputs, tables={**inputs.tables, **own}, origin=None)


def treatment_baseline(inputs: Inputs) -> Inputs | None:
    """What a change in ART is measured from, if there is a change.

    That is a scenario's baseline; or the official ART tables; or, with none, the same tables held
    as they are in the last year that can have been reported.
    """
    if inputs.origin is not None:
        return scenario_baseline(inputs)
    if not (np.nansum(inputs.tables["adult_art"]) or np.nansum(inputs.tables["child_art"])):
        return None  # A world without ART owes nothing to one that has it.
    count = len(inputs.years)
    if source := inputs.file or published_of(inputs):
        usual = {key: source.tables[key] for key in _ART_TABLES}
    else:
        reported = max(LAST_REPORTED + 1 - inputs.first_year, 1)
        usual = {key: inputs.tables[key][:, :reported] for key in _ART_TABLES}
    usual = {key: with_years(values, count) for key, values in usual.items()}
    baseline = replace(inputs, tables={**inputs.tables, **usual})
    return baseline if changes_art(inputs, baseline) else None


def changes_art(inputs: Inputs, baseline: Inputs) -> bool:
    return not all(same(inputs.tables[key], baseline.tables[key]) for key in _ART_TABLES)


def first_difference(inputs: Inputs, baseline: Inputs) -> int:
    """The index of the first year in which a table differs, or the count of years if none does."""
    first = len(inputs.years)
    for key, values in inputs.tables.items():
        usual = baseline.tables[key]
        if not same(values, usual):
            years = np.flatnonzero(differs(values, usual).any(axis=0))
            if years.size:
                first = min(first, int(years[0]) if inputs.specs[key].by_year else 0)
    return first
