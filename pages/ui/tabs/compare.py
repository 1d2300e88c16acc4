"""Is this plan, and step-stress at all, my best option?"""

import numpy as np

from pages.ui import display
from pages.ui.cache import remembered
from pages.ui.draft import Draft
from ssalt_core.analysis.compare import alternatives
from ssalt_core.planning.plan import Solution
from ssalt_core.presentation import findings
from ssalt_core.presentation.charts import style


def show(_: Draft, solution: Solution) -> None:
    study = solution.study
    others = remembered("compare", study.to_json(), lambda tell: alternatives(solution, tell))
    if not others:
        display.say("There is no optimal plan to compare with.")
        return
    display.say(" ".join(findings.comparison(study, others)))
    # One hopeless plan must not shrink the other bars to nothing.
    lengths = [min(np.nan_to_num(other.units), 5 * study.units) for other in others]
    labels = [findings.units_needed(other) for other in others]
    chart = style.bars(
        [other.name for other in others], lengths, labels, "Units for the same precision"
    )
    display.chart(chart, "compare", "Units that each plan needs for the same precision")
    display.table(findings.alternatives_table(study, others))
    display.note(
        "All take your guesses as true; the Robust plan tab shows what that plan buys. The "
        "constant-stress tests last as long as yours, and their units are watched or inspected in "
        "the same way."
    )
