"""Name a Spectrum file's projection by its place and year, as in "Malawi 2024"."""

import re
from datetime import date, timedelta

from estimation.engine.inputs import Inputs
from estimation.formats.files import Archive
from estimation.formats.spectrum.reader import data_member

YEAR_IN_NAME = re.compile(r"(?<!\d)20[0-4]\d(?!\d)")
# When it was last projected: in the computer's own format, and then as a spreadsheet's day number.
_PROJECTED = re.compile(r'<ValidDate[^>]*>[\s,]*<Value>,[^,]*,"?(\d{5})\b')
_DAY_ZERO = date(1899, 12, 30)


def place_and_year(inputs: Inputs, archive: Archive) -> str:
    """The year is the one in the file's name or title, or else that of its last projection.

    A later year than that is a target's, and is passed over. With no place or year, the title.
    """
    assert inputs.file is not None
    years = [int(year) for year in YEAR_IN_NAME.findall(f"{inputs.file.name} {inputs.name}")]
    if day := _PROJECTED.search(archive.text(data_member(archive))):
        projected = (_DAY_ZERO + timedelta(int(day[1]))).year
        # A round's files are begun late in the year before it.
        years = [*(year for year in years if year <= projected + 1), projected]
    return f"{inputs.place} {years[0]}" if inputs.place.country and years else inputs.name
