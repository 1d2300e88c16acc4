"""Hu: one-shot devices."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ssalt_core.api.planning import plan
from ssalt_core.published.exhibit import Cell, Exhibit, Paper, numbered, printed, with_their_plan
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
        changes = {
            "title": f"Hu (2019), Table {table}",
            "life.shape": value["shape"],
            "stresses": [value["low"], value["high"]],
            "units": sum(counts),
            "criterion.time": value["time"],
            "test.inspection_times": [value["first"], value["second"]],
            "target.standard_error": value["error"],
        }
        answer = plan(study := examples()["hu"].changed(changes))
        ours = np.array(answer.design["allocation"]) * (answer.value or 0) / value["error"] ** 2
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
            "Published simulated SD": row["simulated_sd"],
        }
        agrees = bool(np.all(np.abs(ours - counts) <= np.maximum(1e-6 * ours, 1.5)))
        shares = [count / sum(counts) for count in counts]
        yield with_their_plan(Cell(inputs, study, figures, agrees), "allocation", shares)


def _tables() -> Iterator[Exhibit]:
    for table, shape in ((2, "above 1"), (4, "1"), (6, "below 1")):
        yield Exhibit(f"Table {table}: shape {shape}", _NOTE, partial(_cells, f"{table}"))
        title = f"Table {table + 1}: shape {shape}, more settings"
        yield Exhibit(title, _NOTE, partial(_cells, f"{table + 1}"))


PAPER = Paper(
    "Hu (2019)",
    "X. Hu, Optimal design of simple step-stress accelerated life tests for one-shot devices "
    "under Weibull distributions. Honours thesis, The Education University of Hong Kong, 2019.",
    numbered(*_tables()),
)
