"""Reading figures and finding codes off a fit."""

from ssalt_core.fitting.estimates import FitRequest
from ssalt_core.fitting.fit_analysis import analyse
from ssalt_core.fitting.life_fit import estimate
from ssalt_core.fitting.model_options import model_from_options


def fit_of(data, distribution, relations, use, shape=None, slopes=None, slope_sds=None):
    """The fit itself, which is quicker than the public one and keeps its arrays."""
    options = (relations or None, use or None, shape, slopes, slope_sds)
    return estimate(data, model_from_options(None, distribution, *options))


def analysis_of(
    data, distribution="weibull", relation=None, use=None, slope=None, sd=None, **request
):
    """The analysis behind `fit`, whose findings still have their figures."""
    model = model_from_options(None, distribution, relation, use, None, slope, sd)
    return analyse(estimate(data, model), FitRequest(**request))


def figures_of(analysis, code):
    """Those of the one finding with that code."""
    [finding] = [finding for finding in analysis.findings if finding.code == code]
    return finding.figures
