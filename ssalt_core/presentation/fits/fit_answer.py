"""All that is to be said of a fit, for the page, the terminal, the report and the JSON alike."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding, alarm, caution, note
from ssalt_core.inference import FitModel, Fitted, LifeData, bounds, checks, intervals, modes
from ssalt_core.inference.attainment import meets_target
from ssalt_core.inference.cautions import cautions
from ssalt_core.inference.checks import Check
from ssalt_core.inference.factors import matched, without
from ssalt_core.inference.fit import estimate
from ssalt_core.model import Condition
from ssalt_core.model.parameters import Assumption
from ssalt_core.presentation.fits import fit_checks, fit_results
from ssalt_core.presentation.fits.fit_results import Request, Result, Results

_MANY_ROWS = 5000
_PARTS_IN_FULL = 4  # more modes or groups than this get Wald intervals in place of profile ones


@dataclass(frozen=True)
class Answer:
    fitted: Fitted
    request: Request
    """With the kind of interval that was really used."""
    results: Results
    """The estimates or, without any, the limits that exist."""
    bounds: Results = field(default_factory=dict)
    """From the number of failures alone, where only the level of life is unknown."""
    checks: dict[str, Check] = field(default_factory=dict)
    assumptions: list[Assumption] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    modes: dict[str, "Answer"] = field(default_factory=dict)
    all_modes: Results = field(default_factory=dict)
    """The product's life from those of the modes that have an estimate."""
    shares: dict[str, float] = field(default_factory=dict)
    """Of the failures in use up to that B-life, by mode."""
    groups: dict[str, "Answer"] = field(default_factory=dict)
    groups_p: float | None = None
    """Of the test that they have one life."""
    meets_target: bool | None = None
    """That of the study which the data came with, if it has one."""

    @property
    def alarms(self) -> list[Finding]:
        """The findings that must be read before the estimate."""
        return [each for each in self.findings if each.severity == "alarm"]

    @property
    def other_findings(self) -> list[Finding]:
        return [each for each in self.findings if each.severity != "alarm"]

    @property
    def limiting_mode(self) -> str | None:
        return max(self.shares, key=self.shares.__getitem__, default=None)


def fitted_without(data: LifeData, model: FitModel, left_out: Sequence[Condition]) -> Fitted:
    if not left_out:
        return estimate(data, *model)
    whole = matched(data, model.relations)
    rest = without(whole, left_out)
    lost = (whole.failures - rest.failures, "failure")
    fitted = estimate(rest.noting(note("left_out", stresses=list(left_out), lost=lost)), *model)
    fitted.kept["whole"] = data
    return fitted


@quietly
def answer(fitted: Fitted, request: Request, effort: float = 1.0) -> Answer:
    """`effort` scales the work that may go into the checks."""
    data, status = fitted.data, fitted.fit.status
    is_large = intervals.is_large(data)
    request = (
        request._replace(method="wald") if is_large and request.method == "profile" else request
    )
    has_bounds = bounds.can_bound(fitted)
    least = fit_results.lower_bounds(fitted, request) if has_bounds else {}
    results = fit_results.estimates(fitted, request) if fitted.has_limits(request.method) else {}
    if status != "ok":
        results = {key: each for key, each in results.items() if each.has_limit}
    found = checks.checks(fitted, effort) if status == "ok" else {}
    share = effort / max(len(data.unused), 1)
    columns = list(filter(None, (fit_checks.unused_column(fitted, c, share) for c in data.unused)))
    explaining = [each for each in columns if each.code == "groups_differ"]  # before its effects
    unchecked = [fit_checks.outcome(n, c) for n, c in found.items() if c.verdict == "few failures"]
    whole = fitted.kept.get("whole")
    hidden = list(fit_checks.hidden(fitted.again(whole), fitted, found)) if whole else []
    tail = intervals.tail_of(request.confidence, request.sides)
    others = [
        *hidden,
        *(each for each in columns if each not in explaining),
        *unchecked,
        *cautions(fitted, "calibrated" if is_large else request.method, tail),
    ]
    is_sound = status == "ok" and not any(check.verdict == "fails" for check in found.values())
    if is_sound and effort == 1 and not (data.modes and data.modes.names[1:]) and not data.groups:
        others += fit_checks.better_distribution(fitted, request)
    own = Answer(
        fitted,
        request,
        least if status == "bound" else results,
        least,
        found,
        list(_assumptions(fitted, request)) if status != "no_estimate" else [],
        [*data.findings, *explaining, *fit_checks.alarms(fitted, found, request), *others],
    )
    if data.study and effort == 1:
        own = replace(own, meets_target=meets_target(fitted, data.study, request.method))
    groups = _parts(own, modes.by_group(data), effort)
    own = replace(own, groups=groups, groups_p=fit_checks.difference(fitted, effort))
    return _with_modes(replace(own, modes=_parts(own, modes.by_mode(data), effort)))


