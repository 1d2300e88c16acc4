"""A data set and its fit, in sentences and short tables."""

import math
from collections.abc import Mapping

from ssalt_core.findings import note
from ssalt_core.inference import Fitted, LifeData, bounds
from ssalt_core.inference.checks import LEVEL
from ssalt_core.inference.intervals import METHODS
from ssalt_core.model import DISTRIBUTIONS
from ssalt_core.model.parameters import Assumption
from ssalt_core.presentation import paths_in_words, words
from ssalt_core.presentation.answer import Rows as Table
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.fits import fit_checks, fit_results
from ssalt_core.presentation.fits.fit_answer import Answer
from ssalt_core.presentation.fits.fit_results import Request, Result, Results
from ssalt_core.study.study import confidence_of
from ssalt_core.text import amount, capital, counted, listing, number, percent, quoted

_MOST_STEPS_SHOWN = 40
_MOST_GROUPS_SHOWN = 4
_FIT_CONFIDENCE = 0.6


def overview(data: LifeData) -> str:
    timed, running = int(data.count[data.exact].sum()), data.units - data.failures
    parts = {
        "failed at a known time": timed,
        "found failed at a check": data.failures - timed,
        "still working": running,
    }
    return (
        f"{counted(data.units, 'unit')}: "
        f"{', '.join(f'{n:,} {what}' for what, n in parts.items() if n)}."
    )


def layout_name(layout: str) -> str:
    return worded(note(f"layout_{layout}"))


def steps_table(data: LifeData) -> Table:
    if not data.factors:
        return []
    if data.is_swept:
        return [
            {
                "Profile": name or "–",
                "Stress": capital(paths_in_words.described(data, profile)),
                "Units": f"{data.count[own].sum():,.0f}",
                "Failures seen": f"{data.count[own] @ data.failed[own]:,.0f}",
            }
            for name, profile, own in data.by_profile[:_MOST_STEPS_SHOWN]
        ]
    is_stepped = any(profile.change_times for _, profile, _ in data.by_profile)
    rows = [
        ({"Profile": name or "–"} if is_stepped and data.by_profile[1:] else {})
        | {"Stress": words.at_stress(data, condition, bare=True)}
        | ({"From": amount(start, data.time_unit, 6)} if is_stepped else {})
        | {"Units at the start" if is_stepped else "Units": f"{data.count[own].sum():,.0f}"}
        | {"Failures seen": f"{failures:,.0f}"}
        for name, profile, own in data.by_profile
        for condition, start, failures in zip(
            profile.stresses,
            (0, *profile.change_times),
            data.failures_by_step(profile, own),
            strict=True,
        )
    ]
    if len(rows) > _MOST_STEPS_SHOWN:
        rows[_MOST_STEPS_SHOWN:] = [{"Stress": f"and {len(rows) - _MOST_STEPS_SHOWN:,} more"}]
    return rows


def _value(result: Result) -> str:
    """The estimate or, without one, the bound."""
    if math.isnan(result.interval.estimate):
        return result.ends(in_years=True)
    return result.text(result.interval.estimate, in_years=True)


def headline(answer: Answer) -> str:
    """Where every failure mode has a fit, it is their joint result."""
    confidence = f"{percent(answer.request.confidence)} confidence"
    if answer.fitted.fit.status == "bound":
        first = answer.results[fit_results.leading(answer.fitted)]
        return f"Nothing failed. {first.name} is {_value(first)}, with {confidence}."
    is_joint = answer.all_modes and len(answer.shares) == len(answer.modes)
    if "b_life" not in (results := answer.all_modes if is_joint else answer.results):
        is_asking = not answer.fitted.fit.failures and answer.fitted.data.start.any()
        return (
            "Nothing failed: a bound needs an assumption." if is_asking else "There is no estimate."
        )
    life = results["reliability" if answer.request.time and "reliability" in results else "b_life"]
    if answer.fitted.fit.status != "ok" and not is_joint:
        return f"There is no estimate, but {life.name} is {_value(life)}, with {confidence}."
    if 1 < len(answer.groups) <= _MOST_GROUPS_SHOWN:
        each = (f"{_life_of(own)} for {quoted(name)}" for name, own in answer.groups.items())
        return f"{results['b_life'].name} is {listing(each)}."
    is_rejected = not is_joint and any(c.verdict == "fails" for c in answer.checks.values())
    doubt, whole = "Not to be trusted: " * is_rejected, ", from all failure modes" * bool(is_joint)
    return (
        f"{doubt}{life.name} is about {_value(life)}{whole}. "
        f"With {confidence}: {life.ends(in_years=True)}."
    )


