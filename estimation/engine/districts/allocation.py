"""A projection shared among its areas, and any indicator read from that."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from estimation.engine.arrays import CHILD_AGES, Array, share
from estimation.engine.districts import weights
from estimation.engine.districts.areas import ORPHANS, PREVALENCE, Areas
from estimation.engine.districts.extent import Size, extent_of, shares_of_part
from estimation.engine.districts.regions import regions_of
from estimation.engine.districts.sharing import HIV, POPULATION, Sharing
from estimation.engine.indicators import INDICATORS, indicator
from estimation.engine.indicators.quantities import QUANTITIES
from estimation.engine.indicators.spec import BANDS, ORPHAN_BANDS, Indicator
from estimation.engine.results import Results
from estimation.engine.text import InputError, Text, _, joined, listed, nearest_first, year_spans

COLUMNS = ("area", "indicator", "age", "year", "value")
Row = tuple[str, str, str, int, float]
Members = Sequence[tuple[str, Results]]

MAIN_INDICATORS = (
    *("orphans_total", "orphans_aids", "orphans_non_aids"),
    *("orphans_maternal", "orphans_paternal", "orphans_double", "orphans_new"),
    *("orphans_percent", "population", "hiv_population", "children_parent_with_hiv"),
)
AGE_BANDS = (*ORPHAN_BANDS, "0", "1-4")
_YEARS_AT_ONCE = 10
_FAR_LOWER = 0.03
_OF_CHILDREN = {
    "population": _("All children"),
    "hiv_population": _("Children with HIV"),
    "hiv_prevalence": _("HIV prevalence among children"),
}
_BY_RULE = _(
    "These figures are an allocation, not a count or a model of each area: the projection's total "
    "is shared out by each area's children and HIV prevalence. Against South Africa's 2011 census, "
    "this rule missed a province's orphans by 18% on average, and by 60% at worst."
)
_BY_CENSUS = _(
    "These figures are an allocation, not a count or a model of each area: the projection's total "
    "is shared out by the percent of orphans that a census or survey found in each area. They are "
    "as rough as that source, and rougher for causes, ages and years far from it."
)
_LOW_PREVALENCE = _(
    "Prevalence in these areas is far below the projection's. For 5%, write 5 and not 0.05."
)
_AS_PART = _("These areas are only a part of the projection, and do not add up to it.")


def _is_shared(quantity: str) -> bool:
    return quantity in (POPULATION, HIV) or bool(QUANTITIES[quantity].orphans)


SHARED = {each.id: each for each in INDICATORS.values() if all(map(_is_shared, each.quantities))}


def shared_indicator(indicator_id: str) -> Indicator:
    if indicator(indicator_id).id not in SHARED:
        problem = _('"{indicator}" is not given by district. These are: {ids}.')
        ids = nearest_first(indicator_id, SHARED)
        raise InputError(problem.format(indicator=indicator_id, ids=ids))
    return SHARED[indicator_id]


def label_of(indicator_id: str) -> Text:
    """Only children are shared, so "Population" would mislead."""
    return _OF_CHILDREN.get(indicator_id, INDICATORS[indicator_id].label)


def _whole(results: Results, years: range, group: str) -> Array:
    """A group of `Sharing`, as (age 0..17, year)."""
    values = results.orphans.get(group)
    if values is None:
        values = results.quantity(group if group in (POPULATION, HIV) else f"orphans_{group}")
    assert values is not None
    values = values[..., :CHILD_AGES, :][..., np.array(years) - results.first_year]
    return np.maximum(values.sum(axis=0) if values.ndim == 3 else values, 0)


class Allocation:
    """A projection's children by area, age and year.

    They add up to the projection, unless the areas are only a part of it, which `is_part` says.
    `extent` has the table's children beside the projection's.

    Parameters
    ----------
    years
        Those that are wanted; all by default. Time and memory go by areas times years.
    members
        For an aggregate, each member's name and results. Each is then shared within the area that
        it is named after. If that cannot be done the sum is shared, and `notices` says why.
    """

    def __init__(
        self, results: Results, areas: Areas, years: range | None = None, members: Members = ()
    ) -> None:
        self.results, self.areas, self.members = results, areas, members
        self.years = results.years if years is None else years
        if not self.years or not {self.years[0], self.years[-1]} <= set(results.years):
            problem = _("The projection has only the years {years}.")
            raise InputError(problem.format(years=year_spans(results.years)))
        self.notices = weights.assumptions(areas)
        children = weights.child_shares(areas, self.years)
        hiv = weights.hiv_weights(areas, self.years, children)
        rates = weights.orphan_rates(areas, self.years, children) if areas.gives(ORPHANS) else None
        regions = self._regions(members, children)
        self.within_regions = regions is not None
        self.extent = overall = extent_of(areas, results)
        self.is_part = False
        self._parts: list[tuple[list[int], Sharing]] = []
        for rows, name, part in regions or [(list(range(len(children))), "", results)]:
            extent = overall
            if regions and overall.is_in_children:
                extent = extent_of(areas, part, rows, name)
                if extent.size is Size.SHORT and overall.size is not Size.SHORT:
                    self.extent = extent
            self.is_part |= extent.is_part
            held = shares_of_part(areas, part, rows, self.years) if extent.is_part else None
            if held and areas.hiv_measure == PREVALENCE and (held[1] < _FAR_LOWER * held[0]).all():
                self.notices.append(_LOW_PREVALENCE)
            self._parts.append((rows, self._sharing(part, rows, (children, hiv, rates), held)))
        if self.extent.needs_answer:
            self.notices.insert(0, self.extent.reading())

    def _sharing(
        self,
        results: Results,
        rows: list[int],
        given: tuple[Array, Array, Array | None],
        held: tuple[Array, Array, Array] | None,
    ) -> Sharing:
        """Among the districts in `rows` and one more, which has whatever they have not `held`."""
        children, hiv, rates = given
        of_children, of_hiv, of_orphans = held or (np.ones(len(self.years)),) * 3
        everyone = weights.with_rest(children[rows], of_children)
        if rates is not None:
            rates = share(weights.with_rest((children * rates)[rows], of_orphans), everyone)
        whole = cache(partial(_whole, results, self.years))
        return Sharing(whole, everyone, weights.with_rest(hiv[rows], of_hiv), rates)

    def _regions(
        self, members: Members, children: Array
    ) -> list[tuple[list[int], str, Results]] | None:
        if not members:
            return None
        try:
            rows = regions_of(self.areas, [name for name, _results in members])
            self._require_sum_of(members)
            pairs = list(zip(rows, members, strict=True))
            if empty := [name for own, (name, _r) in pairs if not children[own].sum(axis=0).all()]:
                problem = _("The number of children is missing for: {areas}.")
                raise InputError(problem.format(areas=listed(empty)))
        except InputError as error:
            remark = _("The aggregate is shared as one whole, not within each region. {cause}")
            self.notices.append(remark.format(cause=error.text))
            return None
        return [(own, name, results) for own, (name, results) in pairs]

    def _require_sum_of(self, members: Members) -> None:
        covered = all(set(self.years) <= set(results.years) for _name, results in members)
        if not covered or not all(
            np.allclose(
                sum(_whole(results, self.years, group) for _name, results in members),
                _whole(self.results, self.years, group),
                rtol=1e-9,
            )
            for group in (POPULATION, HIV, "total", "aids")
        ):
            raise InputError(_("Its members have changed since it was added up."))

    def during(self, years: range) -> "Allocation":
        return Allocation(self.results, self.areas, years, self.members)

    def caution(self) -> Text:
        """That this is an allocation, and how rough. Every output carries it."""
        words = _BY_CENSUS if self.areas.gives(ORPHANS) else _BY_RULE
        regions = _("Each region's own projection is shared within that region.")
        return joined([*self._as_part(), words, *[regions] * self.within_regions], " ")

    def _as_part(self) -> list[Text]:
        return [_AS_PART] if self.is_part else []

    def short_caution(self) -> Text:
        """For files that repeat it beside each figure."""
        if self.areas.gives(ORPHANS):
            words = _("An allocation by a census or survey, and at least as rough as that source.")
        else:
            words = _(
                "An allocation, not a count. In a test, provinces were out by 18% on average."
            )
        return joined([*self._as_part(), words], " ")

    def of_districts(self, quantity: str) -> Array:
        """Children as (district, age 0..17, year), in the order of `areas.districts`.

        `quantity` is "population" (all children), "hiv" (children with HIV), or "orphans_" and a
        kind: "orphans_total", "orphans_double_aids", "orphans_living_parent" (children of a
        living parent with HIV), and so on. See `QUANTITIES`.
        """
        return self.with_rest(quantity)[:-1]

    def with_rest(self, quantity: str) -> Array:
        """As `of_districts`, with a last row for the children outside the areas."""
        group = quantity.removeprefix("orphans_")
        if len(self._parts) == 1:
            return self._parts[0][1][group]
        found = np.zeros((len(self.areas.districts) + 1, CHILD_AGES, len(self.years)))
        for rows, sharing in self._parts:
            found[[*rows, -1]] += sharing[group]
        return found

    def counts(self, quantity: str) -> Array:
        """As `of_districts`, with a row for every area: (area, age 0..17, year)."""
        return self.areas.summed(self.of_districts(quantity))

    def eligible(self) -> Array | None:
        """The table's eligible share (0 to 1) as (district, year), if it has one."""
        shares = weights.eligible_shares(self.areas, self.years)
        return None if shares is None else shares[:-1]

    def available(self) -> list[Indicator]:
        return [declared for declared in SHARED.values() if self.results.has(declared.id)]

    def series(self, indicator_id: str, age: str = "0-17") -> Array:
        """An indicator as (area, year), rates in percent."""
        return self._value(indicator_id, age, lambda rows: self.areas.summed(rows[:-1]))

    def total(self, indicator_id: str, age: str = "0-17") -> Array:
        """The same for all areas together, by year."""
        return self._value(indicator_id, age, lambda rows: rows[:-1].sum(axis=0))

    def of_projection(self, indicator_id: str, age: str = "0-17") -> Array:
        """The same for the whole projection, which is more than `total` if `is_part`."""
        return self._value(indicator_id, age, lambda rows: rows.sum(axis=0))

    def _value(self, indicator_id: str, age: str, added: Callable[[Array], Array]) -> Array:
        declared = shared_indicator(indicator_id)
        self.results.require([indicator_id])
        if age not in AGE_BANDS:
            problem = _('"{label}" is not one of: {ids}.')
            raise InputError(problem.format(label=age, ids=", ".join(AGE_BANDS)))
        ages = BANDS[age].ages
        parts = [added(self.with_rest(q)[:, ages].sum(axis=1)) for q in declared.quantities]
        return declared.scale * share(parts[0], parts[1]) if declared.per else parts[0]

    def rows(
        self, indicator_ids: Iterable[str] | None = None, level: int | None = None
    ) -> Iterator[Row]:
        """Rows of `COLUMNS`, for every area or for one level (1 is the top)."""
        ids = list(dict.fromkeys(indicator_ids or filter(self.results.has, MAIN_INDICATORS)))
        self.results.require(shared_indicator(each).id for each in ids)
        levels = self.areas.levels
        if level is not None and not 1 <= level <= len(levels):
            raise InputError(_("The levels are 1 to {last}.").format(last=len(levels)))
        return self._rows(ids, range(len(self.areas)) if level is None else levels[level - 1])

    def by_age(self, indicator_ids: Sequence[str]) -> Array:
        """As (indicator, `ORPHAN_BANDS`, area, year). A few years at a time, to spare memory."""
        found = np.empty((len(indicator_ids), len(ORPHAN_BANDS), len(self.areas), len(self.years)))
        for start in range(0, len(self.years), _YEARS_AT_ONCE):
            span = slice(start, start + _YEARS_AT_ONCE)
            part = self.during(self.years[span])
            found[..., span] = [
                [part.series(i, age) for age in ORPHAN_BANDS] for i in indicator_ids
            ]
        return found

    def _rows(self, ids: list[str], positions: Sequence[int]) -> Iterator[Row]:
        for indicator_id, by_age in zip(ids, self.by_age(ids), strict=True):
            for position in positions:
                label = self.areas.labels[position]
                for age, values in zip(ORPHAN_BANDS, by_age[:, position].tolist(), strict=True):
                    for year, value in zip(self.years, values, strict=True):
                        yield label, indicator_id, age, year, value
