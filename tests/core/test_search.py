"""Newton steps against the evolution strategy, which assumes nothing of the objective."""

from unittest.mock import patch

import numpy as np
import pytest

from ssalt_core.planning import optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.search import box, cma_es, multistart, sqp
from tests.helpers import capacitor
from tests.random_studies import stepped

THREE_STEPS = {"stresses": [105, 120, 135], "test.min_failures_per_step": 5}


def evolved(problem):
    with patch.object(box, "_descends", return_value=False):
        return optimum.optimise(problem)


def test_descent_stops_where_a_face_meets_a_curved_constraint():
    def objective(points, _):
        x, y, z = points
        return np.array([-x - 2 * y + z, 0.8**2 - x * x - y * y])

    runs = sqp.descend(
        objective, np.array([[0.1, 1.0], [0.1, 1.0], [0.5, 1.0]]), np.arange(2), 1e-10
    )
    assert runs.settled.all()
    for point in runs.point.T:
        assert point == pytest.approx([0.8 / 5**0.5, 1.6 / 5**0.5, 0], abs=1e-5)
        assert np.hypot(*point[:2]) <= 0.8


def test_pilots_hand_on_a_valley_that_is_not_yet_their_deepest():
    tilts = np.linspace(-0.5, 0.5, 400)

    def objective(points, rows):
        x, y = points
        return np.array([np.cos(4 * np.pi * x) + tilts[rows] * x + (y - 0.4) ** 2])

    runs = multistart.minimise(objective, 2, tilts[None], 1e-10)
    exact = np.where(tilts > 0, 0.25, 0.75) - np.arcsin(tilts / 4 / np.pi) / 4 / np.pi
    assert runs.point[0] == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_newton_steps_do_as_well_as_evolution(seed):
    problem = Problem.of(stepped(seed))
    ours, theirs = optimum.optimise(problem), evolved(problem)
    assert np.nan_to_num(ours.loss, nan=np.inf) <= np.nan_to_num(theirs.loss, nan=np.inf) + 1e-7


def test_cells_started_from_neighbours_are_as_good_as_cells_planned_alone():
    shapes, shares = np.meshgrid(np.linspace(0.8, 4, 21), np.linspace(0.05, 0.6, 21))
    changes = {"life.shape": shapes.ravel(), "life_stress.points.0.probability": shares.ravel()}
    problem = Problem.of(capacitor(THREE_STEPS), changes)
    rows = np.arange(0, problem.size, 5)
    together, alone = optimum.optimise(problem), evolved(problem.take(rows))
    assert 0 < alone.exists.sum() < len(rows)  # in some cells no plan meets the floor
    assert (together.outcome[rows] == alone.outcome).all()
    assert together.loss[rows] == pytest.approx(alone.loss, abs=1e-7, nan_ok=True)


def test_a_usual_plan_needs_no_evolution(monkeypatch):
    monkeypatch.delattr(cma_es, "minimise")
    for stresses in ([105, 120, 135], [105, 115, 125, 135]):
        study = capacitor(THREE_STEPS | {"stresses": stresses})
        assert optimum.optimise(Problem.of(study)).exists.item()
