"""What a sketch keeps of one projection's plain run."""

from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.engine.arrays import (
    ADULT,
    AGES,
    CHILD_AGES,
    END_OF_FERTILITY,
    FEMALE,
    Array,
    share,
    year_before,
)
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs, rates
from estimation.engine.models.stages import BAND_STARTS, Stages

SINGLE: Any = np.float32  # Ample for a sketch, and twice as fast.
_HIGHEST_DROPOUT = 0.99


class Programme(NamedTuple):
    """Each is (year,), or (year, sex) for adults' ART."""

    target: Array  # [people, or a proportion of need]
    is_share: NDArray[np.bool_]


class Course(NamedTuple):
    """Years come first. Adults are by (sex, band)."""

    stages: Stages
    stops_art: bool  # Those above a target lose their place at once.
    incidence: Array  # [proportion a year]
    all_births: Array
    infections: Array  # [people]
    without_hiv: Array  # [people]
    ageing: Array  # (year, off or on ART or without HIV, sex, band): to the next [proportion]
    staying: Array  # After other deaths and migration. [ratio]
    turning_15: Array  # (year, off or on ART or without HIV, sex) [people]
    art: Programme
    dropout: Array  # [a year]
    births: Array  # (year, without or with HIV, band): to a woman of such ages [a year]
    hiv_fertility: Array  # (year, band): of women with HIV, against others [ratio]
    mothers: Array  # With HIV. [people]
    pmtct: Programme
    child_art: Programme
    children: Array  # (year, measure): infections, with HIV, on ART and deaths, under 15 [people]
    under_50: Array  # (year, off or on ART) [people]
    parents: Array  # (year, the age gap or a year more, sex, child's age, band): see `_parents`


def course_of(inputs: Inputs, run: Epidemic) -> Course:
    stages: Stages = resolve_name(inputs.engine.stages)(inputs)
    groups = np.array([run.hiv - run.art, run.art, run.population - run.hiv])
    before = year_before(groups)
    oldest = np.append(BAND_STARTS[1:] - 1, AGES - 1)
    ageing = share(before[..., oldest, :], _by_band(before))
    ageing[..., -1, :] = 0
    migrants = inputs.tables["migration"].reshape(run.population.shape)
    growth = share(run.population, np.maximum(run.population - migrants, 0), empty=1)
    staying = rates.survival(inputs)[:, :AGES] * growth.clip(0, 2)
    fertility, hiv_fertility = np.zeros_like(run.hiv)
    fertility[ADULT:END_OF_FERTILITY] = rates.fertility(inputs)
    hiv_fertility[ADULT:END_OF_FERTILITY] = np.repeat(inputs.tables["hiv_fertility"], 5, axis=0)
    hiv_fertility *= inputs.value("art_fertility", "local_factor")
    children = (run.infections, run.hiv, run.art, run.aids_deaths)
    regimens, are_shares = rates.pmtct_target(inputs)
    child_art, is_share = rates.child_art_target(inputs)
    return Course(
        stages=stages,
        stops_art=not inputs.engine.cuts_by_dropout,
        incidence=run.extras["incidence"],
        all_births=run.births,
        infections=_years_first(_by_band(run.infections)),
        without_hiv=_years_first(_by_band(groups[2])),
        ageing=_years_first(ageing),
        staying=_years_first(_mean_by_band(staying, run.hiv)),
        turning_15=_years_first(before[..., ADULT - 1, :]),
        art=_adult_art(inputs, run, stages.follows_targets),
        dropout=-np.log1p(-np.minimum(inputs.row("art_dropout", "adults") / 100, _HIGHEST_DROPOUT)),
        births=_years_first(_mean_by_band(fertility, np.array([groups[2], run.hiv]))[:, FEMALE]),
        hiv_fertility=_mean_by_band(hiv_fertility, run.hiv[FEMALE] * fertility).T,
        mothers=run.hiv_births,
        pmtct=Programme(regimens.sum(axis=0), are_shares > 0),
        child_art=Programme(child_art, is_share > 0),
        children=np.array([each[:, :ADULT].sum(axis=(0, 1)) for each in children]).T,
        under_50=groups[:2, :, ADULT:END_OF_FERTILITY].sum(axis=(1, 2)).T,
        parents=_parents(inputs, run, fertility),
    )


def _by_band(values: Array) -> Array:
    return np.add.reduceat(values, BAND_STARTS, axis=-2)


def _mean_by_band(values: Array, weights: Array) -> Array:
    return share(_by_band(values * (weights + 1e-9)), _by_band(weights + 1e-9))


def _years_first(values: Array) -> Array:
    return np.moveaxis(values, -1, 0)


def _adult_art(inputs: Inputs, run: Epidemic, follows_targets: bool) -> Programme:
    table = inputs.tables["adult_art"]
    target, is_share = rates.target(table[0::2], table[1::2])
    if not follows_targets:
        on_art, need = (each[:, ADULT:].sum(axis=1) for each in (run.art, run.extras["art_need"]))
        target, is_share = share(on_art, need), np.ones_like(is_share)
    elif inputs.mid_year and inputs.engine.cuts_by_dropout:  # Its targets are for December.
        is_alike = is_share == year_before(is_share)
        target = np.where(is_alike, (target + year_before(target)) / 2, target)
    return Programme(target.T, is_share.T > 0)


def _parents(inputs: Inputs, run: Epidemic, fertility: Array) -> Array:
    """Children of each age, for each adult with HIV. Fathers are older, give or take 5 years."""
    gap, years = round(inputs.value("orphan_method", "age_gap")), np.arange(run.year_count)
    child_ages = np.arange(CHILD_AGES)[:, None, None]

    def born(older_by: int) -> Array:
        mothers_age = np.arange(AGES)[:, None] - child_ages - older_by
        return fertility[mothers_age.clip(0, AGES - 1), np.maximum(years - child_ages, 0)]

    both = [[sum(born(each + more) for more in (-6, 0, 6)) / 3, born(0)] for each in (gap, gap + 1)]
    return _mean_by_band(np.array(both), run.hiv[:, None]).transpose(4, 0, 1, 2, 3)
