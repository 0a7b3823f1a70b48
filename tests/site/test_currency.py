import re

from pytest import approx

from tests.site.pages import Editor, address, change_settings, inputs_of, results_of, words
from tests.site.test_comparing import IN_MONEY
from tests.site.test_followers import post_scenario
from tests.site.test_old_pages import Tab


def test_a_new_currency_shows_before_and_after_and_moves_no_health_result(owner, projection):
    Editor(owner, projection, "unit_costs").do("save", c0_56="70")
    post_scenario(owner, projection, **IN_MONEY, domestic="5000000")
    scenario = projection.scenarios.get()
    deaths, cost = (results_of(scenario).series(name) for name in ("aids_deaths", "treatment_cost"))

    tab = Tab(owner, address(projection, "settings/"), "Save")
    asked = tab.send(currency="MWK", exchange_rate="1700")
    assert re.search("5,000,000 8,500,000,000", words(asked))
    assert inputs_of(projection).currency == "US$"
    tab.button = "Convert"
    tab.show(asked)
    tab.send()
    scenario.refresh_from_db()
    assert scenario.scenario.funding.domestic == 8.5e9
    assert results_of(scenario).series("aids_deaths") == approx(deaths, rel=1e-9)
    assert results_of(scenario).series("treatment_cost") == approx(1700 * cost)

    change_settings(owner, projection, currency="US$")
    scenario.refresh_from_db()
    assert (inputs_of(projection).exchange_rate, scenario.scenario.funding.domestic) == (1, 5e6)
    assert inputs_of(projection).tables["unit_costs"][0, 56] == 70
