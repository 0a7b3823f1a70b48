"""`orphansite serve`: migrate, collect static files, and serve the site."""

import ctypes
import ipaddress
import os
import platform
import signal
import socket
import sys
import webbrowser
from argparse import Namespace
from threading import Thread
from typing import Any

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from estimation.engine.text import InputError, _
from estimation.formats.files import LARGEST_FILE
from orphansite.cli.site import migrate, start_django

_USUAL_PORTS = range(8000, 8020)
_M_ARENA_MAX = -8  # From malloc.h.


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _listener(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    cause: Exception | None = None
    for candidate in _USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, candidate), family=family, backlog=256)
        except (OSError, OverflowError) as error:
            cause = error
    problem = _("The site cannot listen on {host}, port {port}: {cause}")
    raise InputError(problem.format(host=host, port=port or _USUAL_PORTS[0], cause=cause))


def _proxy_options() -> dict[str, Any]:
    if not settings.BEHIND_PROXY:
        return {}
    # Only the proxy may reach this port; docs/server.md says so.
    return {"trusted_proxy": "*", "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"}}


def _share_one_heap() -> None:
    """glibc gives each thread a heap, and each would keep the 80 MB that reading a file takes."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def run(options: Namespace) -> None:
    if not _is_loopback(options.host):
        os.environ.setdefault("ORPHANSITE_PUBLIC", "1")
    _share_one_heap()
    start_django(options)
    from estimation.services import upkeep
    from orphansite import static_files
    from orphansite.teams import first_account
    from orphansite.workers import dispatch

    migrate()
    static_files.collect_if_changed()
    application = get_wsgi_application()
    get_resolver().url_patterns  # noqa: B018 (import the views now, not in the first request)
    listener = _listener(options.host, options.port)
    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=8,
        connection_limit=400,
        # Above the upload limit, so that an oversized file gets our own explanation.
        max_request_body_size=4 * LARGEST_FILE,
        ident="Orphansite",
        **_proxy_options(),
    )
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(options.host, options.host)
    local = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    address = f"{settings.SITE_URL or local}/"
    print(_("Orphansite is at {address} (stop it with Ctrl+C).").format(address=address))
    print(_("Its data folder is {folder}.").format(folder=settings.DATA_DIR))
    if first_account.needs_token():
        print(_("Setup token for the first account: {token}").format(token=first_account.token()))
    sys.stdout.flush()

    signal.signal(signal.SIGTERM, lambda *_details: sys.exit(0))
    upkeep.start()
    if not options.no_browser:
        Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    try:
        server.run()
    finally:
        dispatch.stop_local_pool()
