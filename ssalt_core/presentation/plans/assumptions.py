"""A study's inputs, as a table for someone who has not seen the dashboard."""

from collections.abc import Iterator

from ssalt_core.advice.verdict import UNKNOWN_LIFE
from ssalt_core.analysis.variables import variables
from ssalt_core.base.formatting import amount, capital, counted, listing, number, percent
from ssalt_core.model.life_stress import MissionProfile
from ssalt_core.model.named_models import MODELS
from ssalt_core.model.parameters import plausible_range
from ssalt_core.model.relations import PLAIN
from ssalt_core.planning.goals import goal_of
from ssalt_core.planning.solution import Solution
from ssalt_core.presentation import profile_wording, words
from ssalt_core.presentation.plans import field_labels
from ssalt_core.study import paths
from ssalt_core.study.model_spec import distribution_of, factors_of, relations_of
from ssalt_core.study.study import conditions_of, confidence_of


def product_rows(solution: Solution) -> list[dict[str, str]]:
    """The planning values, and whether the test estimates each."""
    return [{"Input": name, "Value": value} for name, value in _product(solution)]


def test_rows(solution: Solution) -> list[dict[str, str]]:
    """The stresses, the size of the test, and what it is to show."""
    return [{"Input": name, "Value": value} for name, value in _test(solution)]


def ranges(solution: Solution) -> list[tuple[str, str]]:
    """The robust ranges, as the user entered them."""
    study = solution.study
    known = {variable.path: variable for variable in variables(study)} if study.robust else {}
    rows = []
    for path, ends in study.robust.ranges.items() if study.robust else ():
        low, high = (known[path].quoting if path in known else PLAIN).ends(*ends)
        rows.append(
            (
                field_labels.of_variable(study, path) if path in known else path,
                f"{number(low)} to {number(high)}",
            )
        )
    return rows


def _product(solution: Solution) -> Iterator[tuple[str, str]]:
    study, model, parameters = solution.study, solution.problem.model, solution.problem.parameters
    life, line = distribution_of(study), study.life_stress
    yield "Life distribution", life.label
    if study.life.shape is not None:
        how = "estimated from the test" if parameters.is_free("shape") else "fixed"
        yield life.shape_label or "", f"{number(study.life.shape)}, {how}"
    relations = listing(relation.label for relation in relations_of(study))
    yield "Life-stress model", MODELS[study.model].label if study.model else relations
    for point in line.points or ():
        kind = "typical" if point.scale else "mean"
        known = f"{kind} life {words.life(point.scale or point.mean or 0, study.time_unit, 4)}"
        if point.probability and point.time:
            known = (
                f"{percent(point.probability)} fail by {words.life(point.time, study.time_unit, 6)}"
            )
        if study.doubt and (study.doubt.life or 1) >= UNKNOWN_LIFE:
            known = f"Not known. Probabilities are for a product of which {known}"
        yield capital(words.under(study, study.where(point))), known
    if line.intercept is not None:
        yield "Intercept of log life", number(line.intercept)
    for factor, slopes, sd in zip(
        factors_of(study), model.slopes, parameters.slope_sds, strict=True
    ):
        how = "estimated from the test" if sd is None else "fixed"
        if sd:
            ends = factor.quoting.ends(*plausible_range(slopes.item(), sd))
            how = (
                f"prior range {' to '.join(map(number, ends))} (standard deviation {number(sd, 2)})"
            )
        yield factor.slope_label, f"{number(factor.quoting.shown(slopes.item()))}, {how}"
    for name, times in study.to_dict()["doubt"].items() if study.doubt else ():
        if times:
            yield f"Uncertainty in the {name}", f"within a factor of {number(times)}"


def _test(solution: Solution) -> Iterator[tuple[str, str]]:
    study, data = solution.study, solution.study.to_dict()
    tested = listing(words.at_stress(study, condition) for condition in conditions_of(study))
    if isinstance(use := study.use, MissionProfile):
        rows = (
            f"{percent(share)} {words.under(study, at) if at else 'off'}" for at, share in use.rows
        )
        yield "Mission profile", ", ".join(rows)
    else:
        yield "Use stress", words.at_stress(study, use)
    for profile in study.test.stress_profiles:
        yield f"Profile {profile.name}", capital(profile_wording.described(study, profile))
    if study.stresses:
        yield "Test stresses, as chosen" if solution.summary.stresses else "Test stresses", tested
    yield "Units", f"{study.units:,}"
    if end := paths.get(data, "test.end_time"):
        yield "Latest end" if study.test.stop else "Test length", amount(end, study.time_unit, 6)
    if study.test.stop:
        yield "Stops at", counted(study.test.stop, "failure")
    if rule := paths.get(data, "test.removal.rule"):
        yield "Withdrawals", words.REMOVAL_RULES[rule]
    if floor := paths.get(data, "test.min_failures_per_step"):
        yield "Floor on failures in each step", number(floor)
    goal = "To be demonstrated" if goal_of(study).is_demonstration else "To be estimated"
    yield goal, capital(words.quantity(study))
    if study.target:
        yield (
            "Target",
            f"{capital(words.target(study))}, at {percent(confidence_of(study))} confidence",
        )
    if study.criterion.kind in ("determinant", "trace"):
        yield "Criterion", words.CRITERIA[study.criterion.kind]
    yield from ((f"Range: {label}", ends) for label, ends in ranges(solution))
