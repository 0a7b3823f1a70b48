"""A model's adults in outline, for quick draws: seven stages of HIV and five age bands."""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import Array

STAGES = 7
BAND_STARTS = np.array([15, 25, 35, 45, 50])


class Stages(NamedTuple):
    """Stages run from the healthiest. Time on ART is under 6 months, under a year, or longer.

    Rates are a year, and broadcast to the shapes given.
    """

    entering: Array  # (stage, sex, band): where new infections begin [proportion]
    progression: Array  # (stage, sex, band); 0 for the last
    deaths: Array  # (stage, sex, band), of AIDS off ART
    art_deaths: Array  # (year, time on ART, stage, sex, band)
    excess_deaths: Array  # (off or on ART, stage, sex, band), from other causes
    eligible: Array  # (year, stage) [proportion]
    urgency: Array  # (stage, sex, band): a stage's claim to places, beside its size
    urgency_weight: float  # The share of places that go by urgency.
    progression_power: float = 1.0  # Of the drawn factor, in these rates.
    scales_deaths: bool = False  # Deaths off ART fall with the stage's coverage.
    recovers: bool = True  # Those who leave ART after a year are a stage healthier.
    follows_targets: bool = True  # Or else people start ART at a rate.
