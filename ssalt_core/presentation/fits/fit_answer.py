"""All that is to be said of a fit, for the page, the terminal, the report and the JSON alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError, hints_in
from ssalt_core.inference import bounds, checks, modes
from ssalt_core.inference.cautions import cautions
from ssalt_core.inference.checks import Check
from ssalt_core.inference.data import LifeData
from ssalt_core.inference.factors import matched, without
from ssalt_core.inference.fit import Fitted, estimate
from ssalt_core.inference.fit_model import FitModel
from ssalt_core.model.life import Condition
from ssalt_core.model.parameters import plausible_range
from ssalt_core.planning.optimum import Progress
from ssalt_core.presentation.fits import fit_checks, fit_results
from ssalt_core.presentation.fits.fit_results import Request, Result, Results
from ssalt_core.study import words
from ssalt_core.text import counted, listing, quoted

_MANY_ROWS, _MANY_FAILURES = 5000, 1000
"""With more of both, profile-likelihood intervals are slow, and the same as Wald's."""
_PARTS_IN_FULL = 4  # more modes or groups than this get Wald intervals


class Assumption(NamedTuple):
    factor: int
    ends: tuple[float, float]
    """Of a plausible range of its slope, in the order in which engineers quote them."""
    lives: list[Result | None]
    """The leading quantity at each end."""


@dataclass(frozen=True)
class Answer:
    fitted: Fitted
    request: Request
    """With the kind of interval that was really used."""
    results: Results
    """The estimates or, where nothing failed, the bounds; empty without either."""
    bounds: Results = field(default_factory=dict)
    """From the number of failures alone, where only the level of life is unknown."""
    checks: dict[str, Check] = field(default_factory=dict)
    assumptions: list[Assumption] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)
    """The warnings that must be read before the estimate."""
    warnings: list[str] = field(default_factory=list)
    """All of them."""
    modes: dict[str, "Answer"] = field(default_factory=dict)
    all_modes: Results = field(default_factory=dict)
    """The product's life from those of the modes that have an estimate."""
    shares: dict[str, float] = field(default_factory=dict)
    """Of the failures in use up to that B-life, by mode."""
    groups: dict[str, "Answer"] = field(default_factory=dict)

    @property
    def limiting_mode(self) -> str | None:
        return max(self.shares, key=self.shares.__getitem__, default=None)


def fitted_without(data: LifeData, model: FitModel, left_out: Sequence[Condition]) -> Fitted:
    if left_out:
        whole = matched(data, model.relations)
        where = listing(words.at_stress(whole, condition) for condition in left_out)
        data = without(whole, left_out)
        lost = counted(whole.failures - data.failures, "failure")
        data = replace(data, notes=(*data.notes, f"The results at {where} are left out: {lost}."))
    return estimate(data, *model)


@quietly
def answer(
    fitted: Fitted, request: Request, progress: Progress | None = None, effort: float = 1.0
) -> Answer:
    """`effort` scales the work that may go into the checks."""
    data, status = fitted.data, fitted.fit.status
    is_large = len(data.count) > _MANY_ROWS and data.failures > _MANY_FAILURES
    request = (
        request._replace(method="wald") if is_large and request.method == "profile" else request
    )
    has_bounds = bounds.can_bound(fitted)
    least = fit_results.lower_bounds(fitted, request) if has_bounds else {}
    results = fit_results.estimates(fitted, request, progress) if status == "ok" else {}
    found = checks.checks(fitted, effort) if status == "ok" else {}
    share = effort / max(len(data.unused), 1)
    columns = list(filter(None, (fit_checks.unused_column(fitted, c, share) for c in data.unused)))
    failed = list(fit_checks.alarms(fitted, found, request))
    doubts = [*filter(_is_doubt, data.notes), *(each.text for each in columns if each.is_alarm)]
    unchecked = [fit_checks.sentence(n, c) for n, c in found.items() if c.verdict == "few failures"]
    others = [*unchecked, *cautions(fitted, "profile" if is_large else request.method)]
    own = Answer(
        fitted,
        request,
        least if status == "bound" else results,
        least,
        found,
        list(_assumptions(fitted, request)) if status != "no_estimate" else [],
        [*doubts, *failed],
        [*data.notes, *failed, *(column.text for column in columns), *others],
    )
    own = replace(own, groups=_parts(own, modes.by_group(data), effort))
    return _with_modes(replace(own, modes=_parts(own, modes.by_mode(data), effort)), failed)


