"""What a study's kind of test, and the numbers that can be varied, are called."""

from ssalt_core.analysis.variables import field_of
from ssalt_core.base.formatting import amount, capital
from ssalt_core.planning.goals import goal_of
from ssalt_core.presentation import words
from ssalt_core.study.field_types import USE
from ssalt_core.study.model_spec import distribution_of, factors_of
from ssalt_core.study.paper_inputs import PAPER_INPUTS
from ssalt_core.study.profile_text import StaircaseOrRamp
from ssalt_core.study.study import Study, conditions_of, is_whole

TESTS = {
    "type_i": "Type-I step-stress test",
    "progressive": "Step-stress test with progressive censoring",
    "one_shot": "One-shot step-stress test",
    "constant": "Constant-stress test",
    "profiles": "Staircase or ramp test",
    "demonstration": "Demonstration test",
}


def of_design(study: Study, index: int = 0) -> tuple[str, float]:
    """The name of one number of a design, and what it is multiplied by to be shown."""
    field = study.test.design_field
    if study.test.stress_profiles:
        return f"Units on profile {study.test.stress_profiles[index].name} (%)", 100
    if field == "allocation":
        is_held = study.test.kind == "constant"
        where = (
            words.at_stress(study, conditions_of(study)[index])
            if is_held
            else f"inspection {index + 1}"
        )
        return f"Units at {where} (%)", 100
    change = f"Change time {index + 1}," if len(study.stresses) > 2 else "Change time"
    names = {"change_times": f"{change} τ", "step_duration": "Step duration τ"}
    return words.with_unit(names.get(field, "Test length"), study.time_unit), 1


def of_typical(study: Study) -> tuple[str, str | None, float]:
    """The name and the unit of what `precision.typical` gives, and its multiple for that unit."""
    goal, kind = goal_of(study), study.criterion.kind
    if goal.wants_bound:
        unit = {"reliability": "%", "acceleration_factor": None}.get(kind, study.time_unit)
        return "Expected lower bound", unit, 100 if kind == "reliability" else 1
    if goal.has_interval:
        return "Expected precision factor", None, 1
    name = words.value_label(study)
    return (name, "%", 100) if goal.is_demonstration else (name, None, 1)


def of_variable(study: Study, path: str) -> str:
    """The label, with its unit, of the number at a study's dotted path."""
    name, index, place = field_of(study, path)
    factor, several = factors_of(study)[place], len(factors_of(study)) > 1
    stress = words.with_unit(factor.label.lower() if several else "stress", factor.unit)
    time, step = words.with_unit("", study.time_unit), index + 1
    if name.startswith("inputs.") and study.inputs:
        return PAPER_INPUTS[study.inputs].labels[name.removeprefix("inputs.")]
    if name.startswith("life_stress.points") and study.life_stress.points:
        point = study.life_stress.points[index]
        where = words.at_stress(study, study.where(point), bare=True)
        where = "in use" if point.stress == USE else f"at {where}"
        within = amount(point.time or 0, study.time_unit)
        return {
            "probability": f"Fraction failing in {within} {where} (%)",
            "time": f"{capital(words.b_life(point.probability or 0))} {where}{time}",
            "scale": f"Typical life {where}{time}",
            "mean": f"Mean life {where}{time}",
        }.get(name.rpartition(".")[2], path)
    if name == "test.profiles.step_time":
        profile = study.test.stress_profiles[index]
        what = "Hold in each step" if StaircaseOrRamp.of(profile) else "First step"
        what = "Time of the ramp" if 0 in profile.ramps else what
        return (
            f"{what}, profile {profile.name}{time}"
            if study.test.stress_profiles[1:]
            else what + time
        )
    level, share = f"Test stress {step}", "" if is_whole(study, path) else " (%)"
    return {
        "life.shape": distribution_of(study).shape_label or "",
        "life_stress.intercept": "Intercept of log life",
        "life_stress.slope": factor.slope_label,
        "life_stress.slope_sd": f"Standard deviation of the {factor.slope_name}",
        "use_stress": f"Use {stress}",
        "stresses": f"{level}: {stress}" if several else words.with_unit(level, factor.unit),
        "units": "Units",
        "criterion.probability": "Percentile of life (%)",
        "criterion.time": f"Time at which reliability matters{time}",
        "test.end_time": f"Test length{time}",
        "test.inspection_times": f"Inspection time {step}{time}",
        "test.change_times": f"Change time {step}{time}",
        "test.stop_after_failures": "Failures at which the test stops",
        "test.min_failures_per_step": "Floor on failures in each step",
        "test.removal.amounts": f"Withdrawn after step {step}{share}",
    }.get(name, path)
