"""A scenario: a baseline, and a few changes from which whole input tables are filled in."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from estimation.engine.arrays import LATEST_YEAR, Array
from estimation.engine.editing.interpolation import Shape
from estimation.engine.scenarios.counterfactuals import COUNTERFACTUALS
from estimation.engine.scenarios.funding import (
    FUNDED,
    PREVENTION,
    PROGRAMMES,
    Funding,
    require_amounts,
    require_funded,
)
from estimation.engine.text import InputError, Text, _, figure, joined

KINDS = {
    "targets": _("My own targets"),
    "funding_cut": _("A funding cut"),
    "constant": _("Coverage stays as it is"),
    "95-95-95": _("95-95-95 by a year"),
    "no_transmission": _("No mother-to-child transmission"),
    "no_aids": _("No AIDS"),
    "no_treatment": _("No treatment"),
}
CUT_IN_MONEY = _("A donor cuts its money")
INCIDENCE_FALL = "incidence_fall"
TARGETS = {INCIDENCE_FALL: _("Fall in incidence"), **PROGRAMMES}
INCIDENCE_IS_AN_INPUT = _(
    "Treatment as prevention is off, so a change in ART does not change adult infections."
)
DIAGNOSED_AND_TREATED, PMTCT_TARGET = 100 * 0.95 * 0.95, 95.0
YEARS_AFTER_A_CUT = 10  # Deaths lag a cut.


def _in_order(by_programme: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """As declared, since PostgreSQL stores keys in an order of its own."""
    return [(name, by_programme[name]) for name in TARGETS | FUNDED if name in by_programme]


@dataclass(frozen=True)
class Scenario:
    """`start` is the first year that differs from the baseline.

    Attributes
    ----------
    targets
        For keys of `TARGETS`, percents by year: coverage of need, or the fall in incidence from
        the year before `start`.
    by_year
        When 95-95-95 is reached.
    length, recovery
        The years of a cut at full depth, and those over which coverage then comes back.
    depths, incidence_rise
        Percents of the baseline's places in each of `PROGRAMMES` and in "orphan_support", and of
        its incidence.
    transmission
        Whether incidence follows the share of adults who are infectious, so that treatment
        prevents infection.
    permanent
        The cut never ends, whatever `length` and `recovery` say.
    funding
        The cut in money, in place of `depths`.
    restored
        Money that is given back to each of `FUNDED`, up to what it lost. [currency a year]
    """

    kind: str = "targets"
    start: int = 2027
    targets: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    shape: str = Shape.LINEAR.value
    by_year: int = 2030
    length: int = 3
    recovery: int = 2
    depths: Mapping[str, float] = field(default_factory=dict)
    incidence_rise: float = 0.0
    transmission: bool = False
    permanent: bool = False
    funding: Funding | None = None
    restored: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_cut(self) -> bool:
        return self.kind == "funding_cut"

    @property
    def label(self) -> Text:
        return CUT_IN_MONEY if self.is_cut and self.funding else KINDS[self.kind]

    @property
    def has_transmission(self) -> bool:
        """Without AIDS there is nothing to transmit."""
        return self.transmission and self.kind != "no_aids"

    @property
    def could_have_transmission(self) -> bool:
        """It is off, and turning it on would matter."""
        return not self.transmission and replace(self, transmission=True).has_transmission

    @property
    def is_tied_to_baseline(self) -> bool:
        """Whether its tables must be filled in again when the baseline's epidemic changes."""
        return self.is_cut or self.has_transmission

    def in_force(self, years: range) -> Array:
        """How much of a cut's full depth holds in each year. [proportion]"""
        since = np.array(years) - self.start
        fading = np.clip(1 - (since - self.length + 1) / (self.recovery + 1), 0, 1)
        return np.where(since < 0, 0.0, 1.0 if self.permanent else fading)

    def to_json(self) -> dict[str, Any]:
        targets = {
            name: {str(y): p for y, p in path.items()} for name, path in self.targets.items()
        }
        found: dict[str, Any] = asdict(self) | {"targets": targets}
        if self.funding:
            found["funding"]["protected"] = list(self.funding.protected)
        return found

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Scenario":
        targets = {
            name: {int(y): p for y, p in path.items()} for name, path in stored["targets"].items()
        }
        funding = Funding(**stored["funding"]) if stored.get("funding") else None
        return replace(cls(**stored), targets=targets, funding=funding)

    def last_year(self, baseline_last: int) -> int:
        """Long enough to show every target, and a cut's lagging deaths."""
        ending = self.start + self.length + self.recovery - 1 + YEARS_AFTER_A_CUT
        round_year = -(-(self.start + YEARS_AFTER_A_CUT) // 5) * 5
        needed = {
            "funding_cut": [round_year if self.permanent else ending],
            "95-95-95": [self.by_year],
            "targets": [year for path in self.targets.values() for year in path],
        }
        return min(max([baseline_last, *needed.get(self.kind, [])]), LATEST_YEAR)

    def describe(self) -> Text:
        changes = self._changes()
        linked = _("Treatment prevents infection.")
        return joined([changes, linked], " ") if self.has_transmission else changes

    def _changes(self) -> Text:
        if self.kind in COUNTERFACTUALS:
            return _("{kind}, in any year; unmatched.").format(kind=KINDS[self.kind])
        details = joined(self._details(), "; ")
        opening = (
            _("{kind}, from {year}: {details}.") if details.template else _("{kind}, from {year}.")
        )
        return opening.format(kind=self.label, year=self.start, details=details)

    def _details(self) -> Iterator[Text]:
        if self.kind == "95-95-95":
            yield _("by {year}, 90.25% of all with HIV are on ART and PMTCT reaches 95%").format(
                year=self.by_year
            )
        for name, path in _in_order(self.targets) if self.kind == "targets" else ():
            for year, percent in sorted(path.items()):
                yield _("{target} {percent}% by {year}").format(
                    target=TARGETS[name], percent=figure(percent), year=year
                )
        if self.is_cut:
            yield from self._cut_details()

    def _cut_details(self) -> Iterator[Text]:
        yield from self.funding.details() if self.funding else ()
        for name, depth in () if self.funding else _in_order(self.depths):
            yield _("{programme} {percent}% lower").format(
                programme=FUNDED[name], percent=figure(depth, ".3g")
            )
        for name, amount in _in_order(self.restored):
            yield _("{amount} a year is given back to {programme}").format(
                amount=figure(amount, ",.0f"), programme=FUNDED[name]
            )
        if self.incidence_rise:
            yield _("incidence {percent}% higher").format(percent=figure(self.incidence_rise))
        if self.permanent:
            yield _("the cut is permanent")
        else:
            yield _("years of the cut: {length}; of recovery: {recovery}").format(
                length=self.length, recovery=self.recovery
            )

    def require_valid(self, baseline_years: range) -> None:
        if (
            self.kind not in KINDS
            or not self.targets.keys() <= TARGETS.keys()
            or not self.depths.keys() <= FUNDED.keys() - {PREVENTION}
        ):
            raise InputError(_("The scenario names a kind or a programme that does not exist."))
        if self.kind in COUNTERFACTUALS:
            return
        if getattr(self.shape, "value", self.shape) not in (shapes := [s.value for s in Shape]):
            problem = _('"{label}" is not one of: {ids}.')
            raise InputError(problem.format(label=str(self.shape)[:80], ids=", ".join(shapes)))
        require_funded(*self.restored)
        require_amounts(*self.restored.values())
        if self.funding:
            self.funding.require_valid()
        if self.funding and any(self.depths.values()):
            raise InputError(_("Give a cut in money or in places, not in both."))
        last = self.last_year(baseline_years[-1])
        if not baseline_years[0] < self.start <= last:
            problem = _("The scenario must start in {first}-{last}.")
            raise InputError(problem.format(first=baseline_years[0] + 1, last=last))
        years = {
            "95-95-95": [self.by_year],
            "targets": [y for path in self.targets.values() for y in path],
        }
        if not all(self.start <= year <= LATEST_YEAR for year in years.get(self.kind, [])):
            raise InputError(
                _("A target's year must lie in {first}-{last}.").format(
                    first=self.start, last=LATEST_YEAR
                )
            )
        percents = [
            p
            for name, path in self.targets.items()
            for p in path.values()
            if name != INCIDENCE_FALL or not -math.inf < p <= 0  # A negative fall is a rise.
        ]
        if (
            not all(0 <= p <= 100 for p in (*percents, *self.depths.values()))
            or min(self.length - 1, self.recovery) < 0
            or not math.isfinite(self.incidence_rise)
        ):
            raise InputError(_("Percents must lie in 0-100, and a cut must last a year or more."))
