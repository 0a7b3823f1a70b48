"""Find the incidence that gives a year's prevalence, for either engine."""

from collections.abc import Callable

_CLOSE_ENOUGH = 1e-9
_HIGHEST_INCIDENCE = 0.9


def solve_incidence(prevalence_at: Callable[[float], float], wanted: float) -> float:
    """Solve by secant. The last call of `prevalence_at` is always at the incidence returned."""
    previous, previous_gap = 0.0, prevalence_at(0.0) - wanted
    if previous_gap >= -_CLOSE_ENOUGH:
        return 0.0
    incidence = min(-previous_gap, _HIGHEST_INCIDENCE)
    for _attempt in range(30):
        gap = prevalence_at(incidence) - wanted
        if abs(gap) < _CLOSE_ENOUGH or gap == previous_gap:
            return incidence
        better = incidence - gap * (incidence - previous) / (gap - previous_gap)
        previous, previous_gap = incidence, gap
        incidence = min(max(better, 0.0), _HIGHEST_INCIDENCE)
    prevalence_at(incidence)
    return incidence
