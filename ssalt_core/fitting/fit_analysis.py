"""The whole analysis of one fit, as a value: estimates, checks, failure modes and groups."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ssalt_core.arrays import quietly
from ssalt_core.errors import InputError
from ssalt_core.findings import Finding, caution, note
from ssalt_core.fitting import check_findings
from ssalt_core.fitting.check_findings import Checks, rejected
from ssalt_core.fitting.estimates import (
    Estimates,
    FitRequest,
    combined_modes,
    interval_estimates,
    leading_quantity,
    mission_time,
    point_estimate,
    poisson_bounds,
)
from ssalt_core.inference import FitModel, Fitted, LifeData, bounds, checks, intervals, modes
from ssalt_core.inference.attainment import meets_target
from ssalt_core.inference.cautions import cautions
from ssalt_core.inference.factors import matched, without
from ssalt_core.inference.fit import estimate, ranked
from ssalt_core.inference.intervals import Interval
from ssalt_core.model import Condition
from ssalt_core.model.parameters import Assumption

CUSTOMARY_CONFIDENCE = 0.6
"""The confidence at which data sheets quote a failure rate in FIT."""
# Beyond either, profile intervals for every mode or group take too long, and Wald's are used.
_MOST_PARTS, _MOST_ROWS = 4, 5000


@dataclass(frozen=True)
class FitAnalysis:
    """Everything that is reported of a fit. The top level pools all failure modes and groups."""

    fitted: Fitted
    request: FitRequest
    """With the kind of interval that was really used."""
    estimates: Estimates
    """Without a maximum of the likelihood, the bounds that exist."""
    bounds: Estimates
    """One-sided, from the number of failures; only where the shape and the slopes are assumed."""
    checks: Checks
    assumptions: list[Assumption]
    """Each slope that is assumed, with the leading quantity at the ends of its plausible range."""
    findings: list[Finding]
    equivalent_age: float | None = None
    """With `bounds`: the time in use that the test stands for."""
    customary_rate: Interval | None = None
    """With `bounds` on a constant failure rate: that rate's at `CUSTOMARY_CONFIDENCE`."""
    meets_target: bool | None = None
    """Of the study that came with the data, if it has a target."""
    groups: dict[str, "FitAnalysis"] = field(default_factory=dict)
    equal_groups_p: float | None = None
    modes: dict[str, "FitAnalysis"] = field(default_factory=dict)
    all_modes: Estimates = field(default_factory=dict)
    """The product's life from the failure modes that have an estimate."""
    mode_shares: dict[str, float] = field(default_factory=dict)
    """Each of those modes' share of the failures in use, up to the product's B-life."""

    @property
    def limiting_mode(self) -> str | None:
        """The failure mode that causes most early failures in use."""
        return max(self.mode_shares, key=self.mode_shares.__getitem__, default=None)

    @property
    def combines_modes(self) -> bool:
        """Whether every failure mode has an estimate, so that `all_modes` is the answer."""
        return bool(self.all_modes) and len(self.mode_shares) == len(self.modes)


def fit_without(data: LifeData, model: FitModel, left_out: Sequence[Condition] = ()) -> Fitted:
    """Fit the model, as if the conditions `left_out` had not been tested."""
    if not left_out:
        return estimate(data, *model)
    whole = matched(data, model.relations)
    remainder = without(whole, left_out)
    lost = (whole.failures - remainder.failures, "failure")
    remainder = remainder.noting(note("left_out", stresses=list(left_out), lost=lost))
    fitted = estimate(remainder, *model)
    fitted.kept["whole"] = data
    return fitted


@quietly
def analyse(fitted: Fitted, request: FitRequest, effort: float = 1.0) -> FitAnalysis:
    """Estimate every quantity, check the model, and fit each failure mode and group.

    `effort` scales the simulation that may go into the checks. Modes and groups get a part of it.
    """
    data, status = fitted.data, fitted.fit.status
    if intervals.is_large(data) and request.method == "profile":
        request = request._replace(method="wald")
    count_bounds = poisson_bounds(fitted, request)
    customary = request._replace(confidence=CUSTOMARY_CONFIDENCE)
    has_rate = "failure_rate" in count_bounds
    estimates = count_bounds if status == "bound" else interval_estimates(fitted, request)
    results = checks.checks(fitted, effort) if status == "ok" else {}
    study = data.study if effort == 1 else None
    analysis = FitAnalysis(
        fitted,
        request,
        estimates,
        count_bounds,
        results,
        [] if status == "no_estimate" else _assumptions(fitted, request),
        list(_findings(fitted, request, results, effort)),
        equivalent_age=bounds.age_in_use(fitted) if count_bounds else None,
        customary_rate=poisson_bounds(fitted, customary)["failure_rate"] if has_rate else None,
        meets_target=meets_target(fitted, study, request.method) if study else None,
        groups=_analyse_parts(fitted, request, modes.by_group(data), effort),
        equal_groups_p=check_findings.equal_groups_p(fitted, effort),
        modes=_analyse_parts(fitted, request, modes.by_mode(data), effort),
    )
    return _with_modes_combined(analysis) if len(analysis.modes) > 1 else analysis


