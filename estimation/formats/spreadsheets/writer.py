"""Grids of cells as CSV and as workbooks. Text is always written as text."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from estimation.engine.arrays import Array
from estimation.engine.inputs.tables.spec import TableSpec
from estimation.formats import xml_text
from estimation.formats.xml_text import write_cell

Line = Sequence[str | float]
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_ODS = "application/vnd.oasis.opendocument.spreadsheet"
_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def table_lines(spec: TableSpec, years: range, values: Array) -> list[Line]:
    """An input table in the layout that its editor shows: years down, or else its rows."""
    cells: list[list[str | float]] = [
        [row.choices[int(value)].id if row.choices else value for value in series]
        for row, series in zip(spec.rows, values.tolist(), strict=True)
    ]
    cells = [cells[index] for index in spec.shown_order]
    ids = [spec.rows[index].id for index in spec.shown_order]
    if spec.columns:
        header = ["item", *(column.id for column in spec.columns)]
        return [header, *([name, *series] for name, series in zip(ids, cells, strict=True))]
    return [["year", *ids], *([year, *line] for year, *line in zip(years, *cells, strict=True))]


def number_text(value: float, mark: str = ".") -> str:
    """Every digit of a number, and nothing for an empty cell."""
    if math.isnan(value):
        return ""
    text = repr(value).removesuffix(".0")
    if mark == "," and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
        text += "0"  # 1,234 could be read as a thousand.
    return text.replace(".", mark)


def write_csv(lines: Iterable[Line], name: str = "", delimiter: str = ",") -> bytes:
    """With semicolons come decimal commas. The byte-order mark tells Excel that it is UTF-8."""

    def written(cell: str | float) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_START) else cell
        return number_text(cell, "," if delimiter == ";" else ".")

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [written(cell) for cell in line] for line in lines
    )
    return text.getvalue().encode("utf-8-sig")


def filled_cells(lines: Iterable[Line]) -> Iterable[tuple[int, int, str | float]]:
    for row, line in enumerate(lines):
        for column, cell in enumerate(line):
            if isinstance(cell, str) or not math.isnan(cell):
                yield row, column, cell


def write_xlsx(lines: Iterable[Line], name: str) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(name[:31]), book.add_format({"bold": True})
        sheet.freeze_panes(1, 1)
        for row, column, cell in filled_cells(lines):
            write_cell(sheet, row, column, cell, bold if row == 0 else None)
        sheet.autofit()
    return buffer.getvalue()


def write_xls(lines: Iterable[Line], name: str) -> bytes:
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet(name[:31])
    for row, column, cell in filled_cells(lines):
        sheet.write(row, column, cell)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def write_ods(lines: Iterable[Line], name: str) -> bytes:
    def element(cell: str | float) -> str:
        if isinstance(cell, str):
            text = f"<text:p>{escape(xml_text.text(cell))}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        if math.isnan(cell):
            return "<table:table-cell/>"
        return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'

    rows = "".join(
        f"<table:table-row>{''.join(map(element, line))}</table:table-row>" for line in lines
    )
    spaces = " ".join(f'xmlns:{part}="{_ODF}:{part}:1.0"' for part in ("office", "table", "text"))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", _ODS, zipfile.ZIP_STORED)
        archive.writestr(
            "META-INF/manifest.xml",
            f'<manifest:manifest xmlns:manifest="{_ODF}:manifest:1.0" manifest:version="1.2">'
            f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{_ODS}"/>'
            '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
            "</manifest:manifest>",
        )
        archive.writestr(
            "content.xml",
            f'<?xml version="1.0" encoding="UTF-8"?><office:document-content {spaces} '
            'office:version="1.2"><office:body><office:spreadsheet>'
            f"<table:table table:name={quoteattr(name)}>{rows}</table:table>"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


class FileType(NamedTuple):
    media_type: str
    write: Callable[[Iterable[Line], str], bytes]


FILE_TYPES = {
    "csv": FileType("text/csv; charset=utf-8", write_csv),
    "xlsx": FileType(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", write_xlsx
    ),
    "ods": FileType(_ODS, write_ods),
    "xls": FileType("application/vnd.ms-excel", write_xls),
}
