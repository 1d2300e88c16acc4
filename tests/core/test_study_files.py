"""Study files through the command: bad ones name the field and the remedy; odd ones open."""

import json
import subprocess
import sys

import pytest

from ssalt_core import InputError, Study, load_study, plan
from ssalt_core.study import paths
from ssalt_core.study.typed import parse_numbers
from tests.helpers import ROOT, TESTS, capacitor, ssalt, ssalt_json, written

BAD = [
    ({"use_stres": 85}, "use_stres: is not a field. Did you mean use_stress?"),
    ({"test.end_tme": 5}, "test.end_tme: is not a field. Did you mean end_time?"),
    ({"test.end_time": -5}, "test.end_time: must be more than 0, not -5."),
    ({"test.end_time": "1,000 h"}, "test.end_time: must be a plain number"),
    ({"test.kind": "type_1"}, "test.kind: must be type_i, progressive, one_shot, constant"),
    ({"life.shape": float("nan")}, "life.shape: must be a finite number"),
    ({"life.shape": None}, "life.shape: is missing"),
    ({"life.distribution": "Wiebull"}, "Did you mean weibull?"),
    (
        {"life_stress.points.0.probability": 1},
        "life_stress.points.0.probability: must be a share below 1",
    ),
    ({"life_stress.intercept": 3}, "life_stress: needs one of"),
    ({"test.readout_times": [700, 300, 1000]}, "test.readout_times: must be in increasing order"),
    ({"test.readout_times": [300, 900]}, "test.readout_times: must finish at the end time"),
    ({"test.change_times": [1200]}, "test.change_times: must come before the test ends"),
    ({"test.change_times": [1, 2]}, "test.change_times: needs 1 value"),
    (
        {"life_stress.relation": "power", "use_stress": 0},
        "use_stress: is 0, but the power law needs",
    ),
    ({"stresses.0": -300}, "stresses.0: is -300, but the Arrhenius relation needs"),
    ({"stresses": [100] * 11}, "stresses: must hold at most 10"),
    ({"units": True}, "units: must be a number"),
    ({"units": 2.5}, "units: must be a whole number"),
    ({"format": 2, "new_field": 1}, "Update ssalt"),
    ({"criterion.probability": None}, "criterion.probability: is missing"),
    (
        {"criterion": {"kind": "trace"}, "target.standard_error": 1},
        "target: needs a variance criterion",
    ),
    ({"test": TESTS["constant"] | {"allocation": [0.5, 0.4]}}, "test.allocation: must add up to 1"),
    ({"test": TESTS["count"], "units": 6}, "test.removal.amounts: withdraw 6 of 6"),
    ({"test": TESTS["count"] | {"conditional": True}}, "test.conditional: needs the exponential"),
    ({"robust": {"rule": "average", "ranges": {"life.shap": [1, 2]}}}, "Did you mean life.shape?"),
    ({"robust": {"rule": "average", "ranges": {"life.shape": [-1, 2]}}}, "reaches life.shape = -1"),
]


@pytest.mark.parametrize(("changes", "message"), BAD, ids=[message[:40] for _, message in BAD])
def test_a_bad_field_is_named(changes, message, tmp_path):
    data = capacitor().to_dict()
    for path, value in changes.items():
        paths.put(data, path, value)
    result = ssalt("plan", written(tmp_path, data, "bad.json"), "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "bad.json" in result.stderr
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"units": 5,\n "life": }', "line 2, column 10"),
        ('{"units": 5,}', "Remove the comma"),
        ("{“units”: 5}", "straight double quotes"),
        ('{"units": 5, "units": 6}', "given twice"),
        ("[1]", "one group of fields"),
        ("", "empty"),
        ('{"units": ' + "9" * 5000 + "}", "units:"),
    ],
    ids=range(7),
)
def test_broken_json(text, message, tmp_path):
    (tmp_path / "study.json").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        load_study(tmp_path / "study.json")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
def test_any_editors_encoding_opens(encoding, tmp_path):
    (tmp_path / "study.json").write_bytes(
        capacitor().to_json().replace("\n", "\r\n").encode(encoding)
    )
    assert load_study(tmp_path / "study.json") == capacitor()


def test_a_japanese_code_page_opens(tmp_path):
    study = capacitor(title="代表的なコンデンサの寿命試験", stress_unit="℃")
    (tmp_path / "study.json").write_bytes(study.to_json().encode("cp932"))
    assert plan(load_study(tmp_path / "study.json")).value == plan(study).value


def test_a_missing_file_is_bad_input(tmp_path):
    result = ssalt("plan", tmp_path / "none.json")
    assert result.exit_code == 2
    assert "none.json: The file cannot be read" in result.stderr


def test_the_example_for_a_person_and_for_a_program():
    file = ROOT / "examples" / "capacitor.json"
    assert "Run 110 units at 105 °C. Raise to 135 °C at 885 h" in ssalt("plan", file).stdout
    [answer] = ssalt_json("plan", file)
    assert answer == plan(load_study(file)).to_dict()
    assert (answer["units_needed"], round(answer["value"], 4)) == (
        pytest.approx(106, abs=4),
        7.6108,
    )


def test_a_study_keeps_the_form_it_was_given():
    data = json.loads((ROOT / "examples" / "capacitor.json").read_text("utf-8"))
    assert Study.from_dict(data).to_dict() == data


def test_planning_does_not_import_streamlit():
    command = [sys.executable, "-X", "importtime", "-m", "ssalt_core", "plan", "examples/hu.json"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, errors="replace", check=True)
    assert "ssalt_core.planning" in run.stderr
    assert "streamlit" not in run.stderr


@pytest.mark.parametrize(
    "typed", ["250, 500, 1000", "250,500,1000", "250 500; 1e3", "[250, 500, 1000,]"]
)
def test_typed_lists(typed):
    assert parse_numbers(typed) == [250, 500, 1000]


@pytest.mark.parametrize("typed", ["1,000", "250, 1,500", "0,5; 1,5", "ten", "nan"])
def test_an_ambiguous_list_is_refused(typed):
    with pytest.raises(InputError):
        parse_numbers(typed)
