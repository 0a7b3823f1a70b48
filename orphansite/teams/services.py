"""Every change to accounts and teams."""

import hashlib
import logging
import secrets
from datetime import timedelta
from smtplib import SMTPException

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from estimation.engine.text import InputError, _
from orphansite.teams.models import Invitation, Membership, Role, Team, User

INVITATION_LIFE = timedelta(days=7)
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


def rename_team(team: Team, name: str) -> None:
    Team.objects.filter(pk=team.pk).update(name=name)


@transaction.atomic
def set_role(membership: Membership, role: Role | None) -> None:
    """With no role, the person leaves the team. Their changes stay in its history."""
    team = Team.objects.select_for_update().get(pk=membership.team_id)
    others = team.memberships.exclude(pk=membership.pk)
    if role != Role.OWNER and not others.filter(role=Role.OWNER).exists():
        raise InputError(_("A team needs an owner. Make someone else its owner first."))
    this = team.memberships.filter(pk=membership.pk)
    if role is None:
        this.delete()
    else:
        this.update(role=role)


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def invite(team: Team, role: Role, email: str = "") -> str:
    """Returns the path of the link, which cannot be shown again."""
    secret = secrets.token_urlsafe(24)
    expiry = timezone.now() + INVITATION_LIFE
    team.invitations.create(role=role, email=email, secret_hash=_hashed(secret), expires_at=expiry)
    return reverse("join", args=[secret])


def open_invitation(secret: str) -> Invitation | None:
    live = Invitation.objects.filter(expires_at__gt=timezone.now()).select_related("team")
    return live.filter(secret_hash=_hashed(secret)).first()


def withdraw_invitation(team: Team, invitation_id: int) -> None:
    team.invitations.filter(pk=invitation_id).delete()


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


def reset_path(user: User) -> str:
    """A link that works once, for a day."""
    who = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("new-password", args=[who, default_token_generator.make_token(user)])


def mail(address: str, subject: str, body: str) -> bool:
    """Whether it was sent. Every link also works without mail, so failure is no error."""
    if not (settings.HAS_MAIL and address):
        return False
    try:
        return bool(send_mail(" ".join(subject.split()), body, None, [address]))
    except (SMTPException, OSError) as error:
        _log.warning("Mail could not be sent: %s", error)
        return False
