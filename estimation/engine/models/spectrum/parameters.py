"""Input tables arranged for the `spectrum` model. Tables hold percents; these are proportions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from estimation.engine.arrays import ADULT, Array, by_single_age, differs, with_years, year_before
from estimation.engine.demography import beers
from estimation.engine.inputs import Inputs, rates
from estimation.engine.models.spectrum.state import (
    CHILD_WIDTH,
    NUMBER,
    RATE,
    SHARE,
    STAGES,
    STEPS,
    WIDTH,
    AdultArt,
    Adults,
    ChildArt,
    Children,
    Course,
    Demography,
    Mothers,
)


def _bands(years: tuple[int, ...], width: int) -> Array:
    """(band, age): 1 where a band of so many years has the age."""
    return np.pad(np.repeat(np.eye(len(years)), years, axis=1), ((0, 0), (0, width - sum(years))))


_ADULT_BANDS = _bands((10, 10, 10, 36), WIDTH)  # 15-24, 25-34, 35-44 and 45+
_CHILD_BANDS = _bands((3, 2, 10), CHILD_WIDTH)
_CHILD_ART_BANDS = _bands((1, 2, 2, 5, 5), CHILD_WIDTH)
_THRESHOLD_BANDS = np.repeat(np.arange(4), (1, 2, 2, 10))
_REGIMEN_ROWS = [6, 7, 4, 5, 8, 9, 10]  # Of the table of transmission.
_HIGHEST_DROPOUT = 0.9999  # 100% would be an infinite rate.


def _plain(*values: Any) -> list[Any]:
    """numba compiles afresh for an array that is strided, or that cannot be written."""
    return [
        each.copy()
        if isinstance(each, np.ndarray) and not (each.flags.c_contiguous and each.flags.writeable)
        else each
        for each in values
    ]


def _first(marked: Any, otherwise: int) -> int:
    return int(np.argmax(marked)) if marked.any() else otherwise


def _stage(threshold: Array, upper_limits: list[int]) -> NDArray[np.int64]:
    """The healthiest CD4 stage that is eligible under a threshold."""
    at_or_above = np.greater_equal.outer(upper_limits, threshold).sum(axis=0, dtype=np.int64)
    return np.asarray(np.maximum(at_or_above - 1, 0))


def _option(inputs: Inputs, row: str) -> bool:
    return bool(inputs.value("spectrum_options", row))


def _local(inputs: Inputs, row: str) -> float:
    return inputs.value("cd4_fit", row)


def _not_the_files(inputs: Inputs, key: str) -> NDArray[np.bool_]:
    """The cells of a table that are the planner's own: all, where there is no file."""
    values = inputs.tables[key]
    if inputs.file is None:
        return np.ones(values.shape, dtype=bool)
    return differs(values, with_years(inputs.file.tables[key], values.shape[1]))


def demography(inputs: Inputs) -> Demography:
    return Demography(*_plain(*rates.demographic_rates(inputs), bool(inputs.mid_year)))


def _by_adult_age(table: Array) -> Array:
    """Rows of (kind, sex, age band) by stage, as (sex, kind, stage, age from 15)."""
    return table.reshape(-1, 2, 4, STAGES).transpose(1, 0, 3, 2) @ _ADULT_BANDS


def course(inputs: Inputs) -> Course:
    tables, found = inputs.tables, Course.empty()
    falling = STEPS * (1 - np.exp(-tables["cd4_progression"] / STEPS))
    falling[:, -1] = 0
    off_art = tables["cd4_deaths"] * _local(inputs, "deaths_off_art")
    on_art = tables["cd4_art_deaths"] * _local(inputs, "deaths_on_art")
    found.at_infection = _by_adult_age(rates.stage_shares(tables["cd4_initial"]))[:, 0]
    found.progression = _by_adult_age(falling)[:, 0]
    found.deaths = _by_adult_age(np.concatenate([off_art, on_art]))
    found.excess_deaths = _by_adult_age(tables["cd4_excess_deaths"])

    found.child_at_infection = rates.stage_shares(tables["child_cd4_initial"].T)[0]
    falling = tables["child_cd4_progression"].reshape(2, 3, STAGES - 1).transpose(0, 2, 1)
    found.child_progression[:, :-1] = falling @ _CHILD_BANDS
    found.child_deaths = (
        tables["child_cd4_deaths"].reshape(3, 4, -1).transpose(1, 2, 0) @ _CHILD_BANDS
    )
    early, settling, later = tables["child_cd4_art_deaths"].reshape(3, 5, STAGES)
    on_art = np.array([(early + settling) / 2, later]) * _local(inputs, "child_deaths_on_art")
    found.child_art_deaths = on_art.transpose(0, 2, 1) @ _CHILD_ART_BANDS
    return found


def adults(inputs: Inputs, course: Course) -> Adults:
    tables, end_age = inputs.tables, rates.incidence_end_age(inputs)
    groups = rates.incidence_age_ratios(inputs)
    ratios = np.maximum(beers.ordinary(groups)[:, ADULT:], 0)
    if not (has_adults := ratios[:, : end_age - ADULT].any(axis=1, keepdims=True)).all():
        ratios = np.where(has_adults, ratios, by_single_age(groups, axis=1)[:, ADULT:])
    return Adults(
        *_plain(
            course,
            end_age - ADULT,
            _local(inputs, "incidence"),
            tables["incidence_sex_ratio"][0],
            ratios,
            tables["cd4_art_death_trend"],
            _option(inputs, "scale_deaths"),
        )
    )


