"""What calamine, which reads an xlsx file's values, does not tell.

It drops number formats and error cells, and it sets aside memory for the whole rectangle that a
sheet's cells span. So each sheet is first skimmed, a piece at a time, for those three things.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO

from defusedxml.ElementTree import fromstring

from estimation.engine.text import InputError, _, figure
from estimation.formats.files import MEGABYTE, Archive, base_name
from estimation.formats.spreadsheets.sheets import MOST_CELLS, MOST_SPACES, too_many_cells

LARGEST_XLSX = 120 * MEGABYTE  # Unpacked. A million cells take about 50.
_LARGEST_PART = {"sharedStrings.xml": 50 * MEGABYTE, "styles.xml": 10 * MEGABYTE}
_BUILT_IN_PERCENTS = ("9", "10")
_TAG = re.compile(
    rb"<(?:\w+:)?(c|row)"
    rb"""(?:\s+(?:r=["']([A-Z]*)(\d+)|s=["'](\d+)|t=["'](e)|[\w:]+=["'][^"']*)["'])*\s*(/?)>"""
)
_FILLED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*>')
_UNUSUAL = re.compile(rb"<(?:c[>/\r\n\t]|\w++:c[ >/])")
_LAST_ROW = 1_048_576
_ERROR = re.compile(rb">(#[^<]{1,20})</")


@dataclass
class Survey:
    """Columns by row, from 0."""

    percents: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    cells: int = 0
    height: int = 0
    width: int = 0
    _row: int = -1
    _column: int = -1

    def skim(self, piece: bytes) -> None:
        """The usual piece, in which each cell gives its address and none needs marking."""
        if filled := _FILLED.findall(piece):
            letters, numbers = map(set, zip(*filled, strict=True))
            self.cells += len(filled)
            self.height = max(self.height, *map(int, numbers))
            self.width = max(self.width, 1 + max(map(_column, letters)))

    def walk(self, piece: bytes, percent_styles: set[bytes]) -> None:
        row, column = self._row, self._column
        for tag in _TAG.finditer(piece):
            kind, letters, number, style, error, empty = tag.groups()
            if kind == b"row":
                row, column = int(number) - 1 if number else row + 1, -1
                continue
            row, column = (int(number) - 1, _column(letters)) if letters else (row, column + 1)
            self.cells += 1
            if empty:
                continue
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if error:
                text = _ERROR.search(piece, tag.end(), tag.end() + 2000)
                self.errors[row][column] = text[1].decode() if text else "#ERROR"
            elif (style or b"0") in percent_styles:
                self.percents[row].append(column)
        self._row, self._column = row, column


def is_percent_format(number_format: str) -> bool:
    # A quoted or escaped % is only a label: the cell holds 25, not 0.25.
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def surveys(archive: Archive) -> dict[str, Survey]:
    """By the name of each sheet of cells."""
    parts = archive.ending(".xml") + archive.ending(".rels")
    if sum(map(archive.size, parts)) > LARGEST_XLSX:
        problem = _(
            "Unpacked, the workbook is larger than the limit of {limit} MB. Empty rows that are "
            "formatted take room too: copy the table to a new workbook."
        )
        raise InputError(problem.format(limit=LARGEST_XLSX // MEGABYTE))
    for name in parts:
        if "worksheets/" not in name and archive.size(name) > _LARGEST_PART.get(
            base_name(name), LARGEST_XLSX if "workbook" not in name else MEGABYTE * 10
        ):
            raise too_many_cells()
    styles, found, room = _percent_styles(archive), {}, MOST_CELLS
    for name, part in _sheet_parts(archive):
        with archive.open(part) as file:
            found[name] = _survey(file, name, styles, room)
        room -= found[name].cells
    return found


def require_compact(archive: Archive, names: Container[str]) -> None:
    """Refuse a workbook in which one of those sheets spans more than calamine should hold."""
    for name, part in _sheet_parts(archive):
        if name in names:
            with archive.open(part) as file:
                _survey(file, name, set(), MOST_SPACES)


def _sheet_parts(archive: Archive) -> Iterator[tuple[str, str]]:
    book, links = (
        fromstring(archive.read(archive.ending(name)[0]))
        for name in ("workbook.xml", "workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target") for link in links}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        if "chartsheets/" not in targets[link]:
            yield sheet.get("name"), archive.ending(targets[link].lstrip("/"))[0]


def _percent_styles(archive: Archive) -> set[bytes]:
    if not (names := archive.ending("/styles.xml")):
        return set()
    styles = fromstring(archive.read(names[0]))
    is_percent = dict.fromkeys(_BUILT_IN_PERCENTS, True) | {
        each.get("numFmtId"): is_percent_format(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % index
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if is_percent.get(style.get("numFmtId", ""))
    }


@lru_cache(maxsize=20_000)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[:5][::-1])) - 1


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """Each ends between two tags."""
    rest = b""
    while piece := file.read(MEGABYTE // 4):
        whole, start, rest = (rest + piece).rpartition(b"<")
        rest = start + rest
        if len(rest) > MEGABYTE:
            raise too_many_cells()
        yield whole


def _survey(file: IO[bytes], name: str, percent_styles: set[bytes], room: int) -> Survey:
    survey = Survey()
    marked = re.compile(rb' (?:t="e"|s="(?:%s)"[^>/]*>)' % b"|".join(percent_styles))
    for piece in _pieces(file):
        is_usual = piece.count(b"<c ") == piece.count(b'<c r="') and b"0" not in percent_styles
        if is_usual and not (_UNUSUAL.search(piece) or marked.search(piece)):
            survey.skim(piece)
        else:
            survey.walk(piece, percent_styles)
        if survey.cells > room:
            raise too_many_cells()
        if survey.height * survey.width > MOST_SPACES or survey.height > _LAST_ROW:
            problem = _(
                'The sheet "{name}" reaches row {row} and column {column}, which is past the limit '
                "of {limit} cells. Delete what lies far from the table."
            )
            size = {"row": figure(survey.height), "column": figure(survey.width)}
            raise InputError(problem.format(name=name, limit=figure(MOST_CELLS), **size))
    return survey
