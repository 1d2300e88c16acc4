from playwright.sync_api import expect

from tests.browser.actions import answer, open_tab, settle, upload
from tests.helpers import capacitor


def test_a_profile_typed_into_the_table(page, address):
    page.goto(f"{address}/fit")
    open_tab(page, "Paste")
    page.get_by_role("textbox", name="Cells from a spreadsheet").fill(
        "time\tstatus\n30\tF\n70\tF\n110\tF\n120\tF\n150\tS"
    )
    page.get_by_role("button", name="Read", exact=True).click()
    expect(page.get_by_text("do not say what stress")).to_be_visible()
    settle(page)
    page.get_by_test_id("stDataFrame").locator("canvas").first.focus()
    for moves, value in ((["ArrowRight"], "40"), ([], "60"), (["ArrowUp", "ArrowRight"], "100")):
        for key in (*moves, "Enter"):
            page.keyboard.press(key)
            page.wait_for_timeout(300)
        page.locator(".gdg-input").fill(value)
        page.keyboard.press("Enter")
        page.wait_for_timeout(1000)
    expect(page.get_by_text("5 units: 4 failed at a known time")).to_be_visible()


def test_a_study_file_opens_from_the_fit_page_too(page, address):
    page.goto(f"{address}/fit")
    expect(answer(page)).to_be_visible()
    upload(page, "mine.json", capacitor(units=43).to_json().encode())
    expect(answer(page)).to_contain_text("Run 43 units")
