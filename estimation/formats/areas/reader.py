"""Areas from whichever kind of file a planner has."""

from typing import NamedTuple

from estimation.engine.districts.areas import Areas
from estimation.engine.districts.boundaries import Boundaries
from estimation.engine.text import InputError, Text, _
from estimation.formats.areas import naomi
from estimation.formats.areas.table import read_table
from estimation.formats.files import Archive, is_zip, naming
from estimation.formats.spreadsheets.opening import read_sheets

_ONLY_BOUNDARIES = _("These are boundaries. The areas' children and HIV come from a table.")


class AreasRead(NamedTuple):
    areas: Areas
    remarks: list[Text]


def read_areas(data: bytes, decimal_mark: str = "") -> AreasRead:
    """From a table in any spreadsheet format, or from Naomi's output zip."""
    if is_zip(data):
        archive = Archive(data)
        if naomi.is_naomi(archive):
            return AreasRead(*naomi.read_naomi(archive))
        if archive.ending(".shp") or archive.ending(".geojson"):
            raise InputError(_ONLY_BOUNDARIES)
    elif b'"FeatureCollection"' in data[:500]:
        raise InputError(_ONLY_BOUNDARIES)
    return AreasRead(*read_table(read_sheets(data), decimal_mark))


def has_boundaries(data: bytes) -> bool:
    """Whether a file of areas brings its own, as Naomi's does."""
    return is_zip(data) and naomi.member(Archive(data), naomi.BOUNDARIES) is not None


def read_boundaries(data: bytes) -> tuple[Boundaries, list[Text]]:
    from estimation.formats.areas import outlines  # shapely is slow to import.

    if not has_boundaries(data):
        return outlines.read_boundaries(data)
    archive = Archive(data)
    with naming(naomi.BOUNDARIES):
        return outlines.read_boundaries(archive.read(naomi.member(archive, naomi.BOUNDARIES) or ""))
