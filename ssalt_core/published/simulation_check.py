"""Settling a difference by simulation."""

import math

from ssalt_core.base.formatting import number, whole_percent
from ssalt_core.inference.simulation import run_simulation
from ssalt_core.planning.presets import preset_of
from ssalt_core.planning.solver import solve
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import Rows
from ssalt_core.presentation.plans.simulation_answer import with_error
from ssalt_core.published.exhibit import Cell

RUNS = 2000
_MANY_UNITS = 3000


def settled(cell: Cell) -> Rows:
    """The papers' figures are for many units, so many are simulated unless few are the point."""
    rows, plans = [], {"Ours": cell.study, "Published": cell.theirs}
    for name, given in plans.items():
        if (study := given) is None:
            continue
        is_one_shot = preset_of(study).part == "inspection"
        if not (is_one_shot or getattr(study.test, "conditional", False) or cell.theirs is None):
            study = study.changed({"units": _MANY_UNITS})
        solution = solve(study, exact=True)
        if solution.design is None:
            continue
        result = run_simulation(solution, RUNS, 1, with_limits=False)
        row = {
            "Plan": name,
            "Units": f"{study.units:,}",
            f"{words.value_label(study)}, by our theory": number(result.planned_value or 0),
            "Simulated": with_error(result.value, result.monte_carlo_errors["value"]),
            "No estimate": whole_percent(result.no_estimate),
        }
        if is_one_shot:
            row["Simulated SD"] = number(math.sqrt((result.value or 0) / study.units), 3)
        rows.append(row)
    return rows
