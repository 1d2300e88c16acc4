"""Every tab, for studies with a random mix of all features; and a tab that fails all the same."""

from unittest.mock import Mock

import pytest

from pages.ui.navigation import home_of
from pages.ui.tabs import compare
from ssalt_core.advice import remedies
from ssalt_core.pauses import TooSlowError
from tests.dashboard.driving import enter, holding, in_tab, opened, press, shown, unfolded
from tests.helpers import capacitor
from tests.mix import mixed, seeds


@pytest.mark.usefixtures("no_remedies", "short_clicks")
@pytest.mark.parametrize("seed", seeds(7))
def test_every_tab_answers(seed):
    study = mixed(10_000 + seed)
    page = home_of(study)
    app = holding(opened(page, study), f"{page}.more", True)
    for tab in [each.label for each in app.tabs]:
        assert in_tab(app, page, tab).subheader or "too long for a page" in shown(app)


def test_a_tab_that_fails_says_so_in_its_place_and_the_page_stays(monkeypatch):
    monkeypatch.setattr(compare, "alternatives", Mock(side_effect=ZeroDivisionError))
    app = opened("type_i", capacitor())
    app.session_state["type_i.tab"] = "Compare"
    app.run()
    [tab] = [each for each in app.tabs if each.label == "Compare"]
    assert "could not be worked out" in tab.error[0].value
    assert not app.exception
    assert "Run 60 units" in shown(app)
    assert not app.get("progress")


def test_work_that_ran_out_of_time_goes_on_at_the_next_click(monkeypatch):
    search = Mock(side_effect=[[], TooSlowError, *[[]] * 20])
    monkeypatch.setattr(remedies, "changes", search)
    app = opened("type_i", capacitor(target={"precision_factor": 1.5}))
    assert "needs more time" in shown(app)
    assert "needs more time" not in shown(press(app, "Go on"))
    kinds = [call.args[1] for call in search.call_args_list]
    assert (kinds.count(kinds[0]), kinds.count(kinds[1])) == (1, 2)


def test_a_step_without_time_is_filled_in_as_0():
    study = capacitor({"life.shape_known": True}, stresses=[120, 105, 135])
    app = enter(unfolded("type_i", study), "type_i.manual_plan", True)
    assert app.text_input("type_i.test.change_times").value.startswith("0, ")
