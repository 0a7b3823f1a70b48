"""Write `with_plans/` with its release's own code: python tests/release/make_with_plans.py CHECKOUT

What is there was made by commit c88c8cf, and is never made again. All its figures are made up.
"""

import io
import json
import lzma
import os
import sqlite3
import sys
import tempfile
import uuid
import zipfile
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

STORED = Path(__file__).resolve().parent / "with_plans"
NEVER_OLD = datetime(2200, 1, 1, tzinfo=UTC)  # The token must outlast any test.
YEARS = "from=2026&to=2028&interval=1&decimals=2"
AREAS = """area,code,parent,children,prevalence_percent,eligible_percent
North,N,,,,
South,S,,,,
Água Fria,N1,North,100000,15,40
Hill,N2,North,300000,20,50
Lake,S1,South,350000,25,60
Port,S2,South,200000,12.5,70
"""


def attached(inputs):
    from PIL import Image

    from estimation import api
    from estimation.formats.areas.reader import read_boundaries
    from tests.support import areas

    school = api.Package(
        "Escolarización", "total", 6, 17, 80, True, {2026: 20, 2028: 60}, False, 45
    )
    cash = api.Package("Cash", "double", targets={2026: 5000}, as_numbers=True, per_household=120)
    plan = api.Plan(
        (school, replace(cash, fixed=25_000)),
        (api.Source("Trésor", {2026: 1e6, 2027: 1.5e6}), api.Source("A donor", {2026: 4e5})),
        *({2026: 2e6}, 2026, 2028, False, 4, 8, 3, 2026, 2.5),
    )
    logo = io.BytesIO()
    Image.new("RGB", (40, 20), "teal").save(logo, "PNG")
    parts = (api.Part("headline", "En breve", "Our own words"), api.Part("ages", is_included=False))
    report = api.Outline(
        "A plan", "A ministry", parts, 2026, 2028, 2027, False, "", logo.getvalue()
    )
    shapes = read_boundaries(areas.geojson(("Água Fria", "Hill", "Lake", "Harbour")))[0]
    known = areas.areas_of(AREAS)
    shapes = replace(shapes, name="made-up.geojson", by_hand={known.keys[-1]: "Harbour"})
    more = {"areas": known, "boundaries": shapes, "report": report, "illustrative": True}
    return replace(api.with_plan(inputs, plan), **more)


def exports(folder):
    from estimation import api
    from tests.support import made_up_pjnz, published_files

    (folder / "estimates.xlsx").write_bytes(published_files.workbook())
    made_up_pjnz.YEARS = range(1970, 1986)  # Few years keep the files small.
    (folder / "made-up.PJNZ").write_bytes(made_up_pjnz.pjnz())
    country = api.with_published(api.from_country("LSO", 1970, 2028), folder / "estimates.xlsx")
    country = attached(api.with_figure(country, "orphans_all", 2020, 190_000, "A made-up census"))
    file = api.read(folder / "made-up.PJNZ", match_saved=True, match_orphans=True)
    funding = api.Funding(50, {"adult_art": 60, "orphan_support": 30}, {"pmtct": 2e5}, 1e5)
    funding = replace(funding, protected=("child_art",))
    cut = api.Scenario("funding_cut", 2026, length=1, recovery=0, funding=funding)
    return cut, {
        "country": country,
        "file": replace(file, illustrative=True),
        "scenario": api.with_scenario(country, replace(cut, transmission=True)),
    }


def fill(work, cut, inputs, folder):
    from estimation.engine.text import _
    from estimation.services import (
        aggregates,
        analyses,
        collaboration,
        dhis2,
        projections,
        published_files,
        reports,
        runs,
        scenarios,
    )
    from orphansite.teams import services as teams
    from orphansite.teams.models import User
    from orphansite.tokens.models import issue
    from tests.support.visitor import PASSWORD

    user = User(username="first", name="Made-up first")
    user.set_password(PASSWORD)
    teams.create_first_account(user, "Planificación")
    team, summary = user.memberships.get().team, _("Opened {file}").format(file="made-up")
    made = {
        key: projections.create(uuid.uuid4(), team, user, inputs[key], summary, range(2026, 2029))
        for key in ("country", "file")
    }
    work()
    made["cut"] = scenarios.create_scenario(uuid.uuid4(), made["country"], user, "A cut", cut)
    made["sum"] = aggregates.create_aggregate(
        uuid.uuid4(), user, "A sum", [made["country"], made["file"]]
    )
    work()
    made["cut"].refresh_from_db()
    reports.save(made["cut"], user, replace(inputs["country"].report, title="Its own"), None)
    point = {"indicator": "orphans_percent", "sex": "both", "age": "0-17", "year": 2014}
    collaboration.observe(made["country"], value=26.5, source="A made-up survey", **point)
    dhis2.save_ids(team, {("areas", "S1"): "Ab3defGhij1"})
    published_files.keep(team, (folder / "estimates.xlsx").read_bytes(), "estimates.xlsx")
    work()
    shown = {key: runs.standing(each).latest for key, each in made.items()}
    analyses.start(shown["country"], 200, 1, quick=True)
    work()
    links = {
        "public": f"/public/{collaboration.publish(shown['country'], user).secret}/",
        "token": issue(user, "Power BI", True, 30),
    }
    projections.set_official(made["country"], user, True)
    return user, made, links, lambda: analyses.start(shown["file"], 100, 2, quick=True)


