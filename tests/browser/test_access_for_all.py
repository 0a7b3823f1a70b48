"""axe, a phone, the keyboard and slow links, on every page."""

from urllib.parse import urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import resolve
from playwright.sync_api import expect

from estimation.views.menu import RESULT_PAGES
from tests.browser.every_page import MISSING, every_page
from tests.browser.steps import cell, save
from tests.site.test_access import API_ROUTES, ROUTES, routes

HEAVIEST = 150_000  # bytes, for a page without a chart
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}
NOT_VISITED = {
    **dict.fromkeys(API_ROUTES, "JSON or CSV"),
    **{name: "takes a form only" for name, (to_get, _) in ROUTES.items() if to_get is None},
    **dict.fromkeys(("run-status", "editor-result", "health"), "answers a program"),
    **dict.fromkeys(("table-file", "districts-file", "workbook-file", "export"), "a download"),
    "set-language": "leads back to the page",
    **dict.fromkeys(("new-registry-example", "new-workforce-example"), "as new-from-example"),
    "setup": "gone once there is an account; its form is that of join",
}
# Plotly would draw every chart again at each change of size.
DRAW_ONCE = "addEventListener('resize', (event) => event.stopImmediatePropagation())"
IS_SETTLED = """() => !document.querySelector("[data-run-status]") && [
    ...document.querySelectorAll(":is([data-chart], #result-chart, #preview) .plot"),
].every((plot) => plot.querySelector(".main-svg"))"""
# axe takes most of its time over the rows of long tables and lists. Of siblings that differ only
# in their words, it is shown the first two.
HIDE_REPEATS = """() => {
    const shape = (element) => [
        element.tagName, element.classList, element.textContent.trim() ? "words" : "",
        ...[...element.attributes].filter((each) => each.value).map((each) => each.name),
        ...[...element.children].map(shape),
    ].join();
    for (const list of document.querySelectorAll("tbody, dl, ul, .ticks, select, datalist, g")) {
        const seen = {};
        for (const item of list.children) {
            const own = shape(item);
            if ((seen[own] = (seen[own] ?? 0) + 1) > 2) item.setAttribute("hidden", "");
        }
    }
}"""
# Each gives a list of faults.
SERIOUS = """async (runOnly) => (
    await axe.run({ resultTypes: ["violations"], preload: false, ...(runOnly && { runOnly }) })
).violations
    .filter((fault) => ["serious", "critical"].includes(fault.impact))
    .map((fault) => `${fault.id}: ${fault.nodes[0].html.slice(0, 200)}`)"""
SIDEWAYS = "() => document.documentElement.scrollWidth > innerWidth ? ['scrolls sideways'] : []"
LACKS_A_TABLE = """() => {
    const count = (selector) => document.querySelectorAll(selector).length;
    return count(".plot:has(.main-svg)") > count("[data-table], .chart-table") ? ["no table"] : [];
}"""
WEIGHT = """async () => {
    await Promise.all([...document.images].map((i) => ((i.loading = "eager"), i.decode())));
    return document.querySelector(".plot") ? null : ["navigation", "resource"]
        .flatMap((kind) => performance.getEntriesByType(kind))
        .reduce((sum, entry) => sum + entry.encodedBodySize, 0);
}"""


@pytest.fixture(scope="module")
def visits(planner, made_up_file, tmp_path_factory):
    return every_page(planner, made_up_file, tmp_path_factory.mktemp("uploads"))


def route_of(address):
    path = urlsplit(address).path
    return None if path == MISSING else resolve(path).url_name


def test_each_route_is_visited_or_is_known_to_be_no_page(visits):
    paths = {path.partition("?")[0] for own in visits.values() for path in own} - {MISSING}
    found = [resolve(path) for path in paths]
    unvisited = {name for name, _arguments in routes()} - {each.url_name for each in found}
    assert unvisited == set(NOT_VISITED)
    assert {each.kwargs.get("page", "overview") for each in found} == set(RESULT_PAGES)


def test_every_page_passes_axe_fits_a_phone_and_is_light_or_has_its_charts_as_tables(
    open_page, planner, visits
):
    """In French, whose words are the longest. One visit serves all, since a visit is slow."""
    faults, weights = [], {}
    for visitor, paths in visits.items():
        page = open_page(planner.address, visitor, locale="fr")
        page.add_init_script(AXE_SCRIPT)
        page.add_init_script(DRAW_ONCE)
        for path, status in paths.items():
            page.set_viewport_size(PHONE)
            response = page.goto(path)
            assert (response.status, route_of(response.url)) == (status, route_of(path)), path
            page.wait_for_function(IS_SETTLED)
            weights[path] = page.evaluate(WEIGHT)
            found = page.evaluate(LACKS_A_TABLE) + page.evaluate(SIDEWAYS)
            found += page.evaluate(SERIOUS, ["scrollable-region-focusable"])
            page.evaluate(HIDE_REPEATS)
            page.set_viewport_size(LAPTOP)
            found += page.evaluate(SERIOUS)
            faults += [f"{path} {fault}" for fault in found]
    assert not faults, "\n".join(faults)
    weights = {path: weight for path, weight in weights.items() if weight is not None}
    assert len(weights) > 30 and min(weights.values()) > 5000
    assert {path: weight for path, weight in weights.items() if weight > HEAVIEST} == {}


def test_tables_and_forms_work_while_plotly_is_on_its_way(page, projection):
    page.route("**/plotly*", lambda route: None)
    page.goto(f"{projection}inputs/incidence/", wait_until="domcontentloaded")
    cell(page, 0, 2010).fill("3")
    save(page)
    page.locator("#result-chart summary").click()
    expect(page.locator("#result-chart table")).to_contain_text("Before the last save")
    page.goto(f"{projection}results/orphans/", wait_until="domcontentloaded")
    page.get_by_label("From", exact=True).select_option("2020")
    expect(page.locator("[data-table] tbody th").first).to_have_text("2020")
    assert page.evaluate("window.Plotly") is None


def tab_to(page, locator):
    wanted = locator.element_handle()
    for _press in range(80):
        page.keyboard.press("Tab")
        if wanted.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"Tab never reached {locator}")


def test_an_edit_a_download_and_another_language_by_keyboard_alone(page, projection):
    page.goto(f"{projection}inputs/incidence/")
    tab_to(page, page.locator(".grid input").first)
    page.keyboard.press("ArrowDown")
    page.keyboard.type("0.5")
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    page.keyboard.press("Enter")
    expect(page.locator("#save-state")).to_have_text("Saved.")
    page.goto(projection)
    expect(page.locator("[data-run-status]")).to_have_count(0)
    tab_to(page, page.locator("summary", has_text="Download"))
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.evaluate("Site.refresh()")  # As when a run finishes. The menu stays open.
    expect(page.locator(".dropdown[open] a[download]").first).to_be_focused()
    with page.expect_download():
        page.keyboard.press("Enter")
    page.reload()
    tab_to(page, page.locator("summary", has_text="English"))
    page.keyboard.press("Enter")
    tab_to(page, page.get_by_role("button", name="Français"))
    page.keyboard.press("Enter")
    expect(page.locator("html")).to_have_attribute("lang", "fr")
