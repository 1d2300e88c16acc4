"""Records of stepped, ramped and re-read tests, against results computed independently.

All the files are invented.
"""

import json
import re

import pytest

from tests.core.data_files import FILES, assert_agrees
from tests.helpers import ssalt

FOLDER = FILES / "steps"
LINES = [json.loads(line) for line in (FOLDER / "expected.jsonl").read_text("utf-8").splitlines()]
ASKED = {"three-profiles.csv", "time-in-step.csv", "stress-at-failure.csv", "read-points.csv"}


def run(line, *more):
    interval = "profile" if "b10_profile_lower" in line else "wald"
    return ssalt("fit", line["file"], *line["args"], *more, "--interval", interval, "--json")


def assert_right(found, line):
    if "exact" in line:
        assert_agrees(found, line["exact"])
    if "failure_rate_bound" in line:
        assert found["failure_rate_bound"] == pytest.approx(line["failure_rate_bound"], rel=1e-4)
    if "b10_profile_lower" in line:
        lower = found["estimates"]["b_life"]["lower"]
        assert lower == pytest.approx(line["b10_profile_lower"], rel=0.01)
    if "fails_check" in line:
        assert found["checks"][line["fails_check"]]["p"] < 0.05
    assert line.get("refuses_or_warns_of", "") in " ".join(found["warnings"])


@pytest.mark.parametrize("line", LINES, ids=lambda line: line["file"])
def test_a_step_file(line, monkeypatch):
    monkeypatch.chdir(FOLDER)
    result, word = run(line), line.get("asks_about") or line.get("or_asks_about")
    if word and line["file"] in ASKED:
        assert result.exit_code == 2
        assert word in re.sub("“.*?”", "", result.stderr.replace(line["file"], ""))
        assert "(--" in result.stderr
    else:
        assert result.exit_code == 0, result.stderr
        assert_right(json.loads(result.stdout), line)


@pytest.mark.parametrize("file", ["three-profiles.csv", "read-points.csv"])
def test_the_first_answer_that_is_offered_gives_the_right_result(file, monkeypatch):
    monkeypatch.chdir(FOLDER)
    line = next(line for line in LINES if line["file"] == file)
    offered = re.findall(r'\((--[\w-]+) "?(.*?)"?\)', run(line).stderr)
    first = [f"{option}={value}" for option, value in offered if option == "--profile"]
    assert_right(json.loads(run(line, *first or offered[0]).stdout), line)
