"""Readout tables that give the failures so far, as labs keep them."""

import pandas as pd
import pytest

from ssalt_core import InputError, fit, load_data
from tests.core.data_files import assert_names, offered

TOTALS = {50: [0, 1, 4, 11], 75: [1, 7, 19, 35]}
TIMES = [168, 500, 1000, 2000]


def readouts(header="Cum. rejects"):
    rows = [
        (v, t, 40, n) for v, totals in TOTALS.items() for t, n in zip(TIMES, totals, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Bias (V)", "Readpoint (h)", "Sample size", header])


def fitted(table, **choices):
    return fit(load_data(table, **choices), "weibull", "power", 25, interval="wald")


def as_intervals():
    rows = []
    for volts, totals in TOTALS.items():
        intervals = zip([0, *TIMES], TIMES, [0, *totals], totals, strict=False)
        for since, time, before, total in intervals:
            rows.append((volts, since, time, "failed_by", total - before))
        rows.append((volts, None, TIMES[-1], "running", 40 - totals[-1]))
    return pd.DataFrame(rows, columns=["stress", "time_from", "time", "status", "count"])


@pytest.mark.parametrize("header", ["Cum. rejects", "Cumulative failures", "Failed so far"])
def test_running_totals_give_the_fit_of_their_intervals(header):
    result = fitted(readouts(header).sample(frac=1, random_state=1))
    assert (result.units, result.failures) == (80, 46)
    assert result.log_likelihood == pytest.approx(fitted(as_intervals()).log_likelihood)


def test_lots_at_one_stress_may_follow_each_other_or_take_turns():
    other = readouts().assign(**{"Cum. rejects": lambda table: table["Cum. rejects"] // 2})
    blocks = pd.concat([readouts(), other])
    turns = blocks.sort_values("Readpoint (h)", kind="stable")
    assert (fitted(blocks).units, fitted(blocks).failures) == (160, 68)
    assert fitted(turns).log_likelihood == pytest.approx(fitted(blocks).log_likelihood)


def test_counts_that_may_be_totals_are_asked_about():
    with pytest.raises(InputError) as question:
        load_data(readouts("Rejects"))
    assert offered(question.value) == ["layout totals", "layout samples"]
    assert fitted(readouts("Rejects"), layout="totals").units == 80
    assert fitted(readouts("Rejects"), columns={"Rejects": "cumulative"}).units == 80


@pytest.mark.parametrize(
    ("column", "value"),
    [("Cum. rejects", 3), ("Cum. rejects", 41), ("Sample size", 36)],
    ids=["the total falls", "more fail than were tested", "the sample size changes"],
)
def test_a_row_that_breaks_the_totals_is_named(column, value):
    table = readouts()
    table.loc[3, column] = value
    with pytest.raises(InputError) as raised:
        load_data(table)
    assert_names(raised.value, 5, column, str(value))
