"""ART as a percent of all people with HIV, and PMTCT as one column, entered by the planner."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from estimation.engine.editing.programmes import (
    GROUP_ROWS,
    REGIMENS_ASSUMED,
    art_numbers,
    with_art_numbers,
    with_pmtct_totals,
    womens_coverage,
)
from estimation.engine.editing.published_programmes import settled_programmes
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.published import Figure, Series
from estimation.engine.inputs.tables.adult_art import MEN_ROWS, WOMEN_ROWS
from estimation.engine.inputs.tables.spec import ENGINES, PEOPLE, PERCENT, Row, TableSpec, always
from estimation.engine.models.running import epidemic_of
from estimation.engine.published.measures import MEASURES
from estimation.engine.published.official import EPIDEMIC
from estimation.engine.text import InputError, Text, _, joined, nearest_first, year_spans

# Each measure that can be entered, and the tables that it fills.
ENTERED = {
    "art_percent_all": ("adult_art", "child_art"),
    "art_percent_adults": ("adult_art",),
    "art_percent_women": ("adult_art",),
    "art_percent_men": ("adult_art",),
    "art_percent_children": ("child_art",),
    "pmtct_percent": ("pmtct",),
    "pmtct": ("pmtct",),
}


_SEXES = {"art_percent_men": MEN_ROWS, "art_percent_women": WOMEN_ROWS}


def column_spec(measure_id: str) -> TableSpec:
    """A table of one series by year, to read a file or a paste with."""
    if measure_id not in ENTERED:
        problem = _('"{label}" is not one of: {ids}.')
        raise InputError(problem.format(label=measure_id, ids=nearest_first(measure_id, ENTERED)))
    measure = MEASURES[measure_id]
    name, unit = ("number", PEOPLE) if measure.is_count else ("percent", PERCENT)
    rows, moves = (Row(name, measure.label, unit),), measure.line[::2]
    label = measure.label
    return TableSpec(
        measure_id, label, label, rows, label, ENGINES, moves, default=always(np.nan), optional=True
    )


def with_entered(
    inputs: Inputs, measure_id: str, by_year: Mapping[int, float], source: str = ""
) -> Inputs:
    """Turn one series into the cells of the ART or PMTCT tables.

    A table that has figures changes only in the years given. An empty one is filled in for all
    years, as from a download: between them, rising to the first, and held after the last.
    """
    label, keys = column_spec(measure_id).label, ENTERED[measure_id]
    if not inputs.engine.follows_inputs:
        raise InputError(_("This needs results from the AIM or Spectrum model. Wait for the run."))
    if inputs.epidemic_start() is None:
        raise InputError(_("There is no epidemic yet. Enter incidence, prevalence or surveys."))
    figures = tuple(Figure(year, by_year[year]) for year in inputs.years if year in by_year)
    if not figures:
        raise InputError(_("None of the figures is for one of this projection's years."))
    for each in figures:
        row = column_spec(measure_id).rows[0]
        if not row.unit.low <= each.value <= row.high:
            raise InputError(row.out_of_range(each.value)).within(str(each.year))
    series = Series(source, figures, is_exact=True)
    entered = _('{years}: entered as "{measure}".')
    note: list[Text | str] = [
        entered.format(years=year_spans(f.year for f in figures), measure=label),
        source,
    ]
    rows = _SEXES.get(measure_id, slice(None))
    if not any(np.nansum(inputs.tables[key][rows]) for key in keys):
        # Percents are of the people with HIV whom the results will show.
        known = inputs.published.series if inputs.published and inputs.match_saved else {}
        counts = {name: each for name, each in known.items() if name in EPIDEMIC}
        changed = settled_programmes(inputs, counts | {measure_id: series}, [])[0]
        note.append(
            _("Other years are assumed: a rise before, and the same percent of need after.")
        )
    elif measure_id.startswith("art"):
        percents = np.full((3, len(inputs.years)), np.nan)
        percents[GROUP_ROWS[measure_id.rpartition("_")[2]]] = series.central(inputs.years)
        changed = with_art_numbers(inputs, art_numbers(inputs, percents))
    else:
        unit, on_art = column_spec(measure_id).rows[0].id, womens_coverage(epidemic_of(inputs))
        changed = with_pmtct_totals(inputs, series.central(inputs.years), unit, on_art)
    note += [REGIMENS_ASSUMED] if "pmtct" in keys else []
    words = str(joined(filter(None, note), " "))
    notes = {key: f"{inputs.notes.get(key, '').replace(words, '')} {words}".strip() for key in keys}
    tables = {key: changed.tables[key] for key in keys}
    return replace(inputs.with_tables(tables), notes={**inputs.notes, **notes})
