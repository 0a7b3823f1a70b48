"""Real servers on loopback, started for a test and stopped after it."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psutil
import pytest

from tests.support.shared import ROOT

ORPHANSITE = (sys.executable, "-m", "orphansite")
ONE_WORKER = {"ORPHANSITE_WORKERS": 1}  # Each takes seconds to start.


def wait_for(condition, seconds=120):
    deadline, pause = time.monotonic() + seconds, 0.03
    while not (value := condition()):
        assert time.monotonic() < deadline, "Gave up waiting"
        time.sleep(pause)
        pause = min(1.1 * pause, 0.5)  # Asking often would take the cores from those who answer.
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def program(*names, folders=()):
    path = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or pytest.skip(f"{names[0]} is not installed")


def environment(**variables):
    own = ("DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "ORPHANSITE_")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    variables = {"ORPHANSITE_DRAWS": 0} | variables  # Tests of ranges ask for them.
    return inherited | {name: str(value) for name, value in variables.items()}


def orphansite(*arguments, **variables):
    command = [*ORPHANSITE, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", cwd=ROOT, env=environment(**variables)
    )


class Process:
    """A program that can be killed and started again. Use it in a `with` block."""

    def __init__(self, command, variables=None, is_ready=lambda: True, **options):
        self.command, self.is_ready = [str(part) for part in command], is_ready
        self.options = {"cwd": ROOT, "env": environment(**variables or {})} | options
        self._files = ExitStack()

    def start(self):
        self.log = self._files.enter_context(tempfile.TemporaryFile("a+"))  # noqa: SIM115
        self.popen = subprocess.Popen(
            self.command, stdout=self.log, stderr=self.log, **self.options
        )
        try:
            wait_for(lambda: self.popen.poll() is not None or self.is_ready())
            assert self.popen.poll() is None, self.output()
        except BaseException:
            self.kill()
            raise
        return self

    def output(self):
        self.log.seek(0)
        return self.log.read()

    def children(self):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(self.popen.pid).children(recursive=True)
        return []

    def kill(self):
        family = self.children()
        self.popen.kill()
        for child in family:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self.popen.wait()

    __enter__ = start

    def __exit__(self, failure, *_details):
        self.kill()
        if failure:
            print(self.output())
        self._files.close()


def answers(address):
    with (
        suppress(OSError),
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=5),
    ):
        return True
    return False


def listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


class Site(Process):
    def __init__(self, folder, command=ORPHANSITE, cwd=ROOT, **variables):
        self.folder, port = Path(folder), free_port()
        self.address = f"http://127.0.0.1:{port}"
        arguments = [*command, "serve", "--port", port, "--data-dir", folder, "--no-browser"]
        super().__init__(arguments, variables, lambda: answers(f"{self.address}/health"), cwd=cwd)


def worker(folder, **variables):
    return Process([*ORPHANSITE, "worker", "--data-dir", folder], ONE_WORKER | variables)


class Redis(Process):
    def __init__(self):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        command = [program("redis-server"), "--port", port, "--bind", "127.0.0.1", "--save", ""]
        super().__init__(command, is_ready=lambda: listens(port))


class Postgres:
    def __init__(self, port, password):
        self.port, self.password, self._count = port, password, 0

    def url(self, database):
        password = quote(self.password, safe="")
        return f"postgres://orphansite:{password}@127.0.0.1:{self.port}/{database}"

    def new_database(self, name=None):
        import psycopg

        self._count += 1
        name = name or f"test{self._count}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@contextmanager
def postgres(password="for-tests"):
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    programs = Path(program("initdb", folders=versions)).resolve().parent
    # PostgreSQL refuses to run as root.
    user = {"user": "nobody"} if os.name != "nt" and os.geteuid() == 0 else {}
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "password").write_text(password)
        if user:
            shutil.chown(folder, **user)
        options = [
            "-U",
            "orphansite",
            "-A",
            "scram-sha-256",
            "--pwfile",
            "password",
            "-E",
            "UTF8",
            "--no-locale",
        ]
        subprocess.run(
            [programs / "initdb", "-D", "data", "--no-sync", *options],
            check=True,
            capture_output=True,
            cwd=folder,
            **user,
        )

        def is_ready():
            return not subprocess.call(
                [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]
            )

        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", ""]
        with Process(command, is_ready=is_ready, cwd=folder, **user) as server:
            yield Postgres(port, password)
            server.popen.send_signal(signal.SIGINT if os.name != "nt" else signal.SIGTERM)
            server.popen.wait()
