"""What to beware of in a fit, short of a check that fails."""

from collections.abc import Iterator

import numpy as np

from ssalt_core.inference import diagnosis
from ssalt_core.inference.factors import in_prose
from ssalt_core.inference.fit import Fitted
from ssalt_core.model import confounding
from ssalt_core.study import words
from ssalt_core.text import counted, listing, number

_VERY_FEW = 3


def cautions(fitted: Fitted, method: str) -> Iterator[str]:
    """`method` is that of the intervals which are shown."""
    yield from _assumed_slopes(fitted)
    yield from _use(fitted)
    if fitted.fit.status != "ok":
        return
    yield from _measured_slopes(fitted)
    data = fitted.data
    if problem := diagnosis.confounded(
        data, fitted.asked, fitted.coordinates, data.conditions, confounding.BARELY
    ):
        yield problem
    if sparse := _sparse(fitted):
        yield f"There are very few failures{sparse}. " + (
            "The intervals are then rough."
            if method == "profile"
            else "These intervals may be too hopeful; prefer profile-likelihood intervals."
        )


def _rises(fitted: Fitted, factor: int, slope: float) -> bool:
    """Whether life grows with a stress that usually shortens it."""
    rise = np.diff(fitted.coordinates.template.relations[factor].transform(np.array([1.0, 2.0])))
    return bool(slope * rise.item() > 0 > fitted.factors[factor].slope * rise.item())


def _assumed_slopes(fitted: Fitted) -> Iterator[str]:
    for place, (factor, slope) in enumerate(zip(fitted.factors, fitted.asked.slopes, strict=True)):
        if slope is not None and _rises(fitted, place, slope):
            usual = "A power law's slope is minus its exponent." if factor.sign < 0 else ""
            yield (
                f"With the slope {number(slope)} that was given, life rises with stress. Check its "
                f"sign. {usual}"
            ).strip()


def _measured_slopes(fitted: Fitted) -> Iterator[str]:
    parameters, factors = fitted.coordinates.parameters, fitted.factors
    for entry, place in enumerate(parameters.factors, 1):
        stress = "stress" if len(factors) == 1 else in_prose(factors[place])
        is_beyond = fitted.use[place] < min(each[place] for each in fitted.data.conditions)
        if place not in parameters.measured:
            continue
        if _rises(fitted, place, fitted.model.slopes[place].item()):
            yield (
                f"In this fit life rises with {stress}. Check the stresses; if they are right, "
                "the data are too few to show an acceleration."
            )
        elif fitted.point[entry] ** 2 < 3.84 * fitted.covariance[entry, entry]:
            yield (
                f"These data do not show that {stress} changes life: the "
                f"{factors[place].slope_name} is within two standard errors of zero."
                + " Life in use is then little more than a guess."
                * is_beyond
            )


def _use(fitted: Fitted) -> Iterator[str]:
    tested = np.array(fitted.data.conditions)
    for place, factor in enumerate(fitted.factors):
        if fitted.use[place] > tested[:, place].max():
            which = f" for {in_prose(factor)}" if len(fitted.use) > 1 else ""
            yield (
                f"The use stress{which} is above every test stress. Check that it is in the same "
                "unit."
            )


def _sparse(fitted: Fitted) -> str | None:
    data = fitted.data
    if not fitted.coordinates.parameters.measured:
        return f": just {data.failures}" if data.failures <= _VERY_FEW else None
    sparse = [
        f"{counted(count, 'failure') if count else 'none'} at {words.at_stress(data, condition)}"
        for condition, count in diagnosis.failures_by_stress(data).items()
        if count <= _VERY_FEW
    ]
    if len(sparse) > 4:
        return f" at {len(sparse)} of the conditions: {_VERY_FEW} or fewer"
    return f" at some conditions: {listing(sparse)}" if sparse else None
