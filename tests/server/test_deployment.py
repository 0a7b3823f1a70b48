"""Installing from a wheel, and the compose file's own commands and settings without Docker."""

import re
import subprocess
import sys
import venv
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
import yaml

from tests.support import servers
from tests.support.servers import ONE_WORKER, Process, Site, environment, free_port, wait_for
from tests.support.shared import ROOT
from tests.support.visitor import Visitor


def manage(*arguments, **variables):
    command = [sys.executable, "manage.py", *arguments]
    return subprocess.run(
        command, cwd=ROOT, env=environment(**variables), capture_output=True, text=True
    )


def test_the_server_setting_passes_djangos_deployment_checks(tmp_path):
    done = manage(
        "check",
        "--deploy",
        "--fail-level",
        "WARNING",
        ORPHANSITE_URL="https://orphans.example.org",
        ORPHANSITE_DATA_DIR=tmp_path,
    )
    assert done.returncode == 0, done.stderr


def test_the_migrations_match_the_models(tmp_path):
    done = manage("makemigrations", "--check", "--dry-run", ORPHANSITE_DATA_DIR=tmp_path)
    assert done.returncode == 0, done.stdout


def test_behind_a_proxy_pages_need_https_and_the_first_account_a_token(tmp_path):
    with Site(tmp_path, ORPHANSITE_URL="https://orphans.example.org", **ONE_WORKER) as site:
        headers = {"Host": "orphans.example.org", "X-Forwarded-Proto": "https"}
        assert "Setup token" in Visitor(site.address).get("/setup/", headers=headers).text
        assert (
            Visitor(site.address)
            .get("/setup/", headers=headers | {"Host": "other.example.org"})
            .status
            == 400
        )


def test_a_wheel_serves_the_site_outside_the_checkout(tmp_path):
    run = {"check": True, "capture_output": True}
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT], **run
    )
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env" / "bin" / "python"
    wheel = next(tmp_path.glob("*.whl"))
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "--python",
            python,
            "install",
            "--no-deps",
            "--no-index",
            wheel,
        ],
        **run,
    )
    # Its dependencies are borrowed from this environment, which saves downloading them again.
    packages = next((tmp_path / "env").glob("lib/*/site-packages"))
    (packages / "borrowed.pth").write_text(str(Path(pytest.__file__).parents[1]))
    installed = [python.with_name("orphansite")]
    with Site(tmp_path / "data", installed, cwd=tmp_path, **ONE_WORKER) as site:
        visitor = Visitor(site.address).set_up()
        projection = visitor.open_example()
        visitor.wait_for_results(projection)
        files = set(re.findall(r'"(/static/[^"]+)"', visitor.get(projection).text))
        assert any("plotly" in name for name in files)
        assert {visitor.get(name).status for name in files} == {200}
        assert all(str(tmp_path) in child.cmdline()[0] for child in site.children())


def test_the_compose_files_commands_bring_up_a_working_server(tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    swaps = {
        "/secrets": str(tmp_path),
        "8000": str(free_port()),
        "6379": str(free_port()),
        "0.0.0.0": "127.0.0.1",
        "@db:": "@127.0.0.1:",
        "//redis:": "//127.0.0.1:",
    }

    def local(text):
        text = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text)
        return re.sub("|".join(map(re.escape, swaps)), lambda found: swaps[found[0]], text)

    def command(words):
        own = {"orphansite": servers.ORPHANSITE, "python": [sys.executable]}
        return [*(own.get(words[0]) or [servers.program(words[0])]), *map(local, words[1:])]

    def variables(name):
        given = {key: local(value) for key, value in services[name].get("environment", {}).items()}
        # The image sets a data folder. This site is on loopback, but must act as a public one.
        return given | {
            "ORPHANSITE_DATA_DIR": tmp_path / name,
            "ORPHANSITE_PUBLIC": 1,
            "no_proxy": "127.0.0.1",
        }

    def is_healthy(name):
        check = command(services[name]["healthcheck"]["test"][1:])
        return not subprocess.run(
            check, cwd=ROOT, env=environment(**variables(name)), capture_output=True
        ).returncode

    subprocess.run(command(services["secrets"]["command"]), check=True)
    password = (
        Path(local(services["db"]["environment"]["POSTGRES_PASSWORD_FILE"])).read_text().strip()
    )
    subprocess.run(command(services["secrets"]["command"]), check=True)
    assert len(password) > 40
    with ExitStack() as running:
        database = running.enter_context(servers.postgres(password))
        database.new_database(services["db"]["environment"]["POSTGRES_DB"])
        swaps["5432"] = str(database.port)
        assert is_healthy("db")
        started = {}
        for name in ("redis", "web", "worker"):
            assert not is_healthy(name)
            words = command(services[name]["command"]) + ["--bind", "127.0.0.1"] * (name == "redis")
            started[name] = running.enter_context(
                Process(words, variables(name), lambda name=name: is_healthy(name))
            )
        token = wait_for(lambda: re.search(r"Setup token.*: (\w+)", started["web"].output()))[1]
        visitor = Visitor(local("http://127.0.0.1:8000")).set_up(token=token)
        visitor.wait_for_results(visitor.open_example())
        assert not psutil.Process(started["web"].popen.pid).children()
    assert not list(tmp_path.rglob("*.sqlite3"))
