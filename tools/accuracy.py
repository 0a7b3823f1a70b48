"""Rewrite the tables of docs/accuracy.md: python -m tools.accuracy FOLDER_OF_SPECTRUM_FILES"""

import sys
from collections.abc import Iterator
from pathlib import Path

from estimation import api
from estimation.engine.analysis.agreement import AIDS_ORPHANS, COMPARED
from tools.markdown import DOCS, table, with_tables

MALAWI, FRANCE = "demo_mwi2024_v6.36.PJNZ", "france_default.PJNZ"
_FILES = {
    MALAWI: "Malawi 2024",
    "demo_mwi2019_northern.PJNZ": "Northern Malawi 2019",
    "Botswana2018.PJNZ": "Botswana 2018",
    "DominicanRepublic2017.PJNZ": "Dominican Republic 2017",
    FRANCE: "France",
}
_MORE_FILES = {"Zimbabwe.PJNZ": "Zimbabwe", "Ethiopia.PJNZ": "Ethiopia"}
_MEASURES = {
    ("hiv_population", "15+"): "With HIV, 15+",
    ("aids_deaths", "15+"): "AIDS deaths, 15+",
    ("hiv_population", "0-14"): "With HIV, 0-14",
    ("new_infections", "0-14"): "Infections, 0-14",
}
_WHO = {
    "total": "either parent",
    "maternal": "mother",
    "paternal": "father",
    "double": "both parents",
}
# Source, year, kind of orphan, ages, and the percent of children observed.
_OBSERVED = (
    ("Census 1998", 1998, "total", "0-14", 8),
    ("DHS 2000", 2000, "maternal", "0-14", 5),
    ("DHS 2000", 2000, "paternal", "0-14", 8),
    ("DHS 2000", 2000, "double", "0-14", 2),
    ("DHS 2010", 2010, "total", "0-17", 13),
    ("DHS 2015-16", 2015, "total", "0-17", 12),
    ("DHS 2015-16", 2015, "total", "0-4", 3),
    ("DHS 2015-16", 2015, "total", "5-9", 10),
    ("DHS 2015-16", 2015, "total", "15-17", 24),
)


def _engines(folder: Path) -> Iterator[list[str]]:
    for file, name in _FILES.items():
        found = api.agreement(api.read(folder / file))
        years = [year - found.first_year for year in (2000, 2010, 2020)]
        for model in ("spectrum", "aim"):
            gaps = (
                100 * (found.series[model][row, years] / found.series["saved"][row, years] - 1)
                for row in map(COMPARED.index, _MEASURES)
            )
            yield [name, f"`{model}`", *(f"{max(gap, key=abs):.1f}" for gap in gaps)]


def _orphans(folder: Path) -> Iterator[list[str]]:
    names = ("orphans_total", "spectrum_orphans_total", "orphans_aids", "spectrum_orphans_aids")
    for file, year in ((MALAWI, 2000), (MALAWI, 2010), (MALAWI, 2020), (FRANCE, 2010)):
        results = api.project(api.read(folder / file, "saved", match_orphans=False))
        counts = (results.series(name)[year - results.first_year] for name in names)
        yield [_FILES[file], str(year), *(f"{count:,.0f}" for count in counts)]


def _as_spectrum(folder: Path) -> Iterator[list[str]]:
    for file, name in (_FILES | _MORE_FILES).items():
        found = api.agreement(api.read(folder / file))
        saved, *ours = (found.orphans[each][2020 - found.first_year] for each in AIDS_ORPHANS)
        yield [name, f"{saved:,.0f}", *(f"{count / saved:.2f}" for count in ours)]


def _surveys(folder: Path) -> Iterator[list[str]]:
    sides = [
        api.project(api.read(folder / MALAWI, "saved", match_orphans=on)) for on in (False, True)
    ]
    for source, year, kind, age, observed in _OBSERVED:
        shares = (
            side.series(f"orphans_{kind}", age=age) / side.population_of(age) for side in sides
        )
        percents = (f"{100 * share[year - sides[0].first_year]:.1f}" for share in shares)
        yield [source, f"{age}, {_WHO[kind]}", str(observed), *percents]


def page(folder: Path) -> str:
    orphans = ["File", "Year", "All, ours", "All, Spectrum", "AIDS, ours", "AIDS, Spectrum"]
    surveys = ["Source", "Ages, and who died", "Observed", "Ours", "Matched to Spectrum"]
    tables = (
        table(
            "Engines against saved results, percent",
            ["File", "Model", *_MEASURES.values()],
            _engines(folder),
            2,
        ),
        table("Orphans against saved orphans", orphans, _orphans(folder), 2),
        table(
            "AIDS orphans in 2020, as a share of Spectrum's",
            ["File", "Saved by Spectrum", "Ours", "Ours, with the scaled deaths put back"],
            _as_spectrum(folder),
            1,
        ),
        table(
            "Orphans against Malawi's surveys, percent of children", surveys, _surveys(folder), 2
        ),
    )
    return with_tables("accuracy.md", "accuracy.py", tables)


if __name__ == "__main__":
    (DOCS / "accuracy.md").write_text(page(Path(sys.argv[1])), "utf-8")
