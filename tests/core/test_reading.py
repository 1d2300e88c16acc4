"""Data files as people have them."""

import io
import random

import numpy as np
import openpyxl
import pytest

from ssalt_core import InputError, fit
from ssalt_core.reading import profiles
from ssalt_core.reading.files import read
from ssalt_core.reading.questions import AmbiguityError
from tests.helpers import capacitor, ssalt, ssalt_json

INF = np.inf
STEP = ["105@0,135@800"]
CLEAN = "time,status,count\n250.5,failed,1\n1200.25,failed,2\n1500,running,4000\n"
ROWS = [(250.5, 250.5, 1), (1200.25, 1200.25, 2), (1500, INF, 4000)]


def reading(content, given=STEP, **answers):
    return read(
        content.encode() if isinstance(content, str) else content, profiles.parse(given), **answers
    )


def rows(content, given=STEP, **answers):
    data = reading(content, given, **answers).data
    return sorted(zip(data.start.tolist(), data.end.tolist(), data.count.tolist(), strict=True))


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
    "own words": "Unit,Hours on test,Test result,Quantity\n"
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
    one, other = (
        fit(reading(each, []).data, "exponential", "arrhenius", 50) for each in (text, celsius)
    )
    assert one.slope == pytest.approx(other.slope)
    assert "converted from K" in one.warnings[0]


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
            reading(f"time,{name}\n90,{low}\n10,{high}\n", []).data, "exponential", "arrhenius", 50
        ).slope

    assert slope(header, *stresses) == pytest.approx(slope("stress", 100, 150))


def test_a_studys_labels_change_no_number_but_its_time_unit_must_agree():
    text = b"time (hours)\n300\n800\n900\n950\n"
    fits = [
        fit(read(text, {}, study=capacitor(stress_unit=unit)).data, "exponential", "arrhenius", 85)
        for unit in ("°C", "K")
    ]
    assert fits[0].slope == fits[1].slope
    with pytest.raises(InputError, match="Give both in one unit"):
        read(text.replace(b"hours", b"min"), {}, study=capacitor())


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
    assert not reading(text).data.notes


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
    found, expected = (reading(each, []).data for each in (file.getvalue(), clean))
    assert rows(file.getvalue(), []) == rows(clean, [])
    assert found.profile.tolist() == expected.profile.tolist()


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
    data = reading(f"{header}\n10,10,3,35\n20,10,0,45\n", []).data
    assert (data.units, data.failures, data.tested_stresses.tolist()) == (20, 3, [35, 45])
    assert rows(f"{header}\n10,10,3,35\n20,10,0,45\n", []) == [
        (0, 10, 3),
        (10, INF, 7),
        (20, INF, 10),
    ]


def test_jmps_codes_are_asked_about_and_never_guessed(tmp_path):
    text = "Time,Censor,Pattern ID\n10,0,1\n30,0,1\n25,0,2\n12,0,2\n40,1,2\n"
    given = ["1=1@0,2@20", "2=1@0,3@20"]
    with pytest.raises(AmbiguityError):
        reading(text, given)
    assert [reading(text, given, failed_code=code).data.failures for code in "01"] == [4, 1]
    (tmp_path / "jmp.csv").write_text(text)
    command = [
        "fit",
        tmp_path / "jmp.csv",
        "--distribution=exponential",
        "--relation=linear",
        "--use-stress=0",
    ]
    command += [f"--profile={profile}" for profile in given]
    assert (ssalt(*command).exit_code, "--failed-code 0" in ssalt(*command).stderr) == (2, True)
    assert ssalt_json(*command, "--failed-code=0")[0]["failures"] == 4


