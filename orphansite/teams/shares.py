"""What a team has shared, as it bears on who is in the team."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from estimation.models import PublicLink, Share
from estimation.services.collaboration import publisher_of
from orphansite.permissions import role_on
from orphansite.teams.models import Role, Team, User


def given_by(team: Team) -> QuerySet[Share]:
    shares = Share.objects.filter(projection__team=team, projection__deleted_at=None)
    return shares.select_related("projection", "user", "team").order_by("projection__name", "pk")


def with_roles(shares: Iterable[Share]) -> list[tuple[Share, str]]:
    """Each with what its recipient can really do, which for a person may be more than it gives."""

    def words(share: Share) -> str:
        role = Role(role_on(share.user, share.projection) if share.user else share.role)
        return str(
            _("{role}, through a team").format(role=role.label) if role > share.role else role.label
        )

    return [(share, words(share)) for share in shares]


def public_links(team: Team) -> list[tuple[PublicLink, User | None]]:
    """With their makers, whom they outlast: a published address should not break by surprise."""
    links = PublicLink.objects.filter(run__projection__team=team, run__projection__deleted_at=None)
    links = links.select_related("run__projection").order_by("run__projection__name", "pk")
    return [(link, publisher_of(link)) for link in links]


def limit(team: Team, user: User, role: Role | None) -> int:
    """Let no personal share of the team's projections give more than `role`. Counts the changed."""
    personal = Share.objects.filter(projection__team=team, user=user)
    if role is None:
        return personal.delete()[0]
    return personal.filter(role__gt=role).update(role=role)


def through_other_teams(team: Team, user: User, role: Role | None) -> QuerySet[Share]:
    """Shares with this person's other teams that still give them more than `role`."""
    other_teams = user.memberships.filter(role__gt=role or 0).values("team")
    return given_by(team).filter(team__in=other_teams, role__gt=role or 0)
