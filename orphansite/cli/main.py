"""Run a command. Bad input ends with status 2 and one message."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from estimation.engine.text import InputError
from orphansite.cli.arguments import command_parser

BAD_INPUT = 2


_HANDLERS = {
    "registry": "estimates:registry",
    "workforce": "estimates:workforce",
    "aggregate": "analyses:aggregate",
    "districts": "districts:run",
    "explain": "analyses:explain",
    "uncertainty": "analyses:uncertainty",
    "project": "project:run",
    "export": "export:run",
    "report": "report:run",
    "serve": "serve:run",
    "worker": "worker:run",
    "backup": "storage:backup",
    "restore": "storage:restore",
    "reset-password": "accounts:reset_password",
}


def main(arguments: Sequence[str] | None = None) -> int:
    # Read as numpy loads. Threads for our small matrices would only spin on the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    options = command_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    # Imported late, so that a calculation never loads Django, nor the site numba.
    module, function = _HANDLERS[options.command].split(":")
    try:
        getattr(import_module(f"orphansite.cli.{module}"), function)(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"orphansite: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
