"""Add up or split figures whose ages or sexes are not those of a table's rows."""

import math
from collections import defaultdict
from typing import NamedTuple

from estimation.engine.inputs.age_labels import OPEN_END, age_label
from estimation.engine.inputs.tables.cells import Cell
from estimation.engine.text import InputError, Text, _, listed
from estimation.formats.spreadsheets.figures import Figure, Figures
from estimation.formats.spreadsheets.matching import Miss
from estimation.formats.spreadsheets.meanings import shared_ages
from estimation.formats.spreadsheets.sheets import Position

_WIDEST_SPLIT = 20  # Years of age.
_MIDDLE_AGES = range(20, 50)  # A sum for an open age group must have these at least.


class Share(NamedTuple):
    figure: Figure
    weight: float


def _age_label(figure: Figure) -> Position:
    aged = (label for label in figure.labels if label.meaning.ages is not None)
    return next(aged, figure.labels[0]).position


def _refusal(found: Figures, position: Position, problem: Text, **more: object) -> InputError:
    return InputError(problem.format(**found.cite(position), **more))


def without_totals(found: Figures, figures: list[Figure]) -> list[Figure]:
    """Pass over age groups that add up others. Refuse any other overlap."""
    matcher = found.layout.matcher
    if not any(each.hit.ages for each in figures):
        return figures
    series: dict[object, list[Figure]] = defaultdict(list)
    for each in figures:
        key = matcher.keys[each.hit.rows[0]]
        series[each.column, key.sex, key.unit, key.row, each.hit.sex].append(each)
    kept = []
    for group in series.values():
        spans = {each.said.ages for each in group if each.said.ages}
        exact = {each.said.ages for each in group if each.hit.ages is None}
        for each in group:
            ages = each.hit.ages
            others = [
                other for other in spans if ages and other != ages and shared_ages(ages, other)
            ]
            within = {age for other in others if ages and _holds(ages, other) for age in other}
            wider = [other for other in others if ages and _holds(other, ages)]
            needed = (
                shared_ages(ages, range(max(within, default=0) + 1))
                if ages and ages.stop == OPEN_END
                else ages
            )
            if (within and within.issuperset(needed or ())) or exact.intersection(wider):
                found.missed.setdefault(_age_label(each), Miss.TOTAL)
            elif len(wider) < len(others):
                other = next(other for other in others if other not in wider)
                problem = _(
                    '"{label}" in {place} overlaps the age group {other}. Keep one of them.'
                )
                raise _refusal(found, _age_label(each), problem, other=age_label(other))
            else:
                kept.append(each)
    return kept


def _holds(outer: range, inner: range) -> bool:
    return outer.start <= inner.start and inner.stop <= outer.stop


def shares(found: Figures, cell: Cell, figures: list[Figure]) -> list[Share]:
    """How much of each figure goes to the cell."""
    whole = [each for each in figures if not each.hit.sex] or figures
    whole = [each for each in whole if each.hit.ages is None] or whole
    first = whole[0]
    if first.hit.sex and len({each.hit.sex for each in whole}) < 2:
        position = next(label for label in first.labels if label.meaning.sex).position
        raise _refusal(found, position, OF_ANOTHER_SEX, table=found.layout.matcher.spec.label)
    if first.hit.ages is None:
        return [Share(each, 1) for each in whole]
    matcher = found.layout.matcher
    row, own = matcher.spec.rows[cell[0]], matcher.ages_of(cell[0]) or range(0)
    adds_up = row.unit.is_count or matcher.subject.adds_up
    result = []
    for each in whole:
        ages = each.hit.ages or own
        reached = [matcher.ages_of(index) or ages for index in each.hit.rows]
        is_inside = _holds(own, ages) or own == range(OPEN_END)
        can_split = len(ages) <= _WIDEST_SPLIT and all(
            _holds(ages, other) or len(other) <= 5 for other in reached
        )
        can_split = can_split and set(ages) <= {age for other in reached for age in other}
        if not (is_inside or can_split if adds_up else _holds(ages, own)):
            problem = _(
                '"{label}" in {place} does not fit the age groups of this table, such as {row}.'
            )
            raise _refusal(found, _age_label(each), problem, row=age_label(own))
        is_split = adds_up and not is_inside
        result.append(Share(each, len(shared_ages(ages, own)) / len(ages) if is_split else 1))
    is_open = own.stop == OPEN_END or (
        own.start == 0 and len(own) > 5 and matcher.keys[cell[0]].ages
    )
    needed = set(shared_ages(own, _MIDDLE_AGES) if is_open else own)
    for sex in {each.hit.sex for each in whole}:
        given = {age for each in whole if each.hit.sex == sex for age in each.hit.ages or ()}
        if lacking := needed - given:
            problem = _('"{label}" in {place} is only part of {row}: age {age} is missing.')
            raise _refusal(found, _age_label(first), problem, row=age_label(own), age=min(lacking))
    return result


OF_ANOTHER_SEX = _('"{label}" in {place} is not the sex that "{table}" is for.')


def regrouping_remarks(found: Figures, cells: dict[Cell, list[Share]]) -> list[Text]:
    spec = found.layout.matcher.spec
    split: dict[str, None] = {}
    copied: dict[str, None] = {}
    added: dict[str, None] = {}
    for (row, _column), parts in cells.items():
        for figure, weight in parts:
            if figure.hit.ages and not math.isclose(weight, 1):
                split[age_label(figure.hit.ages)] = None
            elif figure.hit.ages and len(figure.hit.rows) > 1:
                copied[age_label(figure.hit.ages)] = None
            elif figure.hit.ages or figure.hit.sex:
                added[spec.rows[row].id] = None
    remarks = {
        _(
            "The age groups {groups} were split evenly among their years of age. "
            "This is rough: use the table's own groups if you have them."
        ): list(split),
        _("Each figure for ages {groups} was given to all the rows within them."): list(copied),
        _("The file's narrower groups were added up to give: {groups}."): list(added),
    }
    return [remark.format(groups=listed(groups, 8)) for remark, groups in remarks.items() if groups]
