"""Each input table that a Spectrum file can hold, put back where `common_tables` found it.

Only edited cells are written. What a file turns out not to hold is found by reading it again.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from estimation.engine.arrays import AGE_GROUPS, AGES, Array, five_year_totals, share
from estimation.engine.demography.life_table import life_expectancy
from estimation.engine.text import Text, _
from estimation.formats.spectrum import common_tables, layout
from estimation.formats.spectrum.editor import Editor
from estimation.formats.spectrum.tags import Tag

_DIRECT_INCIDENCE = 0


@dataclass(frozen=True)
class Change:
    """One table over the file's years, in the order of `layout.ROWS`."""

    editor: Editor
    values: Array
    edited: NDArray[np.bool_]
    survival: Array  # As it is being written: migrants under 5 are split by it.
    remarks: list[Text] = field(default_factory=list)

    @property
    def cells(self) -> Array:
        """The edited values, with NaN elsewhere."""
        return np.where(self.edited, self.values, np.nan)

    def in_years(self, values: Array, rows: slice = np.s_[:]) -> Array:
        """`values` in the years in which one of `rows` was edited, with NaN in the others."""
        return np.where(self.edited[rows].any(axis=0), values, np.nan)


def _series(key: str, change: Change) -> None:
    cells = change.cells
    for tag, rows in layout.SERIES[key]:
        change.editor.put(tag, rows, cells[: len(rows)])
        cells = cells[len(rows) :]


def _survival(change: Change) -> None:
    """Spectrum's own input is life expectancy, so that moves by as much as survival moves it."""
    _series("survival", change)
    file = change.editor.file
    if block := file.find(Tag.LIFE_EXPECTANCY):
        before, after = (
            life_expectancy(survival.reshape(2, AGES + 1, -1).transpose(0, 2, 1))
            for survival in (file.block(Tag.SURVIVAL).by_year(2 * (AGES + 1)), change.values)
        )
        is_edited = change.edited.reshape(2, AGES + 1, -1).any(axis=1)
        change.editor.put(block, 2, np.where(is_edited, block.by_year(2) + after - before, np.nan))


def _base_population(change: Change) -> None:
    block = change.editor.file.block(Tag.POPULATION)
    for rows, people in zip(layout.population_rows(block.tag), change.cells.T, strict=True):
        change.editor.put(block, rows, people[:, None])


def _migration(change: Change) -> None:
    """The groups which, once Spectrum has split them, keep our five-year totals."""
    one_each = np.array([np.eye(AGE_GROUPS)] * 2)
    split = common_tables.migrants_by_age(change.editor.file, one_each, change.survival)
    wanted = five_year_totals(change.values.reshape(2, AGES, -1), axis=1)
    groups = np.linalg.solve(five_year_totals(split, axis=1), wanted).astype(np.float64)
    is_edited = change.edited.reshape(2, AGES, -1).any(axis=1, keepdims=True)
    totals = np.where(is_edited, groups.sum(axis=1, keepdims=True), np.nan)
    change.editor.put(Tag.MIGRANTS, 2, totals[:, 0])
    percents = 100 * share(groups, totals, empty=np.nan)
    change.editor.put(Tag.MIGRANT_AGES, 2 * AGE_GROUPS, percents.reshape(2 * AGE_GROUPS, -1))


def _incidence(change: Change) -> None:
    editor, file = change.editor, change.editor.file
    sources, row = common_tables.incidence_source(file)
    factor = common_tables.incidence_factor(file)
    if not file.value(Tag.ADJUSTS_TO_EPP, absent=0):
        unadjusted = change.cells / np.where(factor > 0, factor, 1)
        editor.put(sources, [row], unadjusted)
        editor.put(Tag.OLD_INCIDENCE, 1, unadjusted)
        editor.put(Tag.INCIDENCE_FACTOR, 1, change.in_years(np.where(factor > 0, factor, 1)))
        return
    # Spectrum would work the factor out again to reach EPP's prevalence, and so undo the edit.
    editor.put(sources, [_DIRECT_INCIDENCE], change.values)
    editor.put(Tag.OLD_INCIDENCE, 1, change.values)
    editor.put(Tag.INCIDENCE_SOURCE, 1, _DIRECT_INCIDENCE)
    editor.put(Tag.INCIDENCE_FACTOR, 1, np.ones_like(factor))
    editor.put(Tag.ADJUSTS_TO_EPP, 1, 0)
    change.remarks.append(
        _(
            "Incidence was written as direct input, and the adjustment to EPP's prevalence was "
            "turned off, since it would undo the edit."
        )
    )


