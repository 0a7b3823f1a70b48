"""What is filled in, assumed or missing in a country's projection, before it is quoted."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from estimation.engine.editing.country_fit import fit_is_stale
from estimation.engine.editing.origins import origin
from estimation.engine.editing.published_epidemic import STILL_RISING
from estimation.engine.inputs import Inputs
from estimation.engine.published import official
from estimation.engine.published.matching import LOWER_THAN_UNAIDS, has_figures
from estimation.engine.published.measures import MEASURES, Measure
from estimation.engine.results import Results
from estimation.engine.text import Text, _, figure, joined, year_spans

ART_IS_USUAL_FROM = 2005
_OUT_OF_DATE = 2  # Years by which a programme's figures may end before the epidemic's.
_NOTICEABLE = 0.05  # Of a published prevalence.
_SMALLEST_PRINTED = 0.1  # percent
_SLACK = 0.002  # Of a figure: what fitting demography again may move it by.


class Status(StrEnum):
    FILLED = "filled"
    ASSUMED = "assumed"
    MISSING = "missing"


STATUSES = {
    Status.FILLED: _("Filled in"),
    Status.ASSUMED: _("Assumed"),
    Status.MISSING: _("Missing"),
}


@dataclass(frozen=True)
class Item:
    """`table` is the input table to mend it in, if one would."""

    id: str
    label: Text
    status: Status
    detail: Text
    table: str = ""
    has_moved: bool = False  # Edits have taken the results off what they were matched to.

    @property
    def measure(self) -> str:
        """The form in which its figures are usually published, if they can be entered so."""
        return _AS_PUBLISHED.get(self.table, "")

    @property
    def status_label(self) -> Text:
        return STATUSES[self.status]


_AS_PUBLISHED = {
    "adult_art": "art_percent_adults",
    "child_art": "art_percent_children",
    "pmtct": "pmtct_percent",
}
_WITHOUT = {
    "adult_art": _("With no adult ART, the model gives far too many deaths and AIDS orphans."),
    "child_art": _("With no child ART, it gives too many deaths of children."),
    "pmtct": _("With no PMTCT, it gives too many children with HIV."),
}


def checklist(inputs: Inputs, results: Results | None) -> list[Item]:
    """Empty for a projection from a Spectrum file, which has it all. `results` are of `inputs`."""
    if inputs.country is None or inputs.illustrative:
        return []
    return list(_items(inputs, results))


def is_fit_to_quote(items: list[Item]) -> bool:
    return all(item.status is not Status.MISSING for item in items)


def cautions(inputs: Inputs, results: Results) -> Iterator[Text]:
    """What a briefing must say: all that is missing, and where its AIDS orphans come from."""
    for item in checklist(inputs, results):
        is_lacking = item.status is Status.MISSING and inputs.origin is None  # Not a scenario's.
        if is_lacking or item.detail == LOWER_THAN_UNAIDS:
            yield item.detail
        elif item.id in ("orphans", "prevalence"):
            yield joined([item.label, item.detail], ": ")


def lacks_art(results: Results, year: int) -> bool:
    """Whether people have HIV in a year of the ART era, and none has ever been on it."""
    epidemic, t = results.epidemic, year - results.first_year
    has_hiv = epidemic.hiv[..., t].sum() >= 1
    return bool(year >= ART_IS_USUAL_FROM and has_hiv and not epidemic.art[..., : t + 1].any())


def _items(inputs: Inputs, results: Results | None) -> Iterator[Item]:
    assert inputs.country is not None
    label, key = _("The epidemic"), "prevalence" if inputs.has_prevalence else "incidence"
    if inputs.epidemic_start() is None:
        advice = _("Add published estimates, or enter incidence, prevalence or surveys.")
        yield Item("epidemic", label, Status.MISSING, advice, key)
    elif inputs.epidemic_start() == inputs.first_year:
        advice = _("It is already under way in the first year. Fill in its earlier years.")
        yield Item("epidemic", label, Status.MISSING, advice, key)
    elif too_little := _too_little(inputs):
        yield Item("epidemic", label, Status.MISSING, too_little, key)
    else:
        yield Item("epidemic", label, Status.FILLED, origin(inputs, key).source, key)
    for key, harm in _WITHOUT.items():
        yield _programme(inputs, key, harm)
    label = _("Demography")
    if not inputs.country.fitted_to:
        yield Item("fit", label, Status.ASSUMED, _("It is fitted once there is an epidemic."))
    elif fit_is_stale(inputs):
        yield Item("fit", label, Status.ASSUMED, _("It was fitted before your latest edits."))
    else:
        yield Item("fit", label, Status.FILLED, _("UN data, fitted to this epidemic."))
    yield from _matching(inputs, results)
    if results is not None:
        yield from _prevalence(inputs, results)
    feeding = origin(inputs, "breastfeeding")
    status = Status.FILLED if feeding.is_edited else Status.ASSUMED
    label = inputs.spec("breastfeeding").label
    yield Item("breastfeeding", label, status, feeding.source, "breastfeeding")


def _too_little(inputs: Inputs) -> Text | None:
    """Why the published figures cannot give the epidemic that was filled in from them."""
    if inputs.published is None or not inputs.is_as_published("incidence"):
        return None
    series = inputs.published.series
    given = [series[name] for name in ("incidence", "prevalence") if name in series]
    if (first := min(each.first_year for each in given)) > STILL_RISING:
        return _(
            "The published epidemic begins only in {year}. Today's orphans come from earlier "
            "infections, which are a guess."
        ).format(year=first)
    if "incidence" not in series and max(f.value for f in given[0].figures) <= _SMALLEST_PRINTED:
        return _("Prevalence is only given as 0.1%, which may stand for far less. Add incidence.")
    return None


def _programme(inputs: Inputs, key: str, harm: Text) -> Item:
    label, found = inputs.spec(key).label, origin(inputs, key)
    if not np.nansum(inputs.tables[key]) > 0:
        # A source note says that none is meant.
        if inputs.last_year < ART_IS_USUAL_FROM or inputs.notes.get(key):
            return Item(key, label, Status.ASSUMED, found.source, key)
        return Item(key, label, Status.MISSING, harm, key)
    series = inputs.published.series if inputs.published and not found.is_edited else {}
    stem = "pmtct" if key == "pmtct" else "art"
    ends = [
        s.last_year for name, s in series.items() if name.startswith(stem) and "need" not in name
    ]
    is_old = ends and max(ends) + _OUT_OF_DATE < max(s.last_year for s in series.values())
    return Item(key, label, Status.ASSUMED if is_old else Status.FILLED, found.source, key)


def _matching(inputs: Inputs, results: Results | None) -> Iterator[Item]:
    for name, label, ids, is_on, otherwise in (
        (
            "matched",
            _("People with HIV, infections and deaths"),
            official.EPIDEMIC,
            inputs.match_saved,
            _("They are the model's own, not matched to published figures."),
        ),
        ("orphans", _("AIDS orphans"), ("orphans_aids",), inputs.match_orphans, LOWER_THAN_UNAIDS),
    ):
        if not (is_on and inputs.published and has_figures(inputs, ids)):
            yield Item(name, label, Status.ASSUMED, otherwise)
            continue
        given = [figures[i] for figures in inputs.published.stages for i in ids if i in figures]
        sources = joined(dict.fromkeys(series.credit for series in given), "; ")
        matched = _("Matched to {sources}.").format(sources=sources)
        off = {y for i in ids if results for y in years_off(inputs, results, MEASURES[i])}
        if off:
            moved = _("Edits have moved them off those figures in {years}.")
            detail = joined([matched, moved.format(years=year_spans(off))], " ")
            yield Item(name, label, Status.ASSUMED, detail, has_moved=True)
        else:
            yield Item(name, label, Status.FILLED, matched)


def _prevalence(inputs: Inputs, results: Results) -> Iterator[Item]:
    """Numbers are matched and the population is not, so a rate can miss the published one."""
    measure = MEASURES["prevalence"]
    series = inputs.published.series.get(measure.id) if inputs.published else None
    if series is None or series.last_year not in results.years or not results.matched:
        return
    last, ours = (
        series.figures[-1],
        measure.modelled(results)[series.last_year - results.first_year],
    )
    if not last.bound and abs(ours - last.value) > _NOTICEABLE * last.value + 0.05:
        detail = _(
            "In {year} it is {ours} here and {theirs} as published. Numbers of people are matched, "
            "but the population and its ages are the UN's."
        ).format(year=last.year, ours=figure(ours, ".1f"), theirs=last.text)
        yield Item("prevalence", measure.label, Status.ASSUMED, detail)


def years_off(inputs: Inputs, results: Results, measure: Measure) -> list[int]:
    """The years in which the results lie outside the rounding of what they are matched to."""
    stages = inputs.published.stages if inputs.published else []
    given = [figures[measure.id] for figures in stages if measure.id in figures]
    if not given:
        return []
    (low, high), values = given[-1].limits(results.years), measure.modelled(results)
    is_off = (values < low * (1 - _SLACK) - 0.5) | (values > high * (1 + _SLACK) + 0.5)
    return [year for year, off in zip(results.years, is_off, strict=True) if off]