def _assumptions(fitted: Fitted, request: Request) -> Iterator[Assumption]:
    """Their outcomes are the leading quantity, or None."""
    slopes, sds = fitted.asked.slopes, fitted.asked.slope_sds

    def life(place: int, slope: float) -> Result | None:
        with suppress(InputError):  # so wide a range has an absurd end
            other = fitted.again(
                slopes=(*slopes[:place], slope, *slopes[place + 1 :]),
                slope_sds=(*sds[:place], 0.0, *sds[place + 1 :]),
            )
            return fit_results.one(other, request, fit_results.leading(fitted))
        return None

    given = [(slope or 0.0, sd or 0.0) for slope, sd in zip(slopes, sds, strict=True)]
    return fitted.coordinates.parameters.assumptions(
        fitted.factors, given, lambda place, ends: [life(place, end) for end in ends]
    )


def _parts(whole: Answer, parts: Mapping[str, LifeData], effort: float) -> dict[str, Answer]:
    request = whole.request._replace(time=fit_results.mission_time(whole.fitted, whole.request))
    is_many = len(parts) > _PARTS_IN_FULL or len(whole.fitted.data.count) > _MANY_ROWS
    if request.method != "calibrated" and (is_many or effort < 1 or request.method == "bootstrap"):
        request = request._replace(method="wald")
    share = effort / (len(parts) + 1)
    return {name: answer(whole.fitted.again(own), request, share) for name, own in parts.items()}


def _with_modes(whole: Answer) -> Answer:
    if len(whole.modes) < 2:
        return whole
    fits = {
        name: each.fitted for name, each in whole.modes.items() if each.fitted.fit.status == "ok"
    }
    found = [*whole.findings, *_of_modes(whole.modes)]
    if len(fits) == len(whole.modes):  # a mixture of modes explains why the pooled fit is rejected
        found = [each for each in found if each.code not in ("model_rejected", "curved")] + [
            caution("pooled_modes_rejected", check=fit_checks.outcome(name, check))
            for name, check in whole.checks.items()
            if check.verdict == "fails"
        ]
    whole = replace(whole, findings=found)
    if not fits:
        return whole
    results, shares = fit_results.from_modes(whole.fitted, list(fits.values()), whole.request)
    return replace(whole, all_modes=results, shares=dict(zip(fits, shares, strict=True)))


def _of_modes(answers: Mapping[str, Answer]) -> Iterator[Finding]:
    for name, own in answers.items():
        for key, check in own.checks.items():
            if check.verdict == "fails":
                outcome = fit_checks.outcome(key, check)
                suspect = note("likeliest", stress=check.suspect) if check.suspect else None
                yield alarm("mode_rejected", mode=name, check=outcome, suspect=suspect)
        if (fit := own.fitted.fit).status != "ok":
            yield alarm("mode_not_fitted", mode=name, failures=(fit.failures, "failure"))
        elif fit.failures <= bounds.FEW:
            yield caution("mode_has_few", mode=name, failures=fit.failures)