def _incidence_ages(change: Change) -> None:
    change.editor.put(Tag.INCIDENCE_AGES, 1, change.cells)


def _sex_ratio(change: Change) -> None:
    """Some files hold it a second time, as the row of their pattern of epidemic."""
    file = change.editor.file
    block, row = common_tables.sex_ratio_source(file)
    change.editor.put(block, [row], change.cells)
    patterns = file.find(Tag.SEX_RATIO_BY_PATTERN)
    chosen = int(file.value(Tag.EPIDEMIC_PATTERN, absent=-1))
    is_there = patterns is not None and 0 <= chosen < len(patterns)
    if patterns and is_there and np.allclose(patterns.by_year([chosen]), block.by_year([row])):
        change.editor.put(patterns, [chosen], change.cells)


def _unadjusted(numbers: Array, reallocated: Array, factor: Array) -> Array:
    """What a file must hold to give these numbers. It cannot hold fewer than none."""
    return np.maximum(share(numbers, factor) - reallocated, 0)


def _adult_art(change: Change) -> None:
    editor, file = change.editor, change.editor.file
    numbers, percents = change.values[0::2], change.values[1::2]
    is_percent, is_edited = np.isnan(numbers), change.edited[0::2] | change.edited[1::2]
    values = np.where(
        is_percent, percents, _unadjusted(numbers, *common_tables.adult_adjustment(file))
    )
    editor.put(Tag.ADULT_ART, [1, 2], np.where(is_edited, values, np.nan))
    editor.put(Tag.ADULT_ART_IS_PERCENT, [1, 2], np.where(is_edited, is_percent, np.nan))
    if file.block(Tag.ADULT_ART).by_year(1).any():  # This file keeps a total of the two sexes.
        total = np.where(is_percent.any(axis=0), 0, values.sum(axis=0))
        editor.put(Tag.ADULT_ART, 1, change.in_years(total))
    if file.value(Tag.ART_ENTERED_AS, absent=0):
        change.remarks.append(
            _(
                "This file enters adult ART in another way. For the edit to count in Spectrum, "
                "choose entry by number or percent there."
            )
        )


def _pmtct(change: Change) -> None:
    """A year is in percents if its numbers are all zero, so the other unit is cleared."""
    block = change.editor.file.block(Tag.REGIMENS)
    put = partial(change.editor.put, block, start=layout.REGIMEN_START)
    numbers, percents = np.nan_to_num(change.values).reshape(2, 7, -1)
    put(layout.REGIMEN_NUMBERS, change.in_years(numbers))
    put(layout.REGIMEN_PERCENTS, change.in_years(percents))
    put([layout.ALL_REGIMENS_NUMBER], change.in_years(numbers.sum(axis=0)))
    put([layout.NO_REGIMEN_PERCENT], change.in_years(np.maximum(100 - percents.sum(axis=0), 0)))


def _if_alike(change: Change, rows: slice) -> Array:
    """For rows that an old file holds as one: their value wherever they agree."""
    values = change.values[rows]
    return change.in_years(np.where((values == values[0]).all(axis=0), values[0], np.nan), rows)


def _pmtct_retention(change: Change) -> None:
    change.editor.put(Tag.RETAINED_AT_DELIVERY, 2, change.cells[:2])
    block = change.editor.file.block(Tag.REGIMENS)
    rows = sorted({layout.FIRST_YEAR_DROPOUT, len(block) - 1})
    dropout = change.cells[2:] if len(rows) == 2 else _if_alike(change, np.s_[2:])
    change.editor.put(block, rows, dropout, layout.REGIMEN_START)


