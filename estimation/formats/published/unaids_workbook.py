"""UNAIDS's workbook gives every table twice, by year and by area, in over a million cells."""

import io
import re
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook

from estimation.formats.files import Archive, is_zip
from estimation.formats.spreadsheets.opening import read_sheets
from estimation.formats.spreadsheets.sheets import Grid, Sheet
from estimation.formats.spreadsheets.xlsx_survey import LARGEST_XLSX, require_compact

_BY_AREA = re.compile(r"(by ?)area\b", re.IGNORECASE)


def sheets_once(data: bytes) -> list[Sheet]:
    """A file's sheets, without those by area that repeat one by year."""
    archive = Archive(data) if is_zip(data) else None
    is_xlsx = archive and archive.ending("workbook.xml")
    if archive and is_xlsx and sum(map(archive.size, archive.names)) <= LARGEST_XLSX:
        try:
            with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
                every = {name.lower() for name in book.sheet_names}
                names = [
                    name
                    for name in book.sheet_names
                    if not _BY_AREA.search(name)
                    or _BY_AREA.sub(r"\1year", name).lower() not in every
                ]
                if len(names) < len(every):
                    require_compact(archive, names)
                    return [_sheet(book, name) for name in names]
        except (CalamineError, ParseError, LookupError):
            pass  # The usual reader says what is wrong with it, or reads it as a zip of tables.
    return read_sheets(data)


def _sheet(book: CalamineWorkbook, name: str) -> Sheet:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    plain = ([float(c) if isinstance(c, int | float) else str(c) for c in row] for row in rows)
    return Sheet(name, Grid(enumerate(plain)))
