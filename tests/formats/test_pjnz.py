import io
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.inputs.differences import table_differences
from estimation.formats.files import LARGEST_FILE, LARGEST_UNPACKED
from estimation.formats.sources import read_source
from tests.support import shared
from tests.support.editing import at
from tests.support.made_up_pjnz import blocks, data_text, members, pjnz, zipped


def read(data, model=None):
    return read_source(data, "plan.PJNZ", model)


def with_cell(tag, row, column, value):
    tags = blocks()
    tags[tag][row][column] = value
    return pjnz(tags)


def without(*absent):
    return pjnz({tag: rows for tag, rows in blocks().items() if tag not in absent})


@pytest.fixture(scope="module")
def clean():
    return read(pjnz())


def test_inputs_are_read_in_the_units_that_planners_type(clean, example):
    assert (clean.name, clean.place.country, clean.place.sub_saharan) == (
        "Made-up file",
        "Zambia",
        True,
    )
    assert (clean.model, clean.years, clean.mid_year) == ("spectrum", range(1970, 2031), False)
    for key in ("incidence", "adult_art", "pmtct", "child_art", "breastfeeding", "survival"):
        assert clean.tables[key] == approx(example.tables[key][:, :61], nan_ok=True), key
    assert clean.tables["migration"].sum(axis=0) == approx(900)


def resaved(change_text=str, encoding="utf-8-sig", rename=str, extra=None):
    parts = {
        rename(name): change_text(data.decode("utf-8-sig")).encode(encoding)
        for name, data in members().items()
    }
    return zipped(parts | (extra or {}))


OTHER_MACHINES = {
    "no byte-order mark": lambda: resaved(encoding="utf-8"),
    "Unix line ends": lambda: resaved(lambda text: text.replace("\r\n", "\n")),
    "a quoted decimal comma": lambda: resaved(lambda text: text.replace(",,,6.35", ',,,"6,35"')),
    "a bare decimal comma": lambda: resaved(lambda text: text.replace(",,,6.35\r", ",,,6,35\r")),
    "semicolons": lambda: resaved(lambda text: text.replace(",", ";").replace(".", ",")),
    "a folder": lambda: resaved(rename=lambda name: f"Côte/{name.lower()}"),
    "macOS": lambda: resaved(extra={"__MACOSX/._made-up.DP": b"\0\5", "._made-up.DP": b"\0\5"}),
    "Windows-1252": lambda: resaved(lambda text: text.replace("A label", "Étiquette"), "cp1252"),
    "unknown and repeated tags": lambda: resaved(
        lambda text: (
            f'<New MV9>,\r\n,<Value>,,"open\r\n<End>\r\n{text}\r\n<TFR MV>\r\n,<Value>,,1\r\n<End>'
        )
    ),
}


@pytest.mark.parametrize("form", OTHER_MACHINES)
def test_a_file_from_another_machine_gives_the_clean_files_inputs(clean, form):
    inputs = read(OTHER_MACHINES[form]())
    assert not list(table_differences(clean, inputs))
    assert inputs.file.version == "6.35"
    assert np.array_equal(inputs.file.epidemic.hiv, clean.file.epidemic.hiv)


def test_an_accented_name_survives():
    assert read(pjnz(name="São Tomé 2024")).name == "São Tomé 2024"


@pytest.mark.parametrize(
    ("version", "is_mid_year"),
    [('"6,13"', True), ("6.19", True), ("6.2", False), ("6.43 Beta 11", False)],
)
def test_results_say_which_date_a_year_means(version, is_mid_year):
    results = api.project(read(with_cell("ValidVers MV", 0, 0, version), "saved"))
    assert ("1 July" in str(results.basis())) == is_mid_year


def test_old_files_have_art_spread_from_age_groups(clean):
    old = read(without("OnARTBySingleAge MV", "NewInfectionsBySingleAge MV")).file.epidemic
    assert old.art.sum(axis=1) == approx(clean.file.epidemic.art.sum(axis=1))
    assert old.art[1, 30:35, 50] / old.hiv[1, 30:35, 50] == approx(
        old.art[1, 30, 50] / old.hiv[1, 30, 50]
    )


def test_with_goals_incidence_comes_from_the_saved_results(clean):
    tags = blocks()
    tags["IncidenceByFit MV4"][1] = [0] * 61
    inputs = read(zipped(members(tags) | {"made-up.HV": b"x"}))
    assert inputs.tables["incidence"] == approx(clean.tables["incidence"])


def test_art_numbers_are_reallocated_then_adjusted_unless_switched_off():
    tags = blocks() | {
        "HAARTBySex MV": [[1000] * 61] * 3,
        "HAARTBySexPerNum MV": [[0] * 61] * 3,
        "AdultPatsAllocToFromOtherRegion": [[100] * 61] * 2,
        "AdultARTAdjFactor": [[0.5] * 61] * 2,
    }
    assert read(pjnz(tags)).row("adult_art", "male_number")[50] == 550
    assert (
        read(pjnz(tags | {"AdultARTAdjFactorFlag": [[0]]})).row("adult_art", "male_number")[50]
        == 1000
    )


