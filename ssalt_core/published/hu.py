"""Hu: one-shot devices."""

import math
from collections.abc import Iterator
from functools import partial

from ssalt_core.api.planning import plan
from ssalt_core.published.exhibit import Cell, Exhibit, Paper, printed, their_efficiency
from ssalt_core.study.examples import examples

_NOTE = (
    "The plans reproduce to within rounding, but for two in the thesis that seem to have a "
    "misprinted digit. The simulated standard deviations do not: theory puts each at the target, "
    "and so does our simulation."
)


def _cells(table: str) -> Iterator[Cell]:
    for row in printed("hu", table=table):
        value = {name: float(text) for name, text in row.items()}
        counts = [int(row["units_first"]), int(row["units_second"])]
        study = examples()["hu"].changed(
            {
                "title": f"Hu (2019), Table {table}",
                "life.shape": value["shape"],
                "stresses": [value["low"], value["high"]],
                "units": sum(counts),
                "criterion.time": value["time"],
                "test.inspection_times": [value["first"], value["second"]],
                "target.standard_error": value["error"],
            }
        )
        answer = plan(study)
        ours = [
            share * (answer.value or 0) / value["error"] ** 2
            for share in answer.design["allocation"]
        ]
        theirs = study.changed({"test.allocation": [count / sum(counts) for count in counts]})
        inputs = {
            "Shape": row["shape"],
            "Stresses": f"{row['low']}, {row['high']}",
            "Inspections": f"{row['first']}, {row['second']}",
            "Reliability at": row["time"],
            "Target SD": row["error"],
        }
        figures = {
            "Published units": " + ".join(f"{count:,}" for count in counts),
            "Our units": " + ".join(f"{count:,.0f}" for count in ours),
            **their_efficiency(theirs),
            "Published simulated SD": row["simulated_sd"],
        }
        agrees = all(
            math.isclose(a, b, rel_tol=1e-6, abs_tol=1.5) for a, b in zip(ours, counts, strict=True)
        )
        yield Cell(inputs, study, figures, agrees, theirs)


PAPER = Paper(
    "Hu (2019)",
    "X. Hu, Optimal design of simple step-stress accelerated life tests for one-shot devices "
    "under Weibull distributions. Honours thesis, The Education University of Hong Kong, 2019.",
    {
        f"table-{table}": Exhibit(
            f"Table {table}: shape {shape}", _NOTE, partial(_cells, str(table))
        )
        for table, shape in enumerate(
            (
                "above 1",
                "above 1, more settings",
                "1",
                "1, more settings",
                "below 1",
                "below 1, more settings",
            ),
            2,
        )
    },
)
