"""Sensitivity grids: every cell is its own study."""

import csv
import io
import itertools

import numpy as np
import pytest

from ssalt_core import InputError, grid, plan
from ssalt_core.analysis.variables import variables
from ssalt_core.base.findings import alarm
from ssalt_core.planning.solution import with_design
from ssalt_core.presentation.charts.sensitivity_charts import VIEWS, heat_map
from ssalt_core.presentation.findings import worded
from ssalt_core.study.examples import examples
from tests.helpers import ROOT, TESTS, capacitor, ssalt, ssalt_json, written

EXAMPLE = ROOT / "examples" / "capacitor.json"
AXES = {"life.shape": (1.0, 3.0, 3), "life_stress.points.0.probability": (0.05, 0.6, 3)}
CASES = {name: (capacitor(test=test), AXES) for name, test in TESTS.items()} | {
    "floor at its edge": (
        capacitor({"test.min_failures_per_step": 14}),
        AXES | {"units": (30, 90, 2)},
    ),
    "three steps": (
        capacitor({"test.min_failures_per_step": 6, "stresses": [105, 120, 135]}),
        AXES,
    ),
    "withdrawals at their edge": (
        examples()["han"].changed(
            {"stresses": [15, 20], "test.removal.amounts": [0.1], "criterion.kind": "trace"}
        ),
        {"test.removal.amounts.0": (0.0, 0.9, 7), "inputs.rho": (0.1, 0.9, 4)},
    ),
    "conditional": (
        examples()["han"].changed(
            {
                "stresses": [15, 20],
                "test.removal.amounts": [0.2],
                "test.conditional": True,
                "criterion.kind": "trace",
            }
        ),
        {"units": (4, 12, 5), "inputs.rho": (0.1, 0.5, 3)},
    ),
    "mean that stops existing": (
        capacitor(life={"distribution": "frechet", "shape": 2}, criterion={"kind": "mean"}),
        {"life.shape": (0.5, 2.0, 4), "stresses.0": (105, 135, 3)},
    ),
    "the paper's inputs": (
        examples()["chung_bai"],
        {"inputs.b": (0.5, 8, 4), "inputs.sigma": (0.4, 1.2, 2)},
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_every_cell_equals_the_plan_of_its_own_study(name, tmp_path):
    study, axes = CASES[name]
    vary = [f"--vary={path}={low}:{high}:{count}" for path, (low, high, count) in axes.items()]
    [cells] = ssalt_json("grid", written(tmp_path, study), *vary)
    planned, seen = plan(study), set()
    for index in itertools.product(*(range(count) for _, _, count in axes.values())):
        changes = {path: cells["axes"][path][i] for path, i in zip(axes, index, strict=True)}
        value, design, efficiency = (
            np.array(cells[k], object)[index] for k in ("value", "design", "efficiency")
        )
        cell = plan(study.changed(changes))
        seen.add(cell.status)
        if cell.status == "no_optimum":
            assert (value, design, efficiency) == (None, None, None)
            continue
        assert value == pytest.approx(cell.value, rel=1e-4)
        assert design == pytest.approx(np.ravel(next(iter(cell.design.values())))[0], rel=1e-3)
        if planned.design:
            there = plan(with_design(planned).changed(changes)).value
            expected = there and (cell.value / there) ** (
                -1 if study.criterion.kind == "trace" else 1
            )
            assert (efficiency or 0) == pytest.approx(expected or 0, rel=1e-4)
    assert ("no_optimum" in seen) == any(
        word in name for word in ("edge", "conditional", "mean", "three")
    )
    assert "optimal" in seen


@pytest.mark.parametrize(
    ("vary", "named"),
    [
        (["life_stress.points.0.probability=0.1:1:5"], "life_stress.points.0.probability = 1"),
        (["life.shape=-1:3:5"], "life.shape = -1"),
        (["life.shap=1:3:5"], "life.shape?"),
        (["life.shape=1:3"], "PATH=LOW:HIGH:N"),
        (["life.shape=3:1:5"], "life.shape"),
        (["life.shape=1:nan:5"], "life.shape"),
        (["life.shape=1:3:5", "life.shape=1:2:5"], "life.shape"),
        (["life.shape=1:3:99999999999", "units=10:20:99999"], "250,000"),
    ],
)
def test_an_impossible_range_is_refused(vary, named):
    result = ssalt("grid", EXAMPLE, *(f"--vary={text}" for text in vary))
    assert result.exit_code == 2
    assert named in result.stderr


def test_a_grid_of_101_by_101():
    cells = grid(capacitor(), {"life.shape": (1, 3, 101), "life_stress.slope": (0.4, 1.0, 101)})
    assert cells.value[50, 50] == pytest.approx(plan(capacitor()).value)
    assert cells.efficiency.max() == pytest.approx(1)
    assert np.isfinite(cells.pavi).all()
    with pytest.raises(InputError, match="10,201"):
        grid(
            capacitor(test=TESTS["free_one_shot"]),
            {"life.shape": (1, 3, 102), "units": (9, 900, 101)},
        )


def test_the_grid_as_csv_and_for_a_person():
    rows = list(
        csv.DictReader(
            io.StringIO(ssalt("grid", EXAMPLE, "--vary=stresses.0=105:135:2", "--csv").stdout)
        )
    )
    assert float(rows[0]["design"]) == pytest.approx(885.34, abs=0.01)
    reason = worded(alarm("equal_stresses"))
    assert (rows[1]["value"], rows[1]["no_optimum"]) == ("", reason)
    assert reason in " ".join(ssalt("grid", EXAMPLE, "--vary=stresses.0=105:135:2").stdout.split())


@pytest.mark.parametrize("view", VIEWS)
def test_the_heat_map_puts_each_cell_at_its_own_values(view):
    study = examples()["insulation"].changed({"stresses": [300, 420]})
    chosen = variables(study)[:3]  # the second is the power law's exponent, which is shown negated
    cells = grid(
        study,
        {
            variable.path: (variable.low, variable.high, n)
            for variable, n in zip(chosen, (4, 2, 3), strict=True)
        },
    )
    chart = heat_map(cells, chosen, view)
    heat, [slider] = chart["data"][0], chart["layout"]["sliders"]
    assert np.shape(heat["z"]) == (len(heat["y"]), len(heat["x"])) == (2, 4)
    assert min(heat["y"]) > 0
    frames = [step["args"][0] for step in slider["steps"]]
    assert all(set(frame) == {"z"} for frame in frames)  # so the colour scale stays as it is
    if view == "design":
        assert frames[2]["z"][0][1][3] == pytest.approx(cells.design[3, 1, 2], rel=1e-3)
