"""What it takes to declare an input table.

A table is a two-dimensional array in the units that a planner types. Its rows are series; its
columns are the projection's years, or a fixed list. An empty cell is NaN.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from estimation.engine.arrays import AGE_GROUPS, AGES, OLDEST, Array
from estimation.engine.text import Text, _, figure, joined, verbatim

AIM = frozenset({"aim"})
SPECTRUM = frozenset({"spectrum"})
ENGINES = AIM | SPECTRUM
ALL_MODELS = ENGINES | {"saved"}


@dataclass(frozen=True)
class Unit:
    label: Text
    low: float
    high: float
    is_percent: bool = False
    is_count: bool = False
    is_money: bool = False
    is_whole: bool = False
    dash_is_zero: bool = False  # As in official statistics. Elsewhere a dash is an empty cell.


PERCENT = Unit(_("%"), 0, 100, is_percent=True)
PERCENT_A_YEAR = Unit(_("% a year"), 0, 100, is_percent=True)
PERCENT_A_MONTH = Unit(_("% a month"), 0, 100, is_percent=True)
PEOPLE = Unit(_("people"), 0, 1e10, is_count=True)
RATIO = Unit(_("ratio"), 0, 1000)
CHOICE = Unit(Text(""), 0, 0)


@dataclass(frozen=True)
class Item:
    """A column, or one answer to a choice. Files use the id; pages use the label."""

    id: str
    label: Text


@dataclass(frozen=True)
class Row:
    id: str
    label: Text
    unit: Unit
    choices: tuple[Item, ...] = ()  # The cell holds the position of the answer.

    @property
    def high(self) -> float:
        return len(self.choices) - 1 if self.choices else self.unit.high

    def out_of_range(self, value: float) -> Text:
        return _("{value} is outside the range {low} to {high} ({unit}).").format(
            value=figure(value),
            low=figure(self.unit.low),
            high=figure(self.high, ",.12g"),
            unit=self.unit.label,
        )


@dataclass(frozen=True)
class Setting:
    """What a default may depend on."""

    years: Array
    of_2009: bool
    sub_saharan: bool
    epidemic_start: int
    exchange_rate: float
    place: int  # Its ISO 3166 code.


Filler = Callable[[Setting], ArrayLike]


@dataclass(frozen=True)
class Preset:
    id: str
    label: Text
    fill: Filler


@dataclass(frozen=True)
class Total:
    """Rows whose sum in each column may not pass 100%."""

    rows: tuple[str, ...]


VALUE = (Item("value", _("Value")),)
SEXES = (Item("male", _("Male")), Item("female", _("Female")))


@dataclass(frozen=True, eq=False)
class TableSpec:
    """One input table.

    Attributes
    ----------
    columns
        None for one column a year.
    default
        Gives values that broadcast to the table. None where they come from a file or the UN.
    moves
        The indicator and age band that the editor draws beside the grid.
    alternatives
        Each entry lists groups of rows, of which exactly one is filled in a year: a number or a
        percent, for instance.
    ordered
        Two rows, of which the first may not be the larger.
    shown_first
        The ids of rows that editors and files list before the rest.
    """

    key: str
    label: Text
    help: Text
    rows: tuple[Row, ...]
    source: Text
    models: frozenset[str]
    moves: tuple[str, str]
    columns: tuple[Item, ...] | None = None
    default: Filler | None = None
    presets: tuple[Preset, ...] = ()
    alternatives: tuple[tuple[tuple[str, ...], ...], ...] = ()
    total: Total | None = None
    ordered: tuple[str, str] | None = None
    optional: bool = False
    read_only: bool = False
    shown_first: tuple[str, ...] = ()

    @property
    def by_year(self) -> bool:
        return self.columns is None

    @cached_property
    def row_index(self) -> dict[str, int]:
        return {row.id: index for index, row in enumerate(self.rows)}

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """Each row's lowest and highest value, as columns that broadcast to the table."""
        bounds = np.array([(row.unit.low, row.high) for row in self.rows], dtype=float)
        return bounds[:, :1], bounds[:, 1:]

    @cached_property
    def whole_rows(self) -> list[int]:
        return [index for index, row in enumerate(self.rows) if row.choices or row.unit.is_whole]

    @cached_property
    def alternative_rows(self) -> list[list[list[int]]]:
        return [
            [[self.row_index[row] for row in group] for group in groups]
            for groups in self.alternatives
        ]

    @cached_property
    def rivals(self) -> dict[int, list[int]]:
        """For each row that has alternatives, the rows that filling it empties."""
        return {
            row: [rival for other in groups if other is not group for rival in other]
            for groups in self.alternative_rows
            for group in groups
            for row in group
        }

    @cached_property
    def shown_order(self) -> list[int]:
        """Rows as editors and files list them: each percent straight after its number."""
        stems = [row.id.removesuffix("number").removesuffix("percent") for row in self.rows]
        order = [*(stems[self.row_index[row]] for row in self.shown_first), *stems]
        return sorted(range(len(stems)), key=lambda index: order.index(stems[index]))

    def shape(self, years: range) -> tuple[int, int]:
        return len(self.rows), len(years if self.columns is None else self.columns)

    def column_items(self, years: range) -> Sequence[Item]:
        return self.columns or [Item(str(year), verbatim(year)) for year in years]

    def filled(self, fill: Filler, setting: Setting) -> Array:
        values = np.asarray(fill(setting), dtype=float)
        if values.ndim == 1 and len(self.rows) > 1:
            values = values[:, None]  # One value a row, the same in every column.
        shape = self.shape(range(len(setting.years)))
        return np.broadcast_to(values, shape).copy()

    def cell_name(self, years: range, row: int, column: int) -> Text:
        parts = [self.rows[row].label] if len(self.rows) > 1 else []
        if self.columns != VALUE:
            parts.append(self.column_items(years)[column].label)
        return joined(parts or [self.label])


