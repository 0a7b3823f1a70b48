"""`orphansite reset-password`: a way back in for anyone, the first account included."""

from argparse import Namespace

from django.conf import settings

from estimation.engine.text import InputError, _
from orphansite.cli.locks import last_announced
from orphansite.cli.site import migrate, start_django


def reset_password(options: Namespace) -> None:
    start_django(options)
    from orphansite.teams import links
    from orphansite.teams.models import User

    migrate()
    user = User.objects.filter(username=User.normalize_username(options.username)).first()
    if user is None:
        raise InputError(_('There is no account "{name}".').format(name=options.username))
    running = last_announced()
    local = running.address.rstrip("/") if running else "http://127.0.0.1:8000"
    print((settings.SITE_URL or local) + links.reset_path(user))
