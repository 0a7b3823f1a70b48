"""The summary tables of the AIM manual: which results each lists, and the inputs behind them."""

from dataclasses import dataclass

from estimation.engine.indicators import health, impacts, orphans
from estimation.engine.indicators.spec import Indicator, Line
from estimation.engine.text import Text, _


@dataclass(frozen=True)
class Summary:
    label: Text
    lines: tuple[Line, ...]
    tables: tuple[str, ...]


def _each(group: tuple[Indicator, ...]) -> tuple[Line, ...]:
    return tuple((each.id, "both", each.bands[0]) for each in group)


def _epidemic(age: str) -> tuple[Line, ...]:
    by_sex = ("hiv_population", "hiv_prevalence", "new_infections", "aids_deaths")
    return tuple(
        (each.id, sex, age)
        for each in health.EPIDEMIC
        for sex in (each.sexes if each.id in by_sex else ("both",))
    )


_SPREAD = ("incidence", "prevalence", "incidence_sex_ratio", "incidence_age_ratio", "progression")
_ADULT = (*_SPREAD, "adult_art", "art_eligibility")
_CHILD = (
    "pmtct",
    "transmission",
    "breastfeeding",
    "child_art",
    "cotrimoxazole",
    "child_progression",
)
_ART = ("art_need", "on_art", "art_unmet_need", "art_coverage_of_need", "art_coverage")

SUMMARIES = {
    "headlines": Summary(
        _("Headlines"),
        (
            *(
                (f"orphans_{kind}", "both", "0-17")
                for kind in ("total", "aids", "maternal", "paternal", "double", "new", "percent")
            ),
            ("population", "both", "all"),
            ("hiv_population", "both", "all"),
            ("hiv_prevalence", "both", "15-49"),
            *(
                (name, "both", "all")
                for name in (
                    "new_infections",
                    "aids_deaths",
                    "on_art",
                    "art_coverage",
                    "pmtct_need",
                    "life_expectancy",
                )
            ),
        ),
        ("incidence", "prevalence", "adult_art", "orphan_method"),
    ),
    "everyone": Summary(_("Whole population"), _epidemic("all"), _ADULT),
    "adults": Summary(_("Adults, 15 and over"), _epidemic("15+"), _ADULT),
    "adults_15_49": Summary(_("Adults, 15-49"), _epidemic("15-49"), _ADULT),
    "young_adults": Summary(_("Young adults, 15-24"), _epidemic("15-24"), _ADULT),
    "children": Summary(_("Children, 0-14"), _epidemic("0-14"), _CHILD),
    "infants": Summary(_("Children under 1"), _epidemic("0"), _CHILD),
    "young_children": Summary(_("Children, 1-4"), _epidemic("1-4"), _CHILD),
    "treatment": Summary(
        _("Treatment"),
        (
            *((name, "both", age) for age in ("15+", "0-14") for name in _ART),
            *_each(health.TREATMENT[len(_ART) :]),
        ),
        (
            "adult_art",
            "art_eligibility",
            "second_line",
            "costed_care",
            "child_art",
            "child_eligibility",
            "early_diagnosis",
            "cotrimoxazole",
        ),
    ),
    "mothers": Summary(
        _("Mothers and infants"),
        _each(health.MOTHERS),
        ("pmtct", "pmtct_retention", "transmission", "breastfeeding", "hiv_fertility"),
    ),
    "mortality": Summary(
        _("Mortality"),
        (("aids_deaths", "both", "all"), *_each(health.MORTALITY)),
        ("survival", "life_expectancy", "adult_art"),
    ),
    "orphans": Summary(
        _("Orphans"),
        _each(orphans.ORPHANS),
        ("orphan_method", "orphan_risk_groups", "fertility", "survival", "hiv_fertility"),
    ),
    "impacts": Summary(
        _("TB and costs"),
        _each(impacts.IMPACTS),
        ("tuberculosis", "unit_costs", "service_use", "costed_care"),
    ),
}
