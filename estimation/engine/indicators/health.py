"""Indicators: the epidemic, treatment, mothers and mortality."""

from estimation.engine.indicators.spec import (
    BY_SEX,
    BY_SEX_AND_AGE,
    CHILDREN,
    DEATHS,
    TOTAL,
    Axes,
    Indicator,
)
from estimation.engine.text import Text, _

_ALL, _WOMEN = BY_SEX_AND_AGE, _("women")

EPIDEMIC = (
    _ALL.stock("population", _("Population"), _("Everyone alive.")),
    _ALL.stock(
        "hiv_population",
        _("People with HIV"),
        _("People living with HIV, on treatment or not."),
        counts="hiv",
    ),
    _ALL.rate(
        "hiv_prevalence",
        _("HIV prevalence"),
        _("People with HIV as a percent of the population."),
        ("hiv", "population"),
    ),
    _ALL.flow(
        "new_infections",
        _("New HIV infections"),
        _("People infected in the year, children through their mothers included."),
        counts="infections",
    ),
    _ALL.rate(
        "hiv_incidence",
        _("HIV incidence"),
        _("New infections as a percent of the people of those ages without HIV a year before."),
        ("infections", "susceptible"),
    ),
    _ALL.flow("aids_deaths", _("AIDS deaths"), _("Deaths from AIDS in the year."), DEATHS),
    _ALL.stock(
        "cumulative_infections",
        _("HIV infections, accumulated"),
        _("New infections since the projection's first year."),
    ),
    _ALL.stock(
        "cumulative_aids_deaths",
        _("AIDS deaths, accumulated"),
        _("AIDS deaths since the projection's first year."),
        DEATHS,
    ),
)

TREATMENT = (
    _ALL.stock(
        "art_need",
        _("Need for ART"),
        _("People on ART, and those who are eligible for it under the rules of the year."),
    ),
    _ALL.stock("on_art", _("On ART"), _("People on antiretroviral therapy (ART)."), counts="art"),
    _ALL.stock(
        "art_unmet_need", _("Unmet need for ART"), _("People who need ART, less those on it.")
    ),
    _ALL.rate(
        "art_coverage",
        _("ART coverage of all with HIV"),
        _("People on ART as a percent of all people with HIV."),
        ("art", "hiv"),
    ),
    _ALL.rate(
        "art_coverage_of_need",
        _("ART coverage of need"),
        _(
            "People on ART as a percent of those who need it. It passes 100 where a programme "
            "treats people who are not eligible."
        ),
        ("art", "art_need"),
    ),
    BY_SEX.stock(
        "on_first_line",
        _("On first-line ART"),
        _("People on ART, less adults on the second line. All children count here."),
    ),
    Axes(("15+",)).stock(
        "on_second_line",
        _("On second-line ART"),
        _("Adults on the second line. Outside the AIM model, their share is an input."),
    ),
    Axes(("15+",)).stock(
        "second_line_need",
        _("Need for second-line ART"),
        _("Adults on the second line, and those whose first line fails in the year."),
    ),
    Axes(("0-14",)).stock(
        "art_identified_need",
        _("Children's identified need for ART"),
        _("Children who need ART, counting only those infants who get a PCR test."),
        CHILDREN,
    ),
    Axes(("0-14",), ("both",)).stock(
        "cotrimoxazole_need",
        _("Need for cotrimoxazole"),
        _(
            "Infants of mothers with HIV, children under 5 with HIV, and older children who need "
            "ART."
        ),
        CHILDREN,
    ),
    Axes(("0-14",), ("both",)).stock(
        "on_cotrimoxazole",
        _("On cotrimoxazole"),
        _("Children who get cotrimoxazole, up to the number who need it."),
        CHILDREN,
    ),
)

MOTHERS = (
    TOTAL.flow("births", _("Births"), _("Live births in the year."), _("births")),
    TOTAL.flow(
        "hiv_pregnancies",
        _("Pregnant women with HIV"),
        _("Births to women with HIV, divided by the 85% of pregnancies assumed to end in one."),
        _WOMEN,
    ),
    TOTAL.flow(
        "pmtct_need",
        _("Need for PMTCT"),
        _("Women with HIV who give birth in the year."),
        _WOMEN,
        counts="hiv_births",
    ),
    TOTAL.flow(
        "on_pmtct",
        _("On PMTCT"),
        _(
            "Women who get any regimen to prevent mother-to-child transmission (PMTCT), up to "
            "the number who need it."
        ),
        _WOMEN,
    ),
    TOTAL.rate(
        "pmtct_coverage",
        _("PMTCT coverage"),
        _("Women on PMTCT as a percent of those who need it."),
        ("on_pmtct", "hiv_births"),
    ),
    TOTAL.rate(
        "transmission_at_birth",
        _("Transmission at birth"),
        _("Children infected by delivery, per 100 births to women with HIV."),
        ("infections_at_birth", "hiv_births"),
    ),
    TOTAL.rate(
        "transmission_in_all",
        _("Transmission in all"),
        _(
            "Children infected in the year, breastfeeding included, per 100 births to women with "
            "HIV."
        ),
        ("child_infections", "hiv_births"),
    ),
    TOTAL.flow(
        "pmtct_infections_averted",
        _("Infections averted by PMTCT"),
        _("The extra infections, among the year's births, if no mother had a regimen."),
        CHILDREN,
    ),
)


def _with_and_without_aids(
    name: str, counts: str, label: Text, definition: Text, unit: Text, scale: float
) -> tuple[Indicator, Indicator]:
    return (
        BY_SEX.rate(name, label, definition, (counts, "newborn"), unit, scale),
        BY_SEX.rate(
            f"{name}_without_aids",
            _("{measure}, without AIDS").format(measure=label),
            _("{definition} AIDS deaths are left out.").format(definition=definition),
            (f"{counts}_without_aids", "newborn"),
            unit,
            scale,
        ),
    )


_PER_THOUSAND = _("per 1,000 births")
MORTALITY = (
    _ALL.flow("deaths", _("All deaths"), _("Deaths from every cause in the year."), DEATHS),
    _ALL.flow(
        "non_aids_deaths",
        _("Deaths from other causes"),
        _("Deaths in the year from every cause but AIDS."),
        DEATHS,
    ),
    *_with_and_without_aids(
        "life_expectancy",
        "life_expectancy",
        _("Life expectancy"),
        _("The years that a newborn would live at the death rates of the year."),
        _("years"),
        1,
    ),
    *_with_and_without_aids(
        "infant_deaths_per_1000",
        "infant_risk",
        _("Infant mortality"),
        _("The chance of dying before age 1, at the death rates of the year."),
        _PER_THOUSAND,
        1000,
    ),
    *_with_and_without_aids(
        "under_five_deaths_per_1000",
        "under_five_risk",
        _("Under-five mortality"),
        _("The chance of dying before age 5, at the death rates of the year."),
        _PER_THOUSAND,
        1000,
    ),
    *_with_and_without_aids(
        "adult_mortality",
        "adult_risk",
        _("Adult mortality (45q15)"),
        _("The chance of dying between ages 15 and 60, at the death rates of the year."),
        _("%"),
        100,
    ),
)
