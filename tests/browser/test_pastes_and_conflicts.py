from datetime import date

from playwright.sync_api import expect

from tests.browser.steps import cell, expect_cells, paste, press, type_down


def test_costs_are_pasted_by_year_and_disputed_cell_by_cell(page, planner, projection):
    page.goto(f"{projection}inputs/unit_costs/")
    this_year = min(date.today().year, 2035)
    expect(cell(page, 0, this_year)).to_be_in_viewport()
    page.wait_for_selector("#input-chart .main-svg")
    first_charted = "plot => plot.layout.xaxis.range[0]"
    assert page.locator("#input-chart .plot").evaluate(first_charted) > this_year - 3

    cell(page, 0, 2027).click()
    paste(page, "2020\t61\r\n2025\t62\r\n2030\t63\r\n")
    for year, cost in ((2020, "61"), (2025, "62"), (2027, "60"), (2030, "63")):
        expect_cells(page, 0, year, [cost])
    press(page, "They are not years: paste them as figures")
    expect_cells(page, 0, 2025, ["60", "60", "2020", "2025", "2030", "60"])
    press(page, "Undo")

    type_down(page, 0, 2026, ["70", "71"])
    planner.save(projection.removeprefix(planner.address), "unit_costs", c0_56="80", c0_57="81")
    page.get_by_role("button", name="Save", exact=True).dblclick()
    expect(page.get_by_role("alert")).to_contain_text("2026: first saved 80; you have 70.")
    type_down(page, 0, 2026, ["75"])
    expect(page.get_by_role("alert")).not_to_contain_text("2026")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("2027: first saved 81; you have 71.")
    press(page, "Take theirs")
    expect_cells(page, 0, 2026, ["75", "81"])
    expect(page.locator("#save-state")).to_have_text("Saved.")
