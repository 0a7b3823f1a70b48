"""The registry of indicators. Charts, tables and downloads all read it."""

from dataclasses import dataclass
from enum import Enum

from estimation.engine.arrays import AGES
from estimation.engine.orphans.kinds import new_kind
from estimation.engine.text import InputError, Text, _


@dataclass(frozen=True)
class Band:
    label: Text
    ages: slice


@dataclass(frozen=True)
class Sex:
    label: Text
    positions: slice


def _band(first: int, last: int) -> Band:
    return Band(_("Ages {first}-{last}").format(first=first, last=last), slice(first, last + 1))


BANDS = {
    "all": Band(_("All ages"), slice(0, AGES)),
    "15+": Band(_("Ages 15 and over"), slice(15, AGES)),
} | {
    f"{first}-{last}": _band(first, last)
    for first, last in ((0, 14), (0, 17), (15, 49), (0, 4), (5, 9), (10, 14), (15, 17))
}
SEXES = {
    "both": Sex(_("Both sexes"), slice(0, 2)),
    "male": Sex(_("Male"), slice(0, 1)),
    "female": Sex(_("Female"), slice(1, 2)),
}
GENERAL_BANDS = ("all", "0-14", "0-17", "15-49", "15+")
ORPHAN_BANDS = ("0-17", "0-14", "0-4", "5-9", "10-14", "15-17")


class Measure(Enum):
    """How an indicator adds up."""

    STOCK = "stock"  # Over places only.
    FLOW = "flow"  # Over places and years.
    RATE = "rate"  # Not at all: add what it counts and what it is per, then divide.


@dataclass(frozen=True)
class Indicator:
    """`counts` and, for a rate, `per` name arrays of a `Results`."""

    id: str
    label: Text
    definition: Text
    unit: Text
    measure: Measure
    counts: str
    per: str = ""
    bands: tuple[str, ...] = GENERAL_BANDS
    sexes: tuple[str, ...] = tuple(SEXES)


_PEOPLE, _CHILDREN, _PERCENT = _("people"), _("children"), _("%")
_STOCK, _FLOW, _RATE = Measure.STOCK, Measure.FLOW, Measure.RATE

_EPIDEMIC = (
    Indicator("population", _("Population"), _("Everyone alive."), _PEOPLE, _STOCK, "population"),
    Indicator(
        "births",
        _("Births"),
        _("Live births in the year."),
        _("births"),
        _FLOW,
        "births",
        bands=("all",),
        sexes=("both",),
    ),
    Indicator(
        "hiv_population",
        _("People with HIV"),
        _("People living with HIV, on treatment or not."),
        _PEOPLE,
        _STOCK,
        "hiv",
    ),
    Indicator(
        "hiv_prevalence",
        _("HIV prevalence"),
        _("People with HIV as a percent of the population."),
        _PERCENT,
        _RATE,
        "hiv",
        per="population",
    ),
    Indicator(
        "hiv_incidence",
        _("HIV incidence"),
        _("New infections as a percent of the people of those ages without HIV a year before."),
        _PERCENT,
        _RATE,
        "infections",
        per="susceptible",
    ),
    Indicator(
        "new_infections",
        _("New HIV infections"),
        _("People infected in the year, children through their mothers included."),
        _PEOPLE,
        _FLOW,
        "infections",
    ),
    Indicator(
        "aids_deaths",
        _("AIDS deaths"),
        _("Deaths from AIDS in the year."),
        _("deaths"),
        _FLOW,
        "aids_deaths",
    ),
    Indicator(
        "art_need",
        _("Need for ART"),
        _("People on ART, and those who are eligible for it under the rules of the year."),
        _PEOPLE,
        _STOCK,
        "art_need",
    ),
    Indicator(
        "on_art", _("On ART"), _("People on antiretroviral therapy."), _PEOPLE, _STOCK, "art"
    ),
    Indicator(
        "art_coverage",
        _("ART coverage"),
        _("People on ART as a percent of all people with HIV."),
        _PERCENT,
        _RATE,
        "art",
        per="hiv",
    ),
    Indicator(
        "pmtct_need",
        _("Need for PMTCT"),
        _("Women with HIV who give birth in the year."),
        _("women"),
        _FLOW,
        "hiv_births",
        bands=("all",),
        sexes=("both",),
    ),
)

