"""Odd numbers, unstorable characters, too much at once, and a full disk."""

import sqlite3
from contextlib import contextmanager

import pytest
from django.db import connection

from estimation.services import runs
from orphansite import disk
from orphansite.teams.models import Team
from tests.site.pages import Editor, address, words
from tests.site.test_kept_forms import send_again

SCRIPT = {"Accept": "application/json"}


@pytest.mark.parametrize("number", ["9" * 30, "9" * 5000, "²", "٣" * 30], ids=range(4))
def test_no_number_in_an_address_or_a_form_breaks_a_page(owner, team, projection, number):
    answers = [
        *(
            owner.get(address(projection, rest.format(number)))
            for rest in (
                "?run={}",
                "inputs/?run={}",
                "results/orphans/?year={0}&from={0}&decimals={0}&interval={0}",
                "history/?page={}",
                "history/1/?against={}",
                "history/{}/",
                "runs/{}/status",
                "inputs/incidence/result?have={}",
            )
        ),
        *(
            owner.post(address(projection, rest.format(number)), {"run": number, "draws": 100})
            for rest in ("analyses/", "links/", "links/{}/withdraw", "history/{}/restore")
        ),
        owner.post(f"/teams/{team.pk}/members/{number}/reset"),
        owner.post(f"/teams/{team.pk}/invitations/", {"role": number}),
    ]
    editor = Editor(owner, projection, "incidence")
    for field in (
        {f"c{number}_0": "1"},
        *({name: number} for name in editor.fields if name[0] != "c"),
    ):
        answers.append(
            owner.post(editor.address, editor.fields | field | {"action": "check"}, headers=SCRIPT)
        )
    assert max(answer.status_code for answer in answers) < 500


def test_a_long_number_is_still_good_text(owner, team):
    owner.post(f"/teams/{team.pk}/", {"name": "9" * 30, "edition": team.name})
    assert Team.objects.get().name == "9" * 30


def test_an_unstorable_character_is_named_and_the_rest_can_be_sent(owner, projection):
    path = address(projection, "inputs/incidence/comments")
    refusal = owner.post(path, {"text": "From\0 Excel"})
    assert refusal.status_code == 400 and 'The field "text"' in words(refusal)
    send_again(owner, refusal)
    assert projection.comments.get().text == "From Excel"


def test_unstorable_characters_are_found_wherever_they_hide(owner):
    half_a_pair = b'--b\r\nContent-Disposition: form-data; name="x"\r\n\r\n+2AA-\r\n--b--\r\n'
    kind = "multipart/form-data; boundary=b; charset=utf-7"
    for answer in (
        owner.generic("POST", "/teams/", half_a_pair, kind),
        owner.post("/teams/", {"hidden": '{"note": ["\\ud800"]}'}),
        owner.post("/teams/", {"a\0": ""}),
    ):
        assert "invisible character" in words(answer)
    assert owner.post("/teams/", {"hidden": '["\\ud83d\\ude00"]'}).status_code == 200


def test_a_paste_over_the_limit_is_told_the_limit(owner, projection):
    fields = {"action": "paste", "pasted": "1\t" * 10_000_000}
    answer = owner.post(address(projection, "inputs/incidence/"), fields, headers=SCRIPT)
    assert answer.status_code == 413 and "16 MB" in answer.json()["detail"]


@contextmanager
def full_disk():
    """Every write meets the error that SQLite gives when it cannot grow."""

    def refuse_writes(execute, sql, *details):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")):
            small = sqlite3.connect(":memory:")
            with connection.wrap_database_errors:
                small.executescript("PRAGMA max_page_count=1; CREATE TABLE more (a)")
        return execute(sql, *details)

    with connection.execute_wrapper(refuse_writes):
        yield


def test_on_a_full_disk_pages_and_downloads_still_work(owner, projection):
    assert not runs.standing(projection).shown.is_kept
    with full_disk():
        for rest in ("", "?download=csv", "?download=xlsx", "export", "inputs/incidence/"):
            assert owner.get(address(projection, rest)).status_code == 200


def test_on_a_full_disk_a_save_names_the_disk_and_loses_nothing(owner, projection):
    owner.raise_request_exception = False
    editor = Editor(owner, projection, "incidence")
    with full_disk():
        fields = editor.fields | {"action": "save", "c0_50": "1.5"}
        assert "is full" in owner.post(editor.address, fields, headers=SCRIPT).json()["detail"]
        page = owner.post(f"{editor.address}comments", {"text": "Typed with care"})
    assert page.status_code == 507 and "The disk that holds /" in words(page)
    send_again(owner, page)
    assert projection.comments.get().text == "Typed with care"


def test_postgresqls_full_disk_is_told_from_its_other_errors():
    from psycopg import errors

    assert "database server" in str(disk.shortage_behind(errors.DiskFull()))
    assert disk.shortage_behind(errors.DeadlockDetected()) is None
