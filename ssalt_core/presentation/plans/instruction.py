"""What to do in the lab, in words, from a plan's groups. Every time is given as it was judged."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ssalt_core.model import Profile
from ssalt_core.planning import Group, Solution
from ssalt_core.presentation import paths_in_words, words
from ssalt_core.study.study import Study
from ssalt_core.study.typed import pace_of
from ssalt_core.text import amount, capital, counted, listing, ordinal, percent

_DIGITS = 12  # enough that a time which is typed back gives the same plan
_MOST_READOUTS = 6  # more are not listed
_IN_A_DESCRIPTION = {
    "Run": "",
    "Raise": "raising",
    "Change": "changing",
    "Stop": "stopping",
    "Inspect": "inspecting",
    "Check them": "checked",
    "Withdraw": "withdrawing",
    "To pass:": "to pass:",
}

Clause = tuple[str, str]
"""A verb, and the rest."""


def as_run(solution: Solution) -> list[Group]:
    """The groups that have units, with the steps that have time."""
    groups = [group for group in solution.groups if group.units]
    end = max(group.end for group in groups)
    return [group.without_idle_steps(solution.problem.model, end) for group in groups]


def instruction(solution: Solution, beside_table: bool = False) -> str:
    """The order to run the test. Several profiles are left to `group_rows`, if `beside_table`."""
    return " ".join(f"{verb} {rest}." for verb, rest in _clauses(solution, True, beside_table))


def description(solution: Solution, beside_table: bool = False) -> str:
    """The test without the order to run it, and without counts that only guard against surprise."""
    clauses = _clauses(solution, solution.plan.status == "given", beside_table)
    return "; ".join(f"{_IN_A_DESCRIPTION[verb]} {rest}".strip() for verb, rest in clauses) + "."


def group_rows(solution: Solution) -> list[dict[str, str]]:
    """The groups of a test on several profiles; none for any other test."""
    groups = as_run(solution) if solution.groups and solution.study.test.groups else []
    return [
        {
            "Group": group.profile.name,
            "Units": f"{group.units:,}",
            "Profile": capital(paths_in_words.described(solution.study, group.profile)),
        }
        for group in (groups if len(groups) > 1 else [])
    ]


def nth_failure(group: Group, count: int) -> str:
    """The moment at which a count of failures is known to be reached."""
    failure = f"the {ordinal(count)} failure"
    return f"the check that finds {failure}" if group.readouts else failure


def withdrawn(group: Group) -> tuple[list[str], str]:
    """How many are withdrawn at each change, and of what."""
    if group.removal_rule == "survivor_fraction":
        return [percent(share, 6) for share in group.removals], "of the survivors"
    counts = (group.withdrawn(removal, np.array(group.units)) for removal in group.removals)
    return [f"{count:,}" for count in counts], "of the working units"


def allowed(failures: int) -> str:
    """A demonstration's rule for passing."""
    return f"at most {counted(failures, 'failure')}" if failures else "no failure"


def _clauses(solution: Solution, with_counts: bool, beside_table: bool) -> Iterator[Clause]:
    study, groups = solution.study, as_run(solution)
    last, units = groups[-1], Counter[Profile]()
    for group in groups:
        units[group.profile] += group.units
    if study.test.groups:
        yield "Run", _on_profiles(study, groups, beside_table)
    elif len(units) > 1:
        held = listing(f"{counted(n, 'unit')} at {_first(study, at)}" for at, n in units.items())
        yield "Run", held if last.destructive else f"{held}, {_until(study, last)}"
    else:
        yield from _steps(study, last, counted(units.total(), "unit"), with_counts)
    if last.destructive:
        yield "Inspect", listing(_inspection(study, group, len(units) > 1) for group in groups)
    elif last.readouts:
        yield "Check them", _readouts(study, last.readouts)
    if last.removals:
        yield "Withdraw", _withdrawals(last)
    if last.allowed_failures is not None:
        yield "To pass:", allowed(last.allowed_failures)


