"""What a visitor entered is kept, or else its loss is said."""

from tests.dashboard.driving import enter, in_tab, opened, press, shown, study_in_address
from tests.helpers import capacitor


def test_a_study_that_an_example_replaced_can_be_had_again():
    app = opened("type_i", capacitor(units=41))
    assert study_in_address(enter(app, "type_i.start", "capacitor")).units == 60
    assert study_in_address(enter(app, "type_i.start", "earlier")).units == 41


def test_a_middle_stress_outlives_a_change_in_the_number_of_steps():
    app = enter(opened("type_i", capacitor(stresses=[105, 112, 135])), "type_i.steps", 2)
    assert study_in_address(enter(app, "type_i.steps", 3)).stresses == (105, 112, 135)


def test_rounded_times_can_become_the_plan():
    app = enter(in_tab(opened("type_i"), "type_i", "Export"), "type_i.shift", 24.0)
    assert "only the run sheet is rounded" in shown(app)
    assert study_in_address(press(app, "Make these times")).test.change_times == (888,)
    assert "only the run sheet is rounded" not in shown(app)


def test_an_edit_that_arrives_together_with_the_removal_of_its_input():
    app = opened("type_i", capacitor(stresses=[105, 120, 135]))
    app.selectbox(key="type_i.steps").set_value(2)
    assert study_in_address(enter(app, "type_i.stresses.2", 140.0)).stresses in {
        (105, 135),
        (105, 140),
    }
