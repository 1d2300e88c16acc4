import json

import pytest

from pages.ui import navigation
from ssalt_core.presentation.lessons import LESSONS
from ssalt_core.published import PAPERS
from tests.dashboard.driving import enter, key_figures, opened, press, sound, study_in_address


@pytest.mark.parametrize("step", LESSONS)
def test_each_lesson_has_its_link_one_chart_and_one_slider(step):
    app = opened("learn", step=step)
    [chart] = app.get("plotly_chart")
    [slider] = json.loads(chart.proto.spec)["layout"]["sliders"]
    assert app.title[0].value == LESSONS[step].title
    assert slider["steps"][0]["args"] != slider["steps"][-1]["args"]


@pytest.mark.long
@pytest.mark.parametrize("paper", PAPERS)
def test_every_published_exhibit_opens(paper):
    app = opened("published", paper=paper)
    for item in PAPERS[paper].exhibits:
        enter(app, "published.item", item)
        assert bool(app.get("plotly_chart")) == item.startswith("figure")
        assert app.get("page_link")
    assert "Simulated" in press(app, "Settle it").table[-1].value


NEW_PAGE = """
from pages.ui import navigation
from pages.ui.design_page import DesignPage
from pages.ui.form.schedule_inputs import units_and_length
from pages.ui.form.study_form import StudyForm
from pages.ui.opening import Start

page = DesignPage("new", "New test", Start({"kind": "constant"}), StudyForm(units_and_length))
navigation.show(page.render)
"""


def test_a_design_page_is_one_file_and_one_entry_and_needs_no_example(monkeypatch, tmp_path):
    (tmp_path / "new.py").write_text(NEW_PAGE, "utf-8")
    usual = navigation.page
    monkeypatch.setitem(navigation.TITLES, "new", "New")
    monkeypatch.setattr(
        navigation, "page", lambda n: tmp_path / "new.py" if n == "new" else usual(n)
    )
    app = opened("home").switch_page(str(tmp_path / "new.py"))
    assert key_figures(sound(app.run()))["expected_failures"] == study_in_address(app).units
