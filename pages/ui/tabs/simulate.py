"""Will my few units keep the theory's promise?"""

import streamlit as st

from pages.ui import display, navigation
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from pages.ui.fitting.source import Source
from pages.ui.inputs import HELP
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference import simulation
from ssalt_core.inference.runs import experiment, most_runs, one_test
from ssalt_core.planning import Solution, criteria
from ssalt_core.presentation.charts.simulation import spread_chart
from ssalt_core.presentation.documents import spreadsheets
from ssalt_core.presentation.plans import simulation_results

_RUNS = (50, 200, 1000, 2000, 10_000, 50_000)
_USUAL_ROWS = 2_000_000


def show(draft: Draft, solution: Solution) -> None:
    study = solution.study
    try:
        planned = experiment(solution)
    except InputError as error:
        display.error(str(error))
        return
    offered = [
        runs
        for runs in _RUNS
        if runs <= max(most_runs(planned, limits.SIMULATED_ROWS_ON_A_PAGE), _RUNS[0])
    ]
    usual = sum(runs <= min(most_runs(planned, _USUAL_ROWS), 1000) for runs in offered[1:])
    results, fold = st.container(), st.expander("Statistician’s figures, runs and seed")
    left, right = fold.columns(2)
    runs = left.selectbox(
        "Simulated tests", offered, usual, "{:,}".format, f"{draft.page}.runs.{usual}", HELP["runs"]
    )
    seed = right.number_input("Seed", 0, 10**9, 1, key=f"{draft.page}.seed", help=HELP["seed"])
    with results:
        result = _outcome(solution, runs, seed)
    with fold:
        display.table(simulation_results.summary_table(study, result))
        display.table(simulation_results.parameters_table(result))


def _outcome(solution: Solution, runs: int, seed: int) -> simulation.Simulation:
    study = solution.study
    key = (study.to_json(), runs, seed)
    result = remembered("simulation", key, lambda: simulation.run_simulation(solution, runs, seed))
    st.markdown(f"**{display.plain(simulation_results.verdict(study, result))}**")
    if on_target := simulation_results.on_target(study, result):
        display.say(on_target)
    if getattr(study.test, "conditional", False):
        display.note(
            "The simulation includes the tests that never reach the last step; the theory does not."
        )
    if criteria.is_variance(study.criterion.kind):
        display.table(simulation_results.odds_table(study, result))
    if chart := spread_chart(solution, result.estimates):
        display.chart(chart, "spread", "Simulated estimates against the theory")

    with st.container(horizontal=True):
        label = "Download one simulated test (CSV)"
        display.download(
            label,
            lambda: spreadsheets.data_csv(one_test(solution, seed)),
            "simulated.csv",
        )
        if st.button("Fit one simulated test", icon=":material/arrow_forward:"):
            Source.current().use_simulated(solution, seed)
            st.switch_page(navigation.page("fit"))
    return result
