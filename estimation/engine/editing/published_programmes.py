"""ART and PMTCT from published figures, with the years before and after them."""

from dataclasses import dataclass, replace

import numpy as np

from estimation.engine.arrays import Array, by_group, share
from estimation.engine.editing.earlier_years import BEGAN, square_rise
from estimation.engine.editing.programmes import (
    ART_ROWS,
    GROUP_ROWS,
    REGIMENS_ASSUMED,
    with_art_numbers,
    with_cells,
    with_pmtct_totals,
    womens_coverage,
)
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs
from estimation.engine.models.running import epidemic_of
from estimation.engine.published.measures import Figures
from estimation.engine.published.official import limits_in, official_epidemic
from estimation.engine.text import Text, _, joined, year_spans

_ART_BEGAN = [BEGAN[key] for key, _row in ART_ROWS]
_PMTCT_BEGAN = BEGAN["pmtct"]
_MOST_PASSES, _SETTLED = 12, 0.002


@dataclass(frozen=True)
class Programmes:
    """`inputs` with the tables filled in, and the source of each table that was."""

    inputs: Inputs
    sources: dict[str, Text]


def risen_to(values: Array, years: range, began: int) -> Array:
    """Fill the gaps in a series, and rise to its first figure as a square from 0 in `began`."""
    known, each = np.flatnonzero(~np.isnan(values)), np.array(years)
    if not known.size:
        return values
    first = each[known[0]]
    rising = values[known[0]] * square_rise(years, began, first)
    between = np.interp(each, each[known], values[known], right=np.nan)
    return np.where(each < first, rising, between)


def _series(figures: Figures, name: str, years: range) -> Array:
    return figures[name].central(years) if name in figures else np.full(len(years), np.nan)


def _art(figures: Figures, years: range, hiv: Array) -> tuple[Array, list[dict[Text, list[int]]]]:
    """Numbers on ART (3, years) from each year's finest figure, and the years by source.

    A total is shared out in proportion to `hiv`, the people with HIV, among the groups that have
    no figure of their own.
    """
    numbers = np.full(hiv.shape, np.nan)
    used: list[dict[Text, list[int]]] = [{} for _row in hiv]
    for stem in ("art", "art_percent"):
        for group, rows in GROUP_ROWS.items():
            name = f"{stem}_{group}"
            total = _series(figures, name, years)
            if stem == "art_percent":
                total = np.minimum(total, 100) / 100 * hiv[rows].sum(axis=0)
            is_open = np.isnan(numbers[rows]) & ~np.isnan(total)
            rest = np.maximum(total - np.nansum(numbers[rows], axis=0), 0)
            weights = share(hiv[rows] * is_open, (hiv[rows] * is_open).sum(axis=0))
            numbers[rows] = np.where(is_open, rest * weights, numbers[rows])
            for row, filled in zip(rows, is_open, strict=True):
                if filled.any():
                    used[row].setdefault(figures[name].credit, []).extend(np.array(years)[filled])
    return numbers, used


def _source(used: dict[Text, list[int]], years: range, *assumed: Text) -> Text:
    given = [year for each in used.values() for year in each]
    parts = [
        _("{years}: from {source}.").format(years=year_spans(each), source=source)
        for source, each in used.items()
    ]
    if min(given) > _PMTCT_BEGAN + 1:
        parts.append(_("Before {year}: an assumed rise.").format(year=min(given)))
    if max(given) < years[-1]:
        held = _("After {year}: the percent of need is assumed to stay the same.")
        parts.append(held.format(year=max(given)))
    return joined([*parts, *assumed], " ")


def _held(numbers: Array, need: Array) -> Array:
    """The last figure's percent of need in the years after it, and NaN in the others."""
    known = np.flatnonzero(~np.isnan(numbers))
    if not known.size:
        return numbers
    percent = min(100 * float(share(numbers[known[-1]], need[known[-1]])), 100)
    return np.where(np.arange(len(numbers)) > known[-1], round(percent, 2), np.nan)


def _one_pass(inputs: Inputs, figures: Figures, epidemic: Epidemic) -> Programmes:
    """`epidemic` is the latest run of `inputs`."""
    years, sources = inputs.years, {}
    needed = {
        name: each
        for name, each in figures.items()
        if name.startswith(("hiv_", "pmtct_", "prevalence"))
    }
    official = official_epidemic(epidemic, limits_in(needed, years))
    hiv = by_group(official.hiv)
    given, used = _art(figures, years, hiv)
    numbers = np.round(
        [risen_to(*pair) for pair in zip(given, [years] * 3, _ART_BEGAN, strict=True)]
    )
    needs = by_group(epidemic.extras["art_need"] * share(official.hiv, epidemic.hiv))
    is_before = np.cumsum(~np.isnan(given), axis=1) == 0  # An assumed rise never passes need.
    numbers = np.where(is_before, np.minimum(numbers, np.round(needs)), numbers)
    inputs = with_art_numbers(inputs, numbers)
    for (key, row), values, need in zip(ART_ROWS, numbers, needs, strict=True):
        inputs = with_cells(inputs, key, row.replace("number", "percent"), _held(values, need))
    for key, each in (("adult_art", used[0] | used[1]), ("child_art", used[2])):
        if each:
            sources[key] = _source(each, years)

    counted, percents = (_series(figures, name, years) for name in ("pmtct", "pmtct_percent"))
    mothers = np.where(
        np.isnan(counted), np.minimum(percents, 100) / 100 * official.hiv_births, counted
    )
    if not np.isnan(mothers).all():
        by_source: dict[Text, list[int]] = {}
        for year, number, count in zip(years, mothers, counted, strict=True):
            if not np.isnan(number):
                name = "pmtct_percent" if np.isnan(count) else "pmtct"
                by_source.setdefault(figures[name].credit, []).append(year)
        sources["pmtct"] = _source(by_source, years, REGIMENS_ASSUMED)
        mothers, on_art = risen_to(mothers, years, _PMTCT_BEGAN), womens_coverage(epidemic)
        inputs = with_pmtct_totals(inputs, mothers, "number", on_art)
        inputs = with_pmtct_totals(inputs, _held(mothers, official.hiv_births), "percent", on_art)
    return Programmes(inputs, sources)


def settled_programmes(
    inputs: Inputs, figures: Figures, kept: list[str]
) -> tuple[Inputs, dict[str, Text]]:
    """ART changes the people with HIV that its percents are of, so repeat until they settle."""
    own, infected = {key: inputs.tables[key] for key in kept}, np.zeros(1)
    for _pass in range(_MOST_PASSES):
        epidemic = epidemic_of(replace(inputs, published=None))
        found = _one_pass(inputs, figures, epidemic)
        inputs = replace(inputs, tables={**found.inputs.tables, **own})
        before, infected = infected, by_group(epidemic.hiv)
        if _pass and np.allclose(infected, before, rtol=_SETTLED, atol=1):
            break
    return inputs, {key: text for key, text in found.sources.items() if key not in kept}
