"""Lists and summaries give the right fit once the user has given their columns' roles."""

import pytest

from tests.core.data_files import FILES, assert_agrees, expected_results
from tests.helpers import ssalt_json

FOLDER = FILES / "everyday"
CASES = {case["file"]: case for case in expected_results(FOLDER)}


def fitted(file, roles, *options):
    options = [*CASES[file]["args"], *(f"--column={role}" for role in roles), *options]
    [result] = ssalt_json("fit", FOLDER / file, *options, "--interval=wald")
    return result


@pytest.mark.parametrize(
    ("file", "roles", "options"),
    [
        ("failure-hours.csv", ["Failure hours=time"], []),
        ("level-numbers.csv", ["stress_value=stress", "stress_level=ignore"], []),
        ("prefixed-ovens.csv", ["C135=time@135", "C155=time@155", "C175=time@175"], []),
        ("mode-zero.csv", ["Failure mode=status"], ["--failed-code=1"]),
    ],
)
def test_a_list_of_lives(file, roles, options):
    assert_agrees(fitted(file, roles, *options), CASES[file]["exact"])


def test_a_qualification_summary_counts_every_device():
    file = "qualification-summary.csv"
    result = fitted(file, ["A=tested", "B=failed", "C=stress", "D=time"])
    assert (result["units"], result["failures"]) == (150, 0)
    assert result["failure_rate_bound"] == pytest.approx(CASES[file]["failure_rate_bound"], 1e-4)


@pytest.mark.parametrize(("mode", "other"), [("seal", "coil"), ("coil", "seal")])
def test_each_mode_of_a_file_with_a_time_for_each(mode, other):
    file = "a-time-for-each-mode.csv"
    roles = [f"{mode}_hours=time", f"{mode}_event=status"]
    ignored = [f"{other}_hours=ignore", f"{other}_event=ignore"]
    assert_agrees(fitted(file, roles + ignored), CASES[file]["modes"][mode])
