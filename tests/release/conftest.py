import shutil
from contextlib import contextmanager

import pytest

from tests.support import servers
from tests.support.visitor import Visitor


@pytest.fixture(scope="package")
def serve():
    """Later sites take the first one's static files, which are slow to collect."""
    collected = []

    @contextmanager
    def serving(folder, backup=None, **variables):
        if backup:
            done = servers.orphansite("restore", backup, "--data-dir", folder, **variables)
            assert done.returncode == 0, done.stderr
        if collected:
            shutil.copytree(collected[0], folder / "static")
        with servers.Site(folder, ORPHANSITE_WORKERS=1, **variables) as site:
            collected.append(folder / "static")
            yield Visitor(site.address).sign_in()

    return serving