def test_a_fault_in_spectrums_own_tables_stops_only_its_model():
    data = without("ChildARTDist MV")
    with pytest.raises(api.InputError, match="<ChildARTDist MV> is missing"):
        read(data, "spectrum")
    inputs = read(data)
    assert (inputs.model, inputs.models) == ("aim", ["aim", "saved"])
    assert "ChildARTDist" in str(api.project(inputs).notices[0])


def unpacking_to(size):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a.DP", b"0")
        archive.filelist[0].file_size = size
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"year,percent", "neither a Spectrum file"),
        (lambda: pjnz()[:50_000], "cut off"),
        (lambda: b"PK" + bytes(LARGEST_FILE), "limit of 100 MB"),
        (lambda: unpacking_to(LARGEST_UNPACKED + 1), "limit of 500 MB"),
        (lambda: zipped({"notes.txt": "x"}), "no .DP"),
        (lambda: zipped(members() | {"b.dp": "x"}), "more than one .DP"),
        (
            lambda: zipped({"a.DP": data_text(blocks())[:-100]}),
            "cut off inside <IncidenceAdjustmentFactor MV>",
        ),
        (lambda: zipped({"a.DP": data_text(blocks())[:200_000]}), "(seems to be|part is) cut off"),
        (lambda: without("TFR MV"), "<TFR MV> is missing"),
        (
            lambda: with_cell("TFR MV", 0, 30, "high"),
            '<TFR MV>, data row 1, 2000: "high" is not a number',
        ),
        (lambda: with_cell("TFR MV", 0, 30, "NAN"), '"NAN" is not a number'),
        (
            lambda: with_cell("HAARTBySex MV", 2, 50, 140),
            "<HAARTBySex MV>.*Women, percent, 2020: 140 is outside",
        ),
        (
            lambda: with_cell("CD4ThreshHoldAdults MV", 0, 50, -5),
            "<CD4ThreshHoldAdults MV>.*2020: -5 is outside",
        ),
        (
            lambda: with_cell("IncidenceOptions MV", 0, 0, 9),
            "Options MV>: 9 is not one of the 6 rows",
        ),
        (
            lambda: pjnz(blocks() | {"SurvRate MV2": blocks()["SurvRate MV2"][:6]}),
            "has 6 rows of data, where 164 are needed",
        ),
        (lambda: with_cell("FinalYear MV2", 0, 0, 9999), "FinalYear.*1950-2100"),
        (lambda: with_cell("FinalYear MV2", 0, 0, 2040), "empty in 2040.*FinalYear"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(make, cause):
    with pytest.raises(api.InputError, match=f"^plan.PJNZ: .*{cause}"):
        read(make())


@given(st.data())
def test_any_damaged_line_gives_inputs_or_a_clear_error(data):
    lines = members()["made-up.DP"].decode("utf-8-sig").split("\r\n")
    near_tags = [
        index + step for index, line in enumerate(lines[:-4]) if line[0] == "<" for step in range(4)
    ]
    lines[data.draw(st.sampled_from(near_tags))] = data.draw(st.text(',"<>-1e9. \0', max_size=12))
    try:
        read(zipped({"a.DP": "\n".join(lines)})).require_valid()
    except api.InputError as error:
        assert str(error).startswith("plan.PJNZ: ")  # noqa: PT017


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (shared.MALAWI, [936_946, 11_195, 68_031, 2_453]),
        (shared.NORTHERN, [91_598, 1_043, 4_927, 216]),
        (shared.TEST_CASE, [413_855, 96, 9_626, 657]),
        (shared.FRANCE, [177_245, 681, 1_181, 103]),
        (shared.NORTHERN_2019, [77_554, 1_168, 5_236, 189]),
        (shared.BOTSWANA, [386_659, 3_838, 6_795, 253]),
        (shared.DOMINICAN, [64_268, 1_376, 1_074, 46]),
    ],
)
def test_saved_results_of_real_files(name, expected):
    wanted = (
        ("hiv_population", "15+"),
        ("aids_deaths", "15+"),
        ("hiv_population", "0-14"),
        ("new_infections", "0-14"),
    )
    assert [at(shared.projected(name, "saved"), 2020, *each) for each in wanted] == approx(
        expected, abs=1
    )


def test_a_real_region_is_named_with_what_was_not_used():
    inputs = shared.read(shared.NORTHERN, "spectrum")
    assert str(inputs.place) == "Northern Region, Malawi"
    assert "special groups" in str(inputs.file.unused[0])
    assert "older than its inputs" in str(inputs.file.notices[0])
