"""Edits written back into a Spectrum file."""

import csv
import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from estimation import api
from estimation.engine.inputs import rates
from estimation.formats.sources import read_source
from estimation.formats.spectrum.blocks import DataFile
from estimation.formats.spectrum.tags import MARK
from estimation.formats.spectrum.writer import MissingOriginalError, with_original, write_pjnz
from estimation.formats.spectrum.written_tables import WRITERS
from tests.support import shared
from tests.support.editing import with_adult_art, with_cells
from tests.support.made_up_pjnz import blocks, members, pjnz, zipped
from tests.support.strategies import varied

OPTIONAL = {
    "ProjectionValid MV2": [[1]],
    "PercentARTDelivery MV": [[80] * 61] * 2,
    "PregTermAbortion MV3": [[0] * 61],
    "PregTermAbortionPerNum MV2": [[1] * 61],
    "RatioWomenOnART MV2": [[1] * 7],
    "FRRbyLocation MV": [[1]],
    "OrphansRegionalPattern MV": [[0]],
    "RiskPopOrphans MV2": [[60, 25, 5, 10], [30, 40, 50, 70]],
    "AdultARTAdjFactor": [[0.9] * 61] * 2,
    "ChildARTAdjFactor MV": [[1.1] * 61],
    "LE MV2": [[50] * 61] * 2,
}


def read(data):
    """As Spectrum would see it, which knows nothing of the mark."""
    members = parts(data)
    unmarked = {name: content for name, content in members.items() if name != MARK}
    return read_source(zipped(unmarked) if MARK in members else data, "plan.PJNZ")


@pytest.fixture(scope="module")
def inputs():
    return read(zipped(members(blocks() | OPTIONAL) | {"plan.xml": b"\xff kept"}))


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def changed_cells(before, after):
    """By tag, with nothing of the product's own reader. Other members must be the same."""
    old, new = parts(before), parts(after)
    assert list(new) == [*old, MARK]
    (name,) = (name for name in old if old[name] != new[name])
    found, tag = {}, ""
    lines = (side[name].decode("utf-8-sig").split("\r\n") for side in (old, new))
    for first, second in zip(*lines, strict=True):
        tag = first[1 : first.index(">")] if first.startswith("<") else tag
        if first != second:
            cells = zip(*csv.reader([first, second]), strict=True)
            found.setdefault(tag, []).extend(b for a, b in cells if a != b)
    return found


def assert_reads_back(edited, written, but=()):
    back = read(written.data)
    for key in WRITERS.keys() - set(but):
        assert np.allclose(*(np.nan_to_num(each.tables[key]) for each in (back, edited)), 1e-9), key


def test_an_edit_changes_its_own_cell_and_marks_the_file_to_be_recalculated(inputs):
    written = write_pjnz(with_cells(inputs, "fertility", "children", {2025: 3.25}))
    assert changed_cells(inputs.file.original, written.data) == {
        "TFR MV": ["3.25"],
        "ProjectionValid MV2": ["0"],
    }
    assert (written.tables, written.left_out) == (("fertility",), ())


@settings(max_examples=4)
@given(st.data())
def test_any_edit_reads_back_or_is_listed(inputs, data):
    edited = data.draw(varied(inputs))
    written = write_pjnz(edited)
    listed = " ".join(map(str, written.left_out))
    # A file holds these more coarsely, or in part. The split of migrants follows survival.
    coarse = {"migration", "child_eligibility", "transmission", "orphan_method"}
    changed = {k for k in inputs.tables if edited.tables[k] is not inputs.tables[k]}
    assert_reads_back(edited, written, but=coarse)
    back = read(written.data)
    for key in changed:
        is_held = np.allclose(*(np.nan_to_num(each.tables[key]) for each in (back, edited)), 1e-9)
        assert is_held or f"{inputs.spec(key).label}: " in listed, key


def typical_edits(inputs):
    last = inputs.last_year
    edited = with_adult_art(inputs, "percent", {last: 93.5})
    edited = with_adult_art(edited, "number", {2010: 1234.5})
    for key, row, value in (
        ("child_art", "number", 4321),
        ("cotrimoxazole", "percent", 41),
        ("pmtct", "art_before_percent", 55),
        ("art_dropout", "children", 7),
        ("breastfeeding", "on_art_6-7", 12),
        ("incidence_sex_ratio", "ratio", 1.21),
        ("hiv_fertility", "20-24", 0.66),
        ("child_eligibility", "age", 3),
    ):
        edited = with_cells(edited, key, row, {2012: value})
    scaled = {key: 0.7 * edited.tables[key] for key in ("migration", "base_population")}
    return edited.with_tables(scaled)


@pytest.mark.parametrize("name", shared.ALL_FILES)
def test_a_real_file_with_no_edit_is_written_as_it_came(name):
    untouched = write_pjnz(shared.read(name, "spectrum"))
    assert (untouched.data, untouched.left_out) == (shared.spectrum_file(name).read_bytes(), ())


