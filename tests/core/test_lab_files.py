"""Files as people keep them, against results that were computed independently.

The public ones are not ours to ship, so all are read from beside the checkout.
"""

import json

import pytest

from tests.core.data_files import assert_agrees
from tests.helpers import ROOT, ssalt

FOLDER = ROOT.parent / "shared" / "lab-files"
if not FOLDER.exists():
    pytest.skip("the lab files are not here", allow_module_level=True)
LINES = [json.loads(line) for line in (FOLDER / "expected.jsonl").read_text("utf-8").splitlines()]


@pytest.mark.parametrize("line", LINES, ids=lambda line: line["file"])
def test_a_lab_file(line):
    run = ssalt("fit", FOLDER / line["file"], *line["args"], "--interval=wald", "--json")
    if "refuses_or_warns_of" in line:
        said = run.stderr if run.exit_code else " ".join(json.loads(run.stdout)["warnings"])
        assert line["refuses_or_warns_of"] in said.replace(line["file"], "")
        return
    assert run.exit_code == 0, run.stderr
    found = json.loads(run.stdout)
    if "failure_rate_bound" in line:
        assert found["failure_rate_bound"] == pytest.approx(line["failure_rate_bound"], rel=1e-4)
        return
    assert_agrees(found, line["exact"])
    assert found["modes"].keys() == line.get("modes", {}).keys()
    for name, exact in line.get("modes", {}).items():
        assert_agrees(found["modes"][name], exact)
    assert line.get("time_unit_has", "") in (found["time_unit"] or "")
    assert line.get("warns_of", "") in " ".join(found["warnings"])
