"""What the interface's functions share."""

import warnings
from collections.abc import Iterable

from estimation.engine.editing import (
    country_fit,
)
from estimation.engine.editing.country_fit import awaits_first_fit
from estimation.engine.editing.rematching import awaits_rematch, rematched
from estimation.engine.inputs import Inputs
from estimation.engine.scenarios.filling import refreshed
from estimation.engine.text import InputError, _
from estimation.formats.files import FilePath


class UnusedDataWarning(UserWarning):
    """Part of what was given was passed over."""


def warn_of(file: FilePath, skipped: Iterable[object]) -> None:
    for text in skipped:
        warnings.warn(f"{file}: {text}", UnusedDataWarning, stacklevel=3)


def whole_year(given: float) -> int:
    """pandas and numpy give years in types of their own, which cannot be exported."""
    if given % 1:
        raise InputError(_("{year} is not a whole year.").format(year=str(given)))
    return int(given)


def fitted_once(inputs: Inputs) -> Inputs:
    """Ready to project: a country is fitted and matched, and an edited scenario applied again."""
    if inputs.is_estimate:
        raise InputError(
            _("This is an estimate that needs no projection, so it cannot be projected.")
        )
    fitted = country_fit.fit_demography(inputs).copy() if awaits_first_fit(inputs) else inputs
    return refreshed(rematched(fitted) if awaits_rematch(fitted) else fitted)
