"""Staircases, ramps and several profiles."""

from pages.ui import navigation
from pages.ui.design_page import DesignPage
from pages.ui.form import climbs, schemes
from pages.ui.opening import Start
from ssalt_core.analysis.other_profiles import in_two_steps
from ssalt_core.planning import Solution, solve
from ssalt_core.presentation.plans import analyses


def against_two_steps(solution: Solution) -> str:
    return analyses.against_two_steps(solution, solve(in_two_steps(solution), sized=False))


PAGE = DesignPage(
    "profiles",
    "Staircase or ramp test",
    Start({"kind": "profiles", "end_time": 1000}, ("profiles",)),
    schemes.units_and_length,
    schemes.readouts,
    paths=climbs.show,
    afterword=against_two_steps,
    fold="More options: readouts, stop at a failure…",
)

navigation.show(PAGE.render)
