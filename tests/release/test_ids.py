"""Users' files, programs and queues hold these ids. They may be added to, and never taken away."""

import json

from estimation import api
from tests.release.shown import STORED

RELEASED = json.loads((STORED / "surface.json").read_text())


def test_tables_keep_their_rows_columns_and_choices():
    specs = dict(api.TABLES)
    for name in ("registry", "workforce"):
        specs |= api.read(STORED / f"{name}.orphansite").specs
    for key, then in RELEASED["tables"].items():
        rows = {row.id: {each.id for each in row.choices} for row in specs[key].rows}
        assert {*then["columns"].split()} <= {each.id for each in specs[key].columns or ()}, key
        for row, choices in then["rows"].items():
            assert {*choices.split()} <= rows[row], (key, row)


def test_indicators_keep_their_ages_and_sexes_and_their_usual_age():
    for key, then in RELEASED["indicators"].items():
        now, bands = api.INDICATORS[key], then["bands"].split()
        assert now.bands[0] == bands[0] and {*bands} <= {*now.bands}, key
        assert {*then["sexes"].split()} <= {*now.sexes}, key


def test_a_task_that_was_queued_before_an_upgrade_is_still_known():
    from orphansite.celery import app

    app.loader.import_default_modules()
    assert RELEASED["site"]["task"] in app.tasks
