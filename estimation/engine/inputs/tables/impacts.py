"""Input tables: tuberculosis, the cost of treatment, and support for orphans."""

import numpy as np

from estimation.engine.arrays import CHILD_AGES, EARLIEST_YEAR, LATEST_YEAR, Array
from estimation.engine.inputs.tables.spec import (
    ALL_MODELS,
    CHOICE,
    PEOPLE,
    PERCENT,
    PERCENT_A_YEAR,
    RATIO,
    VALUE,
    Item,
    Row,
    Setting,
    TableSpec,
    Unit,
    always,
    rows_of,
)
from estimation.engine.text import _

MONEY = Unit(_("currency"), 0, 1e13, is_count=True, is_money=True)
_PER_YEAR = Unit(_("a year"), 0, 366)
_AGE = Unit(_("years"), 0, CHILD_AGES - 1, is_whole=True)
_ASSUMPTIONS = _("Assumptions. Replace them with your own figures.")

COSTS = (
    Item("first_line", _("First-line ART")),
    Item("second_line", _("Second-line ART")),
    Item("laboratory", _("Laboratory")),
    Item("art_with_tb", _("Extra ART cost with TB")),
    Item("infections", _("Opportunistic infections")),
    Item("cotrimoxazole", _("Cotrimoxazole")),
    Item("tb", _("TB treatment")),
    Item("nutrition", _("Nutrition")),
    Item("visits", _("Visits")),
    Item("bed_days", _("Bed-days")),
)
_DOLLARS = np.array([60, 250, 40, 30, 50, 5, 100, 30, 5, 20], dtype=float)
_PMTCT_DOLLARS = 94.0
PACKAGES = (
    Item("school", _("School")),
    Item("food", _("Food")),
    Item("health", _("Health")),
    Item("cash", _("Cash")),
    Item("other", _("Other")),
)
# Each id is a kind of orphan that the method counts.
SUPPORTED_ORPHANS = (
    Item("total", _("All orphans")),
    Item("aids", _("AIDS orphans")),
    Item("maternal", _("Maternal orphans")),
    Item("paternal", _("Paternal orphans")),
    Item("double", _("Double orphans")),
)


# They move money, and the children whom support reaches, but no other figure.
PRICE_TABLES = (
    *("unit_costs", "pmtct_cost", "service_use"),
    *("support_packages", "support_coverage", "support_prices"),
)


def _unit_costs(setting: Setting) -> Array:
    return _DOLLARS * setting.exchange_rate


