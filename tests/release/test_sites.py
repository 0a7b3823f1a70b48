"""A data folder and a backup of the release, opened by today's site."""

import re
import zipfile
from html import unescape

import numpy as np
import pytest

from estimation import api
from estimation.engine.arrays import share
from estimation.engine.models.running import epidemic_of
from estimation.engine.official import official_anchor
from tests.release.reading import differences, figures_in, history_in, inputs_seen, numbers_in
from tests.release.shown import ADDED_UP, CALCULATED_AGAIN, SHOWN, STORED, text_of
from tests.support import servers
from tests.support.shared import ROOT
from tests.support.visitor import Visitor, hidden_fields

SITE = SHOWN["site"]
PROJECTIONS, LINKS = SITE["projections"], SITE["links"]
PATHS = {key: projection["path"] for key, projection in PROJECTIONS.items()}


def bring_back_the_deleted_one(visitor):
    assert visitor.get(PATHS["deleted"]).status == 404
    assert visitor.post(f"{PATHS['deleted']}bring-back", {}).status == 200


@pytest.fixture(scope="module")
def planner(serve, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with zipfile.ZipFile(STORED / "data-folder.zip") as archive:
        archive.extractall(folder)
    with serve(folder) as visitor:
        bring_back_the_deleted_one(visitor)
        yield visitor


def exported(visitor, key, folder):
    answer = visitor.get(f"{PATHS[key]}export")
    assert answer.status == 200
    (folder / "now.orphansite").write_bytes(answer.body)
    return inputs_seen(api.read(folder / "now.orphansite"))


def status_when_over(visitor, run):
    path = f"{PATHS[run['of']]}runs/{run['id']}/status"
    return servers.wait_for(lambda: not (now := visitor.get(path).json())["waiting"] and now)


def check_projection(visitor, key, folder):
    then = PROJECTIONS[key]
    assert then["name"] in unescape(text_of(visitor, then["path"]))
    for run, figures in then["runs"].items():
        now = figures_in(text_of(visitor, f"{then['path']}?run={run}&download=all"))
        assert not list(differences(figures, now, ADDED_UP))
    if "inputs" in then:
        # A scenario's notes are the site's own words, which may change.
        worded = {"notes": {}} if then["name"].startswith("Scenario") else {}
        assert not list(differences(then["inputs"] | worded, exported(visitor, key, folder)))


def check_page(visitor, page):
    then = numbers_in(page["csv"])
    assert len(then) > 1
    assert then <= numbers_in(text_of(visitor, page["path"]))


def check_calculated_again(visitor, key, folder):
    """Today's engine, on inputs that are whole, gives every figure that the release gave."""
    assert not list(differences(PROJECTIONS[key]["inputs"], exported(visitor, key, folder)))
    now = figures_in(text_of(visitor, f"{PATHS[key]}?download=all"))
    then, inputs = SITE["finished"][key], api.read(folder / "now.orphansite")
    assert then.keys() <= now.keys()
    direct, anchor = api.project(inputs), official_anchor(inputs)
    for name, array in (
        ("population",) * 2,
        ("aids_deaths",) * 2,
        ("new_infections", "infections"),
    ):
        found = list(now[f"{name} both all"].values())
        assert found == pytest.approx(direct.series(name), rel=CALCULATED_AGAIN)
        # The release's matching scaled a rise as well as a fall.
        saved, edited, unedited = (
            getattr(each, array) for each in (anchor.epidemic, epidemic_of(inputs), anchor.own)
        )
        as_then = saved + (edited - unedited) * np.minimum(share(saved, unedited, empty=1), 1)
        shown = list(then[f"{name} both all"].values())
        assert shown == pytest.approx(as_then.clip(0).sum(axis=(0, 1)), rel=CALCULATED_AGAIN)


def check_waiting_runs(visitor, folder):
    waiting = [run for run in SITE["runs"] if run["status"] in ("queued", "collecting")]
    assert {"projection", "preview", "ranges", "draws_10"} <= {run["kind"] for run in waiting}
    for run in waiting:
        # A chunk of draws is cleared away once it has been counted.
        ends = ("done", "replaced") if run["kind"].startswith("draws_") else ("done",)
        assert status_when_over(visitor, run)["status"] in ends, run
    check_calculated_again(visitor, "queued", folder)
    check_page(visitor, SITE["collected"])


@pytest.mark.parametrize("key", PROJECTIONS)
def test_each_projection_keeps_its_inputs_and_its_results(planner, key, tmp_path):
    check_projection(planner, key, tmp_path)


@pytest.mark.parametrize("name", [name for name in SITE["pages"] if name != "explanation"])
def test_each_stored_run_shows_its_figures_without_being_calculated_again(planner, name):
    page = SITE["pages"][name]
    check_page(planner, page)
    text_of(planner, page["path"].removesuffix("&download=csv"))


def test_an_explanation_gives_the_same_parts(planner):
    """It belongs to the engine that made it, so it may be made again."""
    page = SITE["pages"]["explanation"]
    now = servers.wait_for(lambda: numbers_in(text_of(planner, page["path"])))
    assert {293.84, 618.7} <= now & numbers_in(page["csv"])  # All but what matching adds.


@pytest.mark.parametrize("key", ["file", "district", "cut", "nested", "registry", "workforce"])
def test_every_page_that_a_stored_projection_links_to_opens(planner, key):
    linked = re.findall(rf'href="({PATHS[key]}[\w/-]*/)"', text_of(planner, PATHS[key]))
    assert len(set(linked)) > 3
    for path in set(linked):
        text_of(planner, path)


def test_runs_that_were_waiting_finish(planner, tmp_path):
    check_waiting_runs(planner, tmp_path)


def test_a_failed_run_can_be_run_again(planner, tmp_path):
    (failed,) = [run for run in SITE["runs"] if run["status"] == "failed"]
    assert status_when_over(planner, failed)["status"] == "failed"
    planner.post(f"{PATHS['failed']}run-again", {})
    planner.wait_for_results(PATHS["failed"])
    check_calculated_again(planner, "failed", tmp_path)


@pytest.mark.parametrize("language", ["es", "fr", "pt"])
def test_stored_history_reads_translated(planner, language):
    for key in ("file", "every-table", "targets", "cut", "95", "saved", "nested"):
        path = f"{PATHS[key]}history/"
        english, now = (history_in(text_of(planner, path, each)) for each in ("en", language))
        for version, words in PROJECTIONS[key]["history"]["en"].items():
            assert now[version] not in ("", words, english[version])
            assert set(re.findall(r"\d+", words)) <= set(re.findall(r"\d+", now[version]))


def test_what_people_wrote_and_shared_is_still_there(planner):
    file = PATHS["file"]
    for path, typed in (
        (f"{file}history/", "As approved"),
        (f"{file}history/", "A made-up reason"),
        (f"{file}history/2/", "Made-up second"),
        (f"{file}inputs/incidence/", "¿De dónde viene esta cifra?"),
        (f"{file}results/indicators/?indicator=aids_deaths&from=1980", "A made-up register"),
        ("/extract/", "Yearly report"),
    ):
        assert typed in unescape(text_of(planner, path)), path
    assert text_of(planner, LINKS["extract"]) == SITE["extract"]

    stranger = Visitor(planner.address)
    assert "Planificación" in unescape(text_of(stranger, LINKS["invitation"]))
    public = figures_in(text_of(stranger, f"{LINKS['public']}?download=all"))
    runs = PROJECTIONS["file"]["runs"]
    assert not list(differences(runs[max(runs, key=int)], public, ADDED_UP))
    guest = stranger.sign_in("guest")
    seen = [guest.get(PATHS[key]).status for key in ("file", "district", "saved")]
    assert seen == [200, 200, 404]


@pytest.mark.parametrize("key", ["saved", "archived"])
def test_official_and_archived_projections_stay_locked(planner, key, tmp_path):
    path = PATHS[key]
    edit = planner.editor_form(path, "incidence") | {"c0_3": "1.25", "action": "save"}
    assert planner.post(f"{path}inputs/incidence/", edit).status < 500
    assert not list(differences(PROJECTIONS[key]["inputs"], exported(planner, key, tmp_path)))


def test_an_older_version_can_be_restored_from_history(planner, tmp_path):
    first = SHOWN["exports"]["every-table-file"]["inputs"]
    assert list(differences(first, exported(planner, "every-table", tmp_path)))
    text_of(planner, f"{PATHS['every-table']}history/1/?against=4")
    page = f"{PATHS['every-table']}history/1/"
    assert planner.post(f"{page}restore", hidden_fields(planner.get(page).text)).status == 200
    assert not list(differences(first, exported(planner, "every-table", tmp_path)))
    planner.wait_for_results(PATHS["every-table"])


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    if request.param == "sqlite":
        yield {}
    else:
        with servers.postgres() as server:
            yield {"DATABASE_URL": server.new_database()}


def test_the_backup_restores_whole(serve, database, tmp_path):
    with serve(tmp_path, STORED / "backup.zip", **database) as visitor:
        bring_back_the_deleted_one(visitor)
        # One of each kind of row. The data folder holds the same rows, and has them all checked.
        for key in ("every-table", "cut", "nested", "registry", "workforce", "deleted"):
            check_projection(visitor, key, tmp_path)
        for name in ("until", "members", "aggregate ranges", "agreement"):
            check_page(visitor, SITE["pages"][name])
        check_waiting_runs(visitor, tmp_path)


def test_the_members_of_an_aggregate_in_the_oldest_backup_are_shown(serve, tmp_path):
    """That backup holds its members' captions as plain words."""
    with serve(tmp_path, ROOT / "tests/server/stored/backup-v1.zip") as visitor:
        listed = set(re.findall(r'href="(/projections/[\w-]+/)"', text_of(visitor, "/")))
        answers = [visitor.get(f"{path}results/members/") for path in listed]
        assert sorted(answer.status for answer in answers) == [200, 404, 404, 404, 404]