def details(answer: Answer, options: bool = True) -> list[str]:
    """What belongs with the headline: the reason, the bounds, the modes and the assumptions."""
    fitted = answer.fitted
    lines = [
        _target(answer),
        worded(fitted.refusal, fitted.data, options),
        *_bounds(answer),
        *_modes(answer),
        _difference(answer),
        _groups(answer),
        _use(answer),
    ]
    lines += [_assumption(answer, each) for each in answer.assumptions]
    if answer.results and not fitted.data.time_unit:
        lines.append("Lives are in the unit of your times, which the data do not name.")
    if fitted.fit.status == "bound":
        life, shape = fitted.coordinates.template.distribution, fitted.asked.shape
        age = answer.results["b_life"].text(bounds.age_in_use(fitted), in_years=True)
        lines.append(
            f"It takes lives to be {life.label} with the shape {number(shape)}. The test stands "
            f"for {age} of use."
            if shape
            else "It takes the failure rate to be constant, so it says nothing of wear-out after "
            f"the {age} of use that the test stands for."
        )
    elif answer.results and fitted.asked.shape:
        lines.append(f"The shape is taken as {number(fitted.asked.shape)}.")
    return [line for line in lines if line]


def _use(answer: Answer) -> str | None:
    fitted = answer.fitted
    if not (fitted.fit.status == "ok" and fitted.use):
        return None
    life = float(f"{answer.results['b_life'].interval.estimate:.2g}")
    harshest, age = fitted.model.harshest(fitted.data.conditions), answer.request.time or life
    return paths_in_words.of_use(fitted.data, fitted.model, fitted.use, harshest, age)


def _target(answer: Answer) -> str | None:
    if answer.meets_target is None or not (study := answer.fitted.data.study):
        return None
    confidence = f"{percent(confidence_of(study))} confidence"
    verb = "meets" if answer.meets_target else "does not meet"
    return f"The test {verb} its target: to {words.target(study)}, with {confidence}."


def _bounds(answer: Answer) -> list[str]:
    fitted, found = answer.fitted, answer.bounds
    if not found or fitted.fit.failures > bounds.FEW:
        return []
    shown = [r for key, r in found.items() if key in ("b_life", "reliability", "failure_rate")]
    if not fitted.fit.failures:
        shown.remove(found[fit_results.leading(fitted)])
    life = found["b_life"]
    if (
        "failure_rate" in found
        and life in shown
        and life.interval.lower > bounds.age_in_use(fitted)
    ):
        shown.remove(life)  # a constant rate would have to hold for longer than the test shows
    lines = [" ".join(f"{result.name} is {_value(result)}." for result in shown)]
    if fitted.fit.failures:
        lines[0] = (
            f"From {counted(fitted.fit.failures, 'failure')}, the claim that is safe with "
            f"{percent(answer.request.confidence)} confidence is this. {lines[0]}"
        )
    if "failure_rate" in found and answer.request.confidence != _FIT_CONFIDENCE:
        usual = fit_results.lower_bounds(
            fitted, answer.request._replace(confidence=_FIT_CONFIDENCE)
        )
        rate = _value(usual["failure_rate"])
        lines[0] += f" With {percent(_FIT_CONFIDENCE)} confidence the failure rate is {rate}."
    return lines


def _assumption(answer: Answer, assumed: Assumption) -> str:
    name = words.b_life(answer.request.probability)
    name = "the failure rate" if fit_results.leading(answer.fitted) == "failure_rate" else name
    levels = [_value(life) if life else "unknown" for life in assumed.outcomes]
    return words.assumption(assumed, f"{name} would be", levels)


def _modes(answer: Answer) -> list[str]:
    if not (limiting := answer.limiting_mode):
        return []
    commonest, most = next(iter(answer.modes)), answer.shares[limiting]
    share = percent(round(most, 2)) if most < 0.99 else "nearly all"
    subject, cause = f"the mode {quoted(limiting)} limits life", "it"
    if most < 2 / 3:  # these shares are estimates too
        subject, cause = "no one mode clearly limits life", f"by the estimates {quoted(limiting)}"
    line = (
        f"{subject}{' in use' if answer.fitted.use else ''}: {cause} "
        f"causes {share} of the failures up to the "
        f"{words.b_life(answer.request.probability)}"
    )
    line += (
        "." if commonest == limiting else f", though {quoted(commonest)} was seen most in the test."
    )
    if len(answer.shares) < len(answer.modes):
        life = answer.all_modes["b_life"]
        return [f"Of the modes that could be fitted, {line} From those, it is {_value(life)}."]
    pooled, line = answer.results.get("b_life"), capital(line)
    return [f"{line} Pooling the modes would give {_value(pooled)}." if pooled else line]


def _difference(answer: Answer) -> str | None:
    """Intervals may overlap although the groups clearly differ."""
    if (p := answer.groups_p) is None:
        return None
    differ = "The groups differ in life" if p < LEVEL else "The data show no difference in life"
    return f"{differ} ({words.p_value(p)})."


