"""A fit's answer as JSON data."""

from dataclasses import fields
from typing import Any

from ssalt_core.arrays import listed
from ssalt_core.inference import Fitted
from ssalt_core.inference.fit import Coefficients
from ssalt_core.model import Condition
from ssalt_core.model.quoting import PLAIN
from ssalt_core.presentation import findings
from ssalt_core.presentation.fits import fit_checks, fit_results, fit_sentences
from ssalt_core.presentation.fits.fit_answer import Answer
from ssalt_core.presentation.fits.fit_results import Results

Json = dict[str, Any]


def as_json(found: Answer) -> Json:
    fitted, request = found.fitted, found.request
    own = {each.name: getattr(fitted.fit, each.name) for each in fields(Coefficients)}
    rate = found.bounds.get("failure_rate")
    ran = {name: check for name, check in found.checks.items() if check.df}
    return (
        own
        | findings.for_programs(found.findings, fitted.data, fitted.refusal)
        | {
            "summary": " ".join([fit_sentences.headline(found), *fit_sentences.details(found)]),
            "time_unit": fitted.data.time_unit,
            "probability": request.probability,
            "time": fit_results.mission_time(fitted, request),
            "interval": request.method,
            "confidence": request.confidence,
            "estimates": _intervals(fitted, found.results),
            "bounds": _intervals(fitted, found.bounds),
            "failure_rate_bound": rate and listed(rate.interval.upper),
            "checks": {
                name: {"statistic": c.statistic, "df": c.df, "p": c.p, "p_adjusted": c.p_adjusted}
                | {"verdict": c.verdict, "suspect": c.suspect and _plain(c.suspect)}
                for name, c in ran.items()
            },
            "unchecked": {
                name: findings.worded(fit_checks.outcome(name, check))
                for name, check in found.checks.items()
                if check.verdict not in ("passes", "fails")
            },
            "assumed_slopes": [
                {
                    "factor": place,
                    "slope": fitted.asked.slopes[place],
                    "slope_sd": fitted.asked.slope_sds[place],
                    "range": list(ends),
                    fit_results.leading(fitted): [
                        life and _intervals(fitted, {"": life})[""] for life in lives
                    ],
                }
                for place, *_, ends, lives in found.assumptions
            ],
            "modes": {name: as_json(own) for name, own in found.modes.items()},
            "all_modes": _intervals(fitted, found.all_modes),
            "limiting_mode": found.limiting_mode,
            "groups": {name: as_json(own) for name, own in found.groups.items()},
            "layout": fitted.data.layout,
            "columns": dict(fitted.data.meanings),
        }
        | ({} if found.meets_target is None else {"meets_target": found.meets_target})
    )


def _plain(condition: Condition) -> float | list[float]:
    return list(condition) if condition[1:] else condition[0]


def _intervals(fitted: Fitted, results: Results) -> dict[str, Json]:
    """A slope is the coefficient, where the page quotes a power law's exponent, or Q10."""
    ways = {fit_results.slope_key(fitted, at): f.quoting for at, f in enumerate(fitted.factors)}
    found = {}
    for key, result in results.items():
        values = fit_results.as_stored(ways.get(key, PLAIN), result.interval)
        found[key] = dict(zip(result.interval._fields, listed(values), strict=True))
    return found
