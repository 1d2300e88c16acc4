import json

import pytest

from ssalt_core.presentation.lessons import LESSONS
from ssalt_core.published import PAPERS
from tests.dashboard.driving import enter, opened, press, shown


@pytest.mark.parametrize("step", LESSONS)
def test_each_lesson_has_its_link_one_chart_and_one_slider(step):
    app = opened("learn", step=step)
    [chart] = app.get("plotly_chart")
    [slider] = json.loads(chart.proto.spec)["layout"]["sliders"]
    assert app.title[0].value == LESSONS[step].title
    assert slider["steps"][0]["args"] != slider["steps"][-1]["args"]


@pytest.mark.parametrize("paper", PAPERS)
def test_every_published_exhibit_opens(paper):
    app = opened("published", paper=paper)
    for item in PAPERS[paper].exhibits:
        enter(app, "published.item", item)
        assert bool(app.get("plotly_chart")) == item.startswith("figure")
        assert app.get("page_link")
    assert "by our theory" in shown(press(app, "Settle it"))
