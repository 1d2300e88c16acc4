"""Han: progressive Type-I censoring."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ssalt_core.api.planning import plan
from ssalt_core.base.arrays import quietly
from ssalt_core.planning import criteria, optimum
from ssalt_core.planning.problem import Problem
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.published.exhibit import (
    NO_IMAGE,
    Cell,
    Exhibit,
    Paper,
    curves,
    printed,
    their_efficiency,
)
from ssalt_core.study.examples import examples
from ssalt_core.study.study import Study

_CRITERIA = {"V": "scale", "D": "determinant", "A": "trace"}
_CONDITIONAL = (
    "DNE marks a criterion that improves without bound; its first local optimum then stands in "
    "brackets. In Table 3.6, at ρ = 0.3 and n = 5, we find a very shallow local A optimum where "
    "none is marked."
)


def _study(
    theta: float,
    rho: float,
    steps: int,
    share: float,
    units: int = 100,
    rule: str = "initial_fraction",
) -> Study:
    removal = {"rule": rule, "amounts": [share] * (steps - 1)}
    return examples()["han"].changed(
        {
            "title": "Han (2006)",
            "inputs.theta1": theta,
            "inputs.rho": rho,
            "stresses": [15 + 5 * step for step in range(steps)],
            "units": units,
            "test": {"kind": "progressive", "removal": removal, "conditional": units < 100},
        }
    )


def _cells(table: str, share: float, fractions: bool) -> Iterator[Cell]:
    for row in printed("han", table=table):
        study = _study(
            float(row["theta1"]), float(row["rho"]), int(row["steps"]), share, int(row["units"])
        )
        study = study.changed({"criterion.kind": _CRITERIA[row["criterion"]]})
        answer = plan(study)
        theirs = (
            study.changed({"test.step_duration": float(row["duration"])})
            if row["duration"]
            else None
        )
        if fractions:
            name, text, ours, digits, slack = (
                "π*",
                row["fractions"],
                answer.survivor_fractions or [],
                2,
                0.011,
            )
        else:
            name, text, ours, digits, slack = (
                "τ",
                row["duration"],
                list(answer.design.values()),
                1,
                0.2,
            )
        numbers = [float(word) for word in text.split()]
        agrees = len(numbers) == len(ours) and np.allclose(numbers, ours, rtol=0, atol=slack)
        text = ", ".join(f"{value:.{digits}f}" for value in numbers)
        if row["marked_none"] == "1":
            text = f"DNE ({text})" if text else "DNE"
        size = {"n": row["units"]} if int(row["units"]) < 100 else {"Steps": row["steps"]}
        inputs = {"θ1": row["theta1"], "ρ": row["rho"], **size, "Criterion": row["criterion"]}
        figures = {
            f"Published {name}": text,
            f"Our {name}": ", ".join(f"{value:.{digits}f}" for value in ours) or "no optimum",
        }
        yield Cell(inputs, study, figures | their_efficiency(theirs), agrees, theirs)


def _table(number: str, source: str, share: float) -> Exhibit:
    what = "step durations" if number == source else "equivalent shares of the survivors"
    conditional = source > "3.4"
    title = f"Table {number}: {what}, {share:.0%} withdrawn{', conditional' if conditional else ''}"
    note = _CONDITIONAL if conditional else "Each step withdraws that share of the starting units."
    return Exhibit(title, note, partial(_cells, source, share, number != source))


@quietly
def _objectives(studies: dict[str, Study]) -> dict[str, Figure]:
    charts = {}
    for letter, kind in _CRITERIA.items():
        lines = {}
        for name, study in studies.items():
            problem = Problem.of(study.changed({"criterion.kind": kind}))
            durations = (
                np.linspace(0.05, 1.75, 200) ** 2 * problem.values["life_stress.points.0.scale"]
            )
            values = criteria.value(
                problem, optimum.losses(problem, durations[None, :, None])[:, 0]
            )
            lines[name] = (
                durations,
                np.where(values < 5 * np.nanmin(values), values, np.nan)
                if letter == "V"
                else values,
            )
        goal = "least" if letter == "V" else "most"
        charts[f"{letter}-optimality: the {goal} is best"] = curves(
            lines, "Step duration τ", "Objective"
        )
    return charts


def _figure(
    number: str,
    about: str,
    theta: float,
    share: float,
    rho: float | None,
    rule: str = "initial_fraction",
) -> Exhibit:
    def studies() -> dict[str, Study]:
        if rho is None:
            return {
                f"ρ = {ratio}": _study(theta, ratio, 2, share, units=5) for ratio in (0.1, 0.3, 0.5)
            }
        return {
            f"{steps} steps": _study(theta, rho, steps, share, rule=rule) for steps in (2, 3, 4)
        }

    return Exhibit(
        f"Figure {number}: objectives, {about}, θ1 = {theta:g}",
        f"{NO_IMAGE} A curve ends where the duration is no longer feasible, or the variance soars.",
        lambda: [Cell({"Curve": name}, study) for name, study in studies().items()],
        lambda: _objectives(studies()),
    )


PAPER = Paper(
    "Han (2006)",
    "D. Han, Optimal step-stress testing under progressive Type-I censoring. SOSGSSD, McMaster "
    "University, 2006.",
    {
        **{
            f"table-3.{number}": _table(f"3.{number}", f"3.{source}", 0.1 if number % 2 else 0.2)
            for number, source in enumerate((1, 2, 1, 2, 5, 6, 5, 6), 1)
        },
        "figure-3.1": _figure("3.1", "10% of the starting units, ρ = 0.3", 100, 0.1, 0.3),
        "figure-3.2": _figure("3.2", "20% of the starting units, ρ = 0.5", 300, 0.2, 0.5),
        "figure-3.3": _figure(
            "3.3", "30% of the survivors, ρ = 0.1", 50, 0.3, 0.1, "survivor_fraction"
        ),
        "figure-3.4": _figure(
            "3.4", "50% of the survivors, ρ = 0.7", 70, 0.5, 0.7, "survivor_fraction"
        ),
        "figure-3.5": _figure("3.5", "conditional, n = 5, 10%", 100, 0.1, None),
        "figure-3.6": _figure("3.6", "conditional, n = 5, 20%", 300, 0.2, None),
    },
)