def make(folder):
    import reading
    from django.conf import settings
    from django.core.management import call_command
    from django.test import Client

    from estimation import api, tasks
    from estimation.models import Blob
    from estimation.services import runs, storage, upkeep
    from orphansite import backups
    from orphansite.tokens.models import Token
    from orphansite.workers import dispatch

    cut, inputs = exports(folder)
    shown, queue = {"exports": {}}, []
    for name, each in inputs.items():
        api.export(each, STORED / f"{name}.orphansite", range(2026, 2029))
        shown["exports"][name] = reading.whole_inputs(api.read(STORED / f"{name}.orphansite"))

    def work():
        while queue:
            tasks.calculate.apply((queue.pop(0),), throw=True)

    def get(path):
        for _visit in range(3):  # The first may only queue what the page needs.
            answer = client.get(path)
            assert answer.status_code == 200, path
            work()
        return answer.content.decode("utf-8-sig")

    plain = "django.contrib.staticfiles.storage.StaticFilesStorage"
    settings.STORAGES["staticfiles"] = {"BACKEND": plain}
    call_command("migrate", verbosity=0)
    dispatch.send = lambda run_id, *_details: queue.append(run_id)
    user, made, shown["links"], begin_draws = fill(work, cut, inputs, folder)
    client = Client(headers={"host": "localhost"})
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    paths = {key: each.get_absolute_url() for key, each in made.items()}
    shown["projections"] = {}
    for key, each in made.items():
        each.refresh_from_db()
        seen = shown["projections"][key] = {"path": paths[key], "name": each.name}
        seen["figures"] = reading.figures_in(get(f"{paths[key]}?download=all"))
        seen["history"] = reading.history_in(get(f"{paths[key]}history/"))
        assert runs.standing(each).latest.is_done
        if not each.is_aggregate:
            seen["inputs"] = reading.whole_inputs(storage.inputs_of(each))
    pages = {
        "ranges": f"{paths['country']}results/indicators/?indicator=aids_deaths&{YEARS}",
        "budget": f"{paths['country']}results/budget/?{YEARS}",
        "districts": f"{paths['cut']}results/districts/?year=2027",
        "members": f"{paths['sum']}results/members/?unit=count&indicator=aids_deaths&from=1980",
    }
    shown["pages"] = {
        name: {"path": path, "csv": get(f"{path}&download=csv")} for name, path in pages.items()
    }
    begin_draws()  # They are left half done.
    tasks.calculate.apply((queue.pop(0),), throw=True)
    Blob.objects.update(used_at=datetime(2000, 1, 1, tzinfo=UTC))
    upkeep.clear_out()
    Token.objects.update(expires_at=NEVER_OLD)
    (STORED / "shown.json.xz").write_bytes(lzma.compress(json.dumps(shown).encode()))
    backups.write(STORED / "backup.zip")
    with closing(sqlite3.connect(folder / "orphansite.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(folder / "copy")])
    with zipfile.ZipFile(STORED / "data-folder.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(folder / "copy", "orphansite.sqlite3")
        archive.write(folder / "secret-key", "secret-key")


if __name__ == "__main__":
    sys.path.insert(0, str(Path(sys.argv[1]).resolve()))
    with tempfile.TemporaryDirectory() as data:
        os.environ |= {"ORPHANSITE_DATA_DIR": data, "DJANGO_SETTINGS_MODULE": "orphansite.settings"}
        import django

        django.setup()
        STORED.mkdir(exist_ok=True)
        make(Path(data))
