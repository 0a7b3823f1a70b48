"""A table of areas, as a planner types it or a statistics office publishes it."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from estimation.engine.arrays import EARLIEST_YEAR, LATEST_YEAR
from estimation.engine.districts.areas import (
    ADULTS,
    ANY_YEAR,
    CHILDREN,
    FIGURES,
    Area,
    Areas,
    name_key,
    require_area_count,
)
from estimation.engine.inputs.tables.spec import PEOPLE, PERCENT, Row
from estimation.engine.text import InputError, Text, _, listed
from estimation.formats.areas.headings import FIGURE_HEADINGS, LABEL_HEADINGS, YOUNGER
from estimation.formats.spreadsheets.labels import year_in
from estimation.formats.spreadsheets.layout import cells_by_line
from estimation.formats.spreadsheets.records import Record, has_header, read_records
from estimation.formats.spreadsheets.sheets import Content, Grid, Sheet

ROWS = {
    name: Row(name, label, PEOPLE if name in (CHILDREN, ADULTS) else PERCENT)
    for name, label in FIGURES.items()
}
LABELS = {
    "area": _("Area"),
    "code": _("Code"),
    "region": _("Region"),
    "parent": _("Parent area"),
    "year": _("Year"),
} | FIGURES
LONGEST_NAME = 120
_TOP_ROWS = 200  # Where headings are looked for.
_MOST_YEARS = LATEST_YEAR - EARLIEST_YEAR + 1


@dataclass
class _Entry:
    """An area while its rows are being read."""

    record: Record
    name: str
    code: str = ""
    parent: str = ""
    region: str = ""
    years: dict[int, Record] = field(default_factory=dict)
    figures: dict[str, dict[int, float]] = field(default_factory=dict)


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("\0", " ").split())


def _words(content: Content) -> str:
    return f"{content:.15g}" if isinstance(content, float) else _tidy(str(content))


def read_table(sheets: list[Sheet], decimal_mark: str = "") -> tuple[Areas, list[Text]]:
    """The areas, and remarks on what was passed over."""
    labels, figures = (
        {name: (*others, str(LABELS[name])) for name, others in each.items()}
        for each in (LABEL_HEADINGS, FIGURE_HEADINGS)
    )
    tops = [
        each._replace(cells=Grid(islice(each.cells.rows.items(), _TOP_ROWS))) for each in sheets
    ]
    if not has_header(tops, labels | figures, [CHILDREN]):
        figures[CHILDREN] = YOUNGER
    for stand_in in ("region", "code"):  # A table of provinces, or one with no names.
        names = labels | figures
        if not has_header(tops, names, ["area", CHILDREN]) and has_header(
            tops, names, [stand_in, CHILDREN]
        ):
            labels["area"] = (stand_in, *labels.pop(stand_in))
    for sheet, top in zip(sheets, tops, strict=True):  # Refuse a long list before reading it.
        if has_header([top], labels | figures, ["area", CHILDREN]):
            most_years = _MOST_YEARS if has_header([top], labels, ["area", "year"]) else 1
            require_area_count(len(sheet.cells.rows) // (2 * most_years))
    records = read_records(sheets, labels, figures, ["area", CHILDREN], True, decimal_mark)
    records, remarks = _with_parents_rows(records, list(labels))
    entries = _entries(records)
    remarks += _fill_regions(entries)
    return _tree(entries), [*remarks, *_unused_columns(records)]


def _with_parents_rows(records: list[Record], labels: list[str]) -> tuple[list[Record], list[Text]]:
    """A parent's row may have no figures, or be called "Total". Other such rows are named."""
    first, used = records[0], {record.line for record in records}
    lines, at = cells_by_line(first.sheet), first.columns
    others = [
        replace(first, line=line, labels={n: cells.get(at.get(n, -1), "") for n in labels})
        for line, cells in sorted(lines.items())
        if line not in used and at["area"] in cells
    ]
    parents = {name_key(_words(each.labels.get("parent", ""))) for each in records + others} - {""}
    kept, passed = [], []
    for each in others:
        own = {name_key(_words(each.labels.get(name, ""))) for name in ("area", "code")}
        if own & parents or _is_a_place(each, records):
            kept.append(each)
        elif each.line > first.line:
            passed.append(_words(each.labels["area"])[:40])
    remark = _("These rows are totals or have no figures, and were left out: {rows}.")
    remarks = [remark.format(rows=listed(passed))] if passed else []
    return sorted(records + kept, key=lambda each: each.line), remarks


def _is_a_place(record: Record, others: list[Record]) -> bool:
    """Soma and Suma are words for a total, and also places. A total is the largest row."""
    if name_key(_words(record.labels["area"])) not in ("soma", "suma"):
        return False
    children = record.number(CHILDREN, ROWS[CHILDREN])
    return any(children < each.number(CHILDREN, ROWS[CHILDREN]) for each in others)


