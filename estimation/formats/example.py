"""A made-up epidemic for newcomers. Its figures are illustrative and describe no country."""

from dataclasses import replace

import numpy as np

from estimation.engine.arrays import Array
from estimation.engine.editing.country_setup import country_inputs
from estimation.engine.inputs import Census, CountrySetup, Inputs, Place
from estimation.engine.inputs.tables import TABLES
from estimation.engine.models.registry import AIM
from estimation.engine.text import _
from estimation.formats.un.bundle import bundled
from estimation.formats.un.countries import country

_YEARS = range(1970, 2036)
_NOTE = _("Made up for this example.")


def _path(points: dict[int, float]) -> Array:
    return np.round(np.interp(_YEARS, list(points), list(points.values())), 2)


def example() -> Inputs:
    """Zambia's UN demography scaled to ten million people, under invented HIV inputs."""
    place = Place(str(_("Illustrative country")), sub_saharan=True)
    inputs = country_inputs(bundled(country("ZMB")), place, _YEARS[0], _YEARS[-1], "medium")
    men = _path({2003: 0, 2008: 40, 2013: 55, 2016: 50, 2022: 68})
    mothers = _path({2003: 0, 2010: 45, 2016: 80, 2022: 85})
    on_art = _path({2008: 0, 2014: 1})
    series = {
        "incidence": {
            "percent": _path(
                {1979: 0, 1984: 0.4, 1989: 1.7, 1993: 2.1, 2000: 1.3, 2010: 0.8, 2025: 0.35}
            )
        },
        "adult_art": {"male_percent": men, "female_percent": np.round(1.1 * men)},
        "child_art": {"percent": _path({2004: 0, 2014: 35, 2022: 55})},
        "cotrimoxazole": {"percent": _path({2004: 0, 2014: 50})},
        "pmtct": {row.id: 0 * mothers for row in TABLES["pmtct"].rows[7:]}
        | {
            "nevirapine_percent": np.round(mothers * (1 - on_art)),
            "art_before_percent": np.round(0.6 * mothers * on_art),
            "art_during_percent": np.round(0.4 * mothers * on_art),
        },
    }
    empty = np.full(len(_YEARS), np.nan)
    tables = {
        key: np.array([rows.get(row.id, empty) for row in TABLES[key].rows])
        for key, rows in series.items()
    }
    return replace(
        inputs.with_tables(tables),
        name=str(_("Example (illustrative)")),
        notes=dict.fromkeys(tables, str(_NOTE)),
        model=AIM.id,
        illustrative=True,
        country=CountrySetup(census=Census(2020, 10_000_000)),
    )