TABLES = (
    TableSpec(
        key="unit_costs",
        label=_("Unit costs of treatment"),
        help=_(
            "The cost of a year of drugs, tests or care for one person; of one TB case; of six "
            "months' nutrition; of one visit; of one bed-day. Name the currency under Settings."
        ),
        rows=rows_of(COSTS, MONEY),
        default=_unit_costs,
        source=_("Illustrative assumptions in US$, times the exchange rate under Settings."),
        models=ALL_MODELS,
        moves=("treatment_cost", "all"),
    ),
    TableSpec(
        key="pmtct_cost",
        label=_("Unit cost of PMTCT"),
        help=_(
            "What PMTCT costs for one mother and her infant, beyond her own ART. It prices a "
            "funding cut, and is no part of the cost of treatment."
        ),
        rows=(Row("cost", _("Cost of a mother and infant"), MONEY),),
        default=lambda setting: _PMTCT_DOLLARS * setting.exchange_rate,
        source=_(
            "A starting point: US$ 94, the lowest of Rwanda's US$ 94-342 in 2009 (Toure and "
            "others, PMC3777138), since a mother's ART is costed as an adult's."
        ),
        models=ALL_MODELS,
        moves=("on_pmtct", "all"),
    ),
    TableSpec(
        key="service_use",
        label=_("Use of services"),
        help=_("What one person uses in a year on ART, or of care for opportunistic infections."),
        rows=(
            Row("art_visits", _("Visits, on ART"), _PER_YEAR),
            Row("care_visits", _("Visits, in care"), _PER_YEAR),
            Row("art_bed_days", _("Bed-days, on ART"), _PER_YEAR),
            Row("care_bed_days", _("Bed-days, in care"), _PER_YEAR),
            Row("malnourished", _("Malnourished at the start of ART"), PERCENT),
        ),
        default=always([4, 6, 0.2, 5, 20]),
        source=_ASSUMPTIONS,
        models=ALL_MODELS,
        moves=("treatment_cost", "all"),
    ),
    TableSpec(
        key="costed_care",
        label=_("Second line and cotrimoxazole, for costs"),
        help=_("The AIM model counts these itself. The other models take them from here."),
        rows=(
            Row("second_line", _("Adults on ART who are on the second line"), PERCENT),
            Row("cotrimoxazole", _("Children on cotrimoxazole"), PEOPLE),
        ),
        default=always([5, 0]),
        source=_ASSUMPTIONS,
        models=ALL_MODELS - {"aim"},
        moves=("treatment_cost", "all"),
    ),
    TableSpec(
        key="tuberculosis",
        label=_("Tuberculosis"),
        help=_("TB among adults. With HIV, it comes from latent infections that become active."),
        rows=(
            Row("without_hiv", _("Incidence without HIV"), Unit(_("per 1,000 a year"), 0, 1000)),
            Row("latent", _("Adults with latent TB"), PERCENT),
            Row("with_hiv", _("Latent TB becomes active, with HIV"), PERCENT_A_YEAR),
            Row("on_art", _("Risk on ART, against off it"), Unit(RATIO.label, 0, 10)),
        ),
        default=always([2.4, 50, 8, 0.35]),
        source=_ASSUMPTIONS,
        models=ALL_MODELS,
        moves=("tb_cases", "15+"),
    ),
    TableSpec(
        key="support_packages",
        label=_("Orphan support: packages"),
        help=_(
            "Whom each package is for, and its yearly cost for one child at the prices of the "
            "base year. The eligible share allows for a poverty test."
        ),
        rows=(
            Row("orphans", _("Orphans"), CHOICE, SUPPORTED_ORPHANS),
            Row("youngest", _("Youngest age"), _AGE),
            Row("oldest", _("Oldest age"), _AGE),
            Row("eligible", _("Eligible share"), PERCENT),
            Row("unit_cost", _("Cost of a child a year"), MONEY),
        ),
        columns=PACKAGES,
        ordered=("youngest", "oldest"),
        default=always([[0] * 5, [6, 0, 0, 0, 0], [17] * 5, [100] * 5, [0] * 5]),
        source=_("The ages are assumptions. Costs are zero until you enter yours."),
        models=ALL_MODELS,
        moves=("support_cost", "all"),
    ),
    TableSpec(
        key="support_coverage",
        label=_("Orphan support: coverage"),
        help=_("The percent of eligible children that each package reaches."),
        rows=rows_of(PACKAGES, PERCENT),
        default=always(0),
        source=_("Zero until you enter your programme's figures."),
        models=ALL_MODELS,
        moves=("support_cost", "all"),
    ),
    TableSpec(
        key="support_prices",
        label=_("Orphan support: prices and fiscal year"),
        help=_("Costs grow with inflation from the base year. For constant prices, leave it at 0."),
        rows=(
            Row("inflation", _("Inflation"), Unit(PERCENT_A_YEAR.label, -50, 200, is_percent=True)),
            Row(
                "base_year",
                _("Base year of prices"),
                Unit(_("year"), EARLIEST_YEAR, LATEST_YEAR, is_whole=True),
            ),
            Row(
                "first_month",
                _("First month of the fiscal year"),
                Unit(_("1 to 12"), 1, 12, is_whole=True),
            ),
        ),
        columns=VALUE,
        default=always([0, 2026, 7]),
        source=_ASSUMPTIONS,
        models=ALL_MODELS,
        moves=("support_cost", "all"),
    ),
)
