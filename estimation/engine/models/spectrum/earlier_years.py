"""A scenario takes the years before it starts from its baseline, which has just been run."""

from typing import NamedTuple

import leapfrog_py
import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.models.spectrum.parameters import Parameters

Output = dict[str, Array]  # Years lie on the last axis.
CONFIGURATION = "Spectrum"
# What a scenario may change from some year on. Any other difference means a whole new run.
_BY_YEAR = frozenset(
    {
        *("incidinput", "art15plus_num", "art15plus_isperc", "artcd4elig_idx", "art_dropout_rate"),
        *("PMTCT", "PMTCT_input_is_percent", "cotrim_val", "cotrim_val_is_percent", "hc_art_ltfu"),
        *("hc_art_val", "hc_art_val_total", "hc_art_is_age_spec", "hc_art_isperc"),
        *("hc_art_elig_age", "hc_art_elig_cd4"),
    }
)


class _Run(NamedTuple):
    given: Parameters
    out: Output


_baseline: _Run | None = None


def run_baseline(given: Parameters, years: range) -> Output:
    """Always a whole run. It is remembered until the next, so its output must not be changed."""
    global _baseline
    forget()
    out: Output = leapfrog_py.run_model(given, CONFIGURATION, years)
    _baseline = _Run(given | {name: given[name].copy() for name in _BY_YEAR}, out)
    return out


def forget() -> None:
    """Free the remembered run, which takes some 12 MB."""
    global _baseline
    _baseline = None


def run_scenario(given: Parameters, years: range) -> Output:
    """The same figures as a whole run would give."""
    baseline = _baseline
    shared = min(_years_alike(baseline, given), len(years)) if baseline else 0
    if baseline is None or not shared:
        return dict(leapfrog_py.run_model(given, CONFIGURATION, years))
    early = {name: values[..., :shared] for name, values in baseline.out.items()}
    if shared == len(years):
        return early
    state = leapfrog_py.get_time_slice(early, shared - 1)
    late = leapfrog_py.run_model_from_state(
        given, CONFIGURATION, state, years[shared - 1], years[shared:]
    )
    return dict(leapfrog_py.concat_on_time_dim(early, late))


def _years_alike(baseline: _Run, given: Parameters) -> int:
    count = len(baseline.out["births"])
    for name, values in given.items():
        had = baseline.given[name]
        if np.array_equal(values, had):
            continue
        if name not in _BY_YEAR or values.shape != had.shape:
            return 0
        count = min(count, int(np.nonzero(values != had)[-1].min()))
    return count
