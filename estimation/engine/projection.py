"""From inputs to results: the model, matching, orphans, and what follows from them."""

from collections.abc import Collection
from dataclasses import replace

from estimation.engine.arrays import Array
from estimation.engine.epidemic import Epidemic
from estimation.engine.impacts import care
from estimation.engine.impacts.de_facto import de_facto_orphans
from estimation.engine.impacts.mortality import mortality
from estimation.engine.impacts.support import support, unused_tables
from estimation.engine.indicators import indicator
from estimation.engine.indicators.quantities import QUANTITIES, Step
from estimation.engine.inputs import Inputs, default_costs
from estimation.engine.inputs.baselines import first_difference, scenario_baseline
from estimation.engine.inputs.checks import check_inputs
from estimation.engine.inputs.saved_results import last_saved_year
from estimation.engine.matching import (
    Anchor,
    by_year,
    match_epidemic,
    match_totals,
    spread_orphans,
)
from estimation.engine.models.model_run import ModelRun
from estimation.engine.models.running import run_after, run_model
from estimation.engine.official import (
    aimed_at_prevalence,
    matching_notices,
    official_anchor,
    saved_beside,
)
from estimation.engine.orphans.as_spectrum import SCALED_AWAY, aids_orphans_as_spectrum
from estimation.engine.orphans.count import count_orphans
from estimation.engine.plan.children import Children
from estimation.engine.plan.packages import indicators_of
from estimation.engine.progress import Progress, silently
from estimation.engine.results import Results
from estimation.engine.text import _

Steps = Collection[Step]
ALL_STEPS = frozenset(Step)


def project(inputs: Inputs, progress: Progress = silently) -> Results:
    """Every result, with the warnings that the inputs call for."""
    inputs.require_valid()
    inputs = within_saved_years(inputs)
    progress(20, _("Projecting the epidemic"))
    run, results = _projected(inputs, ALL_STEPS)
    notices = (
        *matching_notices(inputs, run.epidemic),
        *run.notices,
        *check_inputs(inputs, run.epidemic, results.epidemic),
        *default_costs.cost_notices(inputs),
        *unused_tables(inputs),
    )
    is_illustrative = bool(default_costs.illustrative(inputs).any())
    return replace(results, notices=notices, costs_are_illustrative=is_illustrative)


def results_for(inputs: Inputs, indicator_ids: Collection[str]) -> Results:
    """Only as much of a projection as these indicators need, with no checks."""
    return _projected(inputs, steps_for(indicator_ids))[1]


def _projected(inputs: Inputs, steps: Steps) -> tuple[ModelRun, Results]:
    """A scenario is measured from its baseline, and that from the official figures."""
    anchor = official_anchor(inputs)
    unedited = anchor.run if anchor else None
    if inputs.origin is not None and inputs.engine.follows_inputs:
        usual = scenario_baseline(inputs)
        baseline = run_after(usual, unedited, keep_from=first_difference(inputs, usual))
        if anchor is not None:
            anchor = results_from(usual, baseline.epidemic, anchor, {Step.ORPHANS} & {*steps})[1]
        run = run_model(inputs, baseline=baseline)
    else:
        run = run_after(aimed_at_prevalence(inputs), unedited)
    return run, results_from(inputs, run.epidemic, anchor, steps)[0]


def results_from(
    inputs: Inputs, own: Epidemic, anchor: Anchor | None, steps: Steps, is_draw: bool = False
) -> tuple[Results, Anchor]:
    """From a model's `own` run to results, and to the anchor of any run measured from this one."""
    anchor = anchor or Anchor(own, None, {}, {})
    epidemic = match_epidemic(inputs, own, anchor, is_draw)
    orphans: dict[str, Array] = {}
    other: dict[str, Array] = {}
    counted, totals = anchor.counted, anchor.orphans
    if Step.ORPHANS in steps:
        orphans = count_orphans(inputs, epidemic)
        other |= saved_beside(inputs, orphans)
        if anchor.orphans:
            counted = by_year(orphans)
            totals = match_totals(counted, anchor, is_draw)
            orphans = spread_orphans(totals, orphans, epidemic, anchor.rounding)
        orphans["de_facto"] = de_facto_orphans(orphans, epidemic)
    if Step.AS_SPECTRUM in steps and SCALED_AWAY in epidemic.extras:
        other["orphans_aids_as_spectrum"] = aids_orphans_as_spectrum(inputs, epidemic)
    if Step.CARE in steps:
        other |= care.all_care(inputs, epidemic)
    if Step.MORTALITY in steps:
        other |= mortality(inputs, epidemic)
    if Step.SUPPORT in steps:
        other |= _support(inputs, epidemic, orphans)
    results = Results(
        inputs.first_year,
        inputs.model,
        epidemic,
        orphans,
        other,
        matched=anchor.epidemic is not None,
        orphans_matched=bool(anchor.orphans),
        mid_year=inputs.mid_year,
        currency=inputs.currency,
        published=inputs.published is not None,
    )
    return results, Anchor(own, anchor.epidemic and epidemic, counted, totals, anchor.rounding)


def _support(inputs: Inputs, epidemic: Epidemic, orphans: dict[str, Array]) -> dict[str, Array]:
    if not inputs.plan:
        return support(inputs, orphans)
    so_far = Results(inputs.first_year, inputs.model, epidemic, orphans)
    return indicators_of(inputs.plan, Children.of(so_far, inputs.areas))


def steps_for(indicator_ids: Collection[str]) -> set[Step]:
    steps = {QUANTITIES[name].step for each in indicator_ids for name in indicator(each).quantities}
    return steps | ({Step.ORPHANS} if Step.SUPPORT in steps else set())


def within_saved_years(inputs: Inputs) -> Inputs:
    """A file's own results stop at the last year that Spectrum calculated."""
    if inputs.file is None or inputs.engine.follows_inputs:
        return inputs
    last_year = last_saved_year(inputs.file, inputs.first_year)
    return inputs.with_last_year(last_year) if last_year < inputs.last_year else inputs