def adult_art(inputs: Inputs, baseline: Inputs, first_child_year: int) -> AdultArt:
    """`baseline` is what edits are measured from, or else `inputs` itself."""
    table, count = inputs.tables["adult_art"], len(inputs.years)
    target, is_share = rates.target(table[0::2], table[1::2])
    rule, has_art = np.where(is_share > 0, SHARE, NUMBER), (target > 0).any(axis=0)
    own = _not_the_files(inputs, "adult_art").reshape(2, 2, -1).any(axis=1)
    if _option(inputs, "by_initiation_rate"):
        target = np.where(own, target, inputs.tables["art_initiation"])
        rule, has_art = np.where(own, rule, RATE), has_art | (target > 0).any(axis=0)
    eligible = _stage(inputs.tables["art_eligibility"][0], [999, 500, 350, 250, 200, 100, 50])
    eligible[eligible == 4] = 3  # Spectrum treats a threshold of 200 as one of 250.
    # Spectrum forgets the patients above a threshold that has fallen. An edit must not.
    treated, since = eligible.copy(), _first(_not_the_files(inputs, "art_eligibility")[0], count)
    treated[max(since - 1, 0) :] = np.minimum.accumulate(treated[max(since - 1, 0) :])
    dropout = np.minimum(inputs.row("art_dropout", "adults") / 100, _HIGHEST_DROPOUT)
    in_file = with_years(inputs.file.tables["adult_art"], count) if inputs.file else np.nan * table
    return AdultArt(
        *_plain(
            # Children count too, or those treated would leave ART at 15.
            max(2, min(_first(has_art, count - 1), first_child_year)),
            eligible,
            treated if inputs.file else 0 * treated,
            target,
            rule.astype(np.int64),
            differs(table, baseline.tables["adult_art"]).reshape(2, 2, -1).any(axis=1),
            np.isnan(in_file[::2]) & ~np.isnan(year_before(in_file[::2])),
            _first(own.any(axis=0), count),
            -np.log1p(-dropout),
            _option(inputs, "recover_cd4"),
            inputs.value("spectrum_options", "mortality_weight"),
        )
    )


def mothers(inputs: Inputs) -> Mothers:
    tables = inputs.tables
    local = inputs.value("art_fertility", "local_factor") * _local(inputs, "fertility")
    coverage, is_share = rates.pmtct_target(inputs)
    retention, risk = rates.pmtct_retention(inputs), tables["cd4_transmission"] / 100
    risk[:4] *= _local(inputs, "without_pmtct")
    risk[4:] *= _local(inputs, "with_pmtct")
    # Before version 6, Spectrum lost mothers before delivery from numbers only.
    retained = retention if _option(inputs, "retain_percents") else 1
    return Mothers(
        *_plain(
            local * tables["hiv_fertility"],
            tables["cd4_fertility"][:, 0],
            local * tables["art_fertility"][:7, 0],
            np.array(rates.target(*tables["abortions"])),
            np.where(is_share > 0, 100 * coverage * retained, coverage),
            is_share > 0,
            tables["pmtct_reallocated"][0],
            retention,
            tables["pmtct_retention"][2:] / 100,
            np.stack([risk[:4, 0], risk[range(4), [1, 1, 2, 2]]], axis=1),
            np.stack([risk[_REGIMEN_ROWS, 0], risk[_REGIMEN_ROWS, [2, 2, 1, 2, 1, 1, 1]]], axis=1),
            tables["transmission_level"][0],
            tables["breastfeeding"].reshape(2, 18, -1) / 100,
        )
    )


def children(inputs: Inputs, course: Course) -> Children:
    tables, count = inputs.tables, len(inputs.years)
    infections = np.repeat(tables["child_nosocomial"][1:] / 5, 5, axis=0)
    infections[0] += tables["child_nosocomial"][0]
    in_file = np.zeros(count)
    if inputs.file:
        in_file = np.fmax(with_years(inputs.file.tables["cotrimoxazole"][0], count), 0)
    off_art, on_art = effects = tables["child_cotrimoxazole_effect"]
    thresholds = tables["child_cd4_threshold"]
    stages = [
        *_stage(thresholds[:3], [31, 30, 25, 20, 15, 10, 5]),
        1 + _stage(thresholds[3], [1001, 1000, 750, 500, 350, 200]),
    ]
    return Children(
        *_plain(
            course,
            infections,
            np.array([*rates.target(*tables["cotrimoxazole"]), in_file]),
            np.array([off_art.mean(), on_art[0], on_art[1:].mean(), effects.max()]),
            np.floor(tables["child_eligibility"][0]),
            np.array(stages)[_THRESHOLD_BANDS],
        )
    )


def child_art(inputs: Inputs, baseline: Inputs) -> ChildArt:
    tables, table, count = inputs.tables, inputs.tables["child_art"], len(inputs.years)
    target = rates.target(table[[0, 2, 3, 4]], table[[1, 5, 6, 7]])[0]
    is_by_age, was_by_age = (
        np.isnan(each.tables["child_art"][:2]).all(axis=0) for each in (inputs, baseline)
    )
    trend = tables["child_art_death_trend"].reshape(2, 2, -1).transpose(1, 0, 2)
    return ChildArt(
        *_plain(
            _first((target > 0).any(axis=0), count),
            np.repeat(trend, (5, 10), axis=1),
            target,
            ~np.isnan(table[[1, 5]]).all(axis=0),
            is_by_age,
            was_by_age & ~is_by_age,
            differs(table, baseline.tables["child_art"]).any(axis=0),
            is_own := _not_the_files(inputs, "child_art").any(axis=0),
            _first(is_own, count),
            inputs.file is not None,
            bool(inputs.mid_year),
            tables["child_art_start_ages"],
            inputs.row("art_dropout", "children") / 100,
        )
    )
