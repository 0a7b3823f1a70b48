"""Teams, their members and invitations."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from estimation.engine.text import InputError
from orphansite.permissions import may_reset_password, membership_of, teams_of, user_of
from orphansite.teams import links, services, shares
from orphansite.teams.forms import InvitationForm, TeamForm
from orphansite.teams.models import Membership, Role

_NEW_LINK = "new_link"  # In the session, so that a change of language can show it again.


def full_address(request: HttpRequest, path: str) -> str:
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)


def teams(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), TeamForm(request.POST or None)
    if form.is_valid():
        name = form.cleaned_data["name"]
        if same := teams_of(user, Role.OWNER).filter(name=name).first():  # Or a double click.
            messages.info(request, _("You already have a team of that name. Here it is."))
        return redirect("team", (same or services.create_team(user, name)).pk)
    memberships = user.memberships.select_related("team").order_by("team__name")
    return render(request, "accounts/teams.html", {"form": form, "memberships": memberships})


def _team_page(request: HttpRequest, own: Membership, **context: object) -> HttpResponse:
    defaults = {
        "team": own.team,
        "own": own,
        "is_owner": own.role == Role.OWNER,
        "page_address": reverse("team", args=[own.team_id]),
        "roles": Role.choices,
        "members": own.team.memberships.select_related("user").order_by("-role", "user__username"),
        "invitations": links.invitations(team=own.team),
        "password_links": links.password_links(team=own.team),
        "shares": shares.with_roles(shares.given_by(own.team)),
        "public_links": shares.public_links(own.team),
        "invitation_form": InvitationForm(),
        "name_form": TeamForm(initial={"name": own.team.name}),
    }
    return render(request, "accounts/team.html", defaults | context)


def _link_page(request: HttpRequest, own: Membership, new: dict[str, str]) -> HttpResponse:
    """`new` has the `link`, and whom it is `for` if it sets a password, or was `mailed_to`."""
    if request.method == "POST":
        request.session[_NEW_LINK] = new | {"team": str(own.team_id)}
    if "for" in new:
        advice = _("Send this link to {name}. It sets a new password, once, within a day.")
    elif "mailed_to" in new:
        advice = _("This link was mailed to {address}. It works once, for a week.")
    else:
        advice = _(
            "Send this link to one person. It works once, for a week, and is not shown again."
        )
    return _team_page(
        request,
        own,
        link=new["link"],
        link_advice=advice.format(name=new.get("for"), address=new.get("mailed_to")),
        page_address=f"{reverse('team', args=[own.team_id])}?{_NEW_LINK}",
    )


def team(request: HttpRequest, team_id: UUID) -> HttpResponse:
    own = membership_of(
        user_of(request), team_id, Role.OWNER if request.method == "POST" else Role.VIEWER
    )
    if request.method != "POST":
        new = request.session.get(_NEW_LINK, {}) if _NEW_LINK in request.GET else {}
        if new.get("team") == str(team_id) and links.is_open(new["link"]):
            return _link_page(request, own, new)
        return _team_page(request, own)
    form = TeamForm(request.POST)
    if form.is_valid():
        try:
            services.rename_team(
                own.team, form.cleaned_data["name"], request.POST.get("edition", "")
            )
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return redirect("team", team_id)
    return _team_page(request, own, name_form=form)


@require_POST
def invite(request: HttpRequest, team_id: UUID) -> HttpResponse:
    own, form = membership_of(user_of(request), team_id, Role.OWNER), InvitationForm(request.POST)
    if not form.is_valid():
        return _team_page(request, own, invitation_form=form)
    address = form.cleaned_data["email"]
    role = Role(form.cleaned_data["role"])
    new = {"link": full_address(request, links.invite(own.team, role, address, own.user))}
    body = _("{name} invites you to the team {team}. Open this link within a week:\n\n{link}")
    words = body.format(name=own.user, team=own.team, link=new["link"])
    if services.mail(address, _("An invitation to Orphansite"), words):
        new["mailed_to"] = address
    elif address:
        messages.warning(request, _("No mail was sent. Copy the link, and send it yourself."))
    return _link_page(request, own, new)


@require_POST
def withdraw_invitation(request: HttpRequest, team_id: UUID, invitation_id: int) -> HttpResponse:
    own = membership_of(user_of(request), team_id, Role.OWNER)
    links.withdraw_invitation(own.team, invitation_id)
    return redirect("team", team_id)


@require_POST
def withdraw_password_link(request: HttpRequest, team_id: UUID, link_id: int) -> HttpResponse:
    links.withdraw_password_link(membership_of(user_of(request), team_id, Role.OWNER).team, link_id)
    return redirect("team", team_id)


def _say_what_ended(
    request: HttpRequest, changed: Membership, role: Role | None, ended: services.Ended
) -> None:
    if ended.links:
        words = _("Invitations and password links that ended with the role of {name}: {count}.")
        messages.info(request, words.format(name=changed.user, count=ended.links))
    if ended.shares:
        words = (
            _("Projections shared with {name} in person, which they can now only view: {count}.")
            if role
            else _("Projections that are no longer shared with {name} in person: {count}.")
        )
        messages.info(request, words.format(name=changed.user, count=ended.shares))
    if (role or 0) < changed.role:
        if count := sum(
            maker == changed.user for _link, maker in shares.public_links(changed.team)
        ):
            words = _(
                "Public links that {name} made, and that still work: {count}. An owner can "
                "withdraw them on the team's page."
            )
            messages.warning(request, words.format(name=changed.user, count=count))
        words = _('{name} still has access to "{projection}", through the team {team}.')
        for share in shares.through_other_teams(changed.team, changed.user, role):
            names = {"name": changed.user, "projection": share.projection.name, "team": share.team}
            messages.warning(request, words.format(**names))


@require_POST
def member(request: HttpRequest, team_id: UUID, user_id: int) -> HttpResponse:
    """Change someone's role, or remove them. Anyone may leave."""
    user, wanted = user_of(request), request.POST.get("role", "")
    leaves = wanted == "none" and user_id == user.pk
    own = membership_of(user, team_id, Role.VIEWER if leaves else Role.OWNER)
    roles: dict[str, Role | None] = {"none": None, **{str(role.value): role for role in Role}}
    if wanted not in roles:
        raise Http404
    changed = get_object_or_404(own.team.memberships, user=user_id)
    try:
        ended = services.set_role(changed, roles[wanted], request.POST.get("edition", ""))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("team", team_id)
    _say_what_ended(request, changed, roles[wanted], ended)
    return redirect("teams") if leaves else redirect("team", team_id)


@require_POST
def reset_link(request: HttpRequest, team_id: UUID, user_id: int) -> HttpResponse:
    own = membership_of(user_of(request), team_id, Role.OWNER)
    other = get_object_or_404(own.team.memberships, user=user_id).user
    if not may_reset_password(own.user, other):
        raise PermissionDenied(
            _(
                "This person also works outside your teams, so only the site's administrator can "
                "reset their password."
            )
        )
    link = full_address(request, links.reset_path(other, own.user, own.team))
    return _link_page(request, own, {"link": link, "for": str(other)})
