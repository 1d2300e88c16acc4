"""One data set in many forms, and helpers that read a file and examine the outcome."""

import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from ssalt_core import InputError, load_data

FILES = Path(__file__).parent / "files"
INF = np.inf
STEP = ["105@0,135@800"]
CLEAN = "time,status,count\n250.5,failed,1\n1200.25,failed,2\n1500,running,4000\n"
SIDE_BY_SIDE = "No.,125 °C,150 °C\n1,508,181\n2,911,324\n3,2000+,436\n4,2000+,\n"
GERMAN = (
    "Lebensdauerprüfung\nLaufzeit;Befund;Stück;Ofen;Bemerkung\n"
    "250,5;defekt;1;125;Riss am Rand\n1.200,25;defekt;2;150;\n1.500;heil;4.000;125;\n"
)
ROWS = [(250.5, 250.5, 1), (1200.25, 1200.25, 2), (1500, INF, 4000)]


def load(content, profiles=STEP, profile_table=None, **options):
    """`load_data` on a file with this text or these bytes, and likewise for a profile table."""
    with tempfile.TemporaryDirectory() as folder:

        def saved(name, content):
            path = Path(folder, name)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path

        table = None if profile_table is None else saved("profiles", profile_table)
        return load_data(saved("results", content), profiles, profile_table=table, **options)


def rows(content, profiles=STEP, **options):
    """The sorted (start, end, count) of each observation. A suspension ends at infinity."""
    data = load(content, profiles, **options)
    return sorted(zip(data.start.tolist(), data.end.tolist(), data.count.tolist(), strict=True))


def refusal(content, profiles=STEP, **options):
    """The error that reading this file must raise."""
    with pytest.raises(InputError) as raised:
        load(content, profiles, **options)
    return raised.value


def findings(data):
    """From the code of each finding about the data to its figures."""
    return {finding.code: finding.figures for finding in data.findings}


def offered(error):
    """The error's actions, each as "option value"."""
    return [f"{option} {value}".strip() for option, value in error.actions]


def assert_names(error, *places):
    """The message names each of these: a row by its number; a sheet, column or cell in quotes."""
    for place in places:
        pattern = rf"\b[Rr]ow {place}\b" if isinstance(place, int) else f"“{re.escape(place)}”"
        assert re.search(pattern, str(error)), (place, str(error))


def expected_results(folder):
    """The cases in a folder's expected.jsonl, whose keys files/README.md explains."""
    lines = (folder / "expected.jsonl").read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


def assert_agrees(result, exact):
    """The JSON of a fit has the figures that were computed independently."""
    assert (result["units"], result["failures"]) == (exact["units"], exact["failures"])
    assert result["log_likelihood"] == pytest.approx(exact["log_likelihood"], abs=1e-3)
    assert (result["shape"] or 1) == pytest.approx(exact["shape"], rel=1e-4)
    assert (result["slope"] or 0) == pytest.approx(exact.get("slope", 0), rel=1e-4)
    life = list(result["estimates"]["b_life"].values())
    assert life == pytest.approx(exact["b10_wald_95"], rel=1e-3)
    for name, check in exact.get("checks", {}).items():
        assert {key: result["checks"][name][key] for key in check} == pytest.approx(check, rel=1e-3)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for cells in sheets:
        sheet = book.create_sheet()
        for row in cells:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


SAME = {
    **{
        name: CLEAN.replace("time", "Time (°h)").encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "cyrillic": ("Испытание конденсаторов\n" + CLEAN).encode("cp1251"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "German": "Time;Status;Count\r\n250,5;F;1\r\n1.200,25;F;2\r\n1.500;S;4.000\r\n",
    "French": "time;status;count\n250,5;F;1\n1\u202f200,25;F;2\n1 500;C;4 000\n",
    "thousands": 'time,status,count\n250.5,F,1\n"1,200.25",F,2\n"1,500",S,"4,000"\n',
    "pasted": (
        "TIME "
        "(h)\tSerial\tSTATUS\tQty\n250.5\tA1\tFailed\t\n\n"
        "\t\t\t\n1200.25\tA2\tFAILED\t2\n1500\tA3\tSuspended\t4000\n"
    ),
    "titles": "Time to failure\nOven 2, line 4\n\n" + CLEAN + "\n# the end\n",
    "a row of units": CLEAN.replace("count\n", "count\nh,,\n"),
    "aligned text": "Time (h)  Status Count\n250.5     F  1\n1200.25   F  2\n1500  censored 4000\n",
    "titled text": "Failure times\n" + CLEAN.replace(",", " "),
    "units in cells": "time,status,count\n250.5 h,F,1\n1200.25 h,F,2\n1500 h,S,4000\n",
    "other words": "Unit,Hours on test,Test result,Quantity\n"
    "a,250.5,Fail,1\nb,1200.25,Fail,2\nc,1500,Pass,4000\n",
    "failed flag": "time,failed,count\n250.5,1,1\n1200.25,1,2\n1500,0,4000\n",
    "event flag": "time,event,frequency\n250.5,TRUE,1\n1200.25,TRUE,2\n1500,FALSE,4000\n",
    "censored flag": "time,censored,count\n250.5,0,1\n1200.25,0,2\n1500,1,4000\n",
    "tallies": "time,failed,suspended\n250.5,1,0\n1200.25,2,\n1500,0,4000\n",
    "other quantities": "ID,time,status,Weight (g),Frequency (Hz),Group size\n#A,250.5,F,3,50,1\n"
    "#B,1200.25,F,4,50,2\n#C,1500,S,5,50,4000\n",
    "a total": CLEAN + "Total,,4003\n",
    "a total with a time": "Lot,Time,Failed,Suspended\nA,250.5,1,0\nA,1200.25,2,0\nB,1500,0,4000\n"
    "Total,1500,3,4000\n",
    "subtotals": "lot,time,status,count\nA,250.5,F,1\nLot A total,,,1\nB,1200.25,F,2\n"
    "Total,1500,S,4000\n",
    "an unnamed status": "Time,Zustand,Frequencies\n250.5,F,1\n1200.25,F,2\n1500,S,4000\n",
    "T and F": "time,failed,count\n250.5,T,1\n1200.25,T,2\n1500,F,4000\n",
    "measurements": "time,status,count,Last reading,Last good (V),Last checked\n"
    "250.5,F,1,4,4,Mon\n1200.25,F,2,3,3,Tue\n1500,S,4000,5,5,Wed\n",
    "plus signs": "time,count\n250.5,1\n1200.25,2\n1500+,4000\n",
    "greater than": "time,status,count\n250.5,F,1\n1200.25,F,2\n>1500,,4000\n",
    "elapsed times": "time,status,count\n250:30,F,1\n1200:15:00,F,2\n1500:00,S,4000\n",
    "modes for statuses": "time,mode,count\n250.5,short,1\n1200.25,open,2\n1500,Censored,4000\n",
    "formatted empty rows": CLEAN + ",,\n" * 20,
    "JMP intervals": "Time Left,Time Right,Freq\n250.5,250.5,1\n1200.25,1200.25,2\n1500,.,4000\n",
    "full-width digits": CLEAN.replace("250.5", "２５０．５"),
    "Minitab": "Start,End,Frequency\n250.5,250.5,1\n1200.25,1200.25,2\n1500,*,4000\n",
    "xlsx": workbook(
        [["Notes only"]],
        [
            ["Oven 2"],
            [],
            [None, "Time", "Status", "Count"],
            [None, 250.5, "F", 1],
            [None, "1200.25", "F", 2],
            [None, 1500, "S", 4000],
        ],
    ),
}
