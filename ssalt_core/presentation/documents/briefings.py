"""What a document opens with: a decision for the manager, and a briefing for the lab."""

from ssalt_core.advice import sizing
from ssalt_core.advice.verdict import Assessment, assess
from ssalt_core.planning import Solution, criteria
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import instruction, sentences, verdicts
from ssalt_core.study.study import factors_of
from ssalt_core.text import counted, number


def decision(now: Assessment, said: verdicts.Summary) -> tuple[str, list[dict[str, str]]]:
    """Go or not, and the few facts that it rests on."""
    solution, (gives, risk, _) = now.solution, said.in_brief
    if said.verdict == "hopeless":
        answer = f"Do not run it. {verdicts.HOPELESS}"
    elif said.verdict == "short":
        answer = f"Do not run it as it stands. {verdicts.SHORT}"
    elif said.is_risky:
        answer = f"Go only if you accept the risk. {verdicts.RISKY}"
    elif (
        now.odds
        and not solution.study.target
        and criteria.is_variance(solution.study.criterion.kind)
    ):
        answer = f"Go if {verdicts.result(now)} is precise enough for you. No target was set."
    else:
        answer = "Go."
    is_run = solution.groups and said.verdict != "hopeless"
    rows = {
        "The test": (instruction.instruction if is_run else instruction.description)(solution)
        if solution.groups
        else "",
        "The cost": _cost(solution) if solution.groups else "",
        "What it will show" if is_run else "Why": said.target or said.why or said.odds or gives,
        "The risk": said.risk or risk,
        "It rests on": said.assumptions,
    }
    return answer, [{"": name, "In brief": text} for name, text in rows.items() if text]


def _cost(solution: Solution) -> str:
    study = solution.study
    is_timed = not study.test.stop and all(group.end < float("inf") for group in solution.groups)
    length = solution.length if is_timed else float(f"{solution.length:.2g}")
    said = (
        f"{counted(study.units, 'unit')} and {counted(solution.chambers, 'chamber')}, for "
        f"{'about ' * (not is_timed)}{words.span(length, study.time_unit)}"
    )
    return said + (f": {number(sizing.cost_of(solution, study.costs))}." if study.costs else ".")


def for_the_lab(solution: Solution) -> list[str]:
    """What to do, what to expect, and what to do if that does not come."""
    said = verdicts.worded(assess(solution))
    doubts = [said.headline, said.why] if said.verdict != "good" or said.is_risky else []
    order = instruction.instruction(solution)
    lines = [line for line in doubts if line and line != order]
    lines += [order, f"{sentences.expectation(solution)} {said.duration}".strip()]
    if criteria.measure_of(solution.study) == "passing":
        return [*lines, "If nothing fails by the end, the test has passed."]
    return [
        *lines,
        "If nothing has failed by a third of the way, check that the units are under load and that "
        "a failure would be noticed, and tell the engineer. Do not raise the stress early or stop.",
        "If nothing has failed at the end, ask before you take the units out: it may pay to go on.",
    ]


def to_agree(solution: Solution) -> list[str]:
    """What the engineer must settle before the start, each with a blank beside it."""
    study = solution.study
    tolerances = (
        f"Tolerance on the {words.with_unit(factor.label.lower(), unit)}: ±"
        for factor, unit in zip(factors_of(study), study.stress_units, strict=True)
    )
    return [
        "A unit has failed when",
        "How a failure is detected",
        *tolerances,
        f"Tolerance on the {words.with_unit('time of a change or check', study.time_unit)}: ±",
        "After a power cut or a chamber fault",
        "The engineer to call",
    ]
