"""Chosen indicators from many projections, as one CSV file or workbook."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.engine.indicators import INDICATORS
from estimation.engine.indicators.series import NOT_AVAILABLE, at_years
from estimation.engine.results import Results
from estimation.engine.text import InputError, _, figure
from estimation.formats.spreadsheets.writer import Line, filled_cells, write_csv
from estimation.formats.xml_text import write_cell

MOST_FIGURES = 3_000_000
Members = Iterable[tuple[Mapping[str, Any], Results]]  # Each has a `name` and a `caption`.


@dataclass(frozen=True)
class Request:
    lines: Sequence[Sequence[str]]  # indicator, sex, age
    first_year: int
    last_year: int
    kind: str  # "csv", "csv-semicolons" or "xlsx"

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    def require_size(self, member_count: int) -> None:
        if (
            not 0 < member_count * len(self.lines) * max(len(self.years), 3) <= MOST_FIGURES
            or not self.years
        ):
            problem = _(
                "Choose at least one indicator and year, and at most {limit} figures in all."
            )
            raise InputError(problem.format(limit=figure(MOST_FIGURES)))


def _lines(request: Request, members: Members) -> Iterator[Line]:
    yield ["projection", "indicator", "label", "unit", "sex", "age", *request.years, "basis"]
    for member, results in members:
        for name, sex, age in request.lines:
            values, basis = (
                np.full(len(request.years), np.nan),
                f"{NOT_AVAILABLE}. {member['caption']}",
            )
            if results.has(name):
                values = at_years(results.series(name, sex, age), results.first_year, request.years)
                basis = member["caption"]
            words = [
                member["name"],
                name,
                str(INDICATORS[name].label),
                str(results.unit(name)),
                sex,
                age,
            ]
            yield [*words, *values.tolist(), basis]


def write_extract(request: Request, members: Members) -> bytes:
    """Members are read one at a time, so memory does not grow with their number."""
    lines = _lines(request, members)
    if request.kind != "xlsx":
        return write_csv(lines, delimiter="," if request.kind == "csv" else ";")
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("Extract")
        bold, figure = book.add_format({"bold": True}), book.add_format({"num_format": "#,##0.00"})
        sheet.set_column(0, 2, 30)
        sheet.set_column(6, 5 + len(request.years), 15)
        sheet.freeze_panes(1, 2)
        for row, column, cell in filled_cells(lines):
            style = None if isinstance(cell, str) else figure
            write_cell(sheet, row, column, cell, style if row else bold)
    return buffer.getvalue()
