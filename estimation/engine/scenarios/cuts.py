"""Fill in the tables of a funding cut.

A cut fixes the number of places. As a percent of need, more infections would buy more treatment.
"""

from dataclasses import replace

import numpy as np

from estimation.engine.arrays import ADULT, Array, share, year_before
from estimation.engine.inputs import rates
from estimation.engine.inputs.plan import path, turning_points
from estimation.engine.projection import completed
from estimation.engine.scenarios.budget import (
    Budget,
    budget_of,
    incidence_rise,
    needs_costs,
    own_costs,
)
from estimation.engine.scenarios.draft import Draft
from estimation.engine.scenarios.funding import ORPHAN_SUPPORT
from estimation.engine.scenarios.scenario import Scenario

_NEED_RUNS_DOWN = (("adult_art",), ("pmtct",), ("child_art", "cotrimoxazole"))


def cut(draft: Draft, scenario: Scenario) -> None:
    budget = _budget(draft, scenario)
    depths, rise = budget.depths, incidence_rise(scenario, budget)
    # A programme that is spared gets no more places either, when a cut elsewhere adds to its need.
    left: dict[str, Array] = {}
    is_held = rise > 0
    for tier in _NEED_RUNS_DOWN:
        left |= {
            key: np.where(is_held | (depths[key] > 0), 1 - depths[key], np.nan) for key in tier
        }
        is_held = is_held | np.any([depths[key] > 0 for key in tier], axis=0)
    draft.write("adult_art", [0, 2], _adult_places(draft) * left["adult_art"])
    draft.write("child_art", [0], _child_places(draft) * left["child_art"])
    _cut_pmtct(draft, left["pmtct"])
    _rows, percents = draft.percents("cotrimoxazole")
    need = draft.results.epidemic.extras["cotrimoxazole_need"]
    draft.write("cotrimoxazole", [0], percents / 100 * need * left["cotrimoxazole"])
    if rise.any():
        draft.tables["incidence"] = np.clip(draft.tables["incidence"] * (1 + rise), 0, 100)
    _cut_support(draft, depths[ORPHAN_SUPPORT])
    kept = 1 - depths["adult_art"]
    # Targets are for December, and a mid-year file's people for July.
    draft.drop_out("adult_art", (kept + year_before(kept)) / 2 if draft.baseline.mid_year else kept)
    kept = 1 - depths["child_art"]
    draft.drop_out("child_art", (kept + year_before(kept)) / 2)


def _cut_support(draft: Draft, depths: Array) -> None:
    plan, years = draft.plan, draft.baseline.years
    if plan and plan.has_support and depths.any():
        taken = 1 - (1 - path(plan.cut, years)) * (1 - depths)
        draft.plan = replace(plan, cut=turning_points(taken, years[0]))
    elif not plan and (draft.tables["support_coverage"] * depths).any():
        draft.tables["support_coverage"] = draft.tables["support_coverage"] * (1 - depths)


def _budget(draft: Draft, scenario: Scenario) -> Budget:
    baseline = draft.baseline
    if not needs_costs(scenario):
        return budget_of(scenario, baseline.years, {})
    has_support = baseline.plan_in_use.has_support  # Counting orphans takes time.
    wanted = ["treatment_cost", *(["support_cost"] if has_support else [])]
    results = completed(baseline, draft.results.epidemic, wanted)
    return budget_of(scenario, baseline.years, own_costs(baseline, results))


def _adult_places(draft: Draft) -> Array:
    """The baseline's adults on ART as its table would count them, (sex, year)."""
    baseline, epidemic = draft.baseline, draft.results.epidemic
    if baseline.mid_year and baseline.engine.cuts_by_dropout:
        return _half_a_year_on(draft.counted("on_art", "adult_art"))
    # A number on ART is met before the year's migrants come and go.
    migrants = baseline.tables["migration"].reshape(epidemic.population.shape)
    before = np.maximum(1 - share(migrants, epidemic.population), 0)
    return np.asarray((epidemic.art * before)[:, ADULT:].sum(axis=1))


def _child_places(draft: Draft) -> Array:
    """leapfrog treats the mean of this year's number of children and last year's."""
    treated = draft.counted("on_art", "child_art")
    return _half_a_year_on(treated) if draft.baseline.engine.cuts_by_dropout else treated


def _half_a_year_on(counts: Array) -> Array:
    following = np.append(counts[:, 1:], 2 * counts[:, -1:] - counts[:, -2:-1], axis=1)
    return np.maximum((counts + following) / 2, 0)


def _cut_pmtct(draft: Draft, left: Array) -> None:
    baseline = draft.baseline
    rows, percents = draft.percents("pmtct")
    # In older files leapfrog loses mothers before delivery from numbers but not from percents, so
    # turning one into the other would be a cut in itself.
    differ = baseline.reads("spectrum_options") and not baseline.value(
        "spectrum_options", "retain_percents"
    )
    stays_percent = (rates.pmtct_target(baseline)[1] > 0) & differ
    numbers = percents / 100 * draft.results.epidemic.hiv_births
    draft.write("pmtct", rows, np.where(stays_percent, percents * left, np.nan))
    draft.write("pmtct", range(len(rows)), np.where(stays_percent, np.nan, numbers * left))