def _transmission(change: Change) -> None:
    rates, (birth, month) = np.full((11, 3), np.nan), change.cells.T
    month[layout.ENDS_AT_DELIVERY] = np.nan
    rates[layout.TRANSMISSION_AT, 0] = birth
    rates[layout.TRANSMISSION_AT, layout.MONTHLY_RATE_AT] = month
    change.editor.put(Tag.TRANSMISSION, 11, rates)


def _breastfeeding(change: Change) -> None:
    change.editor.put(Tag.NOT_BREASTFED, len(change.values), 100 - change.cells)


def _abortions(change: Change) -> None:
    number, percent = change.values
    change.editor.put(Tag.ABORTIONS, 1, change.in_years(np.fmax(number, percent)))
    change.editor.put(Tag.ABORTIONS_ARE_PERCENT, 1, change.in_years(np.isnan(number) * 1.0))


def _art_fertility(change: Change) -> None:
    block = change.editor.file.find(Tag.ART_FERTILITY)
    is_by_age = block is not None and block.tag == str(Tag.ART_FERTILITY)
    ratios = change.cells[:7].T if is_by_age else _if_alike(change, np.s_[:7])
    change.editor.put(Tag.ART_FERTILITY, 1, ratios)
    change.editor.put(Tag.LOCAL_FERTILITY, 1, change.cells[7:])


def _child_rows(change: Change, rows: list[int], numbers: Array, percents: Array) -> None:
    """Rows of <ChildTreatInputs>, each in the years that have a number or a percent for it."""
    editor, file = change.editor, change.editor.file
    block = file.block(Tag.CHILD_TREATMENT)
    places = common_tables.child_flags(file, block)
    reallocated, factor = (each[rows] for each in common_tables.child_adjustment(file))
    values = np.where(np.isnan(numbers), percents, _unadjusted(numbers, reallocated, factor))
    for row, series, number in zip(rows, values, numbers, strict=True):
        if place := places[row]:
            editor.put(block, [row], change.in_years(series))
            is_percent = np.where(np.isnan(series), np.nan, np.isnan(number))
            editor.put(place[0], [place[1]], change.in_years(is_percent))


def _cotrimoxazole(change: Change) -> None:
    _child_rows(change, [0], change.values[:1], change.values[1:])


def _child_art(change: Change) -> None:
    numbers, percents = change.values[[0, 2, 3, 4]], change.values[[1, 5, 6, 7]]
    _child_rows(change, [1, 2, 3, 4], numbers, percents)
    block = change.editor.file.block(Tag.CHILD_TREATMENT)
    if block.tag == str(Tag.CHILD_TREATMENT):
        other_way = np.where(np.isnan(numbers) & np.isnan(percents), layout.NOT_USED, np.nan)
        change.editor.put(block, [1, 2, 3, 4], change.in_years(other_way))


def _child_eligibility(change: Change) -> None:
    change.editor.put(Tag.CHILD_AGE_LIMIT, 1, 12 * change.cells)


def _orphan_method(change: Change) -> None:
    row = layout.ROWS["orphan_method"].index("epidemic_type")
    change.editor.put(Tag.EPIDEMIC_IS_CONCENTRATED, 1, change.cells[row])


def _risk_groups(change: Change) -> None:
    change.editor.put(Tag.RISK_GROUPS, 2, change.cells.T)


WRITERS: dict[str, Callable[[Change], None]] = {
    **{key: partial(_series, key) for key in layout.SERIES},
    "survival": _survival,
    "base_population": _base_population,
    "migration": _migration,
    "incidence": _incidence,
    "incidence_ages": _incidence_ages,
    "incidence_sex_ratio": _sex_ratio,
    "adult_art": _adult_art,
    "pmtct": _pmtct,
    "pmtct_retention": _pmtct_retention,
    "transmission": _transmission,
    "breastfeeding": _breastfeeding,
    "abortions": _abortions,
    "art_fertility": _art_fertility,
    "cotrimoxazole": _cotrimoxazole,
    "child_art": _child_art,
    "child_eligibility": _child_eligibility,
    "orphan_method": _orphan_method,
    "orphan_risk_groups": _risk_groups,
}
