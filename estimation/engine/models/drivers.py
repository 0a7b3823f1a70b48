"""What sets each year's adult incidence: its table, a prevalence, or how many are infectious."""

from typing import NamedTuple

import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.inputs import Inputs


class Response(NamedTuple):
    """How far incidence moves when the infectious share leaves its usual path.

    Attributes
    ----------
    infectiousness : float
        Of a person on ART, against one who is not. [ratio]
    rate : ndarray, shape (years,)
        The incidence added by each unit of the infectious share; 0 where it does not respond.
    usual_pool : ndarray, shape (years,)
        The baseline's infectious share at the end of each year. [proportion]
    """

    infectiousness: float
    rate: Array
    usual_pool: Array


class Drivers(NamedTuple):
    """Each array but the last has a proportion for each year."""

    given: Array
    prevalence: Array  # Negative where none is wanted.
    infectiousness: float
    rate: Array
    usual_pool: Array
    incidence: Array  # As it is found.
    extra_pool: Array  # The infectious share, less the baseline's.
    last_try: Array  # An incidence, and what it missed by.

    @classmethod
    def of(cls, inputs: Inputs, response: Response | None) -> "Drivers":
        given, prevalence = (inputs.tables[key][0] / 100 for key in ("incidence", "prevalence"))
        response = response or Response(1.0, 0 * given, 0 * given)
        return cls(given, np.fmax(prevalence, -1), *response, given.copy(), 0 * given, np.zeros(2))
