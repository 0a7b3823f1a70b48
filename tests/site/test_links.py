"""Access ends when it should: links with their maker's role, shares with a member's."""

import uuid

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from estimation.services import collaboration, extracts, projections, runs
from orphansite.teams import links
from orphansite.teams.models import Role, Team, User
from tests.site.actions import EXTRACT, as_shown
from tests.site.conftest import person
from tests.site.pages import address, words
from tests.site.test_teams import invitation, set_password


@pytest.fixture
def leaver(team):
    return person("leaver", team)


def set_role(owner, team, who, role):
    path = f"/teams/{team.pk}/members/{who.user.pk}/"
    shown = as_shown(owner.get(f"/teams/{team.pk}/"), path)
    return owner.post(path, shown | {"role": role}, follow=True)


def password_link(maker, team, who):
    return maker.post(f"/teams/{team.pk}/members/{who.user.pk}/reset").context["link"]


@pytest.mark.parametrize("role", ["none", Role.EDITOR])
def test_links_end_with_their_makers_role_and_stay_ended(owner, leaver, editor, team, role):
    theirs, reset = invitation(leaver, team, role=Role.OWNER), password_link(leaver, team, editor)
    others = invitation(owner, team)
    assert "with the role of leaver: 2" in words(set_role(owner, team, leaver, role))
    team.memberships.update_or_create(user=leaver.user, defaults={"role": Role.OWNER})
    assert Client().get(theirs).status_code == 404
    assert not set_password(reset)
    assert Client().get(others).status_code == 200


def test_a_password_link_ends_once_the_account_opens_more_than_its_maker_can(owner, editor, team):
    link = password_link(owner, team, editor)
    Team.objects.create(name="Treasury").memberships.create(user=editor.user, role=Role.OWNER)
    assert not set_password(link)


def test_links_are_listed_with_their_maker_and_can_be_withdrawn(owner, leaver, editor, team):
    invited, reset = invitation(leaver, team), password_link(leaver, team, editor)
    page = owner.get(f"/teams/{team.pk}/")
    assert "Invitation: Editor Whoever opens it leaver" in words(page)
    assert "Password link editor leaver" in words(page)
    owner.post(f"/teams/{team.pk}/invitations/{team.invitations.get().pk}/withdraw")
    owner.post(f"/teams/{team.pk}/password-links/{team.password_links.get().pk}/withdraw")
    assert Client().get(invited).status_code == 404
    assert not set_password(reset)


def test_people_see_and_withdraw_the_links_to_their_own_account(owner, editor, team):
    made = [password_link(owner, team, editor), links.reset_path(editor.user)]
    assert "Made by owner" in words(editor.get("/account/"))
    editor.post("/account/", {"action": "withdraw"})
    assert not any(map(set_password, made))


def test_the_first_releases_links_do_not_outlive_an_owner(owner, leaver, editor, team):
    unsigned = links.invite(team, Role.OWNER)
    assert "Not recorded" in words(owner.get(f"/teams/{team.pk}/"))
    assert Client().get(unsigned).status_code == 200
    set_role(owner, team, leaver, "none")
    assert Client().get(unsigned).status_code == 404
    account = links.reset_path(editor.user).split("/")[2]
    token = default_token_generator.make_token(User.objects.get(username="editor"))
    assert not set_password(f"/password/{account}/{token}/")


def test_personal_shares_follow_a_members_role_down(owner, editor, team, projection):
    collaboration.share(projection, editor.user, Role.EDITOR)
    assert f"{projection.name} editor Editor" in words(owner.get(f"/teams/{team.pk}/"))
    assert "can now only view: 1" in words(set_role(owner, team, editor, Role.VIEWER))
    assert editor.post(address(projection, "inputs/incidence/")).status_code == 403
    assert "no longer shared with editor" in words(set_role(owner, team, editor, "none"))
    assert editor.get(address(projection)).status_code == 404


def test_an_owner_is_told_of_access_that_remains_through_another_team(
    owner, editor, team, projection
):
    other = Team.objects.create(name="Treasury")
    other.memberships.create(user=editor.user, role=Role.VIEWER)
    collaboration.share(projection, other, Role.VIEWER)
    assert "through the team Treasury" in words(set_role(owner, team, editor, "none"))


