"""Is this plan, and step-stress at all, my best option?"""

import numpy as np

from pages.ui import display
from pages.ui.cache import in_time
from pages.ui.draft import Draft
from ssalt_core.analysis.compare import alternatives
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation.charts import style
from ssalt_core.presentation.plans import analyses


def show(_: Draft, solution: Solution) -> None:
    study = solution.study
    others = in_time(
        "compare", solution.plan.study.to_json(), lambda tell: alternatives(solution, tell)
    )
    if not others:
        display.say("There is no optimal plan to compare with.")
        return
    display.say(" ".join(analyses.comparison(study, others)))
    lengths = [100 * float(np.nan_to_num(other.efficiency)) for other in others]
    labels = [analyses.result_of(study, other) for other in others]
    title = "Information from the same units (% of the optimal plan’s)"
    chart = style.bars([other.name for other in others], lengths, labels, title)
    display.chart(chart, "compare", "What each plan gives with the same units")
    display.table(analyses.alternatives_table(study, others))
    display.note(
        "All take your guesses as true; the Sensitivity tab has the robust plan. The "
        "constant-stress tests last as long as yours, and their units are watched or inspected in "
        "the same way."
    )
