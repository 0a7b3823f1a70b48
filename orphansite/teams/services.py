"""Every change to accounts and teams."""

import logging
from smtplib import SMTPException
from typing import NamedTuple

from django.conf import settings
from django.core.mail import send_mail
from django.db import connection, transaction

from estimation.engine.text import InputError, _
from estimation.services import editions
from orphansite.teams import links, shares
from orphansite.teams.models import Invitation, Membership, Role, Team, User

_log = logging.getLogger(__name__)


@transaction.atomic
def create_first_account(user: User, team_name: str) -> None:
    if connection.vendor == "postgresql":  # SQLite's writers already take turns.
        connection.cursor().execute(f"LOCK TABLE {User._meta.db_table} IN EXCLUSIVE MODE")
    if User.objects.exists():
        raise InputError(_("This site already has its first account. Sign in instead."))
    user.is_administrator = True
    user.save()
    create_team(user, team_name)


@transaction.atomic
def create_team(owner: User, name: str) -> Team:
    team = Team.objects.create(name=name)
    Membership.objects.create(team=team, user=owner, role=Role.OWNER)
    return team


@transaction.atomic
def rename_team(team: Team, name: str, edition: str | None = None) -> None:
    """`edition` is the name that the page showed."""
    saved = Team.objects.select_for_update().get(pk=team.pk).name
    if name != saved:
        editions.require_seen(edition, saved)
    Team.objects.filter(pk=team.pk).update(name=name)


class Ended(NamedTuple):
    """How many things a change of role took with it."""

    links: int
    shares: int


@transaction.atomic
def set_role(membership: Membership, role: Role | None, edition: str | None = None) -> Ended:
    """With no role, the person leaves the team. Their changes stay in its history.

    `edition` is the role that the page showed.
    """
    team, user = Team.objects.select_for_update().get(pk=membership.team_id), membership.user
    others = team.memberships.exclude(pk=membership.pk)
    if role != Role.OWNER and not others.filter(role=Role.OWNER).exists():
        raise InputError(_("A team needs an owner. Make someone else its owner first."))
    this = team.memberships.filter(pk=membership.pk)
    before = this.values_list("role", flat=True).first() or 0
    if role is not None and role != before:
        editions.require_seen(edition, str(before))
    is_lowered = (role or 0) < before
    ended = Ended(
        links=links.end_those_of(user, team) if is_lowered and before == Role.OWNER else 0,
        shares=shares.limit(team, user, role) if is_lowered else 0,
    )
    if role is None:
        team.password_links.filter(user=user).delete()
        this.delete()
    else:
        this.update(role=role)
    return ended


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """`user` may be new. A member keeps the higher of their role and the invitation's."""
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise InputError(_("This invitation has already been used."))
    if user.pk is None:
        user.save()
    membership, _is_new = invitation.team.memberships.get_or_create(
        user=user, defaults={"role": invitation.role}
    )
    if membership.role < invitation.role:
        set_role(membership, Role(invitation.role))


def mail(address: str, subject: str, body: str) -> bool:
    """Whether it was sent. Every link also works without mail, so failure is no error."""
    if not (settings.HAS_MAIL and address):
        return False
    try:
        return bool(send_mail(" ".join(subject.split()), body, None, [address]))
    except (SMTPException, OSError) as error:
        _log.warning("Mail could not be sent: %s", error)
        return False
