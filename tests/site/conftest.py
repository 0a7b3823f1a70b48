import uuid
from functools import cached_property

import pytest
from django.core.cache import cache
from django.test import Client

from estimation import tasks
from estimation.engine.text import _
from estimation.services import projections
from orphansite.teams.models import Role, Team, User
from orphansite.workers import dispatch


class Queue(list):
    """Stands where the workers would be, so that a test decides when each run happens."""

    is_held = False

    @cached_property
    def priorities(self):
        return {}

    def send(self, run_id, priority, on_lost):
        self.append(run_id)
        self.priorities[run_id] = priority
        if not self.is_held:
            self.work()

    def work(self):
        while self:
            tasks.calculate.apply((self.pop(0),), throw=True)


@pytest.fixture(autouse=True)
def queue(transactional_db, monkeypatch):
    queue = Queue()
    monkeypatch.setattr(dispatch, "send", queue.send)
    cache.clear()
    return queue


def person(name, team=None, role=Role.OWNER):
    """A signed-in client, with its account as `.user`."""
    client = Client()
    client.user = User.objects.create(username=name)
    if team is not None:
        team.memberships.create(user=client.user, role=role)
    client.force_login(client.user, "django.contrib.auth.backends.ModelBackend")
    return client


@pytest.fixture
def team():
    return Team.objects.create(name="Planning")


@pytest.fixture
def owner(team):
    return person("owner", team)


@pytest.fixture
def editor(team):
    return person("editor", team, Role.EDITOR)


@pytest.fixture
def viewer(team):
    return person("viewer", team, Role.VIEWER)


@pytest.fixture
def outsider():
    return person("outsider", Team.objects.create(name="Elsewhere"))


@pytest.fixture
def create(team, owner):
    return lambda inputs: projections.create(uuid.uuid4(), team, owner.user, inputs, _("Made"))


@pytest.fixture
def projection(create, example):
    return create(example)


@pytest.fixture
def imported(create, made_up_file):
    return create(projections.read_upload(made_up_file.read_bytes(), made_up_file.name))
