"""What the checks of a fit found, in sentences."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ssalt_core.errors import hint
from ssalt_core.inference import checks, nested
from ssalt_core.inference.checks import Check
from ssalt_core.inference.data import Labels
from ssalt_core.inference.factors import without
from ssalt_core.inference.fit import Fitted
from ssalt_core.model.life import Condition
from ssalt_core.presentation.fits import fit_results
from ssalt_core.presentation.fits.fit_results import Request
from ssalt_core.study import words
from ssalt_core.text import capital, listing, number, quoted

NAMES = {"relation": "life-stress relation", "common_shape": "common shape"}
_UNCHECKED = {
    ("relation", "few conditions"): "the model can pass through every condition that was tested",
    ("common_shape", "few conditions"): "that needs units held at two or more constant conditions",
    ("relation", "few failures"): "too few conditions have 3 failures or more",
    ("common_shape", "few failures"): "too few failures, or too few different times of failure",
    ("relation", "too large"): "there are too many conditions, or rows",
    ("common_shape", "too large"): "there are too many conditions, or rows",
}


class Finding(NamedTuple):
    text: str
    is_alarm: bool
    """Whether it must be read before the estimate."""


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else "p > 0.99" if p > 0.99 else f"p = {number(p, 2)}"


def sentence(name: str, check: Check) -> str:
    if check.verdict in ("passes", "fails"):
        verb = "agree with" if check.verdict == "passes" else "reject"
        return f"The data {verb} the {NAMES[name]} ({p_value(check.p_adjusted)})."
    return f"The {NAMES[name]} could not be checked: {_UNCHECKED[name, check.verdict]}."


def alarms(fitted: Fitted, found: Mapping[str, Check], request: Request) -> Iterator[str]:
    """One for each condition that disagrees, with the result of leaving it out."""
    failed = {name: check for name, check in found.items() if check.verdict == "fails"}
    for suspect in dict.fromkeys(check.suspect or () for check in failed.values()):
        own = {name: check for name, check in failed.items() if check.suspect == suspect}
        where = words.at_stress(fitted.data, suspect)
        what = listing(f"the {NAMES[n]} ({p_value(c.p_adjusted)})" for n, c in own.items())
        lead = (
            f"{capital(where)} does not behave like the other conditions: the data reject {what}."
        )
        if not any(check.is_sure for check in own.values()):
            lead = (
                f"The conditions disagree: the data reject {what}. They do not single one out, "
                f"but {where} is the harshest of the suspects."
            )
        is_assumed = "relation" in own and fitted.coordinates.parameters.assumed
        cause = "The assumed slope may be wrong, or another" if is_assumed else "Another"
        is_plain = min(check.p_adjusted for check in own.values()) < 0.01
        advice = "do not trust this fit" if is_plain else "treat this fit with care"
        yield (
            f"{lead} {cause} failure mechanism may act there, so {advice}. "
            f"{_without(fitted, suspect, request)}"
        )


def _without(fitted: Fitted, suspect: Condition, request: Request) -> str:
    option = hint("--leave-out", "/".join(f"{stress:.12g}" for stress in suspect))
    is_first = all(profile.stresses[0] == suspect for _, profile, _ in fitted.data.by_profile)
    rest = None if is_first else fitted.again(without(fitted.data, [suspect]))
    if not rest or not (life := fit_results.one(rest, request)) or rest.fit.status != "ok":
        return "Without it there would be no estimate."
    name = words.b_life(request.probability)
    return f"Without it{option}, {name} is about {life.text(life.interval.estimate, True)}."


def unused_column(fitted: Fitted, labels: Labels, effort: float) -> Finding | None:
    """Whether a column that sorts the units into groups explains their lives."""
    present = sorted(set(labels.codes.tolist()))
    if len(present) < 2:
        return None
    names = [labels.names[index] for index in present]
    groups = listing(names) if len(names) < 5 else f"{len(names)} of them"
    lead = (
        f"The column {quoted(labels.column)} was not used, but sorts the units into groups: "
        f"{groups}."
    )
    if labels.is_numeric and (used := [quoted(each.name) for each in fitted.data.stress_columns]):
        lead += f" The stress is taken from {listing(used)} alone."
    apart = f"fit the groups apart{hint('--column', f'{labels.column}=group')}"
    size = len(fitted.relations)
    if labels.is_numeric and size < 3 and (fitted.data.stress_columns or not size):
        role = f"stress{size + 1 if size else ''}"
        apart = f"use it as a stress{hint('--column', f'{labels.column}={role}')}, or {apart}"
    wider = nested.by_group(fitted, labels, effort) if fitted.fit.status == "ok" else None
    if wider is None:
        return Finding(f"{lead} Whether it matters could not be tested. If it may, {apart}.", False)
    if not wider.df:
        return Finding(
            f"{lead} The column changes only together with the stress, so if it affects life, "
            "that effect is mistaken for the stress's.",
            labels.is_numeric,
        )
    parameters = fitted.coordinates.linear + wider.df
    p = checks.approximate_p(wider.statistic, wider.df, fitted.data.failures, parameters)
    if p < checks.LEVEL:
        return Finding(
            f"{lead} The groups explain the lives ({p_value(p)}), so this fit pools units that "
            f"differ. {capital(apart)}.",
            True,
        )
    return Finding(
        f"{lead} These data do not show that the groups explain the lives ({p_value(p)}). You can "
        f"still {apart}.",
        False,
    )
