"""Every reference case, computed independently by another derivation, through the command."""

import numpy as np
import pytest

from tests.helpers import ROOT, reference, ssalt_json, written

SOURCES = sorted(path.stem for path in (ROOT / "tests" / "reference").glob("*.jsonl"))


@pytest.mark.parametrize("source", SOURCES)
def test_reference_cases(source, tmp_path):
    cases = reference(source)
    files = [written(tmp_path, case["study"], f"{i}.json") for i, case in enumerate(cases)]
    for case, answer in zip(cases, ssalt_json("plan", *files), strict=True):
        if case["exact"] is None:
            assert answer["status"] == "no_optimum", case["name"]
            assert answer["reason"]
            continue
        tolerances = {
            "value": {"rel": 1e-5, "abs": 0},
            "change_times": {"rel": 1e-3},
            "step_duration": {"rel": 1e-3},
            "allocation": {"abs": 1e-3},
            "expected_failures": {"abs": 2e-3 * case["study"]["units"]},
            "units_needed": {"abs": 0},
            "duration": {"rel": 1e-3},
            "end_time": {"rel": 1e-6},
            "acceleration_factor": {"rel": 1e-6},
            "chance_of_passing": {"abs": 1e-6},
        }
        if source.startswith(("lab", "profiles", "use")) and answer["status"] == "optimal":
            tolerances["value"] = {"rel": 1e-4, "abs": 0}  # as good as those references are
        if chosen := case["exact"].pop("stresses", None):
            assert np.ravel(answer["stresses"]) == pytest.approx(np.ravel(chosen), abs=0.1)
        for name, exact in case["exact"].items():
            assert answer[name] == pytest.approx(exact, **tolerances[name]), (case["name"], name)
