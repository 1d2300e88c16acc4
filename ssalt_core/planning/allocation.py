"""Optimal allocation: the best shares of the units among fixed stresses, profiles or inspections.

The information is Σ π_j I_j, linear in the shares π, so every criterion here is convex in them.
With as many one-shot inspections as parameters, I_j = a_j a_jᵀ, and Elfving's theorem gives a
closed form: solve Σ c_j a_j = the estimand's gradient, and take π_j in proportion to |c_j|.
"""

import numpy as np

from ssalt_core.base.arrays import Array, outer_squares
from ssalt_core.base.context import checkpoint
from ssalt_core.planning import criteria
from ssalt_core.planning.problem import Problem

_NEGLIGIBLE = 1e-7
"""A share below this is one that the interior-point method was driving to zero."""


def optimal_allocation(problem: Problem, options: Array) -> Array:
    """The shares, (option, 1, batch), for information (parameter, parameter, option, 1, batch)."""
    count = options.shape[2]
    if problem.study.criterion.kind == "trace":  # linear in the shares, so the best takes all
        best = np.nan_to_num(criteria.loss(problem, options), nan=np.inf).argmin(axis=0)
        return (np.arange(count)[:, None, None] == best).astype(float)
    if (vectors := _saturating_vectors(problem, options)) is not None:
        return _saturated_allocation(problem, vectors)

    shares = np.full((count, 1, problem.size), 1 / count)
    total = options.sum(axis=2)
    if count == 1:
        return shares
    usable = np.isfinite(total).all(axis=(0, 1, 2)) & (total[0, 0, 0] > 1e-280)
    if problem.goal.has_interval:
        usable &= np.isfinite(problem.gradient).all(axis=0) & problem.gradient.any(axis=0)
        wanted = problem.gradient.T[usable]
    else:
        usable &= ~criteria.is_singular(problem, total)[0]
        wanted = None
    if usable.any():
        # The shares add up to 1, so a prior may be counted as a part of every option.
        matrices = criteria.with_prior(problem, options)[:, :, :, 0].transpose(3, 2, 0, 1)[usable]
        shares[:, 0, usable] = _interior_point(matrices, wanted).T
    return _tidy(problem, options, shares)


def _saturating_vectors(problem: Problem, options: Array) -> Array | None:
    """The a_j, if the closed form holds: there is an option of rank one for each parameter."""
    if not 1 < len(options) == options.shape[2] or criteria.has_prior_information(problem.study):
        return None
    vectors = options[0] / np.sqrt(np.where(options[0, 0] == 0, np.inf, options[0, 0]))
    is_rank_one = np.allclose(outer_squares(vectors), options, 1e-10, 1e-280, equal_nan=True)
    return vectors if is_rank_one else None


def _saturated_allocation(problem: Problem, vectors: Array) -> Array:
    """The shares by the closed form, for vectors a_j of (parameter, inspection, …, batch)."""
    if not problem.goal.has_interval:
        return np.full(vectors.shape[1:], 1 / len(vectors))
    wanted = problem.gradient[:, None]
    sizes = []
    for inspection in range(len(vectors)):  # Cramer's rule; the common divisor cancels
        replaced = vectors.copy()
        replaced[:, inspection] = wanted
        sizes.append(np.abs(np.linalg.det(replaced.transpose(2, 3, 0, 1))))
    return np.array(sizes) / np.sum(sizes, axis=0)


def _tidy(problem: Problem, options: Array, shares: Array) -> Array:
    """Set the shares that only tend to zero to zero."""
    rounded = np.where(shares < _NEGLIGIBLE, 0.0, shares)
    rounded /= rounded.sum(axis=0)
    before, after = (criteria.loss(problem, (options * s).sum(axis=2)) for s in (shares, rounded))
    return np.where(after <= before + 1e-7, rounded, shares)


def _interior_point(matrices: Array, wanted: Array | None) -> Array:
    """Minimise the variance of `wanted`, or else −ln det, plus the sum of the weights.

    Both criteria are convex and homogeneous, so the best weights are in proportion to the best
    shares, and only have to stay positive. Matrices are (batch, option, parameter, parameter).
    """
    size, count, parameters, _ = matrices.shape
    mean = matrices.mean(axis=1)
    scale = np.sqrt(np.einsum("bii->bi", mean) + 1e-290)[:, None]
    values, vectors = np.linalg.eigh(mean / scale / scale.swapaxes(1, 2))
    unseen = values < 1e-13  # directions that no option tells anything about are left out
    whiten = vectors.swapaxes(1, 2) / np.sqrt(np.where(unseen, np.inf, values))[..., None] / scale
    matrices = whiten[:, None] @ matrices @ whiten.swapaxes(1, 2)[:, None]
    matrices += (np.eye(parameters) * unseen[:, None])[:, None]
    if wanted is not None:
        wanted = whiten @ wanted[..., None]
        wanted /= np.linalg.norm(wanted, axis=1, keepdims=True) + 1e-290

    weights, duals = np.full((size, count), 1 / count), np.ones((size, count))
    for _ in range(80):
        checkpoint()
        total = np.einsum("bo,boij->bij", weights, matrices)
        inverse = np.linalg.inv(total + 1e-13 * np.eye(parameters))
        if wanted is None:
            products = inverse[:, None] @ matrices
            gradient = 1 - np.trace(products, axis1=2, axis2=3) / parameters
            hessian = np.einsum("boij,bpji->bop", products, products) / parameters
        else:
            solved = inverse @ wanted
            pulls = (matrices @ solved[:, None])[..., 0]
            gradient = 1 - (pulls @ solved)[..., 0]
            hessian = 2 * pulls @ inverse @ pulls.swapaxes(1, 2)
        gap = (weights * duals).mean(axis=1, keepdims=True)
        off = np.abs(weights * (gradient - duals)).max(axis=1, keepdims=True)
        done = (gap < 1e-11) & (off < 1e-9)
        if done.all():
            break
        centring = np.clip(np.sqrt(gap), 0.01, 0.15)  # the part of the gap that a step leaves
        goal = np.maximum(np.maximum(centring * gap, np.minimum(gap, 0.1 * off)), 5e-12)
        system = weights[:, :, None] * hessian * weights[:, None]
        system += np.eye(count) * (weights * duals + 1e-13)[:, None]
        change = np.linalg.solve(system, (goal - weights * gradient)[..., None])[..., 0]
        dual_change = goal / (weights * duals) - 1 - change
        fall = -np.minimum(change, dual_change).min(axis=1, keepdims=True)  # both are relative
        length = np.where(done, 0.0, (1 - centring) / np.maximum(fall, 1 - centring))
        weights, duals = weights * (1 + length * change), duals * (1 + length * dual_change)
    return weights / weights.sum(axis=1, keepdims=True)
