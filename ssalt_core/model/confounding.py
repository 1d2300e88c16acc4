"""Confounding: whether a test can tell its stress factors apart, or a slope from the shape.

Two slopes need three conditions that do not lie on one line, and three need four that do not lie
in one plane. Where they are missing, this module finds the conditions to add.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ssalt_core.base.arrays import Array, significant
from ssalt_core.base.findings import Finding, alarm, caution, note
from ssalt_core.model.life_stress import Condition, LifeStressModel
from ssalt_core.model.named_models import Factor

NO_SEPARATION = 1e-10
"""Below this `separation`, the factors cannot be told apart at all."""
WEAK_SEPARATION = 0.02
"""Below this separation, a slope's variance is some 25 times what unrelated factors would give."""
WEAK_SHAPE_SEPARATION = 0.15
"""Below this `shape_separation`, a known shape would be worth six times the units."""
_LOG_VOLUME_TIE = 0.3
"""Corners whose ln det(XᵀX) lie within this are equally good, so the harshest is taken."""


def separation(x: Array) -> Array:
    """The least eigenvalue of the factors' correlations over the conditions: 0 to 1.

    `x` is (factor, condition, batch). It is 0 if a factor never changes, or if the conditions lie
    on one line (for three factors, in one plane).
    """
    if not len(x):
        return np.ones(x.shape[2:])
    centred = np.nan_to_num(x - x.mean(axis=1, keepdims=True), posinf=0.0, neginf=0.0)
    centred *= np.ptp(x, axis=1, keepdims=True) > 0
    centred /= np.sqrt((centred**2).sum(axis=1, keepdims=True)) + 1e-300
    if len(x) == 1:
        return (centred[0] ** 2).sum(axis=0)
    return np.linalg.eigvalsh(np.einsum("icb,jcb->bij", centred, centred))[:, 0]


def shape_separation(information: Array) -> float:
    """How well the shape can be told from the effects of stress: 0 to 1.

    It is the part of the information about the shape, once the level is estimated, that is left
    when the effects are estimated too. The level comes first in the matrix, and the shape last.
    """
    size = np.sqrt(np.abs(np.diagonal(information))) + 1e-150
    matrix = np.nan_to_num(information / size / size[:, None])
    left = 1 - matrix[-1, :-1] @ np.linalg.pinv(matrix[:-1, :-1], 1e-13) @ matrix[:-1, -1]
    return float(left / max(1 - matrix[0, -1] ** 2, 1e-12))


def separation_of(
    model: LifeStressModel, conditions: Sequence[Condition], factors: list[int]
) -> float:
    """The `separation` of these factors over some conditions."""
    return float(separation(_coded(model, conditions, factors)[..., None]).item())


def confounding_finding(
    model: LifeStressModel,
    conditions: Sequence[Condition],
    use: Condition,
    estimated: dict[int, Factor],
) -> Finding | None:
    """If these conditions confound the `estimated` factors: how, and what would mend it."""
    places = list(estimated)
    if (
        len(model.axes) < 2
        or (separated := separation_of(model, conditions, places)) >= WEAK_SEPARATION
    ):
        return None
    fixed = [estimated[f] for f in places if len({condition[f] for condition in conditions}) == 1]
    cause = note(
        "never_changed" if fixed else "change_together", factors=fixed or [*estimated.values()]
    )
    added = conditions_to_add(model, conditions, use, places) or list(conditions[:1])
    figures = {"cause": cause, "added": added, "where": None, "instead": note("take_a_slope")}
    return (
        alarm("confounded", **figures)
        if separated < NO_SEPARATION
        else caution("barely_apart", **figures)
    )


def conditions_to_add(
    model: LifeStressModel, conditions: Sequence[Condition], use: Condition, factors: list[int]
) -> list[Condition]:
    """The fewest conditions to add so that these factors can be told apart.

    Each is the corner of the tested ranges that adds the most to det(XᵀX); of equals the harshest,
    since it gives the most failures. A factor that never changes is tried half-way to use.
    """
    levels = []
    for factor, (harshest, normal) in enumerate(zip(model.harshest(conditions), use, strict=True)):
        tested = sorted({condition[factor] for condition in conditions})
        other = (
            significant((harshest + normal) / 2, 3) if normal != harshest else 1.2 * harshest + 1
        )
        ends = {tested[0], tested[-1]} if len(tested) > 1 else {harshest, other}
        levels.append(sorted(ends) if factor in factors else [harshest])
    corners = sorted(product(*levels), reverse=True)
    rates = np.log(model.rates(corners)[:, 0] + 1e-300).round(6)  # the last digit decides no tie
    corners = [corners[index] for index in np.argsort(-rates, kind="stable")]

    def volume(extra: list[Condition]) -> float:
        x = _coded(model, [*conditions, *extra], factors)
        design = np.vstack([np.ones(x.shape[1]), x])
        return float(np.linalg.slogdet(design @ design.T + 1e-6 * np.eye(len(design)))[1])

    added: list[Condition] = []
    while (
        len(added) < len(factors)
        and separation_of(model, [*conditions, *added], factors) < WEAK_SEPARATION
    ):
        volumes = np.array([volume([*added, corner]) for corner in corners])
        added.append(corners[int((volumes > volumes.max() - _LOG_VOLUME_TIE).argmax())])
    return added


def _coded(model: LifeStressModel, conditions: Sequence[Condition], factors: list[int]) -> Array:
    x = model.x(np.array(conditions, float).reshape(len(conditions), len(model.axes)).T)
    return np.reshape([x[factor] for factor in factors], (len(factors), len(conditions)))