_KINDS = {
    "total": (_("All orphans"), _("Children who have lost one parent or both, each counted once.")),
    "aids": (_("AIDS orphans"), _("Children who have lost at least one parent to AIDS.")),
    "non_aids": (_("Orphans from other causes"), _("Orphans with no parent dead of AIDS.")),
    "maternal": (_("Maternal orphans"), _("Children whose mother has died, double orphans too.")),
    "maternal_aids": (_("Maternal orphans, AIDS"), _("Children whose mother died of AIDS.")),
    "maternal_non_aids": (
        _("Maternal orphans, other causes"),
        _("Children whose mother died of another cause than AIDS."),
    ),
    "paternal": (_("Paternal orphans"), _("Children whose father has died, double orphans too.")),
    "paternal_aids": (_("Paternal orphans, AIDS"), _("Children whose father died of AIDS.")),
    "paternal_non_aids": (
        _("Paternal orphans, other causes"),
        _("Children whose father died of another cause than AIDS."),
    ),
    "double": (_("Double orphans"), _("Children who have lost both parents.")),
    "double_aids": (
        _("Double orphans, AIDS"),
        _("Children who have lost both parents, at least one to AIDS."),
    ),
    "double_non_aids": (
        _("Double orphans, other causes"),
        _("Children who have lost both parents, neither to AIDS."),
    ),
}
_FURTHER_KINDS = {
    "maternal_only": (_("Mother dead, father alive"), _("Maternal orphans less double orphans.")),
    "paternal_only": (_("Father dead, mother alive"), _("Paternal orphans less double orphans.")),
    "parent_with_hiv": (
        _("Orphans of a parent with HIV"),
        _("Children who have lost a parent who had HIV at death, whatever the cause."),
    ),
    "maternal_with_hiv": (
        _("Maternal orphans with HIV"),
        _("Children who live with HIV and whose mother has died."),
    ),
}


def _orphans(kind: str, label: Text, definition: Text, measure: Measure = _STOCK) -> Indicator:
    name = f"orphans_{kind}"
    return Indicator(name, label, definition, _CHILDREN, measure, name, bands=ORPHAN_BANDS)


def _new_orphans(kind: str, label: Text, definition: Text) -> Indicator:
    if kind == "total":
        first_loss = _("Children who lost their first parent in the year.")
        return _orphans("new", _("New orphans"), first_loss, _FLOW)
    return _orphans(
        new_kind(kind),
        _("{orphans}: new in the year").format(orphans=label),
        _("{definition} Only those who became so in the year.").format(definition=definition),
        _FLOW,
    )


def _saved_orphans(name: str, label: Text) -> Indicator:
    definition = _("The figure saved in the Spectrum file. Edits do not move it.")
    return Indicator(name, label, definition, _CHILDREN, _STOCK, name, "", ("0-17",), ("both",))


_ORPHANS = (
    *(_orphans(kind, *words) for kind, words in (_KINDS | _FURTHER_KINDS).items()),
    Indicator(
        "orphans_percent",
        _("Children who are orphans"),
        _("All orphans as a percent of the children of their age."),
        _PERCENT,
        _RATE,
        "orphans_total",
        per="population",
        bands=ORPHAN_BANDS,
    ),
    *(_new_orphans(kind, *words) for kind, words in _KINDS.items()),
    _saved_orphans("spectrum_orphans_total", _("All orphans, saved by Spectrum")),
    _saved_orphans("spectrum_orphans_aids", _("AIDS orphans, saved by Spectrum")),
)

INDICATORS: dict[str, Indicator] = {item.id: item for item in (*_EPIDEMIC, *_ORPHANS)}


def indicator(indicator_id: str) -> Indicator:
    if indicator_id not in INDICATORS:
        problem = _('There is no indicator "{indicator}". The indicators are: {ids}.')
        raise InputError(problem.format(indicator=indicator_id, ids=", ".join(INDICATORS)))
    return INDICATORS[indicator_id]
