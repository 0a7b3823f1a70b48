"""The `aim` model in outline. Three stages in a row stand for each of its Weibull curves."""

import numpy as np
from scipy.special import gamma

from estimation.engine.inputs import Inputs
from estimation.engine.models.aim import parameters
from estimation.engine.models.stages import BAND_STARTS, STAGES, Stages

_IN_A_ROW = (3, 3, 1)  # Above CD4 350, from 200, and below.
_SHORTEST = 1.0  # years


def stages(inputs: Inputs) -> Stages:
    given = parameters.adults(inputs)
    scale_350, shape_350, scale_200, shape_200, years_to_death = inputs.tables["progression"]
    speed, age_effect, late_factor = inputs.tables["progression_factors"][:, 0]
    pace = speed * np.exp(age_effect * (BAND_STARTS + 4 - 35) / 10)
    to_350, to_200 = (
        (scale * gamma(1 + 1 / shape))[:, None] * np.maximum(pace, 0.01) ** (-1 / shape[:, None])
        for scale, shape in ((scale_350, shape_350), (scale_200, shape_200))
    )
    leaving = _IN_A_ROW[0] / np.maximum([to_350, to_200 - to_350], _SHORTEST)
    is_late = (np.arange(STAGES) == STAGES - 1)[:, None, None]
    art_deaths = np.zeros((len(inputs.years), 3, STAGES, 2, 1))
    late, others = given.start_death.T[..., None, None, None, None]
    art_deaths[:, :1] = 2 * np.where(is_late, late, others)  # A year's, within six months.
    art_deaths[:, 1:] = given.art_death[:, 0, None, None, :, None]
    eligible = [(given.threshold - 350) / 300, (given.threshold - 200) / 150, 1 + given.threshold]
    return Stages(
        entering=np.eye(STAGES)[0, :, None, None],
        progression=np.repeat([*leaving, 0 * to_350], _IN_A_ROW, axis=0),
        deaths=is_late * (late_factor / years_to_death)[:, None],
        art_deaths=art_deaths,
        excess_deaths=np.zeros((2, 1, 1, 1)),
        eligible=np.repeat(eligible, _IN_A_ROW, axis=0).T.clip(0, 1),
        urgency=np.where(is_late, given.priority, 1.0),
        urgency_weight=1.0,
        progression_power=float(1 / shape_200.mean()),
    )
