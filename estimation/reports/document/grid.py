"""A table as rows of words, cut to fit a page or a slide."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import zip_longest

from estimation.engine.indicators.series import NOT_AVAILABLE, Series
from estimation.engine.text import _
from estimation.reports.document.blocks import Table
from estimation.reports.numbers import number_formatter

_PADDING, _ENOUGH_FOR_LABELS = 1.5, 28  # In digits' widths.
RANGE_SIZE = 0.8  # Of a figure's.


@dataclass(frozen=True)
class Row:
    """With no `cells`, it heads the rows that follow. A range goes under its cell's figure."""

    label: str
    cells: tuple[str, ...] = ()
    is_total: bool = False
    ranges: tuple[str, ...] = ()

    @property
    def figures(self) -> list[tuple[str, str]]:
        """Each cell, with its range or none."""
        return list(zip_longest(self.cells, self.ranges, fillvalue=""))


@dataclass(frozen=True)
class Grid:
    title: str
    head: Row
    rows: tuple[Row, ...]

    @property
    def column_width(self) -> float:
        """In digits' widths. A heading may wrap between its words."""
        words = (word for cell in self.head.cells for word in cell.split(" "))
        figures = (word for row in self.rows for cell in row.cells for word in cell.split(" "))
        halves = (RANGE_SIZE * len(each) / 2 for row in self.rows for each in row.ranges)
        headings = (min(len(word), 14) for word in words)
        return _PADDING + max(4, *headings, *map(len, figures), *halves)

    @property
    def range_width(self) -> float:
        """What a column needs to keep its ranges on one line. Their marks are narrow."""
        widths = (
            len(each) - 0.5 * sum(not mark.isdigit() for mark in each)
            for row in self.rows
            for each in row.ranges
        )
        return _PADDING + RANGE_SIZE * (max(widths, default=0) + 1)

    @property
    def label_width(self) -> float:
        return _PADDING * 2 + max(len(row.label) for row in (self.head, *self.rows) if row.cells)

    def widths(self, room: float) -> list[float]:
        """Of the labels and of each column. A narrow table does not spread over all the `room`."""
        count, labels = len(self.head.cells), min(self.label_width, 0.6 * room)
        fair = min((room - labels) / count, 0.22 * room)
        ranged = min(self.range_width, (room - min(labels, _ENOUGH_FOR_LABELS - 3)) / count)
        column = max(self.column_width, fair, ranged)
        left = room - count * column
        is_narrow = self.head.label and left > 2 * labels
        return [max(labels, 0.25 * room) if is_narrow else left, *[column] * count]

    def parts(self, room: float) -> Iterator["Grid"]:
        """Side by side, each with the labels, and none wider than `room` digits."""
        room -= min(self.label_width, _ENOUGH_FOR_LABELS)
        columns = len(self.head.cells)
        count = math.ceil(columns / math.ceil(columns / max(1, room // self.column_width)))
        for start in range(0, columns, count):
            head, *rows = (
                replace(row, cells=row.cells[start:][:count], ranges=row.ranges[start:][:count])
                for row in (self.head, *self.rows)
            )
            yield Grid(self.title, head, tuple(rows))


def _with_unit(label: object, unit: object) -> str:
    is_said = str(unit).casefold() in str(label).casefold().replace(",", " ").split()
    return str(label) if is_said else f"{label} ({unit})"


def grid_of(table: Table) -> Grid:
    """A unit that all rows share is said once, in the title."""
    report, shown = table.report, number_formatter()
    units, count = {str(series.unit) for series in report.series}, len(report.ticks)
    title = _with_unit(report.title, *units) if len(units) == 1 else str(report.title)

    def label(series: Series) -> str:
        return str(series.label) if len(units) == 1 else _with_unit(series.label, series.unit)

    def cells(series: Series) -> tuple[str, ...]:
        if series.values is None:
            return (str(NOT_AVAILABLE), *[""] * (count - 1))
        return tuple(
            str(series.instead[index]) if index in series.instead else shown(value, series.decimals)
            for index, value in enumerate(series.values.tolist())
        )

    def ranges(series: Series) -> tuple[str, ...]:
        if series.bounds is None or series.values is None:
            return ("",) * count
        ends = ([shown(end, series.decimals) for end in pair] for pair in series.bounds.T.tolist())
        return tuple(f"[{low}\N{EN DASH}{high}]" if low != high else "" for low, high in ends)

    ticks, all_ranges = tuple(map(str, report.ticks)), list(map(ranges, report.series))
    if any(map(any, all_ranges)):
        title = str(_("{title}, with 95% ranges").format(title=title))
    if not report.across:
        columns = zip(ticks, zip(*map(cells, report.series), strict=True), strict=True)
        head = Row(str(report.axis), tuple(map(label, report.series)))
        *others, last = (
            Row(*each, ranges=own)
            for each, own in zip(columns, zip(*all_ranges, strict=True), strict=True)
        )
        return Grid(title, head, (*others, replace(last, is_total=bool(table.totalled))))
    totals = {str(table.report.series[index].label) for index in table.formulas}
    rows, section = [], ""
    for series, own in zip(report.series, all_ranges, strict=True):
        if str(series.section) != section:
            section = str(series.section)
            rows += [Row(section)] if section else []
        rows.append(Row(label(series), cells(series), str(series.label) in totals, own))
    return Grid(title, Row("", ticks), tuple(rows))
