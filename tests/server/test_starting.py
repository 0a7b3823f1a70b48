"""Starting: on any machine, with wrong settings, twice, and when the engine will not compile."""

import platform
import subprocess
import sys

import pytest
import yaml

import run
from estimation.engine.text import InputError
from orphansite import configuration
from orphansite.workers import dispatch, pool
from tests.support.servers import orphansite, wait_for
from tests.support.shared import ROOT

# Ends well only if, while the engine loads, descriptor 0 is not the pipe that a thread waits on.
LOADING = """
import os, runpy, stat, sys, types
sys.modules["estimation.warming"] = types.SimpleNamespace(
    warm_up=lambda model: os._exit(stat.S_ISFIFO(os.fstat(0).st_mode))
)
sys.argv[1:] = ["--compile", "aim"]
runpy.run_module("orphansite.workers.child", run_name="__main__")
"""


def test_the_engine_loads_with_nobody_reading_standard_input_which_hangs_windows():
    with subprocess.Popen(
        [sys.executable, "-c", LOADING], stdin=subprocess.PIPE, cwd=ROOT
    ) as child:
        assert child.wait() == 0


def test_the_wait_for_the_engine_says_that_it_happens_once_and_has_an_end(monkeypatch, tmp_path):
    def stuck(*_arguments):
        wait_for((tmp_path / "go").exists)
        command = [sys.executable, "-c", "input()"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    monkeypatch.setattr(pool, "_child", stuck)
    monkeypatch.setattr(pool, "is_compiled", lambda: False)
    monkeypatch.setattr(pool, "LONGEST_COMPILE", 0.1)
    monkeypatch.setattr(dispatch, "_pools", [pool.Pool(0, print)])
    assert "happens once" in str(dispatch.why_waiting())
    (tmp_path / "go").touch()
    wait_for(lambda: "could not start" in str(dispatch.why_waiting()))


def test_a_machine_that_cannot_install_is_told_why(monkeypatch, tmp_path):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(run, "PYTHON", tmp_path / "python")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match="Intel Mac"):
        run.install(with_test_tools=False)


def test_an_address_with_no_scheme_stops_the_start_and_is_named(tmp_path):
    done = orphansite(
        "backup", "a.zip", "--data-dir", tmp_path, ORPHANSITE_URL="orphans.example.org"
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "ORPHANSITE_URL" in done.stderr and "https://" in done.stderr


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("ORPHANSITE_URL", "orphans.example.org:8000"),
        ("ORPHANSITE_URL", "https://example.org/orphans"),
        ("ORPHANSITE_URL", "https://example.org:port"),
        ("ORPHANSITE_WORKERS", "0"),
        ("ORPHANSITE_WORKERS", "two"),
        ("ORPHANSITE_TIME_ZONE", "Malawi"),
    ],
)
def test_a_wrong_setting_is_refused_by_its_name(monkeypatch, variable, value):
    read = {
        "ORPHANSITE_URL": configuration.site_url,
        "ORPHANSITE_WORKERS": lambda: configuration.amount(variable, 2),
        "ORPHANSITE_TIME_ZONE": configuration.time_zone,
    }[variable]
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=variable):
        read()


def test_compose_passes_on_every_setting_that_the_manual_says_it_does():
    manual = (ROOT / "docs" / "server.md").read_text()
    rows = manual[manual.index("| `ORPHANSITE_URL`") :].partition("\n\n")[0].splitlines()
    names = [name.strip("` ") for row in rows for name in row.split("|")[1].split(",")]
    assert {"SECRET_KEY", "ORPHANSITE_WORKERS", "ORPHANSITE_LEASE_SECONDS"} < set(names)
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    for service in (services["web"], services["worker"]):
        assert all(service["environment"][name].startswith(f"${{{name}:-") for name in names)
