import os

import pytest
from hypothesis import HealthCheck, settings

from estimation import api
from tests.support import made_up_pjnz

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("EXAMPLES", 25)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI installs everything that the tests use, so there a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def example():
    return api.fit_demography(api.example())


@pytest.fixture(scope="session")
def made_up_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("pjnz") / "made-up.PJNZ"
    path.write_bytes(made_up_pjnz.pjnz())
    return path