@pytest.mark.parametrize(
    "text",
    [
        "time;status\n1,250;F\n2,500;F\n",
        "time;status\n1.250;F\n2.500;F\n",
        'time,status\n"1,250",F\n12,F\n',
    ],
)
def test_a_doubtful_decimal_mark_is_asked_about(text):
    with pytest.raises(AmbiguityError, match="row 2"):
        reading(text)
    assert {1.25, 1250} <= {
        row[0] for mark in ("point", "comma") for row in rows(text, decimal=mark)
    }


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("time\n5\n900\n", "every unit was taken to have failed"),
        ("5\n900\n", "no header"),
        ("Inspection time,Result\n5,fail\n5,pass\n900,fail\n", "some time before"),
        ("time,stress,humidity\n5,1,50\n900,2,85\n", "only one stress"),
        ("time,status,note\n5,F,\n,,oven door opened\n900,F,\n", "Row 3 was passed over"),
        ("time,status\n5,F\ntime,status\n900,F\n", "Row 3 was passed over"),
        ('time,status\n850,F\n"1,200",F\n', "was read as 1200"),
        ("time,status,count\n5,F,1\n900,F,\n", "Row 3 was read as 1 unit"),
        ("id,time\na,5\nb,9\nMean,7\nMax,9\n", "Rows 4 and 5 were passed over as a summary"),
        ("level,time\nmin,5\nmax,9\n", "no status column"),
        ("time,status,Stück\n5,F,3\n900,F,1\n", "If it counts the units"),
        ("time,Ausfall\n5,0\n900,1\n", "If it says which units failed"),
        ("time,side\n5,F\n900,R\n", "If it says which units failed"),
        ("time,status,hours when last fine\n5,F,2\n900,F,5\n", "name it “last inspected”"),
        ("Readout time,status\n5,F\n900,F\n", "add a column “last inspected”"),
    ],
)
def test_whatever_is_assumed_or_passed_over_is_said(text, note):
    data = reading(text).data
    assert data.failures == 2
    assert note in " ".join(data.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n5,F\n\nabc,F\n", "Row 4, column “time”: “abc” is not a number"),
        ("time,status\n5,F\n,F\n", "Row 3, column “time”: the empty cell"),
        ("time,status\n-5,F\n", "Row 2, column “time”: “-5” is negative"),
        ("time,status\n0,F\n", "dead on arrival"),
        ("time,status\n1e999,F\n", "Row 2, column “time”"),
        ("time,status\n5,maybe\n", "Row 2, column “status”: “maybe” is not a status"),
        ("time,status\n5,\n", "Row 2, column “status”"),
        ("time,status\n5,0\n6,1\n7,5\n", "column “status”"),
        ("time,status\n2026-03-01 10:00,F\n", "is a date"),
        ("time,status\n5 h,F\n30 min,F\n", "Row 3, column “time”"),
        ("time,status\n5,5,F\n", "Row 2 has 3 cells"),
        ('time,status,note\n5,F,"oops\n6,F,x\n7,F,y\n', "Row 2 opens a quote"),
        ("time,status,count\n5,F,2.5\n", "Row 2, column “count”"),
        ("time,status,count\n5,F,n/a\n", "“n/a” is not a number of units"),
        ("lot,time\nA,5\nA total,5\nB,9\n", "Row 3 is labelled “A total”"),
        ("time,mode\n5,short\n9,Censored\n", "Row 3, column “mode”: “Censored”"),
        ("Failure time\tSuspension time\n5\t\n\t9\n", "Row 3 has its time in the column"),
        ("time,tested,% failed\n5,10,20\n", "none says how many failed"),
        ("Inspection time,Failed,Removed\n5,1,2\n9,3,4\n", "checked again and again"),
        pytest.param(
            workbook([["Notes"]], [["time", "status"], [-5, "F"]]),
            "In the sheet “Sheet2”: Row 2",
            id="sheet",
        ),
        ("start,end\n9,5\n", "Row 2, column “start”"),
        ("time,status,time_from\n9,failed,5\n", "failed_by"),
        ("time,tested,failed\n5,3,4\n", "more than the number tested"),
        ("time,n,failed\n5,10,1\n9,10,0\n", "Name it “tested” or “count”"),
        ("time,time\n1,2\n", "could each be the time"),
        ("time,on test,failed\n100,50,2\n500,48,5\n900,43,9\n", "checked again"),
        ("N,time\n1,5\n2,6\n4,7\n5,8\n", "Name it “count” or “id”"),
        ("Start time,End time,Status\n0,100,F\n", "when it went on test"),
        ("Last inspected (days),Time (h),State\n1,100,F\n", "Give both in one unit"),
        ("status,time,comment\nF,1,200,\n", "Row 2 has 4 cells"),
        ("time\tstatus\n85\tF\n1.450\tF\n2.000\tS\n", "decimal mark"),
        pytest.param(
            workbook([["time", "count"], [5, "=3*4"]]),
            "Row 2, column “count”: “=3*4”",
            id="formula",
        ),
        ("a,b\n1,2\n", "No column of times"),
        ("time,status\n", "no rows of data"),
        ("", "empty"),
        (capacitor().to_json(), "like a study file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 old", "Save it as"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_column(text, message):
    with pytest.raises(InputError) as refusal:
        reading(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        ("time\n5\n", [], "do not say what stress"),
        ("time,profile\n5,a\n6,b\n", ["a=1@0"], "no stress profile is given for “b”"),
        ("time\n5\n", ["a=1@0", "b=2@0"], "need a column “profile”"),
        ("time\n5\n", ["1@5,2@9"], "start at time 0"),
        ("time\n5\n", ["1@0,2"], "must read"),
        ("time\n5\n", ["1@0,nan@3"], "needs a stress"),
    ],
)
def test_profiles_that_do_not_fit_the_data(text, given, message):
    with pytest.raises(InputError, match=message):
        reading(text, given)


def test_mangled_files_are_read_or_refused_but_never_crash():
    chance, outcomes = random.Random(0), set()
    pieces = [
        *(bytes([byte]) for byte in b'\0\n\r\t ,;.*"-e#019\xff'),
        b"inf",
        b"time",
        b"failed",
        b"tested",
        "²٣".encode(),
    ]
    for _ in range(3000):
        original = chance.choice(list(SAME.values()))
        content = bytearray(original.encode() if isinstance(original, str) else original)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(content) + 1)
            content[at : at + chance.choice([0, 1, 1, 6])] = chance.choice([b"", *pieces])
        try:
            data = reading(bytes(content)).data
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        assert (data.start <= data.end).all()
        assert np.isfinite(data.start).all()
        assert (data.count > 0).all()
    assert outcomes == {"read", "refused"}
