"""Records of stepped, ramped and re-read tests, against results computed independently.

All the files are invented.
"""

import json
import re

import pytest

from tests.core.data_files import FILES, assert_agrees, expected_results
from tests.helpers import ssalt

FOLDER = FILES / "steps"
CASES = expected_results(FOLDER)
# The options that the question about each of these files offers.
QUESTIONS = {
    "three-profiles.csv": {"--profile", "--layout"},
    "time-in-step.csv": {"--profile", "--profile-table"},
    "stress-at-failure.csv": {"--profile", "--layout"},
    "read-points.csv": {"--layout"},
}
FINDINGS = {"modes-as-status.csv": "may_be_modes", "curved.csv": "curved"}


def run(case, *more):
    interval = "profile" if "b10_profile_lower" in case else "wald"
    return ssalt("fit", case["file"], *case["args"], *more, "--interval", interval, "--json")


def assert_right(result, case):
    if "exact" in case:
        assert_agrees(result, case["exact"])
    if "failure_rate_bound" in case:
        assert result["failure_rate_bound"] == pytest.approx(case["failure_rate_bound"], rel=1e-4)
    if "b10_profile_lower" in case:
        lower = result["estimates"]["b_life"]["lower"]
        assert lower == pytest.approx(case["b10_profile_lower"], rel=0.01)
    if "fails_check" in case:
        assert result["checks"][case["fails_check"]]["p"] < 0.05
    if "refuses_or_warns_of" in case:
        assert FINDINGS[case["file"]] in [finding["code"] for finding in result["findings"]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_step_file(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    result = run(case)
    if case.keys() & {"asks_about", "or_asks_about"} and case["file"] in QUESTIONS:
        assert result.exit_code == 2
        assert set(re.findall(r"\((--[\w-]+)", result.stderr)) == QUESTIONS[case["file"]]
    else:
        assert result.exit_code == 0, result.stderr
        assert_right(json.loads(result.stdout), case)


@pytest.mark.parametrize("file", ["three-profiles.csv", "read-points.csv"])
def test_the_first_answer_that_is_offered_gives_the_right_result(file, monkeypatch):
    monkeypatch.chdir(FOLDER)
    case = next(case for case in CASES if case["file"] == file)
    actions = re.findall(r'\((--[\w-]+) "?(.*?)"?\)', run(case).stderr)
    first = [f"{option}={value}" for option, value in actions if option == "--profile"]
    assert_right(json.loads(run(case, *first or actions[0]).stdout), case)