def _unused_columns(records: list[Record]) -> Iterator[Text]:
    first = records[0]
    lines, used = cells_by_line(first.sheet), set(first.columns.values())
    above = (lines[line] for line in sorted(lines, reverse=True) if line < first.line)
    header = next((cells for cells in above if cells.keys() >= used), {})
    if unused := [_words(header[at])[:40] for at in sorted(header.keys() - used)]:
        yield _("These columns were not used: {columns}.").format(columns=listed(unused))


def _entries(records: list[Record]) -> list[_Entry]:
    entries: dict[object, _Entry] = {}
    entry = None
    for record in records:
        name, code, parent, region = (
            _words(record.labels.get(each, "")) for each in ("area", "code", "parent", "region")
        )
        is_named = (record.line, record.columns["area"]) in record.sheet.cells
        if not is_named and (entry is None or code or "year" not in record.columns):
            raise record.refuse("area", _("This row has no area."))
        if max(len(name), len(code), len(region)) > LONGEST_NAME:
            problem = _("A name may have at most {limit} characters.")
            raise record.refuse("area", problem.format(limit=LONGEST_NAME))
        if is_named or entry is None:  # Otherwise a merged cell: one more year of the area above.
            key = code.casefold() or (name_key(name), name_key(parent), name_key(region))
            entry = entries.setdefault(key, _Entry(record, name, code, parent, region))
            require_area_count(len(entries))
        _add(entry, record, name, parent)
    return list(entries.values())


def _add(entry: _Entry, record: Record, name: str, parent: str) -> None:
    written = record.labels.get("year", "")
    year = ANY_YEAR if written == "" else year_in(written)
    if year is None or (year != ANY_YEAR and not EARLIEST_YEAR <= year <= LATEST_YEAR):
        problem = _('"{cell}" is not a year from {first} to {last}.')
        cell = _words(written)[:40]
        raise record.refuse(
            "year", problem.format(cell=cell, first=EARLIEST_YEAR, last=LATEST_YEAR)
        )
    values = {each: record.number(each, ROWS[each]) for each in FIGURES}
    values = {each: value for each, value in values.items() if not math.isnan(value)}
    undated = any(
        ANY_YEAR in (year, *entry.figures[each]) for each in values.keys() & entry.figures.keys()
    )
    is_another = name_key(name) != name_key(entry.name) or (
        parent and entry.parent and name_key(parent) != name_key(entry.parent)
    )
    if year in entry.years or undated or is_another:
        problem = _('"{label}" is there twice, in {first} and {second}.')
        first = entry.years.get(year, entry.record).place("area")
        label = f"{name} ({entry.code})" if entry.code else name
        twice = problem.format(label=label, first=first, second=record.place("area"))
        raise InputError(twice)
    entry.years[year], entry.parent = record, entry.parent or parent
    for each, value in values.items():
        entry.figures.setdefault(each, {})[year] = value


def _fill_regions(entries: list[_Entry]) -> list[Text]:
    """An empty region repeats the one above, as merged cells do."""
    above, moved = "", []
    named = {name_key(entry.region) for entry in entries}
    for entry in entries:
        if not entry.region and name_key(entry.name) in named:  # A region's own row.
            above = entry.name
            continue
        if above and not entry.region and not entry.parent:
            entry.region = above
            moved.append(entry.name)
        above = entry.region
    remark = _("These have no region, and were put in that of the row above: {areas}.")
    return [remark.format(areas=listed(moved))] if moved else []


def _tree(entries: list[_Entry]) -> Areas:
    """A `parent` must have a row of its own. A `region` needs none."""
    codes = {entry.code.casefold(): at for at, entry in enumerate(entries) if entry.code}
    names: dict[str, list[int]] = {}
    for position, entry in enumerate(entries):
        names.setdefault(name_key(entry.name), []).append(position)
    regions: dict[str, tuple[int, str]] = {}
    own_rows = {name_key(each.name): at for at, each in enumerate(entries) if not each.region}

    def parent_of(entry: _Entry) -> int | None:
        if not entry.parent:
            if name_key(entry.region) in own_rows:
                return own_rows[name_key(entry.region)]
            new = (len(entries) + len(regions), entry.region)
            return regions.setdefault(name_key(entry.region), new)[0] if entry.region else None
        if entry.parent.casefold() in codes:
            return codes[entry.parent.casefold()]
        named = names.get(name_key(entry.parent), [])
        # A district may have the name of its province.
        found = [at for at in named if name_key(entries[at].parent) != name_key(entry.parent)]
        if len(found or named) == 1:
            return (found or named)[0]
        problem = (
            _('The parent of "{area}" is "{parent}", but several areas have that name. Use codes.')
            if named
            else _(
                'The parent of "{area}" is "{parent}", which has no row. Add one, or correct it.'
            )
        )
        raise entry.record.refuse(
            "parent", problem.format(area=entry.name, parent=entry.parent[:40])
        )

    areas = [Area(e.name, e.code, parent_of(e), e.figures) for e in entries]
    return Areas((*areas, *(Area(name) for _position, name in regions.values())))
