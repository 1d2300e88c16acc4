"""What the checks of a fit found."""

import math
from collections.abc import Iterator, Mapping

from ssalt_core.findings import Action, Finding, alarm, caution, note
from ssalt_core.inference import Fitted, checks, nested
from ssalt_core.inference.cautions import cautions
from ssalt_core.inference.checks import Check
from ssalt_core.inference.data import Labels
from ssalt_core.inference.factors import without
from ssalt_core.model import Condition
from ssalt_core.presentation import words
from ssalt_core.presentation.fits import fit_results
from ssalt_core.presentation.fits.fit_results import Request

_USUAL = ("weibull", "lognormal")
_CLEARLY = 4.0  # in AIC: the data are then over 7 times as likely
_OTHER = 1.25  # the ratio of two lives that differ enough to matter


def outcome(name: str, check: Check) -> Finding:
    if check.verdict in ("passes", "fails"):
        return note(f"check_{check.verdict}", check=note(name), p=check.p_adjusted)
    why = "too large" if check.verdict == "too large" else f"{name} {check.verdict}"
    return caution("unchecked", check=note(name), why=note(why.replace(" ", "_")))


def alarms(fitted: Fitted, found: Mapping[str, Check], request: Request) -> Iterator[Finding]:
    """One for each condition that disagrees, with the result of leaving it out."""
    failed = {name: check for name, check in found.items() if check.verdict == "fails"}
    for name, check in failed.items():
        yield from [alarm("curved", check=note(name), p=check.p_adjusted)] * (not check.suspect)
    for suspect in dict.fromkeys(check.suspect for check in failed.values() if check.suspect):
        own = {name: check for name, check in failed.items() if check.suspect == suspect}
        lead = note(
            "one_disagrees" if any(check.is_sure for check in own.values()) else "all_disagree",
            where=note("condition", stress=suspect),
            checks=[note("rejected", check=note(name), p=c.p_adjusted) for name, c in own.items()],
        )
        is_assumed = "relation" in own and fitted.coordinates.parameters.assumed
        is_plain = min(check.p_adjusted for check in own.values()) < 0.01
        yield alarm(
            "model_rejected",
            lead=lead,
            cause=note("slope_or_another" if is_assumed else "another"),
            trust=note("do_not_trust" if is_plain else "take_care"),
            without=_without(fitted, suspect, request),
        )


def hidden(whole: Fitted, rest: Fitted, found: Mapping[str, Check]) -> Iterator[Finding]:
    """The alarms about all the data that leaving some out has silenced, but not settled."""
    if whole.fit.status != "ok" or any(check.verdict == "fails" for check in found.values()):
        return
    doubts = {"life_rises", "no_effect_shown"} & {each.code for each in cautions(rest, "wald")}
    if _life_rises(whole) and doubts == {"no_effect_shown"}:
        yield alarm("rise_remains")
    failed = {name: c for name, c in checks.checks(whole).items() if c.verdict == "fails"}
    sure = [check.suspect for check in failed.values() if check.is_sure]
    kept = [suspect for suspect in sure if suspect in rest.data.conditions]
    is_open = any(name not in found or found[name].verdict != "passes" for name in failed)
    if kept or (is_open and not sure):
        yield alarm(
            "still_rejected",
            checks=[note("rejected", check=note(n), p=c.p_adjusted) for n, c in failed.items()],
            why=note("suspect_remains", stress=kept[0]) if kept else note("not_singled_out"),
        )


def _life_rises(fitted: Fitted) -> bool:
    return any(each.code == "life_rises" for each in cautions(fitted, "wald"))


def _without(fitted: Fitted, suspect: Condition, request: Request) -> Finding:
    is_first = all(profile.stresses[0] == suspect for _, profile, _ in fitted.data.by_profile)
    rest = None if is_first else fitted.again(without(fitted.data, [suspect]))
    if not rest or not (life := fit_results.one(rest, request)) or rest.fit.status != "ok":
        return note("nothing_without")
    if _life_rises(rest):
        return note("rises_without")
    action = Action("leave_out", "/".join(f"{stress:.12g}" for stress in suspect))
    written = life.text(life.interval.estimate, in_years=True)
    return note("life_without", do=action, name=words.b_life(request.probability), life=written)


def unused_column(fitted: Fitted, labels: Labels, effort: float) -> Finding | None:
    """Whether a column that sorts the units into groups explains their lives."""
    names, size = (
        [labels.names[at] for at in sorted(set(labels.codes.tolist()))],
        len(fitted.relations),
    )
    if len(names) < 2:
        return None
    used = [each.name for each in fitted.data.stress_columns]
    remedy = note("fit_apart", do=Action("column", f"{labels.column}=group"))
    if labels.is_numeric and size < 3 and (used or not size):
        action = Action("column", f"{labels.column}=stress{size + 1 if size else ''}")
        remedy = note("use_as_stress", do=action, apart=remedy)
    figures = {
        "column": labels.column,
        "groups": names if len(names) < 5 else note("so_many", count=len(names)),
        "used": note("stress_from", columns=used) if labels.is_numeric and used else None,
    }
    wider = nested.by_group(fitted, labels, effort) if fitted.fit.status == "ok" else None
    if wider is None:
        return caution("groups_untested", remedy=remedy, **figures)
    if not wider.df:
        return (alarm if labels.is_numeric else caution)("groups_follow_stress", **figures)
    if (p := _p_of(fitted, wider.statistic, wider.df)) < checks.LEVEL:
        return alarm("groups_differ", p=p, remedy=remedy, **figures)
    return note("groups_agree", p=p, remedy=remedy, **figures)


def difference(fitted: Fitted, effort: float) -> float | None:
    """The p-value of the groups that are fitted apart having one life; None if it is not known."""
    groups = fitted.data.groups if fitted.fit.status == "ok" else None
    wider = nested.by_group(fitted, groups, effort) if groups and groups.names[1:] else None
    return _p_of(fitted, wider.statistic, wider.df) if wider and wider.df else None


def _p_of(fitted: Fitted, statistic: float, df: int) -> float:
    return checks.approximate_p(statistic, df, fitted.data.failures, fitted.coordinates.linear + df)


def better_distribution(fitted: Fitted, request: Request) -> Iterator[Finding]:
    """Of the two usual ones, one that fits clearly better and gives another answer."""
    own = fit_results.one(fitted, request)
    if fitted.asked.shape or fitted.fit.aic is None or own is None:
        return
    others = [fitted.again(distribution=name) for name in _USUAL if name != fitted.distribution]
    best = min(others, key=lambda each: math.inf if each.fit.aic is None else each.fit.aic)
    if best.fit.aic is None or fitted.fit.aic - best.fit.aic < _CLEARLY:
        return
    life = fit_results.one(best, request)
    if life and not 1 / _OTHER < life.interval.estimate / own.interval.estimate < _OTHER:
        yield caution(
            "better_distribution",
            other=best.model.distribution.label,
            own=fitted.model.distribution.label,
            lead=fitted.fit.aic - best.fit.aic,
            name=words.b_life(request.probability),
            life=life.text(life.interval.estimate),
            do=Action("distribution", best.distribution),
        )
