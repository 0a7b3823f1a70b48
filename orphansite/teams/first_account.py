"""Who may make a new site's first account."""

from django.conf import settings
from django.utils.crypto import constant_time_compare, salted_hmac

from orphansite.teams.models import User


def is_wanted() -> bool:
    return not User.objects.exists()


def needs_token() -> bool:
    """On a public address, anyone might get there before the person who started the server."""
    return bool(settings.IS_PUBLIC) and is_wanted()


def token() -> str:
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:24]


def accepts(typed: str) -> bool:
    return constant_time_compare(typed.strip(), token())
