"""Released names that the file readers no longer use."""

from collections.abc import Iterable, Sequence

from estimation.engine.inputs.age_labels import age_label, ages_in
from estimation.engine.inputs.tables.spec import VALUE, Item, Row, TableSpec
from estimation.formats.spectrum import layout
from estimation.formats.spectrum.blocks import DataFile
from estimation.formats.spectrum.unused import other_coverage
from estimation.formats.spreadsheets.labels import (
    as_age_groups,
    names_of,
    normalised,
    without_brackets,
    year_in,
)
from estimation.formats.spreadsheets.layout import Layout, find_layouts, merit, not_found
from estimation.formats.spreadsheets.matching import Matcher
from estimation.formats.spreadsheets.sheets import Content, Position, Sheet


class Labels:
    """Positions along one axis of a table, by id or by label."""

    def __init__(self, items: Sequence[Item | Row], also_first: Sequence[str] = ()) -> None:
        self.ids = [item.id for item in items]
        names = [(name, 0) for name in also_first]
        for position, item in enumerate(items):
            names += [(name, position) for name in names_of(item)]
        names += [(item.id, position) for position, item in enumerate(items)]
        self._positions = {normalised(name): position for name, position in names}

    def find(self, content: Content) -> int | None:
        names = [normalised(content)]
        if names[0] not in self._positions:
            if isinstance(content, str):
                names.append(normalised(without_brackets(content)))
                names += [normalised(age_label(ages))] if (ages := ages_in(content)) else []
            names += as_age_groups(content)
        return next((self._positions[name] for name in names if name in self._positions), None)


class Years(Labels):
    def __init__(self, years: range) -> None:
        self.years, self.ids = years, ["year"]

    def find(self, content: Content) -> int | None:
        year = year_in(content)
        return self.years.index(year) if year is not None and year in self.years else None


def axes(spec: TableSpec, years: range) -> tuple[Labels, Labels]:
    """Labels for the table's rows and for its columns."""
    whole_table = (
        (spec.key, str(spec.label), VALUE[0].id) if len(spec.rows) == 1 and spec.by_year else ()
    )
    return Labels(spec.rows, whole_table), Labels(spec.columns) if spec.columns else Years(years)


def find_layout(sheets: list[Sheet], spec: TableSpec, years: range) -> Layout:
    if not (found := find_layouts(sheets, Matcher(spec))):
        raise not_found(spec)
    return max(found, key=merit)


Cells = Iterable[tuple[Position, Content]]


TRANSMISSION_ROWS = list(layout.TRANSMISSION_AT[3:10])  # The regimens in <TransEffAssump>.
ART_DEATH_TAGS = tuple(tag.value[0] for tag in layout.ADULT_ART_DEATHS)


def has_other_coverage(file: DataFile) -> bool:
    return other_coverage(file) is not None
