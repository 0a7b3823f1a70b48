"""Keep, with a scenario's inputs, the way back to its baseline.

A cut's places and the response of incidence are both measured from the baseline. So they must be
found again under each draw of the assumptions, and under another model.
"""

import zlib
from dataclasses import replace

import numpy as np

from estimation.engine.arrays import same
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.baselines import scenario_baseline
from estimation.engine.inputs.sources import Origin
from estimation.engine.scenarios.scenario import Scenario

# Whatever a scenario may fill in. An edit to one of these makes it a projection in its own right.
_FILLED = (
    *("incidence", "prevalence", "adult_art", "art_eligibility", "art_dropout", "child_art"),
    *("child_eligibility", "cotrimoxazole", "pmtct", "transmission_level", "support_coverage"),
    *("art_initiation", "pmtct_reallocated"),
)


def _yearly_checksums(inputs: Inputs) -> list[int]:
    rows = np.concatenate([inputs.tables[key] for key in _FILLED if key in inputs.tables])
    return [zlib.crc32(year.tobytes()) for year in np.nan_to_num(rows.T, nan=-1).astype("<f8")]


def _checksum(inputs: Inputs) -> int:
    found = zlib.crc32(inputs.model.encode())
    for key in sorted(inputs.tables.keys() - {*_FILLED, "uncertainty"}):
        found = zlib.crc32(np.nan_to_num(inputs.tables[key], nan=-1).astype("<f8").tobytes(), found)
    return found


def with_origin(inputs: Inputs, baseline: Inputs, scenario: Scenario) -> Inputs:
    replaced = {
        key: baseline.tables[key].copy()
        for key in _FILLED
        if key in inputs.tables and not same(inputs.tables[key], baseline.tables[key])
    }
    filled, cut = tuple(_yearly_checksums(inputs)), baseline.plan.cut if baseline.plan else {}
    origin = Origin(scenario.to_json(), replaced, filled, _checksum(inputs), tuple(cut.items()))
    return replace(inputs, origin=origin)


def is_stale(inputs: Inputs) -> bool:
    """Whether the model, the years or another table has changed since the scenario was applied."""
    return inputs.origin is not None and inputs.origin.others != _checksum(inputs)


def scenario_of(inputs: Inputs) -> Scenario | None:
    """The scenario that filled these inputs in, unless what it filled in has been edited."""
    if inputs.origin is None:
        return None
    filled = inputs.origin.filled
    expected = [filled[min(t, len(filled) - 1)] for t in range(len(inputs.years))]
    if _yearly_checksums(inputs) != expected:
        return None
    return Scenario.from_json(inputs.origin.scenario)


def has_baseline(inputs: Inputs, other: Inputs) -> bool:
    """Whether `other` has the tables of the baseline that a scenario's inputs came from."""
    if inputs.origin is None or inputs.first_year != other.first_year:
        return False
    ours, count = (
        {**inputs.tables, **inputs.origin.replaced},
        min(len(inputs.years), len(other.years)),
    )
    # Where prevalence was typed, a scenario's baseline holds the incidence found in its place.
    ignored = {"incidence", "prevalence"} if other.has_prevalence else set()
    return all(
        same(
            *(
                v[:, :count] if other.spec(key).by_year else v
                for v in (ours[key], other.tables[key])
            )
        )
        for key in (ours.keys() & other.tables.keys()) - ignored
    )


def definition(inputs: Inputs) -> tuple[Inputs, Scenario] | None:
    """The baseline and the scenario that gave these inputs, unless its tables have been edited."""
    scenario = scenario_of(inputs)
    if scenario is None:
        return None
    plan = inputs.plan
    if plan and inputs.origin and scenario.is_cut:
        plan = replace(plan, cut=dict(inputs.origin.support_cut))
    return replace(scenario_baseline(inputs), plan=plan), scenario
