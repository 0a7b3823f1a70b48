"""A Spectrum file with invented figures, so that the reader is tested with no real file."""

import io
import zipfile
from functools import cache

import numpy as np

from estimation import api

YEARS = range(1970, 2031)
_STAGE_DEATHS = [0.005, 0.01, 0.03, 0.06, 0.2, 0.5, 1.0]


def _by_year(*rows):
    return [np.broadcast_to(row, len(YEARS)) for row in rows]


def _triples(by_sex):
    return [
        row for male, female in zip(*by_sex, strict=True) for row in (male + female, male, female)
    ]


@cache
def _example():
    inputs = api.with_last_year(api.fit_demography(api.example()), YEARS[-1])
    return inputs, api.project(inputs)


def _saved_results():
    results = _example()[1]
    epidemic = results.epidemic
    orphans = {kind: 1.1 * counts.sum(axis=0) for kind, counts in results.orphans.items()}

    def grouped(values):
        groups = np.add.reduceat(values, np.arange(0, 81, 5), axis=1)
        return _triples(np.concatenate([values.sum(axis=1, keepdims=True), groups], axis=1))

    return {
        "BigPop MV3": [YEARS, *epidemic.population.reshape(162, -1)],
        "HIVBySingleAge MV2": epidemic.hiv.reshape(162, -1),
        "AidsDeathsByAge MV2": epidemic.aids_deaths.reshape(162, -1),
        "OnARTBySingleAge MV": _triples(epidemic.art),
        "NewInfectionsBySingleAge MV": _triples(epidemic.infections),
        "OnART MV": grouped(epidemic.art),
        "NewInfections MV": grouped(epidemic.infections),
        "Births MV": [epidemic.births],
        "ChildNeedPMTCT MV": [epidemic.hiv_births],
        "TotalOrphans MV2": [
            orphans[parent + cause]
            for parent in ("maternal", "paternal", "double")
            for cause in ("", "_aids", "_non_aids")
        ],
        "AllAIDSOrph MV": [orphans["total"], orphans["non_aids"], orphans["aids"]],
    }


