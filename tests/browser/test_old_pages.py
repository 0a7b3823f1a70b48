from playwright.sync_api import expect

from tests.browser.steps import press


def test_an_old_tab_is_refused_once_and_keeps_what_was_typed(open_page, planner, projection):
    mine, theirs = (open_page(planner.address, planner) for _tab in range(2))
    for page, name in ((mine, "Mine"), (theirs, "Theirs")):
        page.goto(f"{projection}settings/")
        page.get_by_label("Name", exact=True).fill(name)
    theirs.get_by_label("Last year").fill("2040")
    press(theirs, "Save")
    expect(theirs.get_by_label("Last year")).to_have_value("2040")
    expect(theirs).to_have_title("Settings · Theirs · Orphansite")
    press(mine, "Save")
    expect(mine.get_by_role("alert")).to_contain_text("first: Changed settings")
    expect(mine.get_by_text('It is now "Theirs".')).to_be_visible()
    expect(mine.get_by_label("Name", exact=True)).to_have_value("Mine")
    expect(mine.get_by_label("Last year")).to_have_value("2040")
    mine.get_by_role("button", name="Save", exact=True).dblclick()
    expect(mine).to_have_title("Settings · Mine · Orphansite")
    expect(mine.get_by_role("alert")).to_have_count(0)
    expect(mine.get_by_label("Last year")).to_have_value("2040")
