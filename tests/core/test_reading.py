"""Data files as people have them."""

import io
import re

import openpyxl
import pytest

from ssalt_core import fit
from tests.core.data_files import INF, ROWS, SAME, load, refusal, rows, workbook
from tests.helpers import capacitor


@pytest.mark.parametrize("form", SAME)
def test_the_same_data_in_another_form(form):
    assert rows(SAME[form]) == ROWS


def test_reliasofts_layout():
    text = (
        "Number in Group,Last Inspected,State F or S,Time to State,Temperature (K)\n"
        "2,0,F,100,398.15\n3,100,F,200,398.15\n1,150,F,150,423.15\n1,50,F,50,423.15\n5,200,S,200,398.15\n"
    )
    assert rows(text, []) == [(0, 100, 2), (50, 50, 1), (100, 200, 3), (150, 150, 1), (200, INF, 5)]
    celsius = text.replace("(K)", "(°C)").replace("398.15", "125").replace("423.15", "150")
    one, other = (fit(load(table, []), "exponential", "arrhenius", 50) for table in (text, celsius))
    assert one.slope == pytest.approx(other.slope)
    assert one.findings[0]["code"] == "converted_to_celsius"


@pytest.mark.parametrize(
    ("header", "stresses"),
    [
        ("Temp °F", (212, 302)),
        ("Temperature ºF", (212, 302)),
        ("DegF", (212, 302)),
        ("℉", (212, 302)),
        ("T (K)", (373.15, 423.15)),
        ("TempK", (373.15, 423.15)),
        ("Kelvin", (373.15, 423.15)),
        ("Temp (Fahrenheit)", (212, 302)),
        ("Temp deg K", (373.15, 423.15)),
        ("Temp [degrees Kelvin]", (373.15, 423.15)),
    ],
)
def test_temperatures_are_converted_however_the_unit_is_spelt(header, stresses):
    def slope(name, low, high):
        return fit(
            load(f"time,{name}\n90,{low}\n10,{high}\n", []), "exponential", "arrhenius", 50
        ).slope

    assert slope(header, *stresses) == pytest.approx(slope("stress", 100, 150))


def test_a_studys_labels_change_no_number_but_its_time_unit_must_agree():
    text = b"time (hours)\n300\n800\n900\n950\n"
    fits = [
        fit(load(text, [], study=capacitor(stress_unit=unit)), "exponential", "arrhenius", 85)
        for unit in ("°C", "K")
    ]
    assert fits[0].slope == fits[1].slope
    error = refusal(text.replace(b"hours", b"min"), [], study=capacitor())
    assert {"min", "h"} <= set(re.findall(r"\w+", str(error)))


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header},State F or S,Time to State,Qty\n0,F,300,2\n300,F,600,3\n600,S,600,9\n"
            for header in ("Last Inspected Time (Hr)", "Last checked", "Time of last good readout")
        ),
        "Start,End,Failures\n*,300,2\n300,600,3\n600,*,9\n",
        "Inspection time,Failed,Suspended\n300,2,0\n600,3,9\n",
    ],
)
def test_readouts_are_intervals_in_every_layout(text):
    assert rows(text) == [(0, 300, 2), (300, 600, 3), (600, INF, 9)]
    assert not load(text).findings


def test_the_visible_sheet_of_results_is_read_with_its_merged_cells():
    book = openpyxl.load_workbook(
        io.BytesIO(
            workbook(
                [["Time", "Status"], [1, "F"]],
                [["Step", "Time (h)", "Temperature"], [1, 0, 105], [2, 800, 135]],
                [
                    ["Temp", "Time", "Status"],
                    [105, 7, "F"],
                    [None, 9],
                    [135, 3, "F"],
                    [None, 4, "S"],
                ],
            )
        )
    )
    book["Sheet1"].sheet_state = "hidden"
    for cells in ("A2:A3", "A4:A5", "C2:C3"):
        book["Sheet3"].merge_cells(cells)
    book.save(file := io.BytesIO())
    clean = "Temp,Time,Status\n105,7,F\n105,9,F\n135,3,F\n135,4,S\n"
    merged, expected = (load(content, []) for content in (file.getvalue(), clean))
    assert rows(file.getvalue(), []) == rows(clean, [])
    assert merged.profile.tolist() == expected.profile.tolist()


@pytest.mark.parametrize("name", ["Time to failure", "Failure time (h)", "Hours to failure"])
@pytest.mark.parametrize(
    "form",
    [
        "{}\n5\n900\n",
        "{}\n5 h\n900 h\n",
        "Serial number\t{}\nA 1\t5\nA 2\t900\n",
        "Unit no,{}\nA 1,5\nA 2,900\n",
        "Oven 2, line 4\nID;{}\na;5\nb;900\n",
    ],
)
def test_a_header_of_several_words_is_one_name(form, name):
    assert rows(form.format(name)) == [(5, 5, 1), (900, 900, 1)]


def test_minitabs_intervals():
    assert rows("Start\tEnd\tFrequency\n*\t100\t2\n\t50\t1\n100\t200\t3\n200\t\t5\n") == [
        (0, 50, 1),
        (0, 100, 2),
        (100, 200, 3),
        (200, INF, 5),
    ]


@pytest.mark.parametrize(
    "header", ["Inspection time,Tested,Failed,Stress", "Days,N,No. failed,Temp"]
)
def test_one_shot_summaries(header):
    data = load(f"{header}\n10,10,3,35\n20,10,0,45\n", [])
    assert (data.units, data.failures, data.tested_stresses.tolist()) == (20, 3, [35, 45])
    assert rows(f"{header}\n10,10,3,35\n20,10,0,45\n", []) == [
        (0, 10, 3),
        (10, INF, 7),
        (20, INF, 10),
    ]