@pytest.mark.parametrize("name", [shared.MALAWI, shared.BOTSWANA, shared.DOMINICAN])
def test_each_generation_of_real_files_reads_back_with_just_the_edits(name):
    edited = typical_edits(shared.read(name, "spectrum"))
    written = write_pjnz(edited)
    assert not written.left_out
    assert_reads_back(edited, written)


def test_edited_incidence_is_not_left_for_spectrum_to_adjust_back():
    inputs = read(pjnz(blocks() | OPTIONAL | {"EPPPrevAdj MV": [[1]]}))
    edited = with_cells(inputs, "incidence", "percent", {2025: 0.01})
    written = write_pjnz(edited)
    assert_reads_back(edited, written)
    changed = changed_cells(inputs.file.original, written.data)
    assert changed["EPPPrevAdj MV"] == changed["IncidenceOptions MV"] == ["0"]
    assert "direct input" in str(written.remarks[0])


@pytest.mark.parametrize("name", [shared.BOTSWANA, shared.DOMINICAN])
def test_an_older_block_that_repeats_an_input_follows_it(name):
    inputs = shared.read(name, "spectrum")
    edited = with_cells(inputs, "incidence", "percent", {2015: 0.123})
    edited = with_cells(edited, "incidence_sex_ratio", "ratio", {2015: 1.1234})
    (text,) = (v for k, v in parts(write_pjnz(edited).data).items() if k.endswith(".DP"))
    file = DataFile(text.decode("utf-8-sig"))
    assert file.block("IncidenceInput MV").by_year() == approx(edited.tables["incidence"])
    by_pattern = file.block("SexRatioByEpidPatt MV").by_year(6)
    # The Dominican Republic's ratio is EPP's, so its patterns repeat nothing.
    assert np.argwhere(by_pattern == 1.1234).tolist() == [[4, 45]] * (name == shared.BOTSWANA)


def test_the_older_incidence_follows_where_nothing_is_adjusted():
    inputs = read(pjnz(blocks() | OPTIONAL | {"IncidenceInput MV": [[0.5] * 61]}))
    written = write_pjnz(with_cells(inputs, "incidence", "percent", {2025: 0.01}))
    changed = changed_cells(inputs.file.original, written.data)
    assert changed["IncidenceInput MV"] == changed["IncidenceByFit MV4"]


def test_life_expectancy_is_written_as_the_survival_that_gives_it(inputs):
    edited = with_cells(inputs, "life_expectancy", "female", {2030: 75})
    written = write_pjnz(edited)
    assert rates.survival(read(written.data)) == approx(rates.survival(edited))
    assert len(changed_cells(inputs.file.original, written.data)["LE MV2"]) == 1


def test_what_a_file_cannot_hold_is_listed(made_up_file):
    plain = api.read(made_up_file)
    edited = with_cells(plain.with_last_year(2040), "prevalence", "percent", {2020: 9})
    edited = with_cells(edited, "abortions", "percent", {2020: 2})
    edited = with_cells(edited, "migration", "male_22", {2020: 900})
    written = write_pjnz(edited.with_tables({"unit_costs": 2 * edited.tables["unit_costs"]}))
    listed = "\n".join(map(str, written.left_out))
    for words in ("not prevalence", "Unit costs", "ends in 2030", "Abortions: ", "five-year"):
        assert words in listed
    back = read(written.data)
    assert back.tables["migration"][20:25, 50].sum() == approx(
        edited.tables["migration"][20:25, 50].sum()
    )


def test_with_goals_an_edit_to_incidence_is_listed_and_nothing_is_written():
    inputs = read(zipped(members() | {"made-up.HV": b"x"}))
    written = write_pjnz(with_cells(inputs, "incidence", "percent", {2025: 0.01}))
    assert written.data == inputs.file.original
    assert "Goals" in str(written.left_out[0])


def test_a_file_with_semicolons_keeps_its_decimal_commas():
    text = members(blocks() | OPTIONAL)["made-up.DP"].replace(b",", b";").replace(b".", b",")
    edited = with_cells(read(zipped({"a.DP": text})), "fertility", "children", {2025: 3.25})
    assert b";3,25;" in parts(write_pjnz(edited).data)["a.DP"]


def test_a_projection_stored_without_its_file_asks_for_that_very_file(inputs):
    stored = replace(inputs, file=replace(inputs.file, original=b""))
    with pytest.raises(MissingOriginalError, match=r"plan\.PJNZ"):
        write_pjnz(stored)
    other = write_pjnz(with_cells(inputs, "fertility", "children", {2025: 3.25})).data
    with pytest.raises(api.InputError, match="not the file"):
        with_original(stored, other, "other.PJNZ")
    both = zipped({"a.PJNZ": other, "b.PJNZ": inputs.file.original})
    assert write_pjnz(with_original(stored, both, "both.zip")).data == inputs.file.original
