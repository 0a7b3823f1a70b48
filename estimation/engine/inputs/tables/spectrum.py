"""Input tables that only the `spectrum` model reads. A file's own replace the defaults."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.inputs.tables import cd4_defaults
from estimation.engine.inputs.tables.mothers import NEW_INFECTION, REGIMENS, UNTREATED
from estimation.engine.inputs.tables.spec import (
    CHOICE,
    FIVE_YEAR_AGES,
    PEOPLE,
    PERCENT,
    RATIO,
    SEXES,
    SINGLE_AGES,
    SPECTRUM,
    VALUE,
    Item,
    Row,
    Setting,
    TableSpec,
    Unit,
    age_item,
    always,
    crossed,
    rows_of,
)
from estimation.engine.text import Text, _


def _items(labels: str) -> tuple[Item, ...]:
    return tuple(age_item(label) for label in labels.split())


_RATE = Unit(_("rate a year"), 0, 1000)
_SHARE = Unit(_("proportion"), 0, 1)
_STAGES = _items(">500 350-500 250-349 200-249 100-199 50-99 <50")
_CHILD_STAGES = tuple(Item(str(n), _("Stage {number}").format(number=n)) for n in range(1, 8))
_ADULTS = crossed(SEXES, _items("15-24 25-34 35-44 45+"))
_DURATIONS = (
    Item("0-6", _("0-6 months")),
    Item("7-12", _("7-12 months")),
    Item("12+", _("Over 12 months")),
)
_ON_ART_FOR = (Item("first_year", _("First year")), Item("later", _("Later years")))
_TREATMENT = (Item("off_art", _("Off ART")), Item("on_art", _("On ART")))
_TIMINGS = (
    Item("birth", _("at birth")),
    Item("0-6", _("0-6 months")),
    Item("7-12", _("7-12 months")),
    Item("12+", _("Over 12 months")),
)
_NO_YES = (Item("no", _("No")), Item("yes", _("Yes")))
_BY_CD4 = _("By CD4 count, as Spectrum has it.")
_DEFAULTS = _(
    "Spectrum's defaults (Avenir Health, for UNAIDS): those for Malawi, or for France in a "
    "high-income country."
)
_BY_STAGE = _(
    "By CD4 stage, from the healthiest, as Spectrum has it. From age 5 there is no stage 1."
)
_AS_IN_FILE = _("As Spectrum has it.")


def _default(key: str, setting: Setting) -> Array:
    is_rich = setting.place in cd4_defaults.HIGH_INCOME_PLACES
    given = (cd4_defaults.USUAL | (cd4_defaults.HIGH_INCOME if is_rich else {}))[key]
    if not isinstance(given, dict):
        return np.array(given)
    changes = np.searchsorted(list(given), setting.years, side="right") - 1
    return np.asarray(np.array(list(given.values()))[changes].T)


def _table(
    key: str,
    label: Text,
    help_text: Text,
    rows: Sequence[Row],
    columns: tuple[Item, ...] | None = None,
) -> TableSpec:
    return TableSpec(
        key=key,
        label=label,
        help=help_text,
        rows=tuple(rows),
        columns=columns,
        default=partial(_default, key),
        source=_DEFAULTS,
        models=SPECTRUM,
        moves=("aids_deaths", "0-14" if key.startswith("child") else "15+"),
        read_only=True,
    )


TABLES = (
    TableSpec(
        key="cd4_fit",
        label=_("Local factors"),
        help=_(
            "Each multiplies some of Spectrum's rates. A country's are fitted to its published "
            "figures."
        ),
        rows=rows_of(
            (
                Item("incidence", _("Adult incidence")),
                Item("fertility", _("Fertility with HIV")),
                Item("deaths_on_art", _("Adult deaths on ART")),
                Item("deaths_off_art", _("Adult deaths off ART")),
                Item("with_pmtct", _("Transmission with PMTCT")),
                Item("without_pmtct", _("Transmission without PMTCT")),
                Item("child_deaths_on_art", _("Child deaths on ART")),
            ),
            Unit(RATIO.label, 0, 20),
        ),
        columns=VALUE,
        default=always(1),
        source=_("1: the rates stand as they are."),
        models=SPECTRUM,
        moves=("aids_deaths", "all"),
    ),
    _table("cd4_initial", _("CD4 count at infection"), _BY_CD4, rows_of(_ADULTS, PERCENT), _STAGES),
    _table("cd4_progression", _("Fall in CD4 count"), _BY_CD4, rows_of(_ADULTS, _RATE), _STAGES),
    _table("cd4_deaths", _("Adult deaths off ART"), _BY_CD4, rows_of(_ADULTS, _RATE), _STAGES),
    _table(
        "cd4_art_deaths",
        _("Adult deaths on ART"),
        _BY_CD4,
        rows_of(crossed(_DURATIONS, _ADULTS), _RATE),
        _STAGES,
    ),
    _table(
        "cd4_art_death_trend",
        _("Trend in adult deaths on ART"),
        _AS_IN_FILE,
        rows_of(_ON_ART_FOR, RATIO),
    ),
    _table(
        "cd4_excess_deaths",
        _("Extra deaths from other causes"),
        _BY_CD4,
        rows_of(crossed(_TREATMENT, _ADULTS), _RATE),
        _STAGES,
    ),
    _table("cd4_fertility", _("Fertility by CD4 count"), _BY_CD4, rows_of(_STAGES, RATIO), VALUE),
    _table(
        "cd4_transmission",
        _("Mother-to-child transmission by CD4 count"),
        _AS_IN_FILE,
        rows_of(
            (*UNTREATED[::-1], NEW_INFECTION, *(REGIMENS[i] for i in (2, 3, 0, 1, 4, 5, 6))),
            PERCENT,
        ),
        (
            Item("birth", _("At birth")),
            Item("month_below_350", _("A month, CD4 under 350")),
            Item("month_from_350", _("A month, CD4 350 or more")),
        ),
    ),
    _table(
        "spectrum_options",
        _("Options of the Spectrum model"),
        _AS_IN_FILE,
        (
            Row("mortality_weight", _("Weight of mortality in who starts ART"), _SHARE),
            Row("by_initiation_rate", _("ART follows an initiation rate"), CHOICE, _NO_YES),
            Row("scale_deaths", _("Deaths off ART fall with coverage"), CHOICE, _NO_YES),
            Row("recover_cd4", _("Dropouts keep their CD4 gain"), CHOICE, _NO_YES),
            Row("retain_percents", _("Retention applies to PMTCT percents"), CHOICE, _NO_YES),
        ),
        VALUE,
    ),
    _table("art_initiation", _("ART initiation rate"), _AS_IN_FILE, rows_of(SEXES, _RATE)),
    _table(
        "pmtct_reallocated",
        _("PMTCT patients from other regions"),
        _AS_IN_FILE,
        [Row("number", _("Number"), Unit(PEOPLE.label, -1e9, 1e9, is_count=True))],
    ),
    _table(
        "child_cd4_initial",
        _("Child CD4 stage at infection"),
        _BY_STAGE,
        rows_of(_CHILD_STAGES, PERCENT),
        VALUE,
    ),
    _table(
        "child_cd4_progression",
        _("Fall in child CD4 stage"),
        _BY_STAGE,
        rows_of(crossed(SEXES, _items("0-2 3-4 5-14")), _RATE),
        _CHILD_STAGES[:6],
    ),
    _table(
        "child_cd4_deaths",
        _("Child deaths off ART, by time of infection"),
        _BY_STAGE,
        rows_of(crossed(_items("0-2 3-4 5-14"), _TIMINGS), _RATE),
        _CHILD_STAGES,
    ),
    _table(
        "child_cd4_art_deaths",
        _("Child deaths on ART"),
        _BY_STAGE,
        rows_of(crossed(_DURATIONS, _items("0 1-2 3-4 5-9 10-14")), _RATE),
        _CHILD_STAGES,
    ),
    _table(
        "child_art_death_trend",
        _("Trend in child deaths on ART"),
        _AS_IN_FILE,
        rows_of(crossed(_items("0-4 5-14"), _ON_ART_FOR), RATIO),
    ),
    _table(
        "child_cd4_threshold",
        _("Child CD4 threshold for ART"),
        _AS_IN_FILE,
        (
            *rows_of(_items("0 1-2 3-4"), Unit(_("CD4 percent"), 0, 10_000)),
            *rows_of(_items("5-14"), Unit(_("cells per µl"), 0, 10_000)),
        ),
    ),
    _table(
        "child_art_start_ages",
        _("Ages at which children start ART"),
        _AS_IN_FILE,
        rows_of(SINGLE_AGES[:15], RATIO),
    ),
    _table(
        "child_cotrimoxazole_effect",
        _("Effect of cotrimoxazole, by year of use"),
        _AS_IN_FILE,
        rows_of(_TREATMENT, _SHARE),
        _items("1 2 3 4 5"),
    ),
    _table(
        "child_nosocomial",
        _("Children infected in health care"),
        _AS_IN_FILE,
        rows_of((SINGLE_AGES[0], *FIVE_YEAR_AGES[:3]), PEOPLE),
    ),
)
