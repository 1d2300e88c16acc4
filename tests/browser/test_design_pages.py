import socket
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser.actions import answer, download, drag_slider, open_tab, plot, settle, type_into
from tests.browser.server import ROOT, serving


def test_an_address_on_a_server_that_has_just_started(page):
    with serving() as (url, _):
        page.goto(f"{url}/progressive")
        expect(answer(page)).to_contain_text("withdraw 6")
        expect(page.get_by_role("link", name="One-shot")).to_be_visible()
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)
        # It would answer here if it listened everywhere.
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.2", int(url.rsplit(":", 1)[1])), timeout=5)


def test_changing_an_input_changes_the_answer_and_nothing_leaves_the_machine(page, address):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    page.get_by_role("link", name="Capacitor endurance").click()
    expect(answer(page)).to_contain_text("for 885 h")
    type_into(page, "Test length (h)", 2000)
    expect(answer(page)).to_contain_text("until 2,000 h")
    assert [url for url in requests if not url.startswith((address, "data:", "blob:"))] == []


@pytest.mark.parametrize("name", ["type_i", "partially_accelerated", "progressive", "one_shot"])
def test_the_slider_moves_the_optimum_without_a_rerun(page, address, name):
    page.goto(f"{address}/{name}")
    chart = plot(page, "objective")
    best = chart.get_by_text("Best:")
    before = best.text_content()
    assert drag_slider(page, chart, 170) == 0
    expect(best).not_to_have_text(before)


def test_the_wheel_serves_the_whole_dashboard_with_its_theme(page, tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target=wheel",
        f"--directory={tmp_path}",
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    # The page then opens on another example, which proves which copy runs.
    (tmp_path / "site/ssalt_core/dashboard/examples/igniter.json").unlink()
    with serving(cwd=tmp_path, PYTHONPATH=str(tmp_path / "site")) as (url, _):
        page.goto(f"{url}/one_shot")
        expect(answer(page)).to_contain_text("Hu (2019)")
        expect(page.locator("h1")).to_have_css("font-size", "30.4px")


def test_the_grids_slider_changes_the_cells_but_not_the_colour_scale(page, address):
    page.goto(f"{address}/type_i")
    open_tab(page, "Sensitivity")
    chart = plot(page, "grid")
    state = (
        "plot => [plot.querySelector('.hm image').href.baseVal, plot._fullData[0].zmin, "
        "plot._fullData[0].zmax]"
    )
    settle(page)
    picture, *scale = chart.evaluate(state)
    assert drag_slider(page, chart, -300) == 0
    assert chart.evaluate(state)[0] != picture
    assert chart.evaluate(state)[1:] == scale
    assert download(page, "Download the grid").count(b"\n") == 1 + 21 * 21 * 7


def test_the_slider_works_by_keyboard(page, address):
    page.goto(f"{address}/type_i")
    slider = plot(page, "objective").get_by_role("slider")
    expect(slider).to_have_attribute("aria-valuetext", "30")
    page.get_by_role("combobox", name="The slider changes").focus()
    for _ in range(4):
        if not slider.evaluate("grip => grip === document.activeElement"):
            page.keyboard.press("Shift+Tab")
    for key, value in (("ArrowRight", "35.2"), ("ArrowRight", "40.4"), ("Home", "12")):
        page.keyboard.press(key)
        expect(slider).to_have_attribute("aria-valuetext", value)


def test_a_charts_words_are_light_on_a_dark_page(page, address):
    page.emulate_media(color_scheme="dark")
    page.goto(f"{address}/type_i")
    words = plot(page, "objective").locator(".main-svg text")
    colour = page.locator("h1").evaluate("title => getComputedStyle(title).color")
    assert int(colour.removeprefix("rgb(").split(",")[0]) > 200
    assert set(words.evaluate_all("all => all.map(one => getComputedStyle(one).fill)")) == {colour}


def test_choices_and_ranges_outlive_new_labels_and_other_tabs(page, address):
    page.goto(f"{address}/type_i")
    open_tab(page, "Robust plan")
    page.get_by_role("button", name="Plan for ranges").click()
    expect(answer(page)).to_contain_text("robust plan")
    type_into(page, "within a time of (h)", 500)
    expect(page.get_by_test_id("stMultiSelect")).to_contain_text("in 500 h")
    type_into(page, "Units", 40)
    expect(answer(page)).to_contain_text("Run 40 units")

    open_tab(page, "Sensitivity")
    plot(page, "grid")
    page.get_by_text("Ranges and resolution").click()
    for label, value in (("from", 0.6), ("to", 0.8)):
        settle(page)
        type_into(page, f"Activation energy (eV) {label}", value)
    span = "() => document.querySelector('.st-key-grid .js-plotly-plot')?.data[0].y.at(-1) == 0.8"
    page.wait_for_function(span)
    open_tab(page, "Export")
    expect(page.get_by_text("Share and keep")).to_be_visible()
    open_tab(page, "Sensitivity")
    page.wait_for_function(span)
