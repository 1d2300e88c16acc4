"""The processor time of each tab, for studies at the limits. A star marks each job refused."""

import time

import numpy as np

from benchmarks.studies import CAPACITOR, TWO_FACTORS
from pages.ui.design_page import TABS
from pages.ui.navigation import home_of
from tests.dashboard.driving import in_tab, opened, shown

TARGET = {"target": {"precision_factor": 1.5, "chance": 0.8}}  # not met, so remedies are sought
TEN_STEPS = {"stresses": np.linspace(105, 135, 10).tolist(), "test.min_failures_per_step": 1}
READOUTS = {"test.readout_times": np.linspace(2, 1000, 500).tolist()}
RANGES = {"life.shape": [1.5, 3], "life_stress.points.0.probability": [0.2, 0.4]}
STUDIES = {
    "ten steps, 500 readouts": TEN_STEPS | READOUTS,
    "the same, robust": TEN_STEPS | READOUTS | {"robust": {"rule": "worst_case", "ranges": RANGES}},
    "nine open stresses": TEN_STEPS | {"stresses": [None] * 9 + [135]},
    "two factors, 500 readouts": TWO_FACTORS | READOUTS,
    "one-shot, five steps, free times": {
        "stresses": np.linspace(105, 135, 5).tolist(),
        "test": {"kind": "one_shot", "end_time": 1000},
    },
    "a million units": {"units": 10**6, "target": {"precision_factor": 1.003, "chance": 0.8}},
}

if __name__ == "__main__":
    for name, changes in STUDIES.items():
        study, times, app = CAPACITOR.changed(TARGET | changes), [], None
        for tab in TABS:
            start, page = time.process_time(), home_of(study)
            app = in_tab(app, page, tab) if app else opened(page, study)
            refused = "*" * shown(app).count("too long for a page")
            times.append(f"{tab} {time.process_time() - start:.1f} s{refused}")
        print(f"{name}: {', '.join(times)}", flush=True)
