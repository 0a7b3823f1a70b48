import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from orphansite.teams import first_account
from orphansite.teams.models import Invitation, Role, Team, User
from tests.site.conftest import person
from tests.site.pages import words

PASSWORD = "a long test phrase"
FIRST = {"username": "First", "password": PASSWORD, "team": "Planning"}


def sign_in(name, password=PASSWORD):
    return Client().post("/sign-in/", {"username": name, "password": password})


def invitation(owner, team, **fields):
    return owner.post(f"/teams/{team.pk}/invitations/", {"role": Role.EDITOR} | fields).context[
        "link"
    ]


def set_password(link):
    client = Client()
    form = client.get(link, follow=True).request["PATH_INFO"]
    return (
        client.post(form, {"new_password1": PASSWORD, "new_password2": PASSWORD}).status_code == 302
    )


@pytest.fixture
def with_mail(settings):
    settings.HAS_MAIL, settings.SITE_URL = True, "http://testserver"


def test_the_first_start_asks_for_one_account_and_team(client):
    assert client.get("/", follow=True).request["PATH_INFO"] == "/setup/"
    assert "Start a projection" in words(client.post("/setup/", FIRST, follow=True))
    Client().post("/setup/", FIRST | {"username": "second"})
    assert [(user.username, user.memberships.get().role) for user in User.objects.all()] == [
        ("first", Role.OWNER)
    ]
    assert sign_in("FIRST").status_code == 302


def test_on_a_public_address_the_first_account_needs_the_token(client, settings):
    settings.IS_PUBLIC = True
    assert "not the token" in words(client.post("/setup/", FIRST | {"token": "guess"}))
    assert client.post("/setup/", FIRST | {"token": first_account.token()}).status_code == 302


def test_failed_sign_ins_lock_out_one_name_not_the_office(client):
    client.post("/setup/", FIRST)
    for attempt in range(8):
        sign_in("other" if attempt % 2 else "OTHER", "wrong")
    assert sign_in("other").status_code == 429
    assert sign_in("first").status_code == 302


def test_an_invitation_works_once_with_no_mail(owner, team, mailoutbox):
    link = invitation(owner, team, email="new@example.org")
    assert "too short" in words(Client().post(link, {"username": "new", "password": "short"}))
    assert Client().post(link, {"username": "new", "password": PASSWORD}).status_code == 302
    assert Client().post(link, {"username": "late", "password": PASSWORD}).status_code == 404
    assert (team.memberships.get(user__username="new").role, mailoutbox) == (Role.EDITOR, [])


def test_an_invitation_is_mailed_where_there_is_mail_and_expires(
    owner, team, outsider, mailoutbox, with_mail
):
    link = invitation(owner, team, email="new@example.org")
    assert link in mailoutbox[0].body
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert outsider.post(link).status_code == 404
    outsider.post(invitation(owner, team))
    assert outsider.user.memberships.count() == 2


def test_a_team_always_has_an_owner(owner, editor, team):
    def set_role(who, role):
        fields = {"role": role, "edition": team.memberships.get(user=who.user).role}
        return owner.post(f"/teams/{team.pk}/members/{who.user.pk}/", fields, follow=True)

    assert "A team needs an owner" in words(set_role(owner, "none"))
    set_role(editor, Role.OWNER)
    set_role(owner, "none")
    assert [membership.user for membership in team.memberships.all()] == [editor.user]


def test_an_owners_reset_link_works_once_for_a_day(owner, editor, team, settings):
    path = f"/teams/{team.pk}/members/{editor.user.pk}/reset"
    link = owner.post(path).context["link"]
    assert set_password(link) and not set_password(link)
    assert sign_in("editor").status_code == 302
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert not set_password(owner.post(path).context["link"])


def test_an_owner_cannot_reach_another_team_through_a_reset_link(owner, team):
    elsewhere = person("both", Team.objects.create(name="Elsewhere"))
    team.memberships.create(user=elsewhere.user, role=Role.VIEWER)
    assert owner.post(f"/teams/{team.pk}/members/{elsewhere.user.pk}/reset").status_code == 403


def test_a_forgotten_password_is_reset_by_mail(owner, mailoutbox, with_mail):
    owner.post("/account/", {"action": "profile", "name": "", "email": "Owner@example.org"})
    for address in ("owner@example.org", "owner@example.org", "nobody@example.org"):
        assert Client().post("/password/", {"email": address}).status_code == 302
    assert len(mailoutbox) == 1
    assert set_password(re.search(r"http://\S+", mailoutbox[0].body)[0])
