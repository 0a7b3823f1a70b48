"""Whether a table of areas is all of a projection or a part of it, and then how large a part."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from estimation.engine.arrays import Array, share
from estimation.engine.districts import weights
from estimation.engine.districts.areas import (
    ADULTS,
    ANY_YEAR,
    CHILDREN,
    ORPHANS,
    PART,
    Areas,
)
from estimation.engine.results import Results
from estimation.engine.text import Text, _, figure, joined

# Figures with no year are taken to be of the last round of censuses, and may be of the one before.
_USUAL_YEAR, _OLDER_CENSUS = 2020, 12
_CLOSE, _CLEARLY = 1.15, 1.3  # A census and a projection may well differ by the first.


class Size(Enum):
    """A table's children beside the projection's."""

    AGREES = auto()
    SHARES = auto()  # Percents, or proportions.
    SOMEWHAT_SHORT = auto()  # Ages 0-14 or an older census could explain it.
    THOUSANDS = auto()
    ALL_AGES = auto()
    SHORT = auto()
    TOO_MANY = auto()


_READINGS = {
    Size.SOMEWHAT_SHORT: _(
        "They are taken to be the whole projection, counted at ages 0-14 or in an earlier year."
    ),
    Size.THOUSANDS: _("They are taken to be the whole projection, counted in thousands."),
    Size.ALL_AGES: _("They are taken to be the whole projection, counted at all ages."),
    Size.SHORT: _("They are taken to be a part of the projection, and get only their part."),
    Size.TOO_MANY: _("Remove any area that lies outside the projection, or that is there twice."),
}


@dataclass(frozen=True)
class Extent:
    """`counted` are the table's children, and `projected` the projection's under 18, in `year`.

    `region` names the member of an aggregate, if only its districts were compared.
    """

    counted: float
    projected: float
    year: int
    size: Size
    answer: str
    region: str = ""

    @property
    def is_part(self) -> bool:
        return self.answer == PART or (not self.answer and self.size is Size.SHORT)

    @property
    def is_in_children(self) -> bool:
        """False if the table is read in another unit."""
        return self.is_part or self.size in (Size.AGREES, Size.SOMEWHAT_SHORT)

    @property
    def needs_answer(self) -> bool:
        return not self.answer and self.size not in (Size.AGREES, Size.SHARES)

    def comparison(self) -> Text:
        words = _(
            "These areas have {counted} children, and the projection has {projected} in {year}."
        ).format(
            counted=figure(self.counted, ",.0f"),
            projected=figure(self.projected, ",.0f"),
            year=self.year,
        )
        return joined([self.region, words], ": ") if self.region else words

    def reading(self) -> Text:
        """What is done while there is no answer."""
        return joined([self.comparison(), _READINGS[self.size]], " ")


def _years_of(areas: Areas, name: str) -> list[int]:
    given = {year for area in areas.areas for year in area.figures.get(name, ())}
    return sorted(given - {ANY_YEAR})


def is_dated(areas: Areas) -> bool:
    return areas.census_years != [ANY_YEAR]


def _census_years(areas: Areas, results: Results) -> list[int]:
    usual = min(max(_USUAL_YEAR, results.years[0]), results.years[-1])
    return [year for year in areas.census_years if year != ANY_YEAR] or [usual]


def _projected(results: Results, indicator: str, age: str, years: Sequence[int]) -> Array:
    """A year outside the projection has the figure of its nearest."""
    return np.asarray(np.interp(years, results.years, results.series(indicator, age=age)))


def extent_of(
    areas: Areas, results: Results, rows: Sequence[int] | None = None, region: str = ""
) -> Extent:
    """Of all districts, or of the `rows` of them that lie in one region. By the latest census."""
    year = _census_years(areas, results)[-1]
    counts = areas.given(CHILDREN, [year])[areas.districts, 0]
    counts = counts if rows is None else counts[list(rows)]
    counted = float(counts.sum())
    children, everyone, younger = (
        float(_projected(results, "population", age, [at])[0])
        for age, at in (
            ("0-17", year),
            ("all", year),
            ("0-14", year - (0 if is_dated(areas) else _OLDER_CENSUS)),
        )
    )
    fewest, most = min(younger, children) / _CLOSE, children * _CLEARLY
    if children / _CLOSE <= counted <= most:
        size = Size.AGREES
    elif np.isclose(counted, [1, 100], rtol=0.015).any():
        size = Size.SHARES
    elif counted > most:
        is_everyone = everyone / _CLEARLY <= counted <= everyone * _CLOSE
        size = Size.ALL_AGES if is_everyone else Size.TOO_MANY
    elif counted >= fewest:
        size = Size.SOMEWHAT_SHORT
    elif len(counts) > 1 and fewest <= 1000 * counted <= most:
        size = Size.THOUSANDS
    else:
        size = Size.SHORT
    return Extent(counted, children, year, size, areas.covers, region)


def shares_of_part(
    areas: Areas, results: Results, rows: Sequence[int], years: range
) -> tuple[Array, Array, Array]:
    """The share (0 to 1) that some districts have of a projection's children, HIV and orphans.

    Each is the table's figure against the projection's in the figure's own year: interpolated, and
    then held. Shapes are (year,).
    """
    own, census = list(rows), _census_years(areas, results)
    counted = areas.given(CHILDREN, census)[areas.districts][own].sum(axis=0)
    held = np.minimum(share(counted, _projected(results, "population", "0-17", census), empty=1), 1)

    def of(name: str, indicator: str, age: str) -> Array:
        children = np.interp(years, census, held)
        if not areas.gives(name):
            return np.asarray(children)
        known = _years_of(areas, name) or census[-1:]
        shares = weights.child_shares(areas, known)
        if name == ORPHANS:
            cases = weights.orphan_rates(areas, known, shares) * shares
        else:
            cases = weights.hiv_weights(areas, known, shares)
        # What the projection's figure would be, were it everywhere as it is in these districts.
        within = np.interp(known, census, held) if name == ADULTS else shares[own].sum(axis=0)
        everywhere = share(cases[own].sum(axis=0), within)
        relative = share(everywhere, _projected(results, indicator, age, known), empty=1)
        return np.minimum(children * np.interp(years, known, relative), 1)

    hiv = ("hiv_population", "15+") if areas.hiv_measure == ADULTS else ("hiv_prevalence", "15-49")
    return (
        np.asarray(np.interp(years, census, held)),
        of(areas.hiv_measure, *hiv),
        of(ORPHANS, "orphans_percent", "0-17"),
    )
