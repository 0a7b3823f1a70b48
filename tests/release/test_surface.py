"""Programs written against the release keep working. Things may be added, and never taken away."""

import json

import pytest
from django.conf import settings

from estimation.engine.uncertainty.ranges import USUAL_DRAWS
from tests.release import surface
from tests.release.reading import differences
from tests.release.shown import STORED

RELEASED = json.loads((STORED / "surface.json").read_text())


def broken_calls(then, now):
    """The names that are gone, or that no longer take the arguments that they took."""

    def still_takes(old, new):
        ordered = [each for each in old if "KEYWORD_ONLY" not in each]
        names = {each.split()[0]: each for each in new}
        kept = all(accepts(each, names.get(each.split()[0], "")) for each in old)
        in_order = [each.split()[0] for each in ordered] == list(names)[: len(ordered)]
        added = (each for name, each in names.items() if name not in {o.split()[0] for o in old})
        return kept and in_order and not any(each.endswith(" required") for each in added)

    def accepts(old, new):
        return old == new or (old.endswith(" required") and old.split()[:2] == new.split()[:2])

    return {
        name: now.get(name, "gone")
        for name, old in then.items()
        if name not in now or (old and not still_takes(old, now[name]))
    }


def lost_ids(then, now, place=""):
    """As `differences`, where a text is a list of ids that may grow."""
    for key, old in then.items():
        if key not in now:
            yield f"{place}/{key}"
        elif isinstance(old, dict):
            yield from lost_ids(old, now[key], f"{place}/{key}")
        else:
            yield from (f"{place}/{key}/{each}" for each in {*old.split()} - {*now[key].split()})


@pytest.fixture(scope="module")
def returned():
    return surface.returned(STORED)


def test_the_python_interface_takes_the_same_arguments():
    now = surface.functions()
    # None stands for the same 1,000, so that `quick` can tell whether a number was given.
    usual = str(USUAL_DRAWS)
    now["uncertainty"][1] = now["uncertainty"][1].replace("None", usual)
    assert not broken_calls(RELEASED["functions"], now)


@pytest.mark.parametrize("name", RELEASED["returned"])
def test_what_it_returns_keeps_its_attributes(returned, name):
    assert not broken_calls(RELEASED["returned"][name], surface.attributes(returned[name]))


def test_results_keep_their_arrays(returned):
    assert not list(differences(RELEASED["arrays"], surface.array_names(returned["Results"])))


def test_tables_keep_their_rows_columns_and_choices():
    assert not list(lost_ids(RELEASED["tables"], surface.tables(STORED)))


def test_indicators_keep_their_ages_and_sexes_and_their_usual_age():
    now = surface.indicators()
    assert not list(lost_ids(RELEASED["indicators"], now))
    for key, then in RELEASED["indicators"].items():
        assert now[key]["bands"].split()[0] == then["bands"].split()[0], key


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_keeps_its_flags_and_needs_no_new_one(command):
    then, now = RELEASED["commands"][command], surface.commands()[command]
    for flag, old in then.items():
        new = now[flag]
        assert new["takes"] == old["takes"] or (old["takes"], new["takes"]) == ("None", "?"), flag
        if new["choices"]:
            assert old["choices"], flag
            assert {*old["choices"].split()} <= {*new["choices"].split()}, flag
    for flag in (flag for flag in now if now[flag]["required"]):
        assert then[flag]["required"], flag


def test_the_site_keeps_its_routes_settings_and_task():
    from orphansite.celery import app

    then = RELEASED["site"]
    assert not set(then["routes"]) - set(surface.routes())
    code = "".join(path.read_text("utf-8") for path in surface.sources())
    assert not [name for name in then["variables"] if f'"{name}"' not in code]
    assert not set(then["settings"]) - set(dir(settings))
    app.loader.import_default_modules()
    assert then["task"] in app.tasks
