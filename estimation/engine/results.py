"""A finished projection, and any indicator read from it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from estimation.engine.arrays import CHILD_AGES, Array, share, year_before
from estimation.engine.epidemic import Epidemic
from estimation.engine.indicators import INDICATORS, indicator
from estimation.engine.indicators.spec import BANDS, FINER_BANDS, MONEY, SEXES, Indicator
from estimation.engine.inputs import MODELS
from estimation.engine.text import InputError, Notice, Text, _, joined, verbatim

COLUMNS = ("indicator", "sex", "age", "year", "value")
Row = tuple[str, str, str, int, float]


@dataclass(frozen=True, eq=False)
class Results:
    """An epidemic and its orphans.

    Attributes
    ----------
    orphans : mapping of ndarray, shape (18, years)
        Children of each kind by age, matched to the file if `orphans_matched`.
    other : mapping of ndarray, shape (years,), (sex, years) or (sex, age, years)
        What follows from these (deaths, costs, ...), the file's saved orphans, and ours before
        matching.
    """

    first_year: int
    model: str
    epidemic: Epidemic
    orphans: Mapping[str, Array]
    other: Mapping[str, Array] = field(default_factory=dict)
    matched: bool = False
    orphans_matched: bool = False
    mid_year: bool = False
    notices: tuple[Notice, ...] = ()
    currency: str = "US$"
    costs_are_illustrative: bool = True
    made_of: Text | None = None  # For an aggregate, whose orphans are (sex, 18, years).

    def __repr__(self) -> str:
        return f"<Results, {self.years[0]}-{self.years[-1]}. {self.basis()}>"

    @property
    def years(self) -> range:
        return range(self.first_year, self.first_year + self.epidemic.year_count)

    def basis(self) -> Text:
        """How the figures were made, to print on every output."""
        if self.made_of is not None:
            return self.made_of
        parts = [_("Model: {model}").format(model=MODELS[self.model])]
        if self.matched:
            parts.append(_("matched to the file's saved results"))
        elif self.model != "saved":
            parts.append(_("epidemic not matched to a file"))
        parts.append(
            _("orphans matched to Spectrum's saved orphans")
            if self.orphans_matched
            else _("orphans by Orphansite's method")
        )
        parts.append(
            _("counts at 1 July, events in the 12 months before")
            if self.mid_year
            else _("counts at 31 December")
        )
        return joined(parts, "; ")

    def unit(self, indicator_id: str) -> Text:
        unit = indicator(indicator_id).unit
        if unit != MONEY:
            return unit
        if self.costs_are_illustrative and not indicator_id.startswith("support"):
            return _("{currency}, illustrative").format(currency=self.currency)
        return verbatim(self.currency)

    def has(self, indicator_id: str) -> bool:
        """Whether this model gives the indicator. One that it cannot give is never zeros."""
        declared = indicator(indicator_id)
        names = (declared.counts, declared.per or declared.counts)
        return all(self.quantity(name) is not None for name in names)

    def available(self) -> list[Indicator]:
        return [declared for declared in INDICATORS.values() if self.has(declared.id)]

    def series(self, indicator_id: str, sex: str = "both", age: str = "") -> Array:
        """One value a year, rates in percent. `age` defaults to the indicator's first band."""
        declared = indicator(indicator_id)
        age = age or declared.bands[0]
        if sex not in declared.sexes or age not in declared.bands:
            problem = _('"{indicator}" is not given for sex "{sex}" and age "{age}".')
            raise InputError(problem.format(indicator=indicator_id, sex=sex, age=age))
        self.require([indicator_id])
        counts = self._total(declared.counts, sex, age)
        if not declared.per:
            return counts
        return declared.scale * share(counts, self._total(declared.per, sex, age))

    def population_of(self, age: str) -> Array:
        """People of both sexes in any age band, by year."""
        return self._total("population", "both", age)

    def require(self, indicator_ids: Iterable[str]) -> None:
        for indicator_id in indicator_ids:
            if not self.has(indicator_id):
                problem = _('"{indicator}" is not available for this projection under "{model}".')
                raise InputError(problem.format(indicator=indicator_id, model=self.model))

    def rows(self, indicator_ids: Iterable[str] | None = None) -> Iterator[Row]:
        """Rows of `COLUMNS`, for the indicators named or else all that the model gives."""
        ids = dict.fromkeys(indicator_ids or (declared.id for declared in self.available()))
        self.require(ids)
        for indicator_id in ids:
            declared = INDICATORS[indicator_id]
            for sex in declared.sexes:
                for age in (band for band in declared.bands if band not in FINER_BANDS):
                    values = self.series(indicator_id, sex, age).tolist()
                    for year, value in zip(self.years, values, strict=True):
                        if not np.isnan(value):  # A file's own series end with the file.
                            yield indicator_id, sex, age, year, value

    def _total(self, name: str, sex: str, age: str) -> Array:
        values = self.quantity(name)
        assert values is not None
        if values.ndim == 1:
            return values
        if values.ndim == 2:
            return values[SEXES[sex].positions].sum(axis=0)
        return values[SEXES[sex].positions, BANDS[age].ages].sum(axis=(0, 1))

    def quantity(self, name: str) -> Array | None:
        """What an indicator counts, as (sex, age, year), (sex, year) or (year,)."""
        if name in self.other:
            return self.other[name]
        epidemic = self.epidemic
        kind = name.removeprefix("orphans_")
        if kind in ("maternal_only", "paternal_only"):
            parent = self.orphans[kind.removesuffix("_only")]
            return self._by_sex(np.maximum(parent - self.orphans["double"], 0))
        if kind != name:
            return self._by_sex(self.orphans[kind]) if kind in self.orphans else None
        if name == "susceptible":
            return year_before(epidemic.population - epidemic.hiv)
        if name.startswith("cumulative_"):
            return np.cumsum(epidemic.core()[name.removeprefix("cumulative_")], axis=-1)
        return {**epidemic.core(), **epidemic.extras}.get(name)

    def _by_sex(self, orphans: Array) -> Array:
        """Boys and girls of an age are equally likely to be orphans."""
        if orphans.ndim == 3:
            return orphans
        children = self.epidemic.population[:, :CHILD_AGES]
        return orphans * share(children, children.sum(axis=0), empty=0.5)
