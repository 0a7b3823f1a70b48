"""Programme figures as they are published, turned into the tables that the models read."""

from dataclasses import replace

import numpy as np

from estimation.engine.arrays import Array, by_group, share
from estimation.engine.epidemic import Epidemic
from estimation.engine.inputs import Inputs
from estimation.engine.inputs.tables import TABLES
from estimation.engine.inputs.tables.cells import with_rows
from estimation.engine.inputs.tables.mothers import REGIMENS
from estimation.engine.models.running import on_an_engine
from estimation.engine.official import official_anchor
from estimation.engine.projection import results_for
from estimation.engine.text import InputError, _

# Men, women and children: the table and the row of each one's number on ART.
ART_ROWS = (("adult_art", "male_number"), ("adult_art", "female_number"), ("child_art", "number"))
GROUP_ROWS = {"men": [0], "women": [1], "children": [2], "adults": [0, 1], "all": [0, 1, 2]}
REGIMENS_ASSUMED = _(
    "The regimens are assumed: nevirapine, then dual drugs over 2005-2010, then lifelong ART over "
    "2009-2014."
)
_BEFORE_PREGNANCY = 0.8  # Of mothers on lifelong ART, this times women's coverage began earlier.
_MOST_PASSES, _SETTLED = 40, 1e-4


def with_cells(inputs: Inputs, key: str, row: str, values: Array) -> Inputs:
    """Fill a row in the years where `values` is not NaN."""
    spec = TABLES[key]
    table = with_rows(spec, inputs.tables[key], [spec.row_index[row]], values[None])
    return replace(inputs, tables={**inputs.tables, key: table})


def with_art_numbers(inputs: Inputs, numbers: Array) -> Inputs:
    for (key, row), values in zip(ART_ROWS, numbers, strict=True):
        inputs = with_cells(inputs, key, row, values)
    return inputs


def art_numbers(inputs: Inputs, percents: Array) -> Array:
    """The numbers on ART that are these percents of all people with HIV.

    More ART keeps more people with HIV alive, so the projection is repeated until they settle.

    Parameters
    ----------
    percents : ndarray, shape (3, years)
        Men, women and children. NaN leaves a cell as it is, and is NaN in the result. [%]
    """
    if (percents < 0).any() or (percents > 100).any():
        raise InputError(_("A percent must lie between 0 and 100."))
    inputs, numbers = on_an_engine(inputs), 0 * percents
    # In the published years, matching will bring people with HIV back to what they are now.
    anchor, published = official_anchor(inputs), inputs.published
    last_year = published.last_year if published and anchor and anchor.epidemic else None
    is_past = np.array(inputs.years) <= (last_year or 0)
    official = by_group(anchor.epidemic.hiv) if anchor and anchor.epidemic else numbers
    for _pass in range(_MOST_PASSES):
        trial = with_art_numbers(inputs, numbers)
        hiv = by_group(results_for(trial, ["hiv_population"]).epidemic.hiv)
        hiv = np.where(is_past, official, hiv)
        before, numbers = numbers, percents / 100 * hiv
        if not (np.abs(numbers - before) > _SETTLED * hiv).any():
            break
    return np.round(numbers)


def womens_coverage(epidemic: Epidemic) -> Array:
    """The share of women with HIV who are on ART, by year."""
    return share(by_group(epidemic.art)[1], by_group(epidemic.hiv)[1])


def regimen_shares(years: range, women_on_art: Array) -> Array:
    """An assumed mix of PMTCT regimens, (7, years), adding to 1 in each year.

    `women_on_art` is the share of women with HIV who are on ART.
    """
    dual, lifelong = (np.interp(years, span, [0, 1]) for span in ([2005, 2010], [2009, 2014]))
    before = _BEFORE_PREGNANCY * np.clip(women_on_art, 0, 1)
    shares = {
        "nevirapine": (1 - lifelong) * (1 - dual),
        "dual": (1 - lifelong) * dual,
        "art_before": lifelong * before,
        "art_during": lifelong * (1 - before),
    }
    return np.array([shares.get(each.id, 0 * dual) for each in REGIMENS])


def with_pmtct_totals(inputs: Inputs, totals: Array, unit: str, women_on_art: Array) -> Inputs:
    """PMTCT from one series, in the years where it is not NaN. `unit` is "number" or "percent"."""
    for regimen, shares in zip(REGIMENS, regimen_shares(inputs.years, women_on_art), strict=True):
        inputs = with_cells(inputs, "pmtct", f"{regimen.id}_{unit}", totals * shares)
    return inputs
