import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from estimation import api
from estimation.formats.sources import read_source
from estimation.formats.storage.export import write_export
from estimation.formats.storage.upgrade import VERSION
from tests.support.made_up_pjnz import epp_text, members, zipped

# Written by the first release, from made-up figures. Every later release must open them.
STORED = Path(__file__).parent / "stored"


def test_a_file_projection_of_format_1_opens():
    inputs = api.read(STORED / "from-file-v1.orphansite")
    assert (inputs.name, inputs.model, inputs.years) == (
        "Made-up file",
        "spectrum",
        range(1970, 1991),
    )
    assert inputs.notes == {"incidence": "Invented for a test."}
    assert inputs.epp.draw_counts.tolist() == [3, 5]
    assert inputs.tables["incidence"][0, -1] == 1.25
    results = api.project(inputs)
    assert results.matched
    assert results.series("spectrum_orphans_total")[15] == approx(207_350, abs=1)
    assert results.series("orphans_total")[15] == approx(207_350, abs=1)


def test_a_country_projection_of_format_1_opens():
    inputs = api.read(STORED / "from-country-v1.orphansite")
    assert inputs.illustrative
    assert (inputs.country.census.year, inputs.currency) == (1985, "XYZ")
    for each in (inputs, api.fit_demography(inputs)):
        assert api.project(each).series("population")[15] == approx(500_000, rel=0.001)


def test_an_export_holds_everything():
    inputs = read_source(zipped(members() | {"a.SPU": epp_text([(3, 0.9)])}), "a.PJNZ", "aim")
    inputs = replace(inputs, notes={"pmtct": "Rapport d'activité"}, match_orphans=True)
    again = read_source(write_export(inputs), "a.orphansite")
    assert write_export(again) == write_export(inputs)
    assert api.project(again).frame().equals(api.project(inputs).frame())


def changed(inputs, manifest=lambda found: None, parts=None):
    with zipfile.ZipFile(io.BytesIO(write_export(inputs))) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    found = json.loads(contents["manifest.json"])
    manifest(found)
    return zipped(contents | {"manifest.json": json.dumps(found)} | (parts or {}))


def settings(manifest):
    return manifest["description"]["settings"]


def layout(manifest):
    return manifest["description"]["layouts"]["uncertainty"]


def with_point(**faults):
    line = {"indicator": "births", "sex": "both", "age": "all"}
    point = line | {"year": 2000, "value": 1, "source": "A census"} | faults
    return {"manifest": lambda found: found["description"].update(points=[point])}


def with_shape(shape):
    return {"manifest": lambda found: found["arrays"].update({"tables/incidence": shape})}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"manifest": lambda found: found.update(version=VERSION + 1)}, "newer Orphansite"),
        ({"manifest": lambda found: found.update(format="orphansite-backup")}, "not a projection"),
        ({"manifest": lambda found: found["description"].pop("settings")}, "damaged"),
        (
            {"manifest": lambda found: settings(found).update(last_year=2040)},
            "shape",
        ),
        (
            {"manifest": lambda found: found["arrays"].pop("tables/survival")},
            '"survival" is missing',
        ),
        (
            {"manifest": lambda found: found["arrays"].update({"un_data/population": [81, 2, 16]})},
            "damaged",
        ),
        ({"parts": {"manifest.json": "{"}}, "damaged"),
        (with_point(year=99999), "damaged"),
        (with_point(value="many"), "damaged"),
        (with_point(source="a" * 201), "damaged"),
        ({"manifest": lambda found: found["description"].update(planning_years=[9, 1])}, "damaged"),
        ({"manifest": lambda found: found["description"].update(name="a\ud800")}, "damaged"),
        ({"manifest": lambda found: found["description"].update(name="a\0")}, "damaged"),
        (
            {"manifest": lambda found: settings(found).update(illustrative=np.nan)},
            "damaged",
        ),
        (
            {"manifest": lambda found: settings(found).update(match_saved="no")},
            "damaged",
        ),
        (
            with_shape([0.5, 132]),
            "damaged",
        ),
        (
            with_shape([-1, -66]),
            "damaged",
        ),
        (
            {
                "manifest": lambda found: found["description"]["layouts"]["uncertainty"][
                    "rows"
                ].append("later")
            },
            '"later", which only a newer Orphansite knows',
        ),
        ({"parts": {"tables/incidence.f64": b"1234"}}, "damaged"),
        ({"parts": {"tables/incidence.f64": np.full(66, -1.0).tobytes()}}, "1970: -1 is outside"),
    ],
)
def test_a_damaged_export_is_refused(example, damage, cause):
    with pytest.raises(api.InputError, match=f"^a.orphansite: .*{cause}"):
        read_source(changed(example, **damage), "a.orphansite")


# Santos: double and distinct orphans add up to maternal and paternal. Workforce: people x rates.
@pytest.mark.parametrize(("name", "total"), [("registry", 2 * 627.531), ("workforce", 786.1915)])
def test_an_estimate_of_format_1_opens(name, total):
    figures = api.estimate(api.read(STORED / f"{name}-v1.orphansite")).frame().iloc[:, -1]
    assert figures.sum() == pytest.approx(total, abs=0.002)
