"""Results as CSV and as a formatted workbook. Whatever a user typed stays text."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from estimation.engine.editing.origins import origin
from estimation.engine.indicators.series import NOT_AVAILABLE, Series, rounded
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.differences import described_settings
from estimation.engine.results import COLUMNS, Results
from estimation.engine.standalone.estimate import Estimate
from estimation.engine.text import _
from estimation.formats.spreadsheets.writer import Line, table_lines, write_csv
from estimation.formats.table_files import file_lines
from estimation.formats.xml_text import write_cell
from estimation.reports.charts.style import ACCENT, QUIET
from estimation.reports.report import Report

_MOST_ROWS_LISTED = 40  # Larger inputs (survival, migration) are for their own editors to download.
Cell = tuple[str | float, int]  # With its decimals.


def _cells(series: Series, count: int) -> list[Cell]:
    if series.values is None:
        return [("" if index else str(NOT_AVAILABLE), 0) for index in range(count)]
    return [
        (str(series.instead[i]) if i in series.instead else value, series.decimals)
        for i, value in enumerate(series.values.tolist())
    ]


def _grid(report: Report) -> tuple[list[str | int], list[list[Cell]]]:
    """The header, and the rows as the page has them."""
    columns = [_cells(series, len(report.ticks)) for series in report.series]
    if report.across:
        rows: list[list[Cell]] = []
        section: object = ""
        for series, cells in zip(report.series, columns, strict=True):
            if series.section != section:
                section = series.section
                rows.append([(str(section), 0)])
            rows.append([(str(series.label), 0), (str(series.unit), 0), *cells])
        return [str(_("Indicator")), str(_("Unit")), *report.ticks], rows
    header = [str(report.axis), *(f"{series.label} ({series.unit})" for series in report.series)]
    return [*header], [
        [(tick, -1), *cells] for tick, *cells in zip(report.ticks, *columns, strict=True)
    ]


def _notes(report: Report, provenance: Sequence[str]) -> list[str]:
    notes = (report.title, report.definition, *report.cautions, *provenance)
    return list(dict.fromkeys(str(words) for words in notes if str(words)))


def report_csv(report: Report, provenance: Sequence[str], delimiter: str = ",") -> bytes:
    """The table, rounded as on the page. What it is of comes after a blank line."""

    def shown(value: str | float, decimals: int) -> str | float:
        return value if isinstance(value, str) or decimals < 0 else rounded(value, decimals)

    header, rows = _grid(report)
    lines: list[Line] = [header, *([shown(*cell) for cell in row] for row in rows), []]
    lines += [[note] for note in _notes(report, provenance)]
    lines += [[str(name), str(source)] for name, source in report.sources]
    return write_csv(lines, delimiter=delimiter)


def results_csv(
    results: Results | Estimate, provenance: Sequence[str], delimiter: str = ","
) -> bytes:
    """Every figure, unrounded, in the columns of the command line."""
    header = results.columns if isinstance(results, Estimate) else COLUMNS
    notes = ([note] for note in provenance)
    return write_csv([header, *results.rows(), [], *notes], delimiter=delimiter)


class _Workbook:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.title = book.add_format({"bold": True, "font_size": 14, "font_color": ACCENT})
        self.bold = book.add_format({"bold": True})
        self.note = book.add_format({"font_color": QUIET})
        heading = {"bold": True, "font_color": "white", "bg_color": ACCENT, "text_wrap": True}
        self.headings = [
            book.add_format(heading | {"align": side, "valign": "bottom"})
            for side in ("left", "right")
        ]
        self.numbers = {-1: book.add_format({"num_format": "0", "align": "left"})} | {
            decimals: book.add_format({"num_format": f"#,##0.{'0' * decimals}".rstrip(".")})
            for decimals in range(7)
        }

    def add_results(self, report: Report, provenance: Sequence[str]) -> None:
        sheet = self.book.add_worksheet(str(_("Results")))
        notes = _notes(report, provenance)
        for row, note in enumerate(notes):
            write_cell(sheet, row, 0, note, self.note if row else self.title)
        top, (header, rows) = len(notes) + 1, _grid(report)
        labels = 2 if report.across else 1
        for column, heading in enumerate(header):
            write_cell(sheet, top, column, heading, self.headings[column >= labels])
        for row, cells in enumerate(rows, start=top + 1):
            for column, (value, decimals) in enumerate(cells):
                words = self.bold if len(cells) == 1 else None  # A section's heading stands alone.
                style = words if isinstance(value, str) else self.numbers[decimals]
                write_cell(sheet, row, column, value, style)
        sheet.set_column(0, 0, 56 if report.across else 12)
        sheet.set_column(1, len(header) - 1, 16 if report.across else 22)
        sheet.freeze_panes(top + 1, labels)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)

    def add_inputs(self, inputs: Inputs) -> None:
        sheet = self.book.add_worksheet(str(_("Inputs and sources")))
        sheet.set_column(0, 0, 44)
        for row, (line, is_heading) in enumerate(_input_lines(inputs)):
            for column, value in enumerate(line):
                write_cell(
                    sheet, row, column, value, self.bold if is_heading and not column else None
                )


def _input_lines(inputs: Inputs) -> Iterator[tuple[Line, bool]]:
    for name, value in described_settings(inputs).items():
        yield [str(name), str(value)], True
    for key, spec in inputs.specs.items():
        if key in inputs.tables and inputs.reads(key):
            yield [], False
            yield [str(spec.label), str(origin(inputs, key).source)], True
            if inputs.strata:
                yield from ((line, False) for line in file_lines(inputs, key))
            elif len(spec.rows) <= _MOST_ROWS_LISTED and not spec.read_only:
                lines = table_lines(spec, inputs.years, inputs.tables[key])
                names = {
                    row.id: f"{row.label} ({row.unit.label})".removesuffix(" ()")
                    for row in spec.rows
                }
                for first, *values in zip(*lines, strict=True) if spec.by_year else lines:
                    yield [names.get(str(first), ""), *values], False


def report_xlsx(report: Report, provenance: Sequence[str], inputs: Inputs) -> bytes:
    """Numbers keep every digit, and are shown with the page's decimals."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        workbook = _Workbook(book)
        workbook.add_results(report, provenance)
        workbook.add_inputs(inputs)
    return buffer.getvalue()
