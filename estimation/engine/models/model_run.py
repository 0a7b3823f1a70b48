"""What a model's runner returns."""

from dataclasses import dataclass
from typing import Any

from estimation.engine.arrays import Array
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs
from estimation.engine.text import Notice


@dataclass(frozen=True, eq=False)
class ModelRun:
    """
    Attributes
    ----------
    inputs : Inputs
        As the model read them: see `baselines.as_modelled`.
    places : ndarray, shape (3, years)
        The numbers of men, women and children that, as targets for ART, give this run. [people]
    kept, kept_from
        What the same model needs to go on from the year of that index, or to measure a change.
    """

    inputs: Inputs
    epidemic: Epidemic
    places: Array
    notices: tuple[Notice, ...] = ()
    kept: Any = None
    kept_from: int = 0
