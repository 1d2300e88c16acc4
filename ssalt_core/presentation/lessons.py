"""Short lessons for a projector."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ssalt_core.presentation.charts import lesson_charts as charts
from ssalt_core.presentation.charts.style import Figure


class Lesson(NamedTuple):
    """One idea: its name in the list of steps, its heading, its text, and a chart with a slider."""

    short: str
    title: str
    text: str
    chart: Callable[[], Figure]


LESSONS = {
    "why": Lesson(
        "Why accelerate",
        "Without stress, hardly anything fails",
        "We have 60 capacitors and 1,000 hours. At their use temperature almost none fail, and "
        "survivors say little about life. Raise the temperature: failures appear, but the way "
        "back to 85 °C gets longer.",
        charts.why,
    ),
    "exposure": Lesson(
        "Exposure adds up",
        "Cumulative exposure joins the curves",
        "A unit remembers how much life it has used, not how. When the oven is turned up, the "
        "test carries on along the hot curve, from the height that it has already reached.",
        charts.exposure,
    ),
    "timing": Lesson(
        "When to change",
        "Too early or too late loses information",
        "We need failures at both temperatures. Change early, and few fail at 105 °C; change "
        "late, and few fail at 135 °C. A plan that is half as efficient needs twice the units. "
        "Half-way feels natural: see how many units it takes to match the best plan's 60.",
        charts.timing,
    ),
    "guesses": Lesson(
        "Wrong values",
        "The best plan depends on what you do not know yet",
        "We planned for 0.7 eV. If the truth is otherwise, the best change time moves, and our "
        "plan slides down the curve. A rough value is still far better than changing half-way.",
        charts.wrong_values,
    ),
    "watching": Lesson(
        "Seeing less",
        "What censoring and one-shot inspection cost",
        "Each bar is the number of units that gives B10 life a precision factor of 2, under its "
        "optimal plan. Stopping early hides the late failures. A check hides when a unit failed. "
        "A destructive one sees each unit only once.",
        charts.watching,
    ),
    "thirty": Lesson(
        "Thirty units",
        "What thirty units really give",
        "We ran the best plan 2,000 times on the computer. The curve is what the theory promises "
        "for many units. With few, the estimates lean to one side, and some tests give no "
        "estimate at all.",
        charts.few_units,
    ),
    "correcting": Lesson(
        "Self-correcting",
        "A plan that corrects itself",
        "We planned for 30% to fail in 1,000 h at 105 °C. If the product is much weaker, few are "
        "left for 135 °C when the clock says to change. So change at a count of failures, if that "
        "comes first. It costs nothing when the planning value is right.",
        charts.correcting,
    ),
    "counts": Lesson(
        "Time or precision",
        "Fix the time, or fix the precision",
        "Precision comes from failures. If the product lasts longer than planned, a test that "
        "ends by the clock sees too few. One that ends at the 50th failure keeps its precision, "
        "and takes longer. You can promise your manager one or the other.",
        charts.time_or_precision,
    ),
    "tracking": Lesson(
        "Half-way",
        "A running test already tells you something",
        "We expected 8 of 40 units to fail by 500 h. If far fewer have, that is no bad luck: the "
        "product is better than planned, and the rest of the test will see few failures too. "
        "Half-way there is still time to change the plan.",
        charts.half_way,
    ),
}


@cache
def chart_of(name: str) -> Figure:
    """The chart of the lesson of that name."""
    return charts.for_projector(LESSONS[name].chart())
