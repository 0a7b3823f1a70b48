"""Real processes, killed at bad moments. No saved edit is lost, and no run hangs."""

import re
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import psycopg
import pytest

from tests.support.servers import Redis, Site, orphansite, wait_for, worker
from tests.support.visitor import Visitor

SHORT_LEASE = {"ORPHANSITE_LEASE_SECONDS": 2}


def begin_a_long_run(visitor, made_up_file):
    """Prevalence as the input makes leapfrog step through each of 130 years several times."""
    projection = visitor.upload(made_up_file)
    visitor.wait_for_results(projection)
    form = {
        "form": "general",
        "name": "Long",
        "model": "spectrum",
        "defaults": "current",
        "currency": "US$",
        "exchange_rate": "1",
        "last_year": 2100,
    }
    assert visitor.submit(f"{projection}settings/", **form).status == 200
    visitor.wait_for_results(projection)
    assert visitor.save(projection, "prevalence", **{f"c0_{t}": "12" for t in range(20, 131)})[
        "saved"
    ]
    wait_for(lambda: 0 < visitor.standing(projection)["progress"] < 100)
    return projection


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def assert_fails_alone_and_runs_again(visitor, projection):
    assert "stopped unexpectedly" in visitor.wait(projection)["stage"]
    assert "stopped unexpectedly" in visitor.get(projection).text
    visitor.wait_for_results(visitor.open_example())
    visitor.post(f"{projection}run-again", {})
    visitor.wait_for_results(projection)
    assert visitor.table(projection, "prevalence")[-1]["percent"] == "12"


@pytest.fixture
def server(postgres):
    with Redis() as redis:
        yield redis, SHORT_LEASE | {"REDIS_URL": redis.url, "DATABASE_URL": postgres.new_database()}


def test_killing_the_engine_fails_one_run_and_the_site_carries_on(tmp_path, made_up_file):
    with Site(tmp_path) as site:
        visitor = Visitor(site.address).set_up()
        projection = begin_a_long_run(visitor, made_up_file)
        kill(site.children())
        assert_fails_alone_and_runs_again(visitor, projection)
        mapped = " ".join(part.path for part in psutil.Process(site.popen.pid).memory_maps())
        assert "leapfrog" not in mapped and "llvmlite" not in mapped


def test_the_local_workers_end_with_the_server_and_its_run_survives(tmp_path, made_up_file):
    with Site(tmp_path, **SHORT_LEASE) as site:
        visitor = Visitor(site.address).set_up()
        projection = begin_a_long_run(visitor, made_up_file)
        children = site.children()
        site.popen.kill()
        wait_for(
            lambda: (
                not any(c.is_running() and c.status() != psutil.STATUS_ZOMBIE for c in children)
            ),
            30,
        )
        site.start()
        visitor.wait_for_results(projection)


def test_a_celery_workers_dead_process_fails_one_run(tmp_path, server, made_up_file):
    with (
        Site(tmp_path, **server[1]) as site,
        worker(tmp_path, **server[1] | {"ORPHANSITE_LEASE_SECONDS": 60}) as celery,
    ):
        visitor = Visitor(site.address).set_up()
        projection = begin_a_long_run(visitor, made_up_file)
        assert not site.children()
        kill(celery.children())
        assert_fails_alone_and_runs_again(visitor, projection)


def test_a_worker_killed_in_a_run_is_replaced_by_another(tmp_path, server, made_up_file):
    with (
        Site(tmp_path / "web", **server[1]) as site,
        worker(tmp_path / "worker", **server[1]) as celery,
    ):
        visitor = Visitor(site.address).set_up()
        projection = begin_a_long_run(visitor, made_up_file)
        celery.kill()
        assert visitor.standing(projection)["waiting"]
        celery.start()
        visitor.wait_for_results(projection)


