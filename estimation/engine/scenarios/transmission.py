"""Treatment as prevention: incidence follows the share of adults who are infectious."""

from dataclasses import replace

import numpy as np

from estimation.engine.arrays import ADULT, END_OF_FERTILITY, Array, share, year_before
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs
from estimation.engine.models.drivers import Response
from estimation.engine.models.model_run import ModelRun
from estimation.engine.models.running import run_model


def infectious_share(epidemic: Epidemic, infectiousness: float) -> Array:
    """(H - (1 - w) A) / N at ages 15-49, at the end of each year. [proportion]"""
    everyone, with_hiv, on_art = (
        values[:, ADULT:END_OF_FERTILITY].sum(axis=(0, 1))
        for values in (epidemic.population, epidemic.hiv, epidemic.art)
    )
    return share(with_hiv - (1 - infectiousness) * on_art, everyone)


def with_transmission(changed: Inputs, usual: ModelRun, start: int) -> tuple[Inputs, ModelRun]:
    """Let incidence respond to what a scenario changed.

    With `pool` the mean infectious share over the ends of years t-1 and t::

        r(t)         = baseline incidence(t) / baseline pool(t)
        incidence(t) = baseline incidence(t) + min(r(t), r(start - 1)) (pool(t) - baseline pool(t))

    `r` is held to its value before `start`, since it would climb for no reason wherever the
    baseline's incidence is held while its pool shrinks.

    Parameters
    ----------
    changed : Inputs
        The scenario's. Its own rise or fall in incidence multiplies the result.
    usual : ModelRun
        The engine's unmatched run of the baseline, over the same years.
    start : int
        The index of the first year that responds.

    Returns
    -------
    The inputs with the incidence found, and the engine's unmatched run of them.

    Notes
    -----
    Incidence as a rate times the infectious share is the rule of UNAIDS' EPP, as coded in
    `calc_new_infections_incidmod_transmrate` of https://github.com/hivtools/leapfrog.
    """
    start = max(start, 1)
    infectiousness = changed.value("art_infectiousness", "ratio")
    shares = infectious_share(usual.epidemic, infectiousness)
    given, own = usual.epidemic.extras["incidence"], changed.tables["incidence"][0]
    rate = share(given, (shares + year_before(shares)) / 2)
    rate = np.minimum(rate, rate[start - 1]) * share(own / 100, given, empty=1)
    rate[:start] = 0
    run = run_model(changed, baseline=usual, response=Response(infectiousness, rate, shares))
    found = 100 * run.epidemic.extras["incidence"]
    has_moved = np.abs(found - own) > 1e-9 * own
    if not has_moved.any():
        return changed, run
    incidence = np.where(has_moved, found, own)[None]
    return replace(changed, tables={**changed.tables, "incidence": incidence}), run
