"""The `spectrum` model in outline. The rates are its own, which are the same within a band."""

import numpy as np

from estimation.engine.arrays import ADULT, Array
from estimation.engine.inputs import Inputs
from estimation.engine.models.spectrum.parameters import parameters
from estimation.engine.models.stages import BAND_STARTS, STAGES, Stages


def stages(inputs: Inputs) -> Stages:
    given = parameters(inputs)

    def by_band(name: str) -> Array:
        return np.asarray(given[name][..., BAND_STARTS - ADULT, :].swapaxes(-1, -2))

    deaths = by_band("cd4_mort")
    return Stages(
        entering=by_band("cd4_initdist"),
        progression=np.concatenate([by_band("cd4_prog"), 0 * deaths[:1]]),
        deaths=deaths,
        art_deaths=given["artmx_timerr"].T[..., None, None, None] * by_band("art_mort"),
        excess_deaths=np.array(
            [by_band("cd4_nonaids_excess_mort"), by_band("art_nonaids_excess_mort")[0]]
        ),
        eligible=1.0 * (np.arange(STAGES) >= given["artcd4elig_idx"][:, None]),
        urgency=deaths,
        urgency_weight=given["art_alloc_mxweight"],
        scales_deaths=bool(given["scale_cd4_mort"]),
        recovers=bool(given["art_dropout_recover_cd4"]),
        follows_targets=not given["art_entry_option"],
    )
