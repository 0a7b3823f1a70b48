"""From inputs to results: the model, then matching, then orphans."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property, partial
from weakref import WeakKeyDictionary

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
from estimation.engine.indicators.health import MORTALITY
from estimation.engine.indicators.impacts import SUPPORT
from estimation.engine.inputs import Inputs, SpectrumFile
from estimation.engine.matching import match_epidemic, match_orphans
from estimation.engine.orphans.count import count_orphans
from estimation.engine.progress import Progress, silently
from estimation.engine.results import Results
from estimation.engine.scenario_paths import applied, with_incidence_found
from estimation.engine.scenarios import Scenario
from estimation.engine.tables import TABLES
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
    progress(60, _("Counting orphans"))
    results = completed(inputs, epidemic)
    default_costs = inputs.default("unit_costs")
    return replace(
        results,
        notices=(*results.notices, *notices),
        costs_are_illustrative=default_costs is not None
        and same(inputs.tables["unit_costs"], default_costs),
    )


def completed(inputs: Inputs, epidemic: Epidemic, wanted: Collection[str] | None = None) -> Results:
    """From an engine's own run to results. With `wanted`, only those indicators need be there."""
    results = Results(
        inputs.first_year,
        inputs.model,
        epidemic,
        {},
        mid_year=inputs.mid_year,
        currency=inputs.currency,
    )

    def lacks_some() -> bool:
        return wanted is None or not all(map(results.has, wanted))

    if inputs.file is not None:
        results = _against_file(inputs, inputs.file, results, needs_orphans=lacks_some())
    elif lacks_some():
        results = replace(results, orphans=count_orphans(inputs, epidemic))
    if lacks_some():
        results = replace(results, other={**results.other, **_derived(inputs, results, wanted)})
    return results


def _derived(inputs: Inputs, results: Results, wanted: Collection[str] | None) -> dict[str, Array]:
    epidemic = results.epidemic
    found = care.treatment(inputs, epidemic) | care.tuberculosis(inputs, epidemic)
    found |= care.costs(inputs, epidemic, found) | care.mothers(inputs, epidemic)
    if wanted is None or any(each.id in wanted for each in (*MORTALITY, *SUPPORT)):
        found |= mortality(inputs, epidemic) | support(inputs, results.orphans)
    return found


class _Unedited:
    """A model's run on a file's own inputs, which every edit and every draw is measured from."""

    def __init__(self, original: Inputs, epidemic: Epidemic | None) -> None:
        self.inputs, self.epidemic = original, epidemic or run_model(original)[0]

    @cached_property
    def orphans(self) -> dict[str, Array]:
        saved, epidemic = self.inputs.file, self.epidemic
        if saved is not None and _matches_epidemic(self.inputs, saved):
            epidemic = match_epidemic(saved.epidemic, epidemic, epidemic)
        return count_orphans(self.inputs, epidemic)


# By file, for as long as that is in use. A run holds a copy of it, so as not to keep it alive.
_unedited_runs: WeakKeyDictionary[SpectrumFile, dict[object, _Unedited]] = WeakKeyDictionary()


def _unedited(inputs: Inputs, file: SpectrumFile, epidemic: Epidemic) -> _Unedited:
    key = (inputs.model, inputs.last_year, inputs.match_saved)
    known = _unedited_runs.get(file, {})
    if key not in known:
        original = replace(inputs, file=replace(file)).unedited()
        read = (
            k for k, spec in TABLES.items() if k in original.tables and "saved" not in spec.models
        )
        is_same = all(same(inputs.tables[k], original.tables[k]) for k in read)
        known = {key: _Unedited(original, epidemic if is_same else None)}
        _unedited_runs[file] = known
    return known[key]


def _matches_epidemic(inputs: Inputs, file: SpectrumFile) -> bool:
    return (
        inputs.match_saved
        and inputs.model != "saved"
        and bool(file.epidemic.population[..., -1].any())
    )


def _against_file(
    inputs: Inputs, file: SpectrumFile, results: Results, needs_orphans: bool
) -> Results:
    notices, own = list(file.notices), results.epidemic
    match_saved, match_saved_orphans = (
        _matches_epidemic(inputs, file),
        inputs.match_orphans and bool(file.orphans),
    )
    if inputs.match_orphans and not match_saved_orphans:
        notices.append(Notice(_("The file has no saved orphans, so ours are not matched.")))
    if inputs.match_saved and inputs.model != "saved" and not match_saved:
        notices.append(Notice(_("The file has no saved results to match.")))
    epidemic = (
        match_epidemic(file.epidemic, own, _unedited(inputs, file, own).epidemic)
        if match_saved
        else own
    )
    results = replace(results, epidemic=epidemic, matched=match_saved, notices=tuple(notices))
    if not needs_orphans:
        return results

    orphans, other = count_orphans(inputs, epidemic), {}
    for kind in ("total", "aids") if file.orphans else ():
        other[f"spectrum_orphans_{kind}"] = _until_file_ends(file.orphans[kind], len(inputs.years))
        other[f"method_orphans_{kind}"] = orphans[kind].sum(axis=0)
    if match_saved_orphans:
        children = epidemic.population[:, :CHILD_AGES].sum(axis=0)
        orphans = match_orphans(
            file.orphans, orphans, _unedited(inputs, file, own).orphans, children
        )
    return replace(results, orphans=orphans, other=other, orphans_matched=match_saved_orphans)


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
    results = completed(inputs, _epidemic_of(inputs), [question.indicator])
    series = results.series(question.indicator, question.sex, question.age)
    return float(series[question.year - inputs.first_year])


def by_incidence(inputs: Inputs) -> Inputs:
    return with_incidence_found(inputs, _epidemic_of(inputs)) if inputs.has_prevalence else inputs


def explanation(
    first: Inputs, second: Inputs, question: Question, progress: Progress
) -> Explanation:
    for side in (first, second):
        side.require_valid()
    return explain(
        (first, second), question, partial(figure, question=question), by_incidence, progress
    )


def counterfactual_inputs(inputs: Inputs, name: str) -> Inputs:
    return counterfactual(inputs, name, _epidemic_of)
