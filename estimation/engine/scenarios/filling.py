"""Fill in whole input tables from a scenario's few changes."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from estimation.engine.editing.country_fit import with_same_fit
from estimation.engine.editing.incidence import by_incidence
from estimation.engine.inputs import Inputs
from estimation.engine.models.model_run import ModelRun
from estimation.engine.models.running import on_an_engine, run_model
from estimation.engine.official import official_anchor
from estimation.engine.projection import results_from
from estimation.engine.results import Results
from estimation.engine.scenarios import cuts, origin, targets
from estimation.engine.scenarios.budget import steps_for_costs
from estimation.engine.scenarios.counterfactuals import COUNTERFACTUALS, counterfactual
from estimation.engine.scenarios.draft import Draft
from estimation.engine.scenarios.scenario import Scenario
from estimation.engine.scenarios.transmission import with_transmission

_FILLERS: Mapping[str, Callable[[Draft, Scenario], None]] = {
    "targets": targets.reach_targets,
    "funding_cut": cuts.cut,
    "constant": targets.hold_coverage,
    "95-95-95": targets.treat_everyone,
    "no_transmission": targets.spare_children,
}


def applied(baseline: Inputs, scenario: Scenario) -> Inputs:
    """The baseline's demography stays exactly as it is."""
    baseline.require_valid()
    scenario.require_valid(baseline.years)
    longer = on_an_engine(baseline).with_last_year(scenario.last_year(baseline.last_year))
    return with_same_fit(baseline, filled_in(longer, scenario))


def refreshed(inputs: Inputs) -> Inputs:
    """Fill a scenario's tables in again, if the model or an assumption has changed since."""
    found = origin.definition(inputs) if origin.is_stale(inputs) else None
    if found is None:
        return inputs
    inputs.require_valid()
    baseline, scenario = found
    return with_same_fit(inputs, filled_in(on_an_engine(baseline), scenario))


def filled_in(baseline: Inputs, scenario: Scenario) -> Inputs:
    """Over the baseline's own years."""
    if scenario.kind in COUNTERFACTUALS:
        return counterfactual(baseline, scenario.kind)
    baseline = by_incidence(replace(baseline, origin=None))
    usual, steps = run_before(baseline, scenario), steps_for_costs(baseline, scenario)
    shown = None
    if steps:
        shown = results_from(baseline, usual.epidemic, official_anchor(baseline), steps)[0]
    inputs = scenario_run(baseline, usual, shown, scenario)[0]
    changed = [key for key, values in inputs.tables.items() if values is not baseline.tables[key]]
    notes = {**baseline.notes, **dict.fromkeys(changed, str(scenario.describe()))}
    return origin.with_origin(replace(inputs, notes=notes), baseline, scenario)


def run_before(baseline: Inputs, scenario: Scenario) -> ModelRun:
    """The model's run of the baseline, kept so that the scenario's can go on from it."""
    return run_model(baseline, keep_from=scenario.start - baseline.first_year)


def scenario_run(
    baseline: Inputs, usual: ModelRun, shown: Results | None, scenario: Scenario
) -> tuple[Inputs, ModelRun]:
    """A scenario's inputs, and the model's run of them.

    `baseline` is driven by incidence, and `usual` is from `run_before`. `shown` are its results,
    with at least `budget.steps_for_costs`.
    """
    draft = Draft(baseline, usual, shown)
    if scenario.start in baseline.years:
        _FILLERS[scenario.kind](draft, scenario)
    changed = replace(baseline, tables=draft.tables, plan=draft.plan)
    if all(values is baseline.tables[key] for key, values in draft.tables.items()):
        return changed, usual
    if scenario.transmission:
        return with_transmission(changed, usual, scenario.start - baseline.first_year)
    return changed, run_model(changed, baseline=usual)
