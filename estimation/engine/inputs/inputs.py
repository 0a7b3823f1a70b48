"""Everything that a projection is computed from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.engine.arrays import EARLIEST_YEAR, LATEST_YEAR, Array, carried, same, with_years
from estimation.engine.demography.country import demographic_tables
from estimation.engine.demography.un_data import UnData
from estimation.engine.districts.areas import Areas
from estimation.engine.districts.boundaries import Boundaries
from estimation.engine.inputs.money import conversion, converted, is_dollar, scenario_converted
from estimation.engine.inputs.outline import Outline
from estimation.engine.inputs.plan import SUPPORT_TABLES, Plan, plan_of_tables, tables_mark
from estimation.engine.inputs.points import SurveyPoint
from estimation.engine.inputs.published import Published
from estimation.engine.inputs.sources import CountrySetup, EppCurves, Origin, Place, SpectrumFile
from estimation.engine.inputs.tables import TABLES, death_registration, table_spec
from estimation.engine.inputs.tables.cells import faults, require_valid
from estimation.engine.inputs.tables.spec import Filler, Setting, TableSpec
from estimation.engine.inputs.tables.workforce import WORKFORCE, Strata
from estimation.engine.models.registry import AIM, MODELS, Model, model_named, reads
from estimation.engine.text import InputError, _

# These need no projection. They have tables of their own, and give an `Estimate`.
ESTIMATES = {death_registration.REGISTRY: _("Death registration"), WORKFORCE: _("Workforce deaths")}
DEFAULT_SETS = {"current": _("Current"), "2009": _("2009")}
ASSUMED_EPIDEMIC_START = 1980
OBSERVED = ("surveys", "prevalence", "risk_groups")  # They are not trends to carry on.


@dataclass(frozen=True, eq=False)
class Inputs:
    """A projection's tables and choices. Treat it as immutable: the `with_` methods copy.

    Attributes
    ----------
    first_year, last_year : int
        Both are included. The first holds the base population.
    model : str
        One of `models`.
    tables : mapping of ndarray, shape (row, year) or (row, column)
        By key, in the units that a planner types, so 12.5% is 12.5. An empty cell is NaN.
        `spec(key)` names the rows, columns and units, as does docs/inputs.md.
    name : str
    place : Place
    notes : mapping of str
        Where each table's figures came from, by its key.
    defaults : {"current", "2009"}
        The set that fills the cells that nobody has edited.
    match_saved, match_orphans : bool
        Start from the official epidemic, and the official orphans, and let edits move them.
    illustrative : bool
        The figures are made up, and every output says so.
    currency : str
    exchange_rate : float
        [units of the currency for one US dollar]
    file : SpectrumFile or None
        What the Spectrum file held when it was opened.
    epp : EppCurves or None
        EPP's curves, and their draws for uncertainty.
    un_data : UnData or None
    country : CountrySetup or None
        For a projection from UN data: those data, and how its demography was made from them.
    strata : Strata or None
        For a workforce: the rows of its tables.
    plan : Plan or None
        A costed plan, in place of the three tables of orphan support. See `with_plan`.
    planning_years : range or None
    points : tuple of SurveyPoint
        The years that the site's pages open on, and the figures that it draws over its charts. No
        calculation reads them. They travel in an export.
    """

    first_year: int
    last_year: int
    model: str
    tables: Mapping[str, Array]
    name: str = ""
    place: Place = field(default_factory=Place)
    notes: Mapping[str, str] = field(default_factory=dict)
    defaults: str = "current"
    match_saved: bool = False
    match_orphans: bool = False
    illustrative: bool = False
    currency: str = "US$"
    exchange_rate: float = 1.0  # Units of the currency for one US dollar.
    file: SpectrumFile | None = None
    epp: EppCurves | None = None
    un_data: UnData | None = None
    country: CountrySetup | None = None
    strata: Strata | None = None
    origin: Origin | None = None
    areas: Areas | None = None
    boundaries: Boundaries | None = None
    published: Published | None = None
    report: Outline | None = None
    plan: Plan | None = None
    planning_years: range | None = None
    points: tuple[SurveyPoint, ...] = ()

    def __repr__(self) -> str:
        return f"<Inputs {self.name!r}, {self.model}, {self.first_year}-{self.last_year}>"

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def is_estimate(self) -> bool:
        return self.model in ESTIMATES

    @property
    def specs(self) -> Mapping[str, TableSpec]:
        """The tables that inputs of this kind can have."""
        if self.strata is not None:
            return self.strata.tables
        return death_registration.TABLES if self.model == death_registration.REGISTRY else TABLES

    def spec(self, key: str) -> TableSpec:
        return table_spec(key, self.specs)

    @property
    def mid_year(self) -> bool:
        return self.file is not None and self.file.mid_year

    @property
    def models(self) -> list[str]:
        """The models that these inputs can run on."""
        if self.is_estimate or self.strata:
            return [WORKFORCE if self.strata else death_registration.REGISTRY]
        return [
            model.id
            for model in MODELS.values()
            if (self.file or not model.needs_file)
            and not (self.file and model.needs_table not in ("", *self.file.own_tables))
        ]

    @property
    def engine(self) -> Model:
        """The declaration of `model`."""
        return model_named(self.model)

    @property
    def plan_in_use(self) -> Plan:
        """Its plan, or else the five packages of its support tables as one."""
        return self.plan or plan_of_tables(self.tables, self.first_year)

    def with_plan(self, plan: Plan | None) -> "Inputs":
        """The plan then gives the cost of support. With None, the support tables do again."""
        if plan is None:
            return replace(self, plan=None)
        plan.require_valid()
        return replace(self, plan=replace(plan, replaces=tables_mark(self.tables, self.first_year)))

    def reads(self, key: str) -> bool:
        """Whether the chosen model reads a table, and no plan has taken its place."""
        return reads(self.model, self.spec(key)) and not (self.plan and key in SUPPORT_TABLES)

    def copy(self) -> "Inputs":
        """With tables of its own, so that a change made in place reaches no other inputs."""
        tables = {key: values.copy() for key, values in self.tables.items()}
        return replace(self, tables=tables, notes=dict(self.notes))

    def row(self, key: str, row: str) -> Array:
        """One row of a table, by its id: a value for each year or column, in the row's unit."""
        return self.tables[key][self.specs[key].row_index[row]]

    def value(self, key: str, row: str) -> float:
        return float(self.row(key, row)[0])

    @property
    def has_prevalence(self) -> bool:
        """Whether prevalence, not incidence, drives some year."""
        return not np.isnan(self.tables["prevalence"]).all()

    def is_as_published(self, key: str) -> bool:
        """Whether a table was filled in from published figures, and has not been edited since."""
        published, values = self.published, self.tables[key]
        return (
            published is not None
            and key in published.filled
            and same(values, published.table_over(key, len(self.years)))
        )

    def epidemic_start(self) -> int | None:
        """The first year with infections, if there is one."""
        incidence = self.tables.get("incidence", np.zeros((1, len(self.years))))
        prevalence = self.tables.get("prevalence", np.nan * incidence)
        infected = np.flatnonzero(np.where(np.isnan(prevalence), incidence, prevalence) > 0)
        return self.first_year + int(infected[0]) if infected.size else None

    def filled(self, key: str, fill: Filler) -> Array:
        setting = Setting(
            years=np.array(self.years, dtype=float),
            of_2009=self.defaults == "2009",
            sub_saharan=self.place.sub_saharan,
            epidemic_start=self.epidemic_start() or ASSUMED_EPIDEMIC_START,
            exchange_rate=self.exchange_rate,
            place=self.place.code,
        )
        return self.specs[key].filled(fill, setting)

    def default(self, key: str) -> Array | None:
        fill = self.specs[key].default
        return None if fill is None else self.filled(key, fill)

    def default_cells(self, key: str) -> NDArray[np.bool_]:
        """The cells of a table that hold their default, to the digits that a spreadsheet keeps."""
        values, default = self.tables[key], self.default(key)
        if default is None:
            return np.zeros(values.shape, dtype=bool)
        return np.isclose(values, default, rtol=1e-13, atol=0, equal_nan=True)

    def with_missing_tables(self) -> "Inputs":
        """Give each missing table its default, as for a projection stored before it existed."""
        missing = {
            key: self.filled(key, spec.default)
            for key, spec in self.specs.items()
            if key not in self.tables and spec.default
        }
        return replace(self, tables={**self.tables, **missing}) if missing else self

    def with_tables(self, changes: Mapping[str, ArrayLike]) -> "Inputs":
        """Replace whole tables. A default that depends on the epidemic's start follows it.

        Parameters
        ----------
        changes : mapping of array_like
            By key, each in its table's shape and units. A table of one row may be a flat list.

        Raises
        ------
        InputError
            Naming the table and the first cell that no model could run with.
        """
        checked = {key: np.array(values, dtype=float, ndmin=2) for key, values in changes.items()}
        for key, values in checked.items():
            require_valid(self.spec(key), self.years, values)
        changed = replace(self, tables={**self.tables, **checked}).copy()
        if self.country:
            own = {
                k
                for k, v in checked.items()
                if not self.specs[k].default and not same(v, self.tables[k])
            }
            edited = tuple(sorted(own.union(self.country.edited)))
            changed = replace(changed, country=replace(self.country, edited=edited))
        if changed.epidemic_start() == self.epidemic_start():
            return changed
        return self._defaults_following(changed, except_for=set(changes))

    def with_defaults(self, name: str) -> "Inputs":
        """Move to the other set of defaults. Edited cells and imported tables stay."""
        if name not in DEFAULT_SETS:
            raise InputError(_('There is no set of defaults "{name}".').format(name=name))
        return self._defaults_following(replace(self, defaults=name), except_for=set())

    def with_currency(self, currency: str, exchange_rate: float) -> "Inputs":
        """Every amount is converted to another currency, so that no figure for people moves.

        A new rate for the same currency moves only the default costs, which are in US dollars. On
        going back to those, the rate is 1.
        """
        if currency != self.currency and is_dollar(currency):
            exchange_rate = 1.0
        if not 0 < exchange_rate <= 1e9:
            raise InputError(_("The exchange rate must be a positive number."))
        changed = replace(self, currency=currency, exchange_rate=exchange_rate)
        changed, factor = self._defaults_following(changed, set()), conversion(self, changed)
        if factor == 1:
            return changed
        tables = dict(changed.tables)
        for key, values in self.tables.items():
            is_money = np.array([[row.unit.is_money] for row in self.specs[key].rows])
            if is_money.any():
                typed = np.vectorize(converted)(values, factor)
                tables[key] = np.where(is_money & ~self.default_cells(key), typed, tables[key])
        plan, origin = self.plan and self.plan.converted(factor), self.origin
        if plan and plan.replaces == tables_mark(self.tables, self.first_year):
            plan = replace(plan, replaces=tables_mark(tables, self.first_year))
        origin = origin and replace(origin, scenario=scenario_converted(origin.scenario, factor))
        return replace(changed, tables=tables, plan=plan, origin=origin)

    def _defaults_following(self, changed: "Inputs", except_for: set[str]) -> "Inputs":
        tables = dict(changed.copy().tables)
        for key in tables.keys() - except_for:
            old, new, spec = self.default(key), changed.default(key), self.specs[key]
            if old is None or new is None or same(old, new) or self._is_taken_whole(key):
                continue
            followed = np.where(self.default_cells(key), new, tables[key])
            # A year whose cells make no sense half changed stays as it was typed.
            spoilt = sorted({column for (_row, column), _problem in faults(spec, followed)})
            followed[:, spoilt] = tables[key][:, spoilt]
            tables[key] = followed
        return replace(changed, tables=tables)

    def _is_taken_whole(self, key: str) -> bool:
        """From a file or a ready-made pattern, so that a cell equals the default only by chance."""
        if self.file is not None and key in self.file.own_tables:
            return True
        patterns = (self.filled(key, preset.fill) for preset in self.specs[key].presets)
        shared = (np.isclose(self.tables[key], each, equal_nan=True).sum() for each in patterns)
        return bool(max(shared, default=0) > self.default_cells(key).sum())

    def with_last_year(self, last_year: int) -> "Inputs":
        """Cut the projection short, or lengthen it.

        Added years are the file's own, or as published figures carry on, or the UN's demography.
        A table whose last year has been edited repeats that year.
        """
        if self.is_estimate:
            return self.with_years(self.first_year, last_year)
        require_years(self.first_year, last_year)
        count = last_year - self.first_year + 1
        tables = tables_with_years(self.tables, count)
        had = len(self.years)
        for key, values in self.official_tables(count).items() if count > had else ():
            if key in tables and TABLES[key].by_year:
                is_own = same(values[:, had - 1], tables[key][:, had - 1])
                tables[key][:, had:] = values[:, had:] if is_own else tables[key][:, had:]
        for key in tables.keys() & OBSERVED:
            tables[key][:, had:] = np.nan
        longer = replace(self, last_year=last_year, tables=tables)
        if self.un_data and self.country and last_year > self.last_year:
            known = self.published.years.stop - self.first_year if self.published else 0
            for key, values in longer.un_tables().items():
                if self.specs[key].by_year:  # Those that were matched have been fitted.
                    since = had if self.country and key in self.country.edited else max(had, known)
                    tables[key][:, since:] = values[:, since:]
        return longer

    def official_tables(self, count: int) -> dict[str, Array]:
        """The file's own tables, or those matched to published figures, over `count` years."""
        if self.file is not None:
            return tables_with_years(self.file.tables, count)
        published = self.published
        is_current = published is not None and published.first_year == self.first_year
        return published.tables_over(count) if published and is_current else {}

    def with_years(self, first_year: int, last_year: int) -> "Inputs":
        """An estimate over other years. Added ones are empty: statistics are not trends."""
        fresh = replace(self, first_year=first_year, last_year=last_year, tables={})
        fresh.require_years()
        tables = {
            key: carried(self.tables[key].T, self.years, empty.T, fresh.years).T.copy()
            if self.specs[key].by_year
            else self.tables[key].copy()
            for key, empty in fresh.with_missing_tables().tables.items()
        }
        return replace(fresh, tables=tables)

    def with_strata(self, strata: Strata) -> "Inputs":
        """A workforce with other rows. Those whose labels stay keep their figures."""
        if strata == self.strata:
            return self
        fresh, tables = replace(self, strata=strata, tables={}).with_missing_tables(), {}
        for key, empty in fresh.tables.items():
            had, has = (list(side.specs[key].row_index) for side in (self, fresh))
            tables[key] = carried(self.tables[key], had, empty, has)
        return replace(fresh, tables=tables)

    def un_tables(self) -> dict[str, Array]:
        """The UN's own tables at this place's size, with no AIDS deaths taken out of them."""
        if self.un_data is None or self.country is None:
            return {}
        tables = demographic_tables(self.un_data, self.years, self.country.variant)
        counts = ("base_population", "migration")
        return tables | {key: tables[key] * self.country.scale for key in counts}

    def unedited(self) -> "Inputs":
        """The file's own inputs, over this projection's years."""
        if self.file is None:
            raise InputError(_("This projection did not come from a Spectrum file."))
        tables = tables_with_years(self.file.tables, len(self.years))
        return replace(self, tables=tables, defaults="current").with_missing_tables()

    def require_years(self) -> None:
        is_one_year = self.first_year == self.last_year
        if not (
            self.is_estimate and is_one_year and EARLIEST_YEAR <= self.last_year <= LATEST_YEAR
        ):
            require_years(self.first_year, self.last_year)

    def require_valid(self) -> None:
        self.require_years()
        if self.plan:
            self.plan.require_valid()
        if self.model not in self.models:
            problem = _('The model "{model}" cannot run this projection. Choose from: {models}.')
            raise InputError(problem.format(model=self.model, models=", ".join(self.models)))
        runs_past_file = self.file and len(self.years) > self.file.epidemic.year_count
        if self.file and runs_past_file and not self.engine.follows_inputs:
            problem = _("The file's saved results end in {year}. Use another model to go further.")
            year = self.first_year + self.file.epidemic.year_count - 1
            raise InputError(problem.format(year=year))
        if (self.match_saved or self.match_orphans) and not (self.file or self.published):
            raise InputError(_("Only a projection from a Spectrum file has results to match."))
        for key, spec in self.specs.items():
            if key in self.tables:
                require_valid(spec, self.years, self.tables[key])
            elif reads(self.model, spec) or reads(AIM.id, spec):
                raise InputError(_('The table "{key}" is missing.').format(key=key))


def tables_with_years(tables: Mapping[str, Array], count: int) -> dict[str, Array]:
    return {
        key: with_years(values, count) if TABLES[key].by_year else values.copy()
        for key, values in tables.items()
    }


def require_years(first_year: int, last_year: int) -> None:
    if not EARLIEST_YEAR <= first_year < last_year <= LATEST_YEAR:
        raise InputError(
            _(
                "The years {first} to {last} cannot be projected: the last must come after the "
                "first, and both must lie in {earliest}-{latest}."
            ).format(first=first_year, last=last_year, earliest=EARLIEST_YEAR, latest=LATEST_YEAR)
        )
