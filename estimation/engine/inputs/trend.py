"""Incidence after the last published year."""

import numpy as np

from estimation.engine.arrays import Array

_YEARS_OF_TREND = 6
_SLOWING = 0.95  # a year


def trend_after(incidence: Array, last: int, count: int) -> Array:
    """Incidence in each of `count` years, over that of the year `last`, and 1 up to then.

    It follows the log-linear trend of the last six years, slowed by 5% a year. A rise is not
    carried on. docs/published.md says how that fared against later estimates.

    Parameters
    ----------
    incidence : ndarray, shape (years,)
        Known up to the index `last`, in any unit.
    """
    recent = incidence[max(last + 1 - _YEARS_OF_TREND, 0) : last + 1]
    has_trend = len(recent) > 2 and (recent > 0).all()
    slope = min(np.polyfit(np.arange(len(recent)), np.log(recent), 1)[0], 0) if has_trend else 0
    since = np.arange(count) - last
    return np.asarray(np.exp(slope * np.cumsum(np.where(since > 0, _SLOWING**since, 0))))
