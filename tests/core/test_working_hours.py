"""A plan moved into working hours, checked against the calendar itself."""

from datetime import datetime, timedelta

import pytest

from ssalt_core import plan
from ssalt_core.analysis.working_hours import Calendar, in_working_hours
from ssalt_core.planning.solution import with_design
from ssalt_core.planning.solver import solve
from ssalt_core.study.examples import examples
from tests.helpers import TESTS, capacitor

STARTS = [datetime(2027, 1, 4, 9), datetime(2027, 1, 6, 14, 30), datetime(2027, 1, 8, 16, 45)]
DAILY = {"kind": "type_i", "end_time": 1008, "readout_times": list(range(24, 1009, 24))}
UNEQUAL = {
    "kind": "progressive",
    "step_ratios": [1, 0.4],
    "removal": {"rule": "survivor_fraction", "amounts": [0.1]},
}
MORE_TESTS = {"daily": DAILY, "unequal_steps": UNEQUAL}
STUDIES = {name: capacitor(test=test) for name, test in (TESTS | MORE_TESTS).items()}
STUDIES |= {name: examples()[name] for name in ("power_module", "staircase")}


@pytest.mark.parametrize("start", STARTS, ids=str)
@pytest.mark.parametrize("name", STUDIES)
def test_whatever_people_must_do_falls_in_working_hours(name, start):
    planned = solve(STUDIES[name])
    moved = in_working_hours(planned, Calendar(start, 1.0))
    for group in moved.plan.groups:
        changes = () if moved.study.test.stress_profiles else group.profile.change_times
        for time in {*changes, *group.readouts, group.end} - {float("inf")}:
            when = start + timedelta(hours=time)
            assert when.weekday() < 5, when
            assert (8, 0) <= (when.hour, when.minute) <= (17, 0), when
    if planned.summary.value is None:
        assert plan(with_design(moved.summary)).units_needed <= planned.study.units
    elif planned.study.test.kind != "progressive" and name != "uncensored":
        assert planned.length - 65 <= moved.length <= planned.length


def test_a_plan_that_already_fits_stays_and_one_that_cannot_is_refused():
    planned = solve(capacitor())
    assert in_working_hours(planned, Calendar(STARTS[0], 1.0, 0, 24, 7)).plan == planned.plan
    over_a_weekend = solve(capacitor({"test.end_time": 30}, stresses=[150, 190]))
    assert in_working_hours(over_a_weekend, Calendar(datetime(2027, 1, 9, 9), 1.0)) is None
