"""Any spreadsheet file, as sheets."""

from collections.abc import Iterator
from contextlib import contextmanager

from estimation.formats.files import FilePath, decoded, is_zip, naming, read_bytes
from estimation.formats.spreadsheets.sheets import Sheet, text_sheets

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return is_zip(data) or data.startswith(_OLD_EXCEL)


def read_sheets(data: bytes) -> list[Sheet]:
    """Every sheet of a workbook. A text gives one for each delimiter that it might be using."""
    if not is_workbook(data):
        return text_sheets(decoded(data))
    from estimation.formats.spreadsheets import workbooks  # Its libraries are slow to import.

    return workbooks.workbook_sheets(data)


@contextmanager
def sheets_of(path: FilePath) -> Iterator[list[Sheet]]:
    """A file's sheets. Errors in reading them, or in using them, name the file."""
    data = read_bytes(path)
    with naming(str(path)):
        yield read_sheets(data)
