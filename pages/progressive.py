"""Progressive censoring: how long each step should last, if units are withdrawn at each change."""

from functools import partial

from pages.ui import navigation
from pages.ui.cache import solved
from pages.ui.design_page import DesignPage
from pages.ui.draft import Draft
from pages.ui.form import controls, schedule_inputs
from pages.ui.form.study_form import StudyForm
from pages.ui.opening import Start
from ssalt_core.base.arrays import significant
from ssalt_core.base.formatting import amount, listing, number, percent
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.study.study import without_design
from ssalt_core.study.typed import parse_numbers

AMOUNTS = "test.removal.amounts"
HANS_CRITERIA = {"scale": "V-optimal", "determinant": "D-optimal", "trace": "A-optimal"}


def usual_inputs(draft: Draft) -> None:
    """Show the units, and how many are withdrawn at each change of stress."""
    rule, amounts = draft.get("test.removal.rule"), draft.get(AMOUNTS)

    def set_rule(new: str) -> None:
        units = max(draft.get("units"), 1)
        if new == "count":
            amounts[:] = [round(share * units) for share in amounts]
        elif rule == "count":
            amounts[:] = [round(count / units, 4) for count in amounts]
        draft.drop_typos("test.removal")
        draft.put("test.removal.rule", new)

    def parse(text: str) -> list[float]:
        return [significant(value / scale) for value in parse_numbers(text)]

    scale = 1 if rule == "count" else 100
    with controls.row():
        controls.field(draft, "units", width=schedule_inputs.UNITS_WIDTH)
        if amounts or len(draft.get("stresses")) > 1:
            label = controls.label_of(draft, AMOUNTS)
            written = controls.written_numbers(amounts, scale)
            controls.parsed(draft, AMOUNTS, label, written, parse, partial(draft.put, AMOUNTS))
            controls.field(draft, "test.removal.rule", set_rule, width=144)


def rare_inputs(draft: Draft) -> None:
    """Show Han's conditional analysis, and the minimum of failures."""
    controls.field(draft, "test.conditional")
    controls.field(draft, "test.min_failures_per_step")


def adapt(draft: Draft) -> None:
    """A progressive test chooses its own length, which must not exceed the visitor's."""
    draft.check()
    length, unit = draft.memory.get("length"), draft.get("time_unit")
    if not (length and draft.study and (best := solved(draft.study)).plan):
        return
    if best.length > length:
        draft.put("test.step_duration", significant(length / len(draft.get("stresses")), 4))
        draft.notices.append(
            f"The best steps would take {amount(best.length, unit, 3)} in all. These fit your "
            f"{amount(length, unit)}; change them under “More options”."
        )


def three_optima(solution: Solution) -> list[dict[str, str]]:
    """A row for the optimal step duration by each of Han's criteria."""
    study, rows = without_design(solution.study), []
    for kind, name in HANS_CRITERIA.items():
        plan = solved(study.changed({"criterion": {"kind": kind}, "target": None})).summary
        duration = plan.design.get("step_duration")
        rows.append(
            {
                "Han’s criterion": name,
                "For": words.CRITERIA[kind].split(" (")[0],
                "Step": amount(duration, study.time_unit, 3) if duration else "No optimum",
                "Value": "–" if plan.value is None else number(plan.value),
                "Survivors withdrawn": _percentages(plan.survivor_fractions),
            }
        )
    return rows


def _percentages(fractions: list[float] | None) -> str:
    return listing(percent(share, 2) for share in fractions) if fractions else "–"


PAGE = DesignPage(
    "progressive",
    "Progressive Type-I test",
    Start(
        {"kind": "progressive", "removal": {"rule": "initial_fraction", "amounts": [0.1]}},
        ("chosen", "manual"),
        adapt,
    ),
    StudyForm(usual_inputs, rare_inputs, partial(controls.field, path="test.step_duration")),
    figures=three_optima,
)

navigation.show(PAGE.render)
