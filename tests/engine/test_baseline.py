import json

from pytest import approx

from tools import renew_baseline


def test_results_have_not_moved():
    saved, now = json.loads(renew_baseline.BASELINE.read_text()), renew_baseline.figures()
    assert {name: now[name] for name in saved} == approx(saved, rel=1e-7)
