"""Input table: how uncertain each assumption is."""

from estimation.engine.arrays import EARLIEST_YEAR, LATEST_YEAR
from estimation.engine.inputs.tables.spec import (
    ALL_MODELS,
    VALUE,
    Item,
    Preset,
    Row,
    TableSpec,
    Unit,
    always,
    rows_of,
)
from estimation.engine.text import _

_SPREAD = Unit(_("s.d. of the log"), 0, 1)
MULTIPLIED = (
    Item("progression", _("Adult progression")),
    Item("late_death", _("Adult deaths off ART")),
    Item("art_death", _("Adult deaths on ART")),
    Item("sex_ratio", _("Incidence by sex")),
    Item("fertility", _("Fertility with HIV")),
    Item("transmission", _("Mother-to-child transmission")),
    Item("child_progression", _("Child progression")),
)
INCIDENCE, AGE_GAP = Item("incidence", _("Incidence")), Item("age_gap", _("Parents' age gap"))
INFECTIOUSNESS = Item("infectiousness", _("Infectiousness on ART"))
ASSUMPTIONS = (INCIDENCE, *MULTIPLIED, AGE_GAP, INFECTIOUSNESS)
_OTHERS = [2024, 1, 0.1, 0.2, 0.25, 0.1, 0.1, 0.15, 0.15, 1, 0.35]  # 0.35: half to double.

TABLES = (
    TableSpec(
        key="uncertainty",
        label=_("Ranges of the assumptions"),
        help=_(
            "Standard deviations: 0.1 means about 20% either way, and 0 means certain. Incidence "
            "follows EPP's draws if there are any. Otherwise its spread doubles over the ten years "
            "after the last data."
        ),
        rows=(
            Row("incidence", _("Incidence, without EPP's draws"), _SPREAD),
            Row(
                "last_data",
                _("Last year with data on incidence"),
                Unit(_("year"), EARLIEST_YEAR, LATEST_YEAR, is_whole=True),
            ),
            Row("epp", _("Weight of EPP's draws (0 leaves them out)"), Unit(_("ratio"), 0, 3)),
            *rows_of(MULTIPLIED, _SPREAD),
            Row(AGE_GAP.id, AGE_GAP.label, Unit(_("s.d., years"), 0, 5)),
            *rows_of([INFECTIOUSNESS], _SPREAD),
        ),
        columns=VALUE,
        default=always([0.2, *_OTHERS]),
        presets=(
            Preset("good", _("Good data on incidence"), always([0.1, *_OTHERS])),
            Preset("poor", _("Poor data on incidence"), always([0.3, *_OTHERS])),
            Preset("none", _("No uncertainty"), always([0, _OTHERS[0]] + [0] * (len(_OTHERS) - 1))),
        ),
        source=_("Assumptions, for data on incidence of average quality."),
        models=ALL_MODELS,
        moves=("orphans_aids", "0-17"),
    ),
)
