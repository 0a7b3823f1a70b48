"""Read the variables that are easy to get wrong, and refuse a wrong one by its name."""

import os
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from estimation.engine.text import InputError, _


def site_url() -> str:
    """ORPHANSITE_URL with no last slash, or nothing if it is not set."""
    given = os.environ.get("ORPHANSITE_URL", "").strip()
    if not given:
        return ""
    try:
        parts = urlsplit(given)
        origin = f"{parts.scheme}://{parts.netloc}".lower()
        is_origin = given.rstrip("/").lower() == origin and parts.port != 0
        if is_origin and parts.hostname and parts.scheme in ("http", "https"):
            return origin
    except ValueError:  # Such as a port that is no number.
        pass
    problem = _(
        'ORPHANSITE_URL is "{value}". It must start with https:// or http:// and end with the '
        "host or its port, such as https://orphans.example.org."
    )
    raise InputError(problem.format(value=given))


def amount(
    variable: str, default: int, kind: type[int] | type[float] = int, may_be_off: bool = False
) -> float:
    """A number above zero. An empty variable, as Compose passes one, means the default."""
    given = os.environ.get(variable, "").strip()
    if may_be_off and given == "0":
        return 0
    try:
        if 0 < (value := kind(given or default)) < 10**9:
            return value
    except ValueError:
        pass
    problem = _('{variable} is "{value}". It must be a number above zero, such as {default}.')
    raise InputError(problem.format(variable=variable, value=given, default=default))


def time_zone() -> str:
    given = os.environ.get("ORPHANSITE_TIME_ZONE", "").strip() or "UTC"
    try:
        return ZoneInfo(given).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        problem = _('ORPHANSITE_TIME_ZONE is "{value}". It must be a name such as Africa/Blantyre.')
        raise InputError(problem.format(value=given)) from None