def _groups(answer: Answer) -> str | None:
    if len(answer.groups) < 2 or not (groups := answer.fitted.data.groups):
        return None
    if len(answer.groups) > _MOST_GROUPS_SHOWN or "b_life" not in answer.results:
        return f"That pools the groups of {quoted(groups.column)}. The estimates have each apart."
    ranges = (
        f"{own.results['b_life'].ends()} for {quoted(name)}"
        for name, own in answer.groups.items()
        if "b_life" in own.results
    )
    return (
        f"With {percent(answer.request.confidence)} confidence: {'; '.join(ranges)}. Pooling the "
        f"groups of {quoted(groups.column)} would give {_value(answer.results['b_life'])}."
    )


def _life_of(group: Answer) -> str:
    about = "about " * (group.fitted.fit.status == "ok")
    return about + _value(group.results["b_life"]) if "b_life" in group.results else "unknown"


def measured(answer: Answer) -> str:
    """The slopes and the shape that the data gave, in a line; empty where parts have their own."""
    parts = [
        f"{result.name}: {number(result.interval.estimate, 3)}"
        + f" ({result.ends(digits=3)})" * (not all(map(math.isnan, result.interval[1:])))
        for key, result in answer.results.items()
        if key.startswith(("slope", "shape")) and not result.is_assumed
    ]
    is_own = answer.fitted.fit.status == "ok" and not (answer.shares or answer.groups)
    return ". ".join([*parts, ""]).strip() if is_own else ""


def check_lines(answer: Answer) -> list[str]:
    """Of the checks that no warning speaks of."""
    quiet = (
        item for item in answer.checks.items() if item[1].verdict not in ("fails", "few failures")
    )
    lines = [worded(fit_checks.outcome(name, check)) for name, check in quiet]
    fitted, relation = answer.fitted, answer.checks.get("relation")
    pairs = zip(fitted.factors, zip(*fitted.data.conditions, strict=True), strict=False)
    thin = [words.in_prose(factor) for factor, levels in pairs if len(set(levels)) == 2]
    if relation and relation.verdict == "passes" and thin and fitted.factors[1:]:
        lines.append(f"But two levels of {listing(thin, 'or')} cannot show a curve.")
    return lines


def interval_name(answer: Answer, method: str | None = None) -> str:
    method = method or answer.request.method
    method = "one-sided" if answer.fitted.fit.status == "bound" else METHODS[method]
    return f"{percent(answer.request.confidence)} confidence ({method})"


def results_table(results: Results, interval: str) -> Table:
    has_estimates = any(not math.isnan(result.interval.estimate) for result in results.values())
    return [
        {"Quantity": result.name}
        | ({"Estimate": _estimate(result)} if has_estimates else {})
        | {interval: result.ends(in_years=True)}
        for result in results.values()
    ]


def _estimate(result: Result) -> str:
    return "Does not exist" if math.isnan(result.interval.estimate) else _value(result)


def parts_table(title: str, parts: Mapping[str, Answer], shares: Mapping[str, float]) -> Table:
    """Failure modes, or groups, side by side."""
    rows = []
    for name, own in parts.items():
        row = {title: name, "Failures": f"{own.fitted.fit.failures:,}"}
        for key, result in own.results.items():
            if key == "b_life":
                row |= {result.name: _value(result), interval_name(own): result.ends()}
            elif key.startswith(("slope", "shape")):
                row[result.name] = _estimate(result)
        if name in shares:
            row["Share of early failures"] = percent(shares[name], 2)
        rows.append(
            row
            if "b_life" in own.results and own.fitted.fit.status != "no_estimate"
            else row | {"Note": worded(own.fitted.refusal, own.fitted.data, options=False)}
        )
    columns = dict.fromkeys(column for row in rows for column in row)
    return [{column: row.get(column, "–") for column in columns} for row in rows]


def model_line(fitted: Fitted) -> str:
    fit, errors = fitted.fit, fitted.fit.standard_errors or {}

    def each(value: object) -> list[object]:
        return value if isinstance(value, list) else [value]

    parts = [
        f"{name} {number(value, 5)} "
        + (
            f"(standard error {number(error, 3)})"
            if isinstance(error, float)
            else "(taken as known)"
        )
        for name in errors
        for value, error in zip(each(getattr(fit, name)), each(errors[name]), strict=True)
        if isinstance(value, float)
    ]
    return (
        f"{capital(fitted.model.distribution.label)} lives: {', '.join(parts)}. Log-likelihood "
        f"{number(fit.log_likelihood or 0, 7)}."
    )


def ranking_table(ranking: list[Fitted], request: Request) -> Table:
    best, rows = ranking[0].fit.aic or 0.0, []
    for other in ranking:
        aic, life = other.fit.aic, fit_results.one(other, request)
        rows.append(
            {
                "Distribution": DISTRIBUTIONS[other.distribution].label,
                "AIC": "–" if aic is None else f"{aic:,.1f}",
                "Behind the best by": "–" if aic is None else f"{aic - best:,.1f}",
                capital(words.b_life(request.probability)): (
                    _value(life) if life else worded(other.refusal, other.data, options=False)
                ),
            }
        )
    return rows
