"""Data files that get a question, a note or a refusal."""

import random
import re

import numpy as np
import pytest
from hypothesis import settings

from ssalt_core import InputError
from ssalt_core.reading.questions import AmbiguityError
from tests.core.data_files import GERMAN, SAME, SIDE_BY_SIDE, reading, rows, workbook
from tests.helpers import capacitor, ssalt, ssalt_json


def test_jmps_codes_are_asked_about_and_never_guessed(tmp_path):
    text = "Time,Censor,Pattern ID\n10,0,1\n30,0,1\n25,0,2\n12,0,2\n40,1,2\n"
    given = ["1=1@0,2@20", "2=1@0,3@20"]
    with pytest.raises(AmbiguityError):
        reading(text, given)
    assert [reading(text, given, failed_code=code).failures for code in "01"] == [4, 1]
    (tmp_path / "jmp.csv").write_text(text, "utf-8")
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
        ("time,stress\n5,1\n900,2\n", "every unit follows the profile given"),
        ("time,status,note\n5,F,\n,,oven door opened\n900,F,\n", "Row 3 was passed over"),
        ("time,status\n5,F\ntime,status\n900,F\n", "Row 3 was passed over"),
        ('time,status\n850,F\n"1,200",F\n', "was read as 1200"),
        ("time,status,count\n5,F,1\n900,F,\n", "Row 3 was read as 1 unit"),
        ("id,time\na,5\nb,9\nMean,7\nMax,9\n", "Rows 4 and 5 were passed over as a summary"),
        ("level,time\nmin,5\nmax,9\n", "no status column"),
        ("time,status,Stück\n5,F,3\n900,F,1\n", "If it counts the units"),
        ("time,Ausfall\n5,0\n900,1\n", "If it says which units failed"),
        ("Life, in thousands\nhours\n5\n900\n", "but a title says"),
        ("time,side\n5,F\n900,R\n", "If it says which units failed"),
        ("time,status,hours when last fine\n5,F,2\n900,F,5\n", "give it the role “time_from”"),
        ("Readout time,status\n5,F\n900,F\n", "add a column “last inspected”"),
    ],
)
def test_whatever_is_assumed_or_passed_over_is_said(text, note):
    data = reading(text)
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
        ("time,seen\n5,short\n9,Censored\n", "Row 3, column “seen”: “Censored”"),
        ("time,mode\n5,short\n9,\n", "Row 3, column “mode”: the empty cell"),
        ("time,status\n5,F\n9+,F\n", "“9+” marks a unit still working"),
        ("time\n10:30\n14:05\n", "may be a time of day"),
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
        ("time,n,failed\n5,10,1\n9,10,0\n", '(--column "n=tested")'),
        ("time,time\n1,2\n", "could each be the time"),
        ("time,on test,failed\n100,50,2\n500,48,5\n", "checked again"),
        ("N,time\n1,5\n2,6\n4,7\n5,8\n", '(--column "N=serial")'),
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
        (b"\xd0\xcf\x11\xe0 old", "damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_column(text, message):
    with pytest.raises(InputError) as refusal:
        reading(text)
    assert message in str(refusal.value)
    assert not re.search(r"(?i)\b(re)?name (it|the|just)", str(refusal.value))


@pytest.mark.parametrize(
    ("text", "given", "message"),
    [
        ("time,profile\n5,a\n6,b\n", ["a=1@0"], "no stress profile is given for “b”"),
        ("time\n5\n", ["a=1@0", "b=2@0"], "a column must name each row"),
        ("time\n5\n", ["1@5,2@9"], "start at time 0"),
        ("time\n5\n", ["1@0,2"], "cannot be read at “2”"),
        ("time\n5\n", ["1@0,nan@3"], "needs a stress"),
    ],
)
def test_profiles_that_do_not_fit_the_data(text, given, message):
    with pytest.raises(InputError, match=message):
        reading(text, given)


def test_mangled_files_are_read_or_refused_but_never_crash():
    chance, outcomes = random.Random(0), set()
    pieces = [
        *(bytes([byte]) for byte in b'\0\n\r\t ,;.*"-e#019+:%=\xff'),
        b"inf",
        b"time",
        b"failed",
        b"tested",
        "²٣".encode(),
    ]
    texts = [form for name, form in SAME.items() if name != "xlsx"] + [SIDE_BY_SIDE, GERMAN]
    for _ in range(75 * settings().max_examples):
        original = chance.choice(texts)
        content = bytearray(original.encode() if isinstance(original, str) else original)
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(content) + 1)
            content[at : at + chance.choice([0, 1, 1, 6])] = chance.choice([b"", *pieces])
        try:
            data = reading(bytes(content))
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        assert (data.start <= data.end).all()
        assert np.isfinite(data.start).all()
        assert (data.count > 0).all()
    assert outcomes == {"read", "refused"}
