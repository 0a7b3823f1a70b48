"""A Spectrum file that Orphansite wrote gives the results that its projection showed."""

import io
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from estimation import api
from estimation.formats.sources import read_source
from estimation.formats.spectrum.editor import Editor
from estimation.formats.spectrum.tags import MARK, Tag
from estimation.formats.spectrum.writer import write_pjnz
from estimation.formats.storage.export import write_export
from orphansite.cli.main import main
from tests.formats.test_pjnz_writer import OPTIONAL, parts, read
from tests.support import shared
from tests.support.editing import with_adult_art, with_cells
from tests.support.made_up_pjnz import blocks, pjnz, zipped

COMPARED = ("population", "on_art", "aids_deaths", "new_infections", "orphans_aids")


def on_the_site(data):
    return read_source(data, "plan.PJNZ")


def reopened(inputs):
    return on_the_site(write_pjnz(inputs).data)


def with_less_art(inputs, percent=60):
    return with_adult_art(inputs, "percent", dict.fromkeys(inputs.years[-6:], percent))


def assert_same_results(back, shown):
    ours, theirs = api.project(back), api.project(shown)
    for name in COMPARED:
        count = min(len(ours.years), len(theirs.years))
        assert ours.series(name)[:count] == approx(theirs.series(name)[:count], rel=1e-6), name


@pytest.fixture(scope="module")
def opened():
    return on_the_site(pjnz(blocks() | OPTIONAL))


@pytest.mark.parametrize("name", shared.EVERY_FILE)
def test_a_real_file_reopens_with_its_edits_results(name):
    opened = on_the_site(shared.spectrum_file(name).read_bytes())
    edited = with_less_art(opened, 40)
    edited = edited.with_tables({"base_population": 1.01 * edited.tables["base_population"]})
    back = reopened(edited)
    assert_same_results(back, edited)
    now, before = (api.project(each).series("on_art")[-1] for each in (back, opened))
    assert now != approx(before, rel=0.1)
    assert (back.file.notices, back.file.unused) == (opened.file.notices, opened.file.unused)


@pytest.mark.parametrize("name", [shared.MALAWI, shared.ZIMBABWE])
def test_a_scenario_reopens_with_its_results(name):
    baseline = with_less_art(on_the_site(shared.spectrum_file(name).read_bytes()), 90)
    cut = api.Scenario("funding_cut", 2026, depths={"adult_art": 40}, transmission=True)
    scenario = api.with_scenario(baseline, cut)
    back = reopened(scenario)
    assert back.years == baseline.years
    assert_same_results(back, scenario)


def test_python_and_the_command_line_agree_with_the_site(opened, tmp_path, capsys):
    edited, path = replace(with_less_art(opened), model="aim"), tmp_path / "out.PJNZ"
    path.write_bytes(write_pjnz(edited).data)
    assert_same_results(api.read(path), edited)
    assert_same_results(api.read(path, "spectrum"), replace(edited, model="spectrum"))
    assert main(["project", str(path)]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert printed["value"].to_numpy() == approx(
        api.project(edited).frame()["value"].to_numpy(), nan_ok=True
    )


def test_the_saved_model_shows_the_files_results_and_says_what_it_ignores(opened):
    data = write_pjnz(with_less_art(opened)).data
    saved = read_source(data, "plan.PJNZ", "saved")
    assert_same_results(saved, replace(opened, model="saved"))
    assert any("ignore edits" in str(notice) for notice in api.project(saved).notices)
    assert reopened(saved).model == "saved"


def test_a_second_export_is_still_measured_from_the_first_file(opened):
    first = write_pjnz(with_less_art(opened)).data
    stored = read_source(write_export(on_the_site(first)), "stored.orphansite")
    assert write_pjnz(stored).data == first
    more = with_cells(stored, "fertility", "children", {2025: 3.25})
    assert set(write_pjnz(more).tables) == {"adult_art", "fertility"}
    wanted = with_cells(with_less_art(opened), "fertility", "children", {2025: 3.25})
    assert_same_results(reopened(more), wanted)

    undone = write_pjnz(stored.with_tables({"adult_art": opened.tables["adult_art"]})).data
    assert read(undone).tables["adult_art"] == approx(opened.tables["adult_art"], nan_ok=True)
    assert_same_results(on_the_site(undone), opened)


def resaved(data, *cells):
    """As another program would leave it, keeping the members that it does not know."""
    members = parts(data)
    editor = Editor(members["made-up.DP"])
    for tag, values in cells:
        editor.put(tag, 1, values)
    return zipped(members | {"made-up.DP": editor.to_bytes()})


CALCULATED, OTHER_BIRTHS = (Tag.RESULTS_ARE_CURRENT, 1), (Tag.BIRTHS, [7000] * 61)


@pytest.mark.parametrize("cells", [[CALCULATED, OTHER_BIRTHS], [CALCULATED], [OTHER_BIRTHS]])
def test_the_mark_is_not_believed_once_spectrum_has_calculated(opened, cells):
    data = resaved(write_pjnz(with_less_art(opened)).data, *cells)
    fresh = on_the_site(data)
    assert_same_results(fresh, replace(fresh, model="saved"))
    assert write_pjnz(fresh).data == data
    edited = with_less_art(fresh, 30)
    assert_same_results(reopened(edited), edited)


def test_edits_made_elsewhere_and_not_calculated_count_too(opened):
    data = resaved(write_pjnz(with_less_art(opened)).data, (Tag.FERTILITY, [4] * 61))
    wanted = with_less_art(opened).with_tables({"fertility": [4] * 61})
    assert_same_results(on_the_site(data), wanted)


@pytest.mark.parametrize("mark", [b"", b"PK", zipped({"manifest.json": "[]"})])
def test_a_damaged_mark_leaves_a_file_that_says_its_results_are_old(opened, mark):
    members = parts(write_pjnz(with_less_art(opened)).data)
    back = on_the_site(zipped(members | {MARK: mark}))
    assert "older than its inputs" in str(back.file.notices[0])


def test_notes_stay_behind(opened):
    noted = replace(with_less_art(opened), notes={"adult_art": "Not for others"})
    assert reopened(noted).notes == {}
