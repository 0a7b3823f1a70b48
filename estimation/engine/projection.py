"""From inputs to results: the model, then matching, then orphans."""

from dataclasses import replace
from functools import partial

import numpy as np

from estimation.engine.agreement import Agreement, as_imported, compared
from estimation.engine.aim import run as aim
from estimation.engine.arrays import CHILD_AGES, Array, same, with_years
from estimation.engine.counterfactuals import counterfactual
from estimation.engine.demography.fit import country_doubts, fit_demography
from estimation.engine.derived import care
from estimation.engine.derived.mortality import mortality
from estimation.engine.derived.support import support
from estimation.engine.doubts import doubts
from estimation.engine.epidemic import Epidemic
from estimation.engine.explanation import Explanation, Question, explain
from estimation.engine.inputs import Inputs, SpectrumFile
from estimation.engine.matching import match_epidemic, match_orphans
from estimation.engine.orphans.count import count_orphans
from estimation.engine.progress import Progress, silently
from estimation.engine.results import Results
from estimation.engine.scenarios import Scenario, applied, with_incidence_found
from estimation.engine.tables import TABLES, impacts
from estimation.engine.text import InputError, Notice, _


def run_model(inputs: Inputs) -> tuple[Epidemic, list[Notice]]:
    """The chosen model's own epidemic, before any matching."""
    if inputs.model == "saved":
        assert inputs.file is not None
        count = len(inputs.years)
        return inputs.file.epidemic.mapped(lambda values: with_years(values, count)), []
    if inputs.model == "aim":
        return aim.run(inputs)
    from estimation.engine.spectrum import run as spectrum  # Only its users pay for leapfrog.

    return spectrum.run(inputs)


def project(inputs: Inputs, progress: Progress = silently) -> Results:
    inputs.require_valid()
    progress(20, _("Projecting the epidemic"))
    epidemic, notices = run_model(inputs)
    notices += [*doubts(inputs, epidemic), *country_doubts(inputs)]
    if inputs.file is None:
        progress(70, _("Counting orphans"))
        results = Results(
            inputs.first_year, inputs.model, epidemic, count_orphans(inputs, epidemic)
        )
    else:
        results = _against_file(inputs, inputs.file, epidemic, progress)
    default_costs = inputs.default("unit_costs")
    return replace(
        results,
        other={**results.other, **_derived(inputs, results)},
        notices=(*results.notices, *notices),
        currency=inputs.currency,
        costs_are_illustrative=default_costs is not None
        and same(inputs.tables["unit_costs"], default_costs),
    )


def _derived(inputs: Inputs, results: Results) -> dict[str, Array]:
    epidemic = results.epidemic
    found = care.treatment(inputs, epidemic) | care.tuberculosis(inputs, epidemic)
    found |= care.costs(inputs, epidemic, found) | care.mothers(inputs, epidemic)
    return found | mortality(inputs, epidemic) | support(inputs, results.orphans)


def _against_file(
    inputs: Inputs, file: SpectrumFile, edited: Epidemic, progress: Progress
) -> Results:
    notices = list(file.notices)
    has_results = bool(file.epidemic.population[..., -1].any())
    match_saved = inputs.match_saved and inputs.model != "saved" and has_results
    match_saved_orphans = inputs.match_orphans and bool(file.orphans)
    if inputs.match_orphans and not file.orphans:
        notices.append(Notice(_("The file has no saved orphans, so ours are not matched.")))
    if inputs.match_saved and not has_results:
        notices.append(Notice(_("The file has no saved results to match.")))

    original, unedited, changed = inputs, edited, set[str]()
    if match_saved or match_saved_orphans:
        original = inputs.unedited()
        changed = {k for k, values in original.tables.items() if not same(inputs.tables[k], values)}
        changed -= {spec.key for spec in impacts.TABLES}
        progress(45, _("Matching the file"))
    moves_epidemic = any(
        TABLES[key].models & {inputs.model} and "saved" not in TABLES[key].models for key in changed
    )
    if moves_epidemic:
        unedited = run_model(original)[0]
    if match_saved:
        edited = match_epidemic(file.epidemic, edited, unedited)
        unedited = match_epidemic(file.epidemic, unedited, unedited) if moves_epidemic else edited

    progress(70, _("Counting orphans"))
    orphans = count_orphans(inputs, edited)
    other = {}
    for kind in ("total", "aids") if file.orphans else ():
        other[f"spectrum_orphans_{kind}"] = _until_file_ends(file.orphans[kind], len(inputs.years))
        other[f"method_orphans_{kind}"] = orphans[kind].sum(axis=0)
    if match_saved_orphans:
        baseline = count_orphans(original, unedited) if changed else orphans
        children = edited.population[:, :CHILD_AGES].sum(axis=0)
        orphans = match_orphans(file.orphans, orphans, baseline, children)
    return Results(
        first_year=inputs.first_year,
        model=inputs.model,
        epidemic=edited,
        orphans=orphans,
        other=other,
        matched=match_saved,
        orphans_matched=match_saved_orphans,
        mid_year=file.mid_year,
        notices=tuple(notices),
    )


def _until_file_ends(saved: Array, years: int) -> Array:
    return np.concatenate([saved, np.full(years, np.nan)])[:years]


def fitted(inputs: Inputs) -> Inputs:
    """Fit a country's non-AIDS mortality and migration round its epidemic, and freeze them."""
    inputs.require_valid()
    return fit_demography(inputs, _epidemic_of)


def agreement(inputs: Inputs) -> Agreement:
    series, failures = {}, {}
    for model in inputs.models:
        try:
            epidemic = run_model(as_imported(inputs, model))[0]
            series[model] = np.array(compared(Results(inputs.first_year, model, epidemic, {})))
        except InputError as error:
            failures[model] = error.text
    return Agreement(inputs.first_year, series, failures)


def _epidemic_of(inputs: Inputs) -> Epidemic:
    return run_model(inputs)[0]


def scenario_inputs(baseline: Inputs, scenario: Scenario) -> Inputs:
    baseline.require_valid()
    return applied(baseline, scenario, _epidemic_of)


def figure(inputs: Inputs, question: Question) -> float:
    """One figure, with only as much of the projection as it needs."""
    if inputs.match_saved or inputs.match_orphans or inputs.model == "saved":
        results = project(inputs)
    else:
        results = Results(inputs.first_year, inputs.model, _epidemic_of(inputs), {})
        if not results.has(question.indicator):
            results = replace(results, orphans=count_orphans(inputs, results.epidemic))
        if not results.has(question.indicator):
            results = project(inputs)
    series = results.series(question.indicator, question.sex, question.age)
    return float(series[question.year - inputs.first_year])


def explanation(
    first: Inputs, second: Inputs, question: Question, progress: Progress
) -> Explanation:
    def by_incidence(inputs: Inputs) -> Inputs:
        is_typed = not np.isnan(inputs.tables["prevalence"]).all()
        return with_incidence_found(inputs, _epidemic_of(inputs)) if is_typed else inputs

    for side in (first, second):
        side.require_valid()
    return explain(
        (first, second), question, partial(figure, question=question), by_incidence, progress
    )


def counterfactual_inputs(inputs: Inputs, name: str) -> Inputs:
    return counterfactual(inputs, name, _epidemic_of)
