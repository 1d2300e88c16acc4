"""What a visitor does."""

from contextlib import nullcontext, suppress

from playwright.sync_api import TimeoutError as NotInTime
from playwright.sync_api import expect


def answer(page):
    return page.locator(".st-key-answer")


def settle(page):
    page.wait_for_selector("[data-test-script-state=notRunning]")


def type_into(page, label, value):
    field = page.get_by_label(label, exact=True).and_(page.locator("input"))
    field.fill(str(value))
    field.press("Enter")


def plot(page, key):
    chart = page.locator(f".st-key-{key} .js-plotly-plot")
    expect(chart.locator(".main-svg").first).to_be_visible()
    return chart


def drag_slider(page, chart, by):
    """Drag a chart's own slider. Returns the messages that this sent to the server."""
    settle(page)
    grip = chart.locator(".slider-grip-rect")
    grip.scroll_into_view_if_needed()
    grip.hover()
    page.evaluate("""() => {
        window.sent = 0;
        const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (data) { window.sent++; return send.call(this, data); };
    }""")
    box = grip.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + by, box["y"] + 5, steps=8)
    page.mouse.up()
    page.wait_for_timeout(500)
    return page.evaluate("window.sent")


def open_tab(page, name):
    settle(page)
    page.get_by_role("tab", name=name).click()


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def upload(page, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def choose(page, label, option):
    """A list closes if the page moves under it, as it may just after an entry."""
    box = page.get_by_role("combobox", name=label).first
    for last in (False, False, True):
        settle(page)
        box.scroll_into_view_if_needed()
        box.click()
        with nullcontext() if last else suppress(NotInTime):
            page.get_by_role("option", name=option).click(timeout=None if last else 3000)
            return
        page.keyboard.press("Escape")


def press(page, label):
    settle(page)
    page.get_by_role("button", name=label).or_(page.get_by_role("radio", name=label)).first.click()


def unfold(page, label="More options"):
    settle(page)
    page.locator("summary").filter(has_text=label).click()
