#!/usr/bin/env python
"""Start Orphansite from a checkout, with nothing installed but Python.

python run.py              open the site; options go to `orphansite serve`
python run.py test         run the tests; options go to pytest
python run.py quick        run those that need no server or browser
python run.py project ...  any other `orphansite` command
"""

import hashlib
import os
import platform
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
ON_SEVERAL_CORES = ("--numprocesses=logical", "--maxprocesses=4", "--dist=worksteal")
QUICK_TESTS = ("tests/engine", "tests/formats", "tests/test_docs.py", "tests/test_translations.py")
ELSEWHERE = "You can also run it with Docker, or use a colleague's server: see docs/server.md."


def obstacle() -> str:
    """Why the packages cannot be installed here, if that is known before trying."""
    if platform.system() == "Darwin" and platform.machine() == "x86_64":
        return (
            "Orphansite cannot be installed on an Intel Mac: numba, which compiles its engine, is "
            "no longer made for one. If this Mac has an Apple chip, run this with a Python made "
            f"for that chip. {ELSEWHERE}"
        )
    if sys.maxsize < 2**32 or sysconfig.get_platform() == "win-arm64":
        return f"Orphansite needs a 64-bit Python; on Windows, the one for x86-64. {ELSEWHERE}"
    return ""


def install(with_test_tools: bool) -> None:
    """Install the pinned packages, once: later starts need no network."""
    pins = ROOT / "constraints.txt"
    wanted = pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    digest = hashlib.sha256(wanted).hexdigest()
    stamps = [ENVIRONMENT / name for name in ("installed-dev", "installed")]
    accepted = stamps[:1] if with_test_tools else stamps
    if PYTHON.exists() and any(s.exists() and s.read_text() == digest for s in accepted):
        return
    if reason := obstacle():
        sys.exit(reason)
    print("Installing Orphansite's packages. This takes a few minutes, once.", file=sys.stderr)
    if not (PYTHON.exists() and list(PYTHON.parent.glob("pip*"))):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    target = ".[dev]" if with_test_tools else "."
    if subprocess.call([*pip, "-c", pins.name, "-e", target], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed. Check the network, and run this again.")
    accepted[-1].write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Orphansite needs Python 3.11 or later.")
    if arguments[:1] == ["quick"]:
        arguments = ["test", *ON_SEVERAL_CORES, "-m", "not slow", *QUICK_TESTS, *arguments[1:]]
    is_test = arguments[:1] == ["test"]
    install(with_test_tools=is_test)
    if is_test:
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", "pytest", *(arguments[1:] or ON_SEVERAL_CORES)]
    else:
        serves = not arguments or arguments[0].startswith("--")
        command = [str(PYTHON), "-m", "orphansite", *(["serve"] if serves else []), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # Signals then reach the server itself.
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