def always(values: ArrayLike) -> Filler:
    return lambda setting: values


def by_set(current: ArrayLike, of_2009: ArrayLike) -> Filler:
    return lambda setting: of_2009 if setting.of_2009 else current


def stepwise(setting: Setting, start: float, changes: dict[int, float]) -> Array:
    """A value that holds until each of the given years brings a new one."""
    levels = np.array([start, *changes.values()], dtype=float)
    return levels[np.searchsorted(list(changes), setting.years, side="right")]


def stacked(setting: Setting, *rows: Array | float) -> Array:
    """Rows by year, each given as a series or as a constant."""
    return np.array([np.broadcast_to(row, setting.years.shape) for row in rows], dtype=float)


def age_item(label: str) -> Item:
    return Item(label, verbatim(label))


SINGLE_AGES = tuple(age_item(str(age) if age < OLDEST else "80+") for age in range(AGES))
FIVE_YEAR_AGES = (
    *(age_item(f"{5 * group}-{5 * group + 4}") for group in range(AGE_GROUPS - 1)),
    age_item("80+"),
)
FERTILE_AGES = FIVE_YEAR_AGES[3:10]


def rows_of(items: Sequence[Item], unit: Unit) -> tuple[Row, ...]:
    return tuple(Row(item.id, item.label, unit) for item in items)


def crossed(outer: Sequence[Item], inner: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(Item(f"{a.id}_{b.id}", joined([a.label, b.label])) for a in outer for b in inner)


def number_or_percent(prefix: str = "", label: Text | None = None) -> tuple[Row, Row]:
    if label is None:
        return Row("number", _("Number"), PEOPLE), Row("percent", _("Percent"), PERCENT)
    return (
        Row(f"{prefix}_number", _("{series}, number").format(series=label), PEOPLE),
        Row(f"{prefix}_percent", _("{series}, percent").format(series=label), PERCENT),
    )


NUMBER_OR_PERCENT = ((("number",), ("percent",)),)
