"""What to do in the lab, in words, from a plan's groups. Every time is given as it was judged."""

import math
from collections.abc import Iterator

import numpy as np

from ssalt_core.planning import Group, Solution
from ssalt_core.presentation import paths_in_words, words
from ssalt_core.study.study import Study
from ssalt_core.study.typed import pace_of
from ssalt_core.text import amount, capital, counted, listing, ordinal, percent

_DIGITS = 12
_PARTICIPLES = {"run": "", "stop": "stopping", "check them": "checked", "to pass:": "to pass:"}

Clause = tuple[str, str]
"""A verb, and the rest."""


def as_run(solution: Solution) -> list[Group]:
    """The groups that have units, with the steps that have time."""
    groups = [group for group in solution.groups if group.units]
    end = max(group.end for group in groups)
    return [group.without_idle_steps(solution.problem.model, end) for group in groups]


def instruction(solution: Solution, beside_table: bool = False) -> str:
    clauses = _clauses(solution, True, beside_table)
    return " ".join(f"{capital(verb)} {rest}." for verb, rest in clauses)


def table(solution: Solution) -> list[dict[str, str]]:
    """For a test on several profiles."""
    groups = as_run(solution) if solution.groups and solution.study.test.groups else []
    return [
        {
            "Group": group.profile.name,
            "Units": f"{group.units:,}",
            "Profile": capital(paths_in_words.described(solution.study, group.profile)),
        }
        for group in (groups if groups[1:] else [])
    ]


def description(solution: Solution, brief: bool = False) -> str:
    """Without the order to run it, and without counts that only guard against a surprise."""
    clauses = _clauses(solution, solution.plan.status == "given", brief)
    said = (
        f"{_PARTICIPLES.get(verb, verb.removesuffix('e') + 'ing')} {rest}" for verb, rest in clauses
    )
    return "; ".join(said).strip() + "."


def at_count(group: Group, count: int) -> str:
    return f"at {_count(group, count)}"


def _count(group: Group, count: int) -> str:
    return f"the {'check that finds the ' * bool(group.readouts)}{ordinal(count)} failure"


def withdrawn(group: Group) -> tuple[list[str], str]:
    """How many at each change, and of what."""
    if group.removal_rule == "survivor_fraction":
        return [percent(share, 6) for share in group.removals], "of the survivors"
    counts = (group.withdrawn(each, np.array(group.units)) for each in group.removals)
    return [f"{count:,}" for count in counts], "of the working units"


def _clauses(solution: Solution, counts: bool, brief: bool = False) -> Iterator[Clause]:
    study, groups = solution.study, as_run(solution)
    last, held = groups[-1], len({group.profile for group in groups}) > 1
    if study.test.groups:
        each = (
            f"{counted(g.units, 'unit')} {paths_in_words.described(study, g.profile)}"
            for g in groups
        )
        whole = f"{counted(study.units, 'unit')} on these {len(groups)} profiles"
        said = whole if brief and held else "; ".join(each)
        yield "run", f"{said}{';' if held > brief else ','} {_until(study, last)}"
    elif held:
        units = {g.profile: sum(o.units for o in groups if o.profile == g.profile) for g in groups}
        runs = (
            f"{counted(n, 'unit')} at {words.at_stress(study, p.stresses[0])}"
            for p, n in units.items()
        )
        yield "run", listing(runs) + f", {_until(study, last)}" * (not last.destructive)
    else:
        yield from _steps(
            study, last, counted(sum(group.units for group in groups), "unit"), counts
        )
    if last.destructive:
        checks = (
            f"{g.units:,}"
            + f" from {words.at_stress(study, g.profile.stresses[0])}" * held
            + f" at {_at(study, g.end)}"
            for g in groups
        )
        yield "inspect", listing(checks)
    elif last.readouts:
        yield "check them", _readouts(study, last.readouts)
    if last.removals:
        amounts, what = withdrawn(last)
        said = f"{amounts[0]} {what} at {'each' if amounts[1:] else 'the'} change"
        if len(set(amounts)) > 1:
            made = [(n, ordinal(at + 1)) for at, n in enumerate(amounts) if last.removals[at]]
            said = listing(
                f"{n}{f' {what}' * (which == made[0][1])} at the {which} change"
                for n, which in made
            )
        yield "withdraw", said if any(last.removals) else "none between the steps"
    if last.allowed_failures is not None:
        yield "to pass:", allowed(last.allowed_failures)


def _readouts(study: Study, times: tuple[float, ...]) -> str:
    if times[2:] and np.allclose(np.diff(times), times[0], rtol=1e-9, atol=0):
        return f"every {_span(study, times[0])}"
    if times[6:] and pace_of(list(times), times[-1]):
        return f"every {_span(study, times[0])} and at the end"
    each = listing(_at(study, time) for time in times)
    return f"at your {len(times)} readouts" if times[6:] else f"at {each}"


def allowed(failures: int) -> str:
    return f"at most {counted(failures, 'failure')}" if failures else "no failure"


def _steps(study: Study, group: Group, units: str, counts: bool) -> Iterator[Clause]:
    levels, times, *_ = group.profile
    first, *later = (words.at_stress(study, stress) for stress in levels)
    if group.removals and not getattr(study.test, "step_ratios", None):
        stresses = ", then ".join([first, *later])
        yield "run", f"{units} for {_span(study, times[0])} at each stress: {stresses}"
    elif group.after_failures and (counts or math.inf in times):
        yield "run", f"{units} at {first}"
        is_rising = len(levels[0]) == 1 and list(levels) == sorted(levels) and not study.cycles
        for stress, time, count in zip(later, times, group.after_failures, strict=True):
            when = f"at {_at(study, time)}, or {at_count(group, count)} if that comes first"
            when = when if time < math.inf else at_count(group, count)
            yield "raise" if is_rising else "change", f"to {stress} {when}"
        yield "stop", _ending(study, group)
    else:
        ends = (*times, group.end)
        untils = [*(f"until {_at(study, time)}" for time in times[1:]), _until(study, group)]
        length = f"for {_span(study, ends[0])}" if later else _until(study, group)
        if group.allowed_failures is not None:
            length = f"for {words.span(group.end, study.time_unit)}"
        rest = (f", then at {at} {until}" for at, until in zip(later, untils, strict=False))
        yield "run", f"{units} at {first} {length}{''.join(rest)}"


def _at(study: Study, time: float) -> str:
    return words.at_time(study, time, _DIGITS)


def _span(study: Study, length: float) -> str:
    return amount(length, study.time_unit or "time units", _DIGITS)


def _ending(study: Study, group: Group) -> str:
    clock = f"at {_at(study, group.end)}" if group.end < math.inf else ""
    if not group.stop_after:
        return clock or "when all have failed"
    return at_count(group, group.stop_after) + f", or {clock} at the latest" * bool(clock)


def _until(study: Study, group: Group) -> str:
    if not group.stop_after:
        return f"until {_at(study, group.end)}" if group.end < math.inf else "until all have failed"
    latest = f", or {_at(study, group.end)} at the latest" if group.end < math.inf else ""
    return f"until {_count(group, group.stop_after)}{latest}"