def _inputs():
    tables = _example()[0].tables
    regimens = np.zeros((26, len(YEARS)))
    regimens[[6, 8, 2, 4, 10, 12, 14]] = tables["pmtct"][7:]
    regimens[24:] = 1
    on_art = [[rate / 4 for rate in _STAGE_DEATHS] * 4] * 2
    child_deaths = [[rate / 4 for rate in _STAGE_DEATHS] * 5]
    return {
        "SurvRate MV2": tables["survival"],
        "TFR MV": tables["fertility"],
        "ASFR MV": [YEARS, *tables["fertility_pattern"]],
        "SexBirthRatio MV": tables["birth_sex_ratio"],
        "MigrRate MV2": _by_year(500, 400),
        "MigrAgeDist MV2": _by_year(*[100 / 17] * 34),
        "EPPPopulationAges MV": [[0]],
        "IncidenceOptions MV": [[1]],
        "IncidenceByFit MV4": _by_year(0, tables["incidence"][0] / 0.8, 0, 0, 0, 0),
        "HIVSexRatio MV": tables["incidence_sex_ratio"],
        "DistOfHIV MV2": tables["incidence_age_ratio"],
        "AdultDistNewInfectionsCD4 MV": [[60, 40, 0, 0, 0, 0, 0] * 4] * 2,
        "AdultAnnRateProgressLowerCD4 MV": [[0.2, 0.3, 0.5, 0.9, 0.5, 0.9, 0] * 4] * 2,
        "AdultMortByCD4NoART MV": [_STAGE_DEATHS * 4] * 2,
        "AdultMortByCD4WithART0to6 MV2": on_art,
        "AdultMortByCD4WithART7to12 MV2": on_art,
        "AdultMortByCD4WithARTGt12 MV2": [[0.008] * 28] * 2,
        "HAARTBySex MV": _by_year(0, *tables["adult_art"][1::2]),
        "HAARTBySexPerNum MV": _by_year(0, 1, 1),
        "CD4ThreshHoldAdults MV": tables["art_eligibility"],
        "PercLostFollowup MV": _by_year(5),
        "PercLostFollowupChild MV": _by_year(5),
        "ARTCoverageSelection MV": [[0]],
        "HIVTFR MV4": tables["hiv_fertility"],
        "FertCD4Discount MV": [["", 1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4]],
        "ARVRegimen MV3": [["Percent", *row] for row in regimens],
        "TransEffAssump MV": [
            [risk, risk / 40, risk / 40] for risk in (35, 25, 15, 18, 8, 2, 4, 2, 0.3, 1.5, 8)
        ],
        "InfantFeedingOptions MV": 100 - tables["breastfeeding"],
        "ChildDistNewInfectionsCD4 MV": [[60, 12, 10, 9, 5, 3, 1]],
        "ChildAnnRateProgressLowerCD4 MV2": [[0.3] * 18] * 2,
        "ChildMortByCD4NoART MV2": [[0.1, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5]] * 12,
        "ChildMortByCD4WithART0to6 MV2": child_deaths,
        "ChildMortByCD4WithART7to12 MV": child_deaths,
        "ChildMortByCD4WithARTGT12 MV": child_deaths,
        "AgeHIVChildOnTreatment MV": 12 * tables["child_eligibility"],
        "CD4ThreshHold MV": _by_year(750, 750, 750, 350, 25, 25, 25, 15),
        "ChildARTDist MV": _by_year(*[0.1] * 15),
        "EffectTreatChild MV": [[0] * 5, [0.3] * 5, [0.3, 0, 0, 0, 0]],
        "ChildTreatInputs MV3": _by_year(
            tables["cotrimoxazole"][1], tables["child_art"][1], -9999, -9999, -9999
        ),
        "ChildARTByAgeGroupPerNum MV2": _by_year(1, 1, 0, 0, 0),
        "IncidenceAdjustmentFactor MV": _by_year(0.8),
    }


def blocks():
    """Data rows by tag. Change them before passing them to `pjnz`."""
    years = {"FirstYear MV2": [[YEARS[0]]], "FinalYear MV2": [[YEARS[-1]]]}
    found = years | {"ValidVers MV": [["6.35"]]} | _saved_results() | _inputs()
    return {tag: [list(row) for row in rows] for tag, rows in found.items()}


def data_text(tags):
    lines = []
    for tag, rows in tags.items():
        lines += [f"<{tag}>,,,", ",A label,,", ",<Value>,,"]
        for row in rows:
            lines.append(",,," + ",".join(c if isinstance(c, str) else f"{c:.9g}" for c in row))
        lines += ["<End>,,,", ",,,"]
    return "\r\n".join(lines)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def members(tags=None, name="Made-up file", country=894):
    description = (
        f"<Projection Name>,,,\r\n,,,{name}\r\n<Projection Parameters>,,,\r\n,,,{country}\r\n"
    )
    return {
        "made-up.DP": data_text(tags or blocks()).encode("utf-8-sig"),
        "made-up.PJN": description.encode("utf-8-sig"),
    }


def pjnz(tags=None, **description):
    return zipped(members(tags, **description))


def epp_text(draws=()):
    """An .SPT, or with draws (pairs of count and factor) an .SPU. Incidence peaks at 2% in 1995."""

    def curve(factor):
        incidence = np.interp(YEARS, [1980, 1995, 2030], [0, 2, 0.25]) * factor
        return [
            f"{year},{6 * rate:.5f},{rate:.5f}" for year, rate in zip(YEARS, incidence, strict=True)
        ]

    lines = ["EPP 5.0", "Nowhere", "AGERANGE 15-49", "BASEYEAR 2009", *curve(1)]
    lines += ["=="] if draws else ["=", "1970,-1.00000,0.00000,0,0", "=="]
    for count, factor in draws:
        lines += [f"COUNT {count}.0", *curve(factor), "=="]
    return "\r\n".join(lines) + "\r\n"
