"""Signs that a Spectrum file is not the next one for a projection's place."""

import io
import re
import zipfile
from collections.abc import Iterator

from estimation.engine.inputs import Inputs, SpectrumFile
from estimation.engine.text import Text, _, figure
from estimation.formats.spectrum.naming import YEAR_IN_NAME
from estimation.formats.spreadsheets.labels import normalised

_REVISION = 1.25  # A new census seldom moves a population by more.


def doubts(current: Inputs, updated: Inputs) -> Iterator[Text]:
    """`updated` is what `current` would become with the other file."""
    old, new = current.file, updated.file
    assert old is not None
    assert new is not None
    if normalised(current.place.region) != normalised(updated.place.region):
        doubt = _("This file is for {new}, and the projection for {old}.")
        yield doubt.format(new=updated.place, old=current.place)
    year = max(current.first_year, updated.first_year)
    had, has = (_population(each, year) for each in (current, updated))
    if had and has and not 1 / _REVISION <= has / had <= _REVISION:
        yield _(
            "It may be for another place: it has {new} people in {year}, and not {old}."
        ).format(new=figure(has, ",.0f"), old=figure(had, ",.0f"), year=year)
    older = (
        (_saved_on, _("It was saved on {new}, before the present file ({old}).")),
        (_version, _("It is from Spectrum {new}, and the present file from {old}.")),
        (_year_in_name, _("Its name says {new}, and the present file's says {old}.")),
    )
    for sign, doubt in older:
        if sign(new) and sign(new) < sign(old):
            yield doubt.format(new=sign(new), old=sign(old))
    if updated.last_year < current.last_year:
        doubt = _("It ends in {new}, so the projection would no longer reach {old}.")
        yield doubt.format(new=updated.last_year, old=current.last_year)


def _population(inputs: Inputs, year: int) -> float:
    assert inputs.file is not None
    column = year - inputs.first_year
    return float(inputs.file.epidemic.population[..., column : column + 1].sum())


def _saved_on(file: SpectrumFile) -> str:
    """The date of its data, as 2024-06-18. Empty if the file was not kept, or has none."""
    members = zipfile.ZipFile(io.BytesIO(file.original)).infolist() if file.original else []
    dates = [each.date_time[:3] for each in members if each.filename.upper().endswith(".DP")]
    # A zip's dates begin in 1980, which stands for no date.
    return "{}-{:02}-{:02}".format(*dates[0]) if dates and dates[0][0] > 1980 else ""


def _version(file: SpectrumFile) -> str:
    """Versions are decimals, so 6.3 follows 6.29, as it does when they are compared as text."""
    found = re.match(r"\d+(\.\d+)?", file.version)
    return f"{float(found[0]):g}" if found else ""


def _year_in_name(file: SpectrumFile) -> str:
    found = YEAR_IN_NAME.search(file.name)
    return found[0] if found else ""
