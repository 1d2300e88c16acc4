"""A test's groups from hour zero, and the study that says the same."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import listed, quietly
from ssalt_core.errors import InputError
from ssalt_core.inference.earlier import reached
from ssalt_core.model import Profile
from ssalt_core.planning import Group, Problem, fixed, scheme_of, solve
from ssalt_core.study.profiles import to_text
from ssalt_core.study.study import Study, as_written, free_stresses, has_own_design


@quietly
def planned(study: Study) -> tuple[Study, list[Group]]:
    """The study with its design written in, and the groups that its run sheet has."""
    is_open = getattr(study.test, "change_after_failures", None) is True or free_stresses(study)
    if is_open or not has_own_design(study):
        solution = solve(study, sized=False)
        if (solution := solution.instead or solution).design is None:
            raise InputError(
                "This study has no plan to track. Give it the times or shares that the lab uses."
            )
        study = fixed(solution.plan)
    study = study.changed({"robust": None}) if study.robust else study
    problem, scheme = Problem.of(study), scheme_of(study)
    if not np.isfinite(design := scheme.given(problem)).all() and not study.test.estimates:
        raise InputError(
            "No number of units proves this requirement, so there is nothing to track."
        )
    counts = problem.numbers("test.change_after_failures") / problem.units
    groups = scheme.as_run(problem, np.concatenate([design, counts]))
    end, merged = max(group.end for group in groups if group.units), dict[Any, Group]()
    for group in (each.without_idle_steps(problem.model, end) for each in groups if each.units):
        same = merged.get(key := (group.profile, group.end))
        merged[key] = replace(group, units=group.units + (same.units if same else 0))
    return study, list(merged.values())


def profiles_of(groups: list[Group]) -> list[Profile]:
    """Inspections of one-shot units are groups of their own, on a profile that they share."""
    return list(dict.fromkeys(group.profile for group in groups))


def written(study: Study, groups: list[Group]) -> Study:
    """As the study's own kind of test if it can be, and otherwise as profiles."""
    units = sum(group.units for group in groups)
    *tries, last = _forms(study, groups, [group.units / units for group in groups])
    for changes in tries:
        with suppress(InputError):
            return study.changed({"units": units} | changes)
    try:
        return study.changed({"units": units} | last)
    except InputError as error:
        raise InputError(f"The test as it was run cannot be written as a plan. {error}") from None


def _forms(study: Study, groups: list[Group], shares: list[float]) -> Iterator[dict[str, Any]]:
    first, kind, lanes = groups[0], study.test.kind, profiles_of(groups)
    end = max(group.end for group in groups)
    steps = first.profile if first.destructive else _begun(first, end)
    is_held = not any(each.change_times for each in lanes)
    is_stepped = len(lanes) == 1 and not steps.ramps and not steps.label

    def form(conditions: Any, **test: Any) -> dict[str, Any]:
        given = {name: value for name, value in test.items() if value is not None}
        return {"stresses": [as_written(study, each) for each in conditions], "test": given}

    held = [group.profile.stresses[0] for group in groups]
    if first.allowed_failures is not None:
        if not is_held:
            raise InputError("A demonstration holds one stress. Fit these results instead.")
        yield form(held, kind=kind, end_time=end, allowed_failures=first.allowed_failures)
    elif first.destructive and kind == "constant" and is_held:
        yield form(held, kind=kind, inspection_times=[g.end for g in groups], allocation=shares)
    elif first.destructive:
        if not is_stepped:
            raise InputError(
                "One-shot units share one profile of steps, or are each at one stress."
            )
        times, at = np.unique([group.end for group in groups], return_inverse=True)
        test = {"inspection_times": times.tolist(), "allocation": np.bincount(at, shares).tolist()}
        yield form(steps.stresses, kind="one_shot", change_times=[*steps.change_times], **test)
    else:
        stop = first.stop_after if first.stop_after <= sum(g.units for g in groups) else 0
        ending = {"end_time": listed(end), "readout_times": list(first.readouts) or None}
        ending["stop_after_failures"] = stop or None
        if is_stepped and first.removal_rule:
            lengths = np.diff([*steps.starts, end])
            ratios = [float(f"{each:.15g}") for each in lengths / lengths[0]]
            removal = {"rule": first.removal_rule, "amounts": first.removals[: len(lengths) - 1]}
            test = {"step_duration": float(lengths[0]), "removal": removal}
            test["step_ratios"] = None if np.allclose(ratios, 1, rtol=1e-9) else ratios
            yield form(steps.stresses, kind="progressive", **test)
        if is_stepped and kind in ("type_i", "progressive"):
            counts = list(first.after_failures[: len(steps.change_times)]) or None
            test = {"change_times": listed(steps.change_times), "change_after_failures": counts}
            yield form(steps.stresses, kind="type_i", **test, **ending)
        if is_held and kind == "constant":
            yield form(held, kind=kind, allocation=shares, **ending)
        texts = [to_text(_finite(each), each.label) for each in lanes]
        yield form([], kind="profiles", profiles=texts, allocation=shares, **ending)


def _begun(group: Group, end: float) -> Profile:
    """Without the steps that the test ends before; those that wait for a count stay."""
    return group.profile if np.inf in group.profile.change_times else reached(group.profile, end)


def _finite(profile: Profile) -> Profile:
    return reached(profile, limits.MAGNITUDE)
