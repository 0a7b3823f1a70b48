"""Find a person by what a colleague would type."""

from estimation.engine.text import folded
from orphansite.teams.models import User


def _plain(name: str) -> str:
    return folded(" ".join(name.split()))


def people_called(typed: str) -> list[User]:
    """By user name, or else by the name that colleagues see, whatever its case and accents."""
    return list(User.objects.filter(username=User.normalize_username(typed))) or [
        user for user in User.objects.exclude(name="") if _plain(user.name) == _plain(typed)
    ]
