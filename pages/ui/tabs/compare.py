"""Is this plan, and step-stress at all, my best option?"""

from pages.ui import display
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from ssalt_core.analysis.compare import alternatives
from ssalt_core.planning import Solution
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.plans import analyses


def show(_: Draft, solution: Solution) -> None:
    others = remembered("compare", solution.plan.study.to_json(), lambda: alternatives(solution))
    if not others:
        display.say("There is no optimal plan to compare with.")
        return
    display.say(" ".join(analyses.comparison(others)))
    lengths = [100 * each for each in analyses.information(others).values()]
    names, results = (
        [analyses.PLANS[code] for code in others],
        map(analyses.result_of, others.values()),
    )
    first = "your" if "two_steps" in others else "the optimal"
    title = f"Information from the same units (% of {first} plan’s)"
    chart = style.bars(names, lengths, list(results), title)
    display.chart(chart, "compare", "What each plan gives with the same units")
    display.table(analyses.alternatives_table(others))
    display.note(
        "The bars are by theory and their labels by simulation, both if your guesses are right. "
        "The other tests last no longer than yours, and their "
        "units are watched or inspected in the same way."
    )
