"""What reproduces of the five papers, and what does not."""

import pytest

from ssalt_core import plan
from ssalt_core.published import PAPERS, simulation_check
from ssalt_core.published.exhibit import computed


def cells(paper, item):
    return computed(PAPERS[paper].exhibits[item])[0]


def differing(paper, items):
    return [cell for item in items for cell in cells(paper, item) if cell.agrees is False]


def test_hus_plans_but_for_two_wrong_digits():
    rows = differing("hu", PAPERS["hu"].exhibits)
    assert [cell.figures["Our units"].split(" ")[0] for cell in rows] == [
        "1,507,951",
        "41,811,308",
    ]


def test_hans_durations_and_fractions_but_for_one_shallow_optimum():
    rows = differing("han", [f"table-3.{number}" for number in range(1, 9)])
    assert len(rows) == 6
    assert {(c.inputs["ρ"], c.inputs["n"], c.inputs["Criterion"]) for c in rows} == {
        ("0.3", "5", "A")
    }


def test_chung_and_bais_table_1_to_the_printed_digit():
    rows = [
        cell.figures
        for cell in cells("chung_bai", "table-1")
        if cell.inputs["b′"] in ("2.0", "2.4")
    ]
    assert len(rows) == 36
    assert [row["Our PAVI"] for row in rows] == [row["Published PAVI"] for row in rows]
    assert not differing("chung_bai", [f"figure-{number}" for number in range(1, 8)])


def test_the_right_half_of_hakamipour_and_rezaeis_table_1():
    halves = {"2.5, 2, 1.5": [], "1.5, 1, 1": []}
    for cell in cells("hakamipour_rezaei", "table-1"):
        halves[cell.inputs["θ1, θ2, α"]].append(cell.agrees)
    assert halves["2.5, 2, 1.5"] == [True] * 18
    assert not all(halves["1.5, 1, 1"])


def test_chandra_and_khans_plans_lose_little_and_their_estimates_are_not_the_maximum():
    efficiencies = [
        plan(c.theirs).efficiency for t in ("table-2", "table-3") for c in cells("chandra_khan", t)
    ]
    assert 0.955 < min(efficiencies) < max(efficiencies) < 0.996
    assert cells("chandra_khan", "estimates")[2].figures["Published estimates"].startswith("-88.69")


def test_simulation_settles_a_difference():
    cell = cells("hakamipour_rezaei", "table-2")[-1]
    ours, theirs = (float(row["Simulated"].split(" ")[0]) for row in simulation_check.settled(cell))
    assert cell.figures["Published variance"] == "36.2555"
    assert (ours, theirs) == pytest.approx((129.1, 198.7), rel=0.1)
