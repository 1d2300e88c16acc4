"""Robust ranges while the rest of the study is edited."""

import pytest

from tests.dashboard.driving import enter, shown, study_in_address, unfolded
from tests.helpers import capacitor

pytestmark = pytest.mark.usefixtures("no_remedies")

RANGES = {
    "life_stress.points.0.probability": (0.2, 0.4),
    "life_stress.slope": (0.5, 0.8),
    "life.shape": (1.5, 2.5),
}


@pytest.fixture
def app():
    return unfolded("type_i", capacitor(robust={"rule": "average", "ranges": RANGES}))


@pytest.mark.parametrize(
    ("name", "there", "back", "count"),
    [
        ("life.distribution", "lognormal", "weibull", 3),
        ("life.distribution", "exponential", "weibull", 2),
        ("model", "black", "arrhenius", 4),
        ("life_form", "two_scales", "share_slope", 3),
        ("life_form", "scale_slope", "share_slope", 3),
    ],
)
def test_ranges_follow_a_change_of_model_and_come_back(app, name, there, back, count):
    words = shown(enter(app, f"type_i.{name}", there))
    assert len(study_in_address(app).robust.ranges) == count
    assert ("do not carry over" if count >= 3 else "A range was dropped") in words
    assert "outside its own robust range" not in words
    robust = study_in_address(enter(app, f"type_i.{name}", back)).robust
    assert (robust.rule, robust.ranges) == ("average", RANGES)
    assert "do not carry over" not in shown(app)


def test_a_guess_outside_its_range_is_pointed_out(app):
    assert "1.2 against 0.5 to 0.8" in shown(enter(app, "type_i.life_stress.slope", 1.2))
