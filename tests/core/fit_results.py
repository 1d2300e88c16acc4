"""Reading figures and finding codes off a fit."""

from ssalt_core.fitting.estimates import FitRequest
from ssalt_core.fitting.fit_analysis import analyse, fit_without
from ssalt_core.inference.fit_model import fit_model


def codes(result, severity=None):
    """The codes of a public result's findings, in order."""
    return [f["code"] for f in result.findings if severity in (None, f["severity"])]


def analysis_of(
    data, distribution="weibull", relation=None, use=None, slope=None, sd=None, **request
):
    """The analysis behind `fit`, whose findings still have their figures."""
    model = fit_model(None, distribution, relation, use, None, slope, sd)
    return analyse(fit_without(data, model), FitRequest(**request))


def figures_of(analysis, code):
    """Those of the one finding with that code."""
    [finding] = [finding for finding in analysis.findings if finding.code == code]
    return finding.figures
