"""A table of results. The page, its chart and its downloads are all made from one of these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.text import Text, _

Words = Text | str
_LOW, _HIGH = _("{series}, low"), _("{series}, high")
NOT_AVAILABLE = _("Not available with this model")


def at_years(values: Array, first_year: int, years: range) -> Array:
    """A series at the years asked for, with NaN where it has none."""
    positions = np.array(years) - first_year
    known = (positions >= 0) & (positions < values.shape[-1])
    return np.where(known, values[..., np.clip(positions, 0, values.shape[-1] - 1)], np.nan)


def rounded(value: float, decimals: int) -> float:
    """As Excel rounds: 0.35 goes up to 0.4, though as a float it is a hair less."""
    return round(value * (1 + 2e-15), decimals) + 0.0


@dataclass(frozen=True, eq=False)
class Series:
    """`values` is None where the model cannot give it, and NaN where one figure is missing."""

    label: Words
    unit: Words
    values: Array | None
    decimals: int = 0
    section: Words = ""
    instead: Mapping[int, Words] = field(default_factory=dict)  # Words in place of some figures.
    bounds: Array | None = None  # Low and high of a 95% range.


@dataclass(frozen=True)
class Report:
    """`ticks` are years or ages. They run down the page, or across it if `across`."""

    title: Words
    definition: Words
    axis: Words
    ticks: Sequence[int | str]
    series: Sequence[Series]
    across: bool = False
    sources: Sequence[tuple[Words, Words]] = ()

    def with_bounds_listed(self) -> "Report":
        """Each range as a low and a high series, after the one that it belongs to."""
        listed = []
        for series in self.series:
            listed.append(series)
            for label, values in (
                zip((_LOW, _HIGH), series.bounds, strict=True) if series.bounds is not None else ()
            ):
                listed.append(
                    replace(series, label=label.format(series=series.label), values=values)
                )
        return replace(self, series=[replace(series, bounds=None) for series in listed])
