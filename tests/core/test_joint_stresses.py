"""A column that names each test condition whole, as labs label their chambers."""

import pytest

from ssalt_core import fit, load_data
from tests.core.data_files import assert_names, load, refusal

LIVES = {(85, 85): (400, 610, 900), (110, 85): (90, 150, 170), (110, 60): (250, 330, 520)}


def table(header, cell):
    rows = [f"{cell.format(*at)},{time},FAIL" for at, times in LIVES.items() for time in times]
    return "\n".join([f"{header},Hours,Result", *rows, f"{cell.format(85, 85)},1000,PASS"]).encode()


def life(content):
    return fit(load(content, []), "weibull", "peck", [40, 60], interval="wald").estimates


@pytest.mark.parametrize("header", ["Condition", "Stress", "Leg"])
@pytest.mark.parametrize("cell", ["{}C/{}%RH", "{} °C / {} % RH", '"{1}%RH, {0}C"', "{}C_{}RH"])
def test_it_reads_as_a_column_for_each_stress(header, cell):
    assert life(table(header, cell)) == life(table("Temperature (C),RH (%)", "{},{}"))


def test_each_stress_keeps_its_unit(tmp_path):
    (path := tmp_path / "log.csv").write_bytes(table("Condition", "{}F/{}V"))
    assert load_data(path).stress_units == ("°F", "V")


@pytest.mark.parametrize("cell", ["{}C/{}C", "{}/{}"])
def test_parts_without_distinct_units_are_refused(cell):
    assert_names(refusal(table("Stress", cell), []), 2, "Stress", cell.format(85, 85))


def test_of_two_columns_named_like_statuses_the_cells_decide():
    content = table("Condition", "oven {}-{}")
    assert load(content, []).failures == 9
