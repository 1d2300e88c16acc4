"""The alternatives to a plan that is not good enough: as rows of a table, and for programs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ssalt_core.advice import sizing
from ssalt_core.advice.alternatives import Alternative, kinds, of_kind, ranked
from ssalt_core.advice.verdict import Assessment, Verdict, assess
from ssalt_core.base.formatting import amount, counted, listing, number, ordinal
from ssalt_core.model.parameters import plausible_range
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import Answer, Proposal, Table, aligned
from ssalt_core.presentation.documents.terminal import answer_lines
from ssalt_core.presentation.plans.key_figures import likely_durations, summary_row
from ssalt_core.presentation.plans.plan_answer import plan_answer
from ssalt_core.study.model_spec import factors_of
from ssalt_core.study.study import Study, conditions_of, has_given_design, step_times

_NO_ALTERNATIVE = (
    f"No alternative was found with up to {sizing.REACH} times the units or the time, or with "
    "other stresses within the limits. Check the planning values, or relax the target."
)
_TYPED_TIMES = {"inspection_times": "inspections", "readout_times": "readouts"}


@dataclass(frozen=True)
class Remedy:
    """An alternative to a study's test, as `advise` gives it."""

    kind: str
    label: str
    """A few words, for a button."""
    text: str
    """What to do, what that gives, and what it assumes."""
    study: Study
    verdict: Verdict
    """Of the changed study."""
    gist: str
    """The text in one line."""

    def to_dict(self) -> dict[str, Any]:
        """As `ssalt advise --json` prints it."""
        return vars(self) | {"study": self.study.to_dict()}


def all_changes(current: Assessment) -> list[Alternative]:
    """Every kind of change that improves on the test, the best first."""
    return ranked(change for kind in kinds(current) for change in of_kind(current, kind))


def advice_answer(solution: Solution) -> Answer:
    """A plan's answer, with its alternatives as the first table."""
    answer, current = plan_answer(solution), assess(solution)
    alternatives = all_changes(current)
    if not (alternatives or current.needs_alternative):
        return answer
    return replace(answer, tables=[alternatives_table(current, alternatives), *answer.tables])


def alternatives_table(current: Assessment, alternatives: Sequence[Alternative]) -> Table:
    """A row for each, with the key figures of its own study, and that study to adopt."""
    rows = [
        {"Alternative": " ".join([f"{_label(current, change)}.", *_provisos(current, change)])}
        | summary_row(change.assessment)
        for change in alternatives
    ]
    note = "" if rows else _NO_ALTERNATIVE
    actions = [Proposal(_label(current, change), change.study) for change in alternatives]
    return Table("alternatives", "Alternatives", aligned(rows), note, True, actions)


def remedies(current: Assessment) -> list[Remedy]:
    """Every alternative, the best first, with texts from its own answer."""
    return [_remedy(current, change) for change in all_changes(current)]


def _remedy(current: Assessment, change: Alternative) -> Remedy:
    answer, provisos = plan_answer(change.assessment.solution), list(_provisos(current, change))
    text = " ".join([*answer_lines(answer), *provisos])
    gist = " ".join([*(figure.sentence for figure in answer.figures), *provisos])
    label, verdict = _label(current, change), change.assessment.verdict
    return Remedy(change.kind, label, text, change.study, verdict, gist)


def _provisos(current: Assessment, change: Alternative) -> Iterator[str]:
    """What an alternative assumes, needs or drops, which its figures do not show."""
    changed, before = change.assessment, current.solution.study
    study = changed.solution.study
    if change.kind == "known_slope" and not study.test.stress_profiles:
        yield f"All at {words.at_stress(study, conditions_of(study)[0])}."
    if change.kind == "demonstration":
        yield f"Shows {words.requirement(study)}, if the stress effect and shape are as planned."
    if change.kind == "counts" and changed.assurance:
        yield f"With uncertainty, 80% take {likely_durations(study, changed.assurance.durations)}."
    old, new = (test.to_dict()["test"] for test in (current.solution.summary.study, change.study))
    for field, name in _TYPED_TIMES.items() if change.kind == "length" else ():
        if (times := (old.get(field) or [])[:-1]) != (new.get(field) or [])[: len(times)]:
            yield f"The {name} move too."
    was_given = current.characteristics and current.solution.summary.status == "given"
    if was_given and changed.solution.summary.status != "given":
        yield "Replaces your plan."
    if before.robust and not change.study.robust:
        yield "Drops the robust ranges."
    if changed.verdict != "good":
        yield "Still short of the target."
    elif changed.is_risky:
        yield "Still often inconclusive."


def _label(current: Assessment, change: Alternative) -> str:
    solution = change.assessment.solution
    study, allowed = solution.study, solution.plan.allowed_failures
    allowance = f", allow {allowed} to fail" if allowed else ""
    match change.kind:
        case "units":
            return f"Test {counted(study.units, 'unit')}{allowance}"
        case "length":
            return f"Test for {amount(solution.length, study.time_unit, 12)}{allowance}"
        case "counts":
            return f"Stop at the {ordinal(study.test.stop or 0)} failure"
        case "robust":
            return "Plan for the uncertainty"
        case "constant":
            return f"Use {solution.chambers} chambers at constant stress"
        case "known_slope":
            return _slope_label(current, solution)
        case "profiles":
            return _pace_label(current.solution.study, study)
        case "stresses":
            return _stress_label(current.solution.study, study)
    return "Run a demonstration test"


def _slope_label(current: Assessment, solution: Solution) -> str:
    """The planning values that the alternative fixes, or gives a prior range."""
    study, parameters, assumed = solution.study, solution.problem.parameters, []
    slopes = (slope.item() for slope in solution.problem.model.slopes)
    for factor, slope, sd in zip(factors_of(study), slopes, parameters.slope_sds, strict=True):
        if sd:
            low, high = factor.quoting.ends(*plausible_range(slope, sd))
            ends = f"{number(low, 3)} to {amount(high, factor.slope_unit, 3)}"
            assumed.append(f"{factor.slope_name} {ends}")
        elif sd == 0:
            assumed.append(f"{factor.slope_name} {words.slope(factor, slope)}")
    if current.solution.problem.parameters.is_free("shape") and not parameters.is_free("shape"):
        assumed.append(f"shape {number(study.life.shape or 0)}")
    return f"Assume {listing(assumed)}"


def _pace_label(before: Study, after: Study) -> str:
    old, new = list(step_times(before).values()), list(step_times(after).values())
    if len(new) > len(old):
        return f"Add a {'slower' if new[-1] > max(old) else 'faster'} group"
    return "Raise the stress more slowly" if sum(new) > sum(old) else "Raise the stress faster"


def _stress_label(before: Study, after: Study) -> str:
    if before.test.stress_profiles:
        return "Use the optimal allocation" if after.test.stress_profiles else "Use two steps"
    if conditions_of(after) == conditions_of(before):
        return "Spread the units evenly" if has_given_design(after) else "Use the optimal plan"
    stresses = listing(words.at_stress(after, at) for at in dict.fromkeys(conditions_of(after)))
    return f"Test at {stresses}"
