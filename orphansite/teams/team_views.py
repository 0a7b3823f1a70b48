"""Teams, their members and invitations."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from estimation.engine.text import InputError
from orphansite.permissions import may_reset_password, membership_of, user_of
from orphansite.teams import services
from orphansite.teams.forms import InvitationForm, TeamForm
from orphansite.teams.models import Membership, Role


def full_address(request: HttpRequest, path: str) -> str:
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)


def teams(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), TeamForm(request.POST or None)
    if form.is_valid():
        return redirect("team", services.create_team(user, form.cleaned_data["name"]).pk)
    memberships = user.memberships.select_related("team").order_by("team__name")
    return render(request, "accounts/teams.html", {"form": form, "memberships": memberships})


def _team_page(request: HttpRequest, own: Membership, **context: object) -> HttpResponse:
    defaults = {
        "team": own.team,
        "own": own,
        "is_owner": own.role == Role.OWNER,
        "roles": Role.choices,
        "members": own.team.memberships.select_related("user").order_by("-role", "user__username"),
        "invitations": own.team.invitations.filter(expires_at__gt=timezone.now()),
        "invitation_form": InvitationForm(),
        "name_form": TeamForm(initial={"name": own.team.name}),
    }
    return render(request, "accounts/team.html", defaults | context)


def team(request: HttpRequest, team_id: UUID) -> HttpResponse:
    own = membership_of(
        user_of(request), team_id, Role.OWNER if request.method == "POST" else Role.VIEWER
    )
    if request.method != "POST":
        return _team_page(request, own)
    form = TeamForm(request.POST)
    if not form.is_valid():
        return _team_page(request, own, name_form=form)
    services.rename_team(own.team, form.cleaned_data["name"])
    return redirect("team", team_id)


@require_POST
def invite(request: HttpRequest, team_id: UUID) -> HttpResponse:
    own, form = membership_of(user_of(request), team_id, Role.OWNER), InvitationForm(request.POST)
    if not form.is_valid():
        return _team_page(request, own, invitation_form=form)
    address = form.cleaned_data["email"]
    link = full_address(
        request, services.invite(own.team, Role(form.cleaned_data["role"]), address)
    )
    body = _("{name} invites you to the team {team}. Open this link within a week:\n\n{link}")
    words = body.format(name=own.user, team=own.team, link=link)
    advice = _("Send this link to one person. It works once, for a week, and is not shown again.")
    if services.mail(address, _("An invitation to Orphansite"), words):
        advice = _("This link was mailed to {address}. It works once, for a week.").format(
            address=address
        )
    return _team_page(request, own, link=link, link_advice=advice)


@require_POST
def withdraw_invitation(request: HttpRequest, team_id: UUID, invitation_id: int) -> HttpResponse:
    services.withdraw_invitation(
        membership_of(user_of(request), team_id, Role.OWNER).team, invitation_id
    )
    return redirect("team", team_id)


@require_POST
def member(request: HttpRequest, team_id: UUID, user_id: int) -> HttpResponse:
    """Change someone's role, or remove them. Anyone may leave."""
    user, wanted = user_of(request), request.POST.get("role", "")
    leaves = wanted == "none" and user_id == user.pk
    own = membership_of(user, team_id, Role.VIEWER if leaves else Role.OWNER)
    roles: dict[str, Role | None] = {"none": None, **{str(role.value): role for role in Role}}
    if wanted not in roles:
        raise Http404
    try:
        services.set_role(get_object_or_404(own.team.memberships, user=user_id), roles[wanted])
    except InputError as error:
        messages.error(request, str(error))
        return redirect("team", team_id)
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
    advice = _("Send this link to {name}. It sets a new password, once, within a day.").format(
        name=other
    )
    return _team_page(
        request, own, link=full_address(request, services.reset_path(other)), link_advice=advice
    )