def _is_doubt(note: str) -> bool:
    """A note on the reading that may overturn the result, as against one that only informs."""
    asks = any(option != "--sheet" for option, _ in hints_in(note))
    return asks or "not modelled" in note or "kelvins" in note


def _assumptions(fitted: Fitted, request: Request) -> Iterator[Assumption]:
    slopes, sds = fitted.asked.slopes, fitted.asked.slope_sds
    for place in fitted.coordinates.parameters.assumed:
        low, high = plausible_range(slopes[place] or 0.0, sds[place] or 0.0)
        ends, lives = (low, high) if fitted.factors[place].sign > 0 else (high, low), []
        for end in ends:
            try:
                other = fitted.again(
                    slopes=(*slopes[:place], end, *slopes[place + 1 :]),
                    slope_sds=(*sds[:place], 0.0, *sds[place + 1 :]),
                )
                lives.append(fit_results.one(other, request, fit_results.leading(fitted)))
            except InputError:  # so wide a range has an absurd end
                lives.append(None)
        yield Assumption(place, ends, lives)


def _parts(whole: Answer, parts: Mapping[str, LifeData], effort: float) -> dict[str, Answer]:
    request = whole.request._replace(time=fit_results.mission_time(whole.fitted, whole.request))
    is_many = len(parts) > _PARTS_IN_FULL or len(whole.fitted.data.count) > _MANY_ROWS
    if is_many or effort < 1 or request.method == "bootstrap":
        request = request._replace(method="wald")
    share = effort / (len(parts) + 1)
    return {
        name: answer(whole.fitted.again(own), request, None, share) for name, own in parts.items()
    }


def _with_modes(whole: Answer, failed: list[str]) -> Answer:
    """`failed` are the alarms of the pooled fit's checks, which a mixture of modes explains."""
    if len(whole.modes) < 2:
        return whole
    fits = {
        name: each.fitted for name, each in whole.modes.items() if each.fitted.fit.status == "ok"
    }
    alarms, warnings = list(_failed_checks(whole.modes)), list(_too_few(whole.modes))
    stale = failed if len(fits) == len(whole.modes) else []
    warnings += [
        f"With the modes pooled: {fit_checks.sentence(name, check)} A mixture of modes can do that."
        for name, check in whole.checks.items()
        if stale and check.verdict == "fails"
    ]
    whole = replace(
        whole,
        alarms=[each for each in (*whole.alarms, *alarms) if each not in stale],
        warnings=[each for each in (*whole.warnings, *alarms, *warnings) if each not in stale],
    )
    if not fits:
        return whole
    results, shares = fit_results.from_modes(whole.fitted, list(fits.values()), whole.request)
    return replace(whole, all_modes=results, shares=dict(zip(fits, shares, strict=True)))


def _too_few(answers: Mapping[str, Answer]) -> Iterator[str]:
    for name, own in answers.items():
        fit = own.fitted.fit
        failures = counted(fit.failures, "failure")
        if fit.status != "ok":
            yield (
                f"The mode {quoted(name)} has too few failures to be fitted ({failures}), or all "
                "at one condition. The life from the other modes omits it, and may be too long."
            )
        elif fit.failures <= bounds.FEW:
            yield f"The mode {quoted(name)} has too few failures ({fit.failures}) for a sound fit."


def _failed_checks(answers: Mapping[str, Answer]) -> Iterator[str]:
    for name, own in answers.items():
        for key, check in own.checks.items():
            if check.verdict == "fails":
                where = words.at_stress(own.fitted.data, check.suspect or ())
                yield (
                    f"For the mode {quoted(name)}: {fit_checks.sentence(key, check)} The likeliest "
                    f"to disagree is {where}."
                )