def test_redis_stopped_and_restarted_empty_loses_nothing(tmp_path, server):
    redis, variables = server
    with Site(tmp_path, **variables) as site:
        visitor = Visitor(site.address).set_up()
        queued_before = visitor.open_example()
        redis.kill()
        redis.start()
        with worker(tmp_path, **variables):
            visitor.wait_for_results(queued_before)
            redis.kill()
            assert visitor.save(queued_before, "incidence", c0_50="1.5")["saved"]
            redis.start()
            visitor.wait_for_results(queued_before)
        assert visitor.table(queued_before, "incidence")[50]["percent"] == "1.5"


def test_a_task_delivered_to_two_workers_at_once_is_done_once(tmp_path, server):
    from celery import Celery

    redis, variables = server
    variables |= {"ORPHANSITE_LEASE_SECONDS": 60}
    with Site(tmp_path, **variables) as site:
        visitor = Visitor(site.address).set_up()
        projection = visitor.open_example()
        with Celery(broker=redis.url, set_as_current=False, fixups=[]) as app:
            for _copy in range(5):
                app.send_task("estimation.tasks.calculate", (1,))
        with worker(tmp_path, **variables, ORPHANSITE_WORKERS=2):
            visitor.wait_for_results(projection)
    with psycopg.connect(variables["DATABASE_URL"]) as connection:
        assert connection.execute("SELECT attempt FROM estimation_run").fetchall() == [(1,)]
        assert connection.execute("SELECT count(*) FROM estimation_change").fetchone() == (2,)


def test_the_web_process_killed_in_a_save_leaves_no_half_of_it(tmp_path, postgres):
    url = postgres.new_database()
    with (
        Site(tmp_path, DATABASE_URL=url) as site,
        psycopg.connect(url) as blocker,
        ThreadPoolExecutor() as pool,
    ):
        visitor = Visitor(site.address).set_up()
        projection = visitor.open_example()
        visitor.wait_for_results(projection)
        form = visitor.editor_form(projection, "incidence")
        # The save writes its table, then waits here to write its history.
        blocker.execute("LOCK TABLE estimation_change IN SHARE MODE")
        saving = pool.submit(visitor.save, projection, "incidence", form, c0_50="1.5")
        wait_for(lambda: blocker.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone())
        site.kill()
        assert isinstance(saving.exception(), OSError)
        blocker.rollback()
        site.start()
        assert visitor.table(projection, "incidence")[50]["percent"] == "0.5"
        assert blocker.execute("SELECT max(version) FROM estimation_inputtable").fetchone() == (2,)
        assert visitor.save(projection, "incidence", form, c0_50="1.5")["saved"]
        visitor.wait_for_results(projection)


def test_racing_saves_all_land_and_a_double_click_lands_once(tmp_path, database):
    with Site(tmp_path, **database) as site, ThreadPoolExecutor(12) as pool:
        visitor = Visitor(site.address).set_up()
        projection = visitor.open_example()
        visitor.wait_for_results(projection)
        form = visitor.editor_form(projection, "incidence")
        clicks = [t for t in range(40, 52) for _click in range(2)]
        assert all(
            pool.map(
                lambda t: visitor.save(projection, "incidence", form, **{f"c0_{t}": "3"})["saved"],
                clicks,
            )
        )
        visitor.wait_for_results(projection)
        assert [row["percent"] for row in visitor.table(projection, "incidence")[40:52]] == [
            "3"
        ] * 12
        assert visitor.get(f"{projection}history/").text.count("Edited Adult HIV incidence") == 12


def test_with_no_settings_the_site_listens_on_loopback_only(tmp_path):
    with Site(tmp_path) as site:
        sockets = psutil.Process(site.popen.pid).net_connections()
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {
            "127.0.0.1"
        }
        Visitor(site.address).set_up()
        link = orphansite("reset-password", "First", "--data-dir", tmp_path).stdout
        assert link.startswith(site.address)
        assert (
            "Set the password"
            in Visitor(site.address).get(re.search(r"/password/\S+", link)[0]).text
        )


def test_a_port_in_use_is_one_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = orphansite("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cannot listen" in done.stderr
