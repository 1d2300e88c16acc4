"""Progressive Type-I tests: how long each step should last."""

from pages.ui import navigation
from pages.ui.cache import solved
from pages.ui.design_page import DesignPage
from pages.ui.draft import Draft
from pages.ui.form import fields, schemes
from pages.ui.opening import Start
from ssalt_core.planning import Solution
from ssalt_core.presentation import words
from ssalt_core.study.study import without_design
from ssalt_core.text import amount, listing, number, percent

HANS_CRITERIA = {"scale": "V-optimal", "determinant": "D-optimal", "trace": "A-optimal"}
RULES = {
    "survivor_fraction": "% of survivors",
    "initial_fraction": "% of all units",
    "count": "units",
}


def usual(draft: Draft) -> None:
    rule, amounts = draft.get("test.removal.rule"), draft.get("test.removal.amounts")

    def set_rule(new: str) -> None:
        units = max(draft.get("units"), 1)
        if new == "count":
            amounts[:] = [round(share * units) for share in amounts]
        elif rule == "count":
            amounts[:] = [round(count / units, 4) for count in amounts]
        draft.typos.pop("test.removal.amounts", None)
        draft.put("test.removal.rule", new)

    with fields.row():
        fields.whole(draft, "units", "Units", width=80)
        if amounts or len(draft.get("stresses")) > 1:
            label = "Withdraw at changes" if amounts[1:] else "Withdraw"
            fields.numbers(draft, "test.removal.amounts", label, 1 if rule == "count" else 100)
            fields.choice(
                draft, "test.removal.rule", "Counted in", RULES, rule, set_rule, width=144
            )


def options(draft: Draft) -> None:
    schemes.flag(draft, "test.conditional", "Condition on reaching the last step")
    schemes.floor(draft)


def own_step_duration(draft: Draft) -> None:
    fields.time(draft, "test.step_duration", "Step duration", empty="Chosen")


def adapt(draft: Draft) -> None:
    """A progressive test chooses its own length, which must not exceed the visitor's."""
    draft.check()
    length, unit = draft.memory.get("length"), draft.get("time_unit")
    if not (length and draft.study and (best := solved(draft.study)).groups):
        return
    if best.length > length:
        draft.put("test.step_duration", float(f"{length / len(draft.get('stresses')):.4g}"))
        draft.notices.append(
            f"The best steps would take {amount(best.length, unit, 3)} in all. These fit your "
            f"{amount(length, unit)}; change them under “More options”."
        )


def three_optima(solution: Solution) -> list[dict[str, str]]:
    study, rows = without_design(solution.study), []
    for kind, name in HANS_CRITERIA.items():
        plan = solved(study.changed({"criterion": {"kind": kind}, "target": None})).plan
        duration = plan.design.get("step_duration")
        rows.append(
            {
                "Han’s criterion": name,
                "For": words.CRITERIA[kind].split(" (")[0],
                "Step": amount(duration, study.time_unit, 3) if duration else "No optimum",
                "Value": "–" if plan.value is None else number(plan.value),
                "Survivors withdrawn": shares(plan.survivor_fractions),
            }
        )
    return rows


def shares(fractions: list[float] | None) -> str:
    return listing(percent(share, 2) for share in fractions) if fractions else "–"


PAGE = DesignPage(
    "progressive",
    "Progressive Type-I test",
    Start(
        {"kind": "progressive", "removal": {"rule": "initial_fraction", "amounts": [0.1]}},
        ("chosen", "own"),
        adapt,
    ),
    usual,
    options,
    own_step_duration,
    figures=three_optima,
)

navigation.show(PAGE.render)
