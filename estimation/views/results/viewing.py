"""One run, as one reader is looking at it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse
from django.utils import timezone

from estimation.charts.style import Figure
from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.spec import BANDS, SEXES
from estimation.engine.inputs import Inputs
from estimation.engine.report import Report, Series, Words
from estimation.engine.results import Results
from estimation.engine.text import _, joined
from estimation.models import Projection, PublicLink, Run
from estimation.services import runs, storage
from estimation.views.common import results_address
from estimation.views.results.choices import Choices, at_years
from orphansite.permissions import Access, visible_projections

_MOST_OFFERED = 200
ILLUSTRATIVE = _("Illustrative: these figures are made up.")


@dataclass
class Page:
    report: Report
    figure: Figure | None = None
    template: str = "results/page.html"
    context: dict[str, Any] = field(default_factory=dict)


def run_caption(run: Run) -> str:
    """Projection, model, run and date: every output carries these."""
    results, settings = storage.results_of(run), run.state["settings"]
    place = ", ".join(
        part for part in (settings["place"]["region"], settings["place"]["country"]) if part
    )
    name = (
        run.state["name"] if place in ("", run.state["name"]) else f"{run.state['name']} ({place})"
    )
    caption = _("{name}. Run {number}, {date}. {basis}.").format(
        name=name,
        number=run.version,
        date=timezone.localdate(run.created_at),
        basis=results.basis(),
    )
    return f"{caption} {ILLUSTRATIVE}" if settings["illustrative"] else str(caption)


def series_of(
    results: Results,
    indicator_id: str,
    years: range,
    sex: str = "both",
    age: str = "",
    label: Words = "",
) -> Series:
    declared = INDICATORS[indicator_id]
    values = None
    if results.has(indicator_id):
        values = at_years(results.series(indicator_id, sex, age), results.first_year, years)
    return Series(label or declared.label, results.unit(indicator_id), values, declared.decimals)


def full_label(indicator_id: str, sex: str = "both", age: str = "") -> Words:
    declared = INDICATORS[indicator_id]
    parts = [declared.label]
    if declared.bands != ("all",):
        parts.append(BANDS[age or declared.bands[0]].label)
    if sex != "both":
        parts.append(SEXES[sex].label)
    return joined(parts, " · ")


@dataclass
class Viewing:
    """`access` is None for someone who came by a public link."""

    run: Run
    choices: Choices
    access: Access | None = None
    link: PublicLink | None = None
    others: list[Run] = field(default_factory=list)  # Whose figures the page also shows.
    unfinished: list[Run] = field(default_factory=list)

    @property
    def projection(self) -> Projection:
        return self.run.projection

    @cached_property
    def results(self) -> Results:
        return storage.results_of(self.run)

    @cached_property
    def inputs(self) -> Inputs:
        return storage.inputs_from(self.run.state)

    def series(
        self, indicator_id: str, years: range, sex: str = "both", age: str = "", label: Words = ""
    ) -> Series:
        return series_of(self.results, indicator_id, years, sex, age, label)

    def figure_in(self, year: int, indicator_id: str, age: str = "") -> float:
        return float(self.results.series(indicator_id, age=age)[year - self.results.first_year])

    def address(self, page: str, **query: object) -> str:
        if self.link is not None:
            path = reverse(
                "public", args=[self.link.secret, *([page] if page != "overview" else [])]
            )
        else:
            path = results_address(self.projection, page)
            if self.choices.query.get("run"):
                query["run"] = self.run.pk
        return f"{path}?{urlencode(query, doseq=True)}" if query else path

    def companion(self, kind: str) -> Run | None:
        """None until a worker has finished it. A public link starts no work."""
        found = (
            runs.companion(self.run, kind)
            if self.access
            else self.run.companions.filter(kind=kind).first()
        )
        if found is not None and not found.is_done:
            self.unfinished.append(found)
        return found if found is not None and found.is_done else None

    def other_projections(self) -> dict[str, str]:
        if self.access is None:
            return {}
        found = visible_projections(self.access.user).exclude(pk=self.projection.pk)
        offered = (
            found.filter(is_archived=False)
            .order_by("-changed_at")
            .values_list("pk", "name")[:_MOST_OFFERED]
        )
        return {str(pk): name for pk, name in sorted(offered, key=lambda pair: pair[1])}

    def run_of(self, projection_id: str) -> Run | None:
        """The results of one of `other_projections`."""
        shown = runs.standing(Projection.objects.get(pk=projection_id)).shown
        if shown is not None:
            self.others.append(shown)
        return shown

    def captions(self) -> list[str]:
        return [run_caption(run) for run in (self.run, *self.others)]

    def provenance(self) -> list[str]:
        credit = [str(self.inputs.un_data.credit)] if self.inputs.un_data else []
        return [*self.captions(), *credit]