def test_share_takes_the_name_that_colleagues_see(owner, outsider, viewer, projection):
    def share(name):
        fields = {"kind": "user", "name": name, "role": Role.VIEWER}
        return words(owner.post(address(projection, "share/"), fields, follow=True))

    User.objects.filter(username="outsider").update(name="Inês Conceição")
    assert "whose user name is outsider" in share("ines  conceicao")
    assert outsider.get(address(projection)).status_code == 200
    User.objects.filter(username="viewer").update(name="Inês Conceição")
    assert "Several people" in share("Inês Conceição")


@pytest.fixture
def theirs(outsider, editor, example):
    """Another team's projection, which the editor may see."""
    team = outsider.user.memberships.get().team
    made = projections.create(uuid.uuid4(), team, outsider.user, example, example.un_data.credit)
    collaboration.share(made, editor.user, Role.VIEWER)
    return made


@pytest.mark.parametrize("end", ["removed", "unshared", "deleted"])
def test_a_file_ends_with_its_makers_sight_of_anything_in_it(
    owner, editor, team, projection, theirs, end
):
    extract = extracts.start_extract(editor.user, [projection, theirs], EXTRACT)
    chosen = {"section": "comparison", "comparison-included": "on", "compared": theirs.pk}
    report = editor.post(address(projection, "report/edit/"), chosen | {"format": "xlsx"})
    files = [f"/extract/{extract.pk}/", report["Location"]]
    assert all("Content-Disposition" in editor.get(f"{each}?download") for each in files)
    if end == "removed":
        set_role(owner, team, editor, "none")
    elif end == "unshared":
        collaboration.unshare(theirs, theirs.shares.get().pk)
    else:
        projections.delete(theirs)
    for each in files:
        assert {editor.get(each + query).status_code for query in ("", "?download")} == {404}, each


def test_a_saved_selection_gives_only_what_may_still_be_seen(editor, projection, theirs):
    chosen = {"projection": [projection.pk, theirs.pk], "row": "births", "kind": "csv"}
    saved = editor.post("/extract/", chosen | {"name": "Both", "action": "save"})["Location"]
    collaboration.unshare(theirs, theirs.shares.get().pk)
    assert as_shown(editor.get(saved), "/extract/")["projection"] == [str(projection.pk)]
    editor.post("/extract/", chosen | {"action": "extract"})
    assert len(projection.runs.get(kind="extract").job.members) == 1


def test_the_progress_of_a_file_names_nothing_to_others(owner, editor, projection, theirs, queue):
    queue.is_held = True
    extract = extracts.start_extract(editor.user, [projection, theirs], EXTRACT)
    path = address(projection, f"runs/{extract.pk}/status")
    assert ["stage" in each.get(path).json() for each in (editor, owner)] == [True, False]


def test_a_removed_owners_public_links_are_listed_and_withdrawn(owner, leaver, team, projection):
    link = collaboration.publish(runs.standing(projection).shown, leaver.user)
    page = set_role(owner, team, leaver, "none")
    assert "Public links that leaver made, and that still work: 1" in words(page)
    assert "leaver Withdraw" in words(page)
    assert Client().get(f"/public/{link.secret}/").status_code == 200
    path = address(projection, f"links/{link.pk}/withdraw")
    after = owner.post(path, as_shown(page, path) | {"from": "team"}, follow=True)
    assert (after.request["PATH_INFO"], "Public links" in after.text) == (
        f"/teams/{team.pk}/",
        False,
    )
    assert Client().get(f"/public/{link.secret}/").status_code == 404


def test_a_share_shows_the_role_that_its_person_really_has(owner, editor, viewer, team, projection):
    collaboration.share(projection, editor.user, Role.VIEWER)
    collaboration.share(projection, viewer.user, Role.EDITOR)
    for path in (address(projection, "share/"), f"/teams/{team.pk}/"):
        page = words(owner.get(path))
        assert "editor Editor, through a team" in page
        assert "viewer Editor" in page and "viewer Editor," not in page