def _findings(
    fitted: Fitted, request: FitRequest, results: Checks, effort: float
) -> Iterator[Finding]:
    """A cause comes before its effects: a column that explains the lives, before a rejection."""
    data = fitted.data
    tested = (
        check_findings.unused_column(fitted, labels, effort / len(data.unused))
        for labels in data.unused
    )
    columns = [finding for finding in tested if finding]
    yield from data.findings
    yield from (finding for finding in columns if finding.code == "groups_differ")
    yield from check_findings.rejection_alarms(fitted, results, request)
    if whole := fitted.kept.get("whole"):
        yield from check_findings.unsettled_alarms(fitted.again(whole), fitted, results)
    yield from (finding for finding in columns if finding.code != "groups_differ")
    for name, check in results.items():
        if check.verdict == "few failures":
            yield check_findings.not_checked(name, check)
    method = "calibrated" if intervals.is_large(data) else request.method
    yield from cautions(fitted, method, intervals.tail_of(request.confidence, request.sides))
    is_one_population = not data.groups and not (data.modes and len(data.modes.names) > 1)
    if effort == 1 and is_one_population and not rejected(results):
        yield from check_findings.better_distribution(fitted, request)


def _assumptions(fitted: Fitted, request: FitRequest) -> list[Assumption]:
    slopes, sds = fitted.asked.slopes, fitted.asked.slope_sds

    def outcome(factor: int, slope: float) -> Interval | None:
        try:
            refitted = fitted.again(
                slopes=(*slopes[:factor], slope, *slopes[factor + 1 :]),
                slope_sds=(*sds[:factor], 0.0, *sds[factor + 1 :]),
            )
        except InputError:  # a very wide range has an absurd end
            return None
        return point_estimate(refitted, request, leading_quantity(fitted))

    given = [(slope or 0.0, sd or 0.0) for slope, sd in zip(slopes, sds, strict=True)]
    assumptions = fitted.coordinates.parameters.assumptions(
        fitted.factors, given, lambda factor, ends: [outcome(factor, end) for end in ends]
    )
    return list(assumptions)


def _analyse_parts(
    whole: Fitted, request: FitRequest, parts: Mapping[str, LifeData], effort: float
) -> dict[str, FitAnalysis]:
    request = request._replace(time=mission_time(whole, request))
    is_slow = len(parts) > _MOST_PARTS or len(whole.data.count) > _MOST_ROWS or effort < 1
    if request.method == "bootstrap" or (request.method == "profile" and is_slow):
        request = request._replace(method="wald")
    share = effort / (len(parts) + 1)
    return {name: analyse(whole.again(data), request, share) for name, data in parts.items()}


def _with_modes_combined(pooled: FitAnalysis) -> FitAnalysis:
    findings, fits = list(pooled.findings), {}
    for name, mode in pooled.modes.items():
        findings += check_findings.mode_findings(name, mode.fitted, mode.checks)
        if mode.fitted.fit.status == "ok":
            fits[name] = mode.fitted
    if len(fits) == len(pooled.modes):  # then the mixture explains why the pooled fit is rejected
        findings = [f for f in findings if f.code not in ("model_rejected", "curved")]
        for rejection in check_findings.rejections(pooled.checks):
            findings.append(caution("pooled_modes_rejected", check=rejection))
    if not fits:
        return replace(pooled, findings=findings)
    time = mission_time(pooled.fitted, pooled.request)
    all_modes, shares = combined_modes(list(fits.values()), pooled.request, time)
    mode_shares = dict(zip(fits, shares, strict=True))
    return replace(pooled, findings=findings, all_modes=all_modes, mode_shares=mode_shares)


class Candidate(NamedTuple):
    """One distribution's fit to the data."""

    fitted: Fitted
    delta_aic: float | None
    """Its AIC above the lowest; None if it has no estimate."""
    b_life: Interval | None


def compare_distributions(analysis: FitAnalysis) -> list[Candidate]:
    """Every distribution on the same data and life-stress model, the lowest AIC first."""
    fits = ranked(analysis.fitted)
    lowest = fits[0].fit.aic or 0.0
    return [
        Candidate(
            fitted,
            None if fitted.fit.aic is None else fitted.fit.aic - lowest,
            point_estimate(fitted, analysis.request),
        )
        for fitted in fits
    ]
