"""Whether a test's conditions tell the stress factors apart, and which condition would."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.findings import Finding, alarm, caution, note
from ssalt_core.model.life import Condition, LifeModel
from ssalt_core.model.named_models import Factor

NONE = 1e-10
BARELY = 0.02
"""Below this separation, a slope's variance is some 25 times what unrelated factors would give."""
SHAPE_BARELY = 0.15
"""The same for `of_shape`: below this, a known shape would be worth six times the units."""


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


def of_shape(information: Array) -> float:
    """The part of what is known of the shape, once the level is estimated, that is left when the
    effects of stress are estimated too. The level comes first in the matrix, and the shape last."""
    size = np.sqrt(np.abs(np.diagonal(information))) + 1e-150
    matrix = np.nan_to_num(information / size / size[:, None])
    left = 1 - matrix[-1, :-1] @ np.linalg.pinv(matrix[:-1, :-1], 1e-13) @ matrix[:-1, -1]
    return float(left / max(1 - matrix[0, -1] ** 2, 1e-12))


def of_conditions(model: LifeModel, conditions: Sequence[Condition], factors: list[int]) -> float:
    return float(separation(_coded(model, conditions, factors)[..., None]).item())


def finding(
    model: LifeModel, conditions: Sequence[Condition], use: Condition, measured: dict[int, Factor]
) -> Finding | None:
    """If these conditions mix up the `measured` factors: how, and what would mend it."""
    places = list(measured)
    if len(model.axes) < 2 or (separated := of_conditions(model, conditions, places)) >= BARELY:
        return None
    fixed = [measured[f] for f in places if len({condition[f] for condition in conditions}) == 1]
    cause = note(
        "never_changed" if fixed else "change_together", factors=fixed or [*measured.values()]
    )
    added = mending(model, conditions, use, places) or list(conditions[:1])
    figures = {"cause": cause, "added": added, "where": None, "instead": note("take_a_slope")}
    return (
        alarm("confounded", **figures) if separated < NONE else caution("barely_apart", **figures)
    )


def mending(
    model: LifeModel, conditions: Sequence[Condition], use: Condition, factors: list[int]
) -> list[Condition]:
    """The fewest conditions to add so that these factors can be told apart.

    Each is the corner of the tested ranges that adds the most to det(XᵀX); of equals the harshest,
    since it gives the most failures. A factor that never changes is tried half-way to use.
    """
    levels = []
    for factor, (harshest, normal) in enumerate(zip(model.harshest(conditions), use, strict=True)):
        tested = sorted({condition[factor] for condition in conditions})
        other = (
            float(f"{(harshest + normal) / 2:.3g}") if normal != harshest else 1.2 * harshest + 1
        )
        ends = {tested[0], tested[-1]} if len(tested) > 1 else {harshest, other}
        levels.append(sorted(ends) if factor in factors else [harshest])
    corners = sorted(product(*levels), reverse=True)
    rates = np.log(model.rates(corners)[:, 0] + 1e-300).round(6)  # the last digit decides no tie
    corners = [corners[at] for at in np.argsort(-rates, kind="stable")]

    def volume(extra: list[Condition]) -> float:
        x = _coded(model, [*conditions, *extra], factors)
        design = np.vstack([np.ones(x.shape[1]), x])
        return float(np.linalg.slogdet(design @ design.T + 1e-6 * np.eye(len(design)))[1])

    added: list[Condition] = []
    while (
        len(added) < len(factors) and of_conditions(model, [*conditions, *added], factors) < BARELY
    ):
        volumes = np.array([volume([*added, corner]) for corner in corners])
        added.append(corners[int((volumes > volumes.max() - 0.3).argmax())])
    return added


def _coded(model: LifeModel, conditions: Sequence[Condition], factors: list[int]) -> Array:
    x = model.x(np.array(conditions, float).reshape(len(conditions), len(model.axes)).T)
    return np.reshape([x[factor] for factor in factors], (len(factors), len(conditions)))