def _on_profiles(study: Study, groups: list[Group], beside_table: bool) -> str:
    until = _until(study, groups[-1])
    if beside_table and len(groups) > 1:
        return f"{counted(study.units, 'unit')} on these {len(groups)} profiles, {until}"
    runs = [
        f"{counted(group.units, 'unit')} {paths_in_words.described(study, group.profile)}"
        for group in groups
    ]
    return ("; " if len(groups) > 1 else ", ").join([*runs, until])


def _steps(study: Study, group: Group, units: str, with_counts: bool) -> Iterator[Clause]:
    levels, times, *_ = group.profile
    first, *later = (words.at_stress(study, stress) for stress in levels)
    if group.removals and not getattr(study.test, "step_ratios", None):
        stresses = ", then ".join([first, *later])
        yield "Run", f"{units} for {_span(study, times[0])} at each stress: {stresses}"
    elif group.after_failures and (with_counts or math.inf in times):
        yield "Run", f"{units} at {first}"
        is_rising = len(levels[0]) == 1 and list(levels) == sorted(levels) and not study.cycles
        for stress, time, count in zip(later, times, group.after_failures, strict=True):
            when = f"at {nth_failure(group, count)}"
            if time < math.inf:
                when = f"at {_at(study, time)}, or {when} if that comes first"
            yield "Raise" if is_rising else "Change", f"to {stress} {when}"
        yield "Stop", _ending(study, group)
    elif group.allowed_failures is not None:
        yield "Run", f"{units} at {first} for {words.span(group.end, study.time_unit)}"
    else:
        ends = [
            *(f"for {_span(study, time)}" for time in times[:1]),
            *(f"until {_at(study, time)}" for time in times[1:]),
            _until(study, group),
        ]
        steps = (f"at {stress} {end}" for stress, end in zip([first, *later], ends, strict=True))
        yield "Run", f"{units} {', then '.join(steps)}"


def _inspection(study: Study, group: Group, names_stress: bool) -> str:
    source = f" from {_first(study, group.profile)}" if names_stress else ""
    return f"{group.units:,}{source} at {_at(study, group.end)}"


def _readouts(study: Study, times: tuple[float, ...]) -> str:
    if len(times) > 2 and np.allclose(np.diff(times), times[0], rtol=1e-9, atol=0):
        return f"every {_span(study, times[0])}"
    if len(times) <= _MOST_READOUTS:
        return f"at {listing(_at(study, time) for time in times)}"
    if pace_of(list(times), times[-1]):
        return f"every {_span(study, times[0])} and at the end"
    return f"at the {len(times)} readout times"


def _withdrawals(group: Group) -> str:
    amounts, what = withdrawn(group)
    if not any(group.removals):
        return "none between the steps"
    if len(set(amounts)) == 1:
        return f"{amounts[0]} {what} at {'each' if len(amounts) > 1 else 'the'} change"
    changes = [at for at, removal in enumerate(group.removals) if removal]
    amounts[changes[0]] += f" {what}"
    return listing(f"{amounts[at]} at the {ordinal(at + 1)} change" for at in changes)


def _first(study: Study, profile: Profile) -> str:
    return words.at_stress(study, profile.stresses[0])


def _at(study: Study, time: float) -> str:
    return words.at_time(study, time, _DIGITS)


def _span(study: Study, length: float) -> str:
    return amount(length, study.time_unit or "time units", _DIGITS)


def _ending(study: Study, group: Group) -> str:
    if not group.stop_after:
        return f"at {_at(study, group.end)}" if group.end < math.inf else "when all have failed"
    latest = f", or at {_at(study, group.end)} at the latest" if group.end < math.inf else ""
    return f"at {nth_failure(group, group.stop_after)}{latest}"


def _until(study: Study, group: Group) -> str:
    if not group.stop_after:
        return f"until {_at(study, group.end)}" if group.end < math.inf else "until all have failed"
    latest = f", or {_at(study, group.end)} at the latest" if group.end < math.inf else ""
    return f"until {nth_failure(group, group.stop_after)}{latest}"
