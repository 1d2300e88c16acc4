"""What engineers come to do, each from the Home page. docs/guides.md tells the same."""

import pytest
from playwright.sync_api import expect

from tests.browser.actions import answer, choose, open_tab, plot, press, settle, type_into

MODULES = {
    "Units": 45,
    "Test length (h)": "8 weeks",
    "Use stress (°C)": 90,
    "Chamber limit (°C)": 175,
    "in use within (h)": "10 years",
    "Activation energy (eV)": 0.8,
}


@pytest.fixture
def home(page, address):
    page.goto(address)
    return page


def fill(page, entries):
    for label, value in entries.items():
        type_into(page, label, value)


def says(page, *phrases):
    for phrase in phrases:
        expect(answer(page)).to_contain_text(phrase)


def test_too_small_a_test_is_told_so_and_shown_its_ways_out(home):
    fill(home, MODULES)
    home.evaluate("""() => new MutationObserver(() => {
        const headline = document.querySelector(".st-key-answer h3")?.textContent ?? "";
        window.ordered ||= headline.includes("Run");
    }).observe(document.body, { childList: true, subtree: true, characterData: true })""")
    press(home, "Plan my test")
    says(home, "cannot answer your question", "activation energy", "about 15 failures")
    says(home, "factor of 1.4", "factor of 3.", "240 h", "56%")
    assert home.evaluate("window.ordered") is False
    press(home, "as known")
    expect(answer(home).locator("h3")).to_contain_text("Run 45 units at 175 °C")
    says(home, "takes the activation energy as 0.8 eV")
    plot(home, "objective")


def test_whether_the_test_can_be_half_as_long(home):
    press(home, "Plan my test")
    open_tab(home, "Sample size")
    expect(home.get_by_text("At half the length, 672 h")).to_contain_text("units")
    expect(home.get_by_text("With your 60 units, the shortest test")).to_be_visible()


def test_damp_heat(home):
    choose(home, "Kind of product", "damp heat")
    for label, value in (("Use: temperature (°C)", "30"), ("Limit: humidity (%RH)", "85")):
        expect(home.get_by_role("spinbutton", name=label)).to_have_value(value)
    press(home, "Plan my test")
    says(home, "Run 60 units", "85 °C / 85 %RH", "30 °C / 60 %RH", "humidity exponent as 2.7")
    home.get_by_role("combobox", name="How sure").last.click()
    home.get_by_role("option", name="Measure it").click()
    expect(answer(home)).not_to_contain_text("takes the humidity exponent")
    says(home, "85 °C / 85 %RH")


def test_thermal_cycling(home):
    choose(home, "Kind of product", "Worn by thermal cycling")
    ends = {"Use: cold end": 20, "Use: hot end": 60, "Limit: cold end": -40, "Limit: hot end": 125}
    fill(home, {f"{label} (°C)": value for label, value in ends.items()})
    press(home, "Plan my test")
    says(home, "Run 60 units", "−40 to 125 °C", "20 to 60 °C", "cycles")


def test_proving_a_reliability(home):
    fill(home, MODULES)
    home.get_by_text("Can I prove a requirement?").click()
    fill(home, {"Reliability (%)": 95, "At age (h)": "5 years", "Confidence (%)": 90})
    press(home, "Plan my test")
    says(home, "Run 45 units at 175 °C for 344 h", "chance of passing is 30%")
    press(home, "Allow")
    says(home, "Meets your target")


def test_a_claim_for_one_shot_devices_without_a_guess_of_life(home):
    fill(home, {"Units": 120, "Use stress (°C)": 25, "Chamber limit (°C)": 100})
    home.get_by_text("How reliable is it at a given age?").click()
    fill(home, {"At age (h)": "15 years"})
    choose(home, "How you can test", "destroys")
    choose(home, "Its life", "No idea")
    fill(home, {"Reliability (%)": 95})
    press(home, "Plan my test")
    press(home, "as known")
    says(home, "Run 120 units", "(15 years) and 25 °C above")
    settle(home)
    assert "±" not in answer(home).inner_text()
