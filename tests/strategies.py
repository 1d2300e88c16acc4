"""Hypothesis strategies for valid studies."""

import math

import numpy as np
from hypothesis import strategies as st
from scipy.special import expit

from ssalt_core import Study
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.relations import RELATIONS
from ssalt_core.model.test_plan import WITHDRAWAL_RULES
from ssalt_core.study.fields import CRITERIA


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def times(end, count):
    """`count` increasing times before the end."""
    ticks = st.lists(st.integers(1, 99), min_size=count, max_size=count, unique=True)
    return ticks.map(lambda chosen: [end * tick / 100 for tick in sorted(chosen)])


@st.composite
def kinds_of_test(draw, steps, end, exponential):
    kind = draw(st.sampled_from(["type_i", "progressive", "one_shot", "constant"]))
    test = {"kind": kind}
    if kind in ("type_i", "constant"):
        test["end_time"] = draw(st.sampled_from([end, end, None]))
    if kind == "type_i" and test["end_time"] and draw(st.booleans()):
        test["readout_times"] = [*draw(times(end, draw(st.integers(1, 6)))), end]
    if kind == "progressive":
        rule = draw(st.sampled_from(WITHDRAWAL_RULES))
        amount = st.integers(0, 2) if rule == "count" else st.floats(0, 0.1)
        test["removal"] = {"rule": rule, "amounts": [draw(amount) for _ in range(steps - 1)]}
        test["conditional"] = exponential and rule == "survivor_fraction" and draw(st.booleans())
    if kind in ("type_i", "progressive") and draw(st.integers(0, 3)) == 0:
        test["min_failures_per_step"] = draw(st.floats(0.5, 5))
    if kind == "one_shot" and draw(st.integers(0, 3)) == 0:
        test["end_time"] = end
    elif kind == "one_shot":
        test["inspection_times"] = [*draw(times(end, draw(st.integers(1, 5)))), end]
        test["change_times"] = draw(times(end, steps - 1))
    return test


@st.composite
def studies(draw, extreme=False, most_steps=4):
    """Everyday studies or, with `extreme`, anything within the stated ranges."""
    name = draw(st.sampled_from(list(DISTRIBUTIONS)))
    life = {"distribution": name}
    if DISTRIBUTIONS[name].shape_label:
        life["shape"] = draw(log_uniform(0.1, 30) if extreme else log_uniform(0.6, 4))
        life["shape_known"] = draw(st.booleans())
    end = draw(log_uniform(1e-6, 1e9))
    mild_log_odds = draw(st.floats(-13, 5) if extreme else st.floats(-2.5, 0.5))
    gain = draw(st.floats(-3, 15) if extreme else st.floats(1, 4))
    points = [
        {"stress": stress, "time": end, "probability": float(expit(log_odds))}
        for stress, log_odds in ((85, mild_log_odds), (140, mild_log_odds + gain))
    ]
    steps = draw(st.integers(2, most_steps))
    criterion = {"kind": draw(st.sampled_from(CRITERIA))}
    if criterion["kind"] == "quantile":
        criterion["probability"] = draw(st.floats(0.001, 0.9))
    if criterion["kind"] == "reliability":
        criterion["time"] = end * draw(log_uniform(0.5, 20))
    data = {
        "title": draw(st.none() | st.text(max_size=20)),
        "life": life,
        "life_stress": {"relation": draw(st.sampled_from(list(RELATIONS))), "points": points},
        "use_stress": draw(st.sampled_from([40, 70, 85, 150] if extreme else [40, 70])),
        "stresses": np.linspace(85, 140, steps)[:: draw(st.sampled_from([1, 1, -1]))].tolist(),
        "units": draw(st.integers(20, 200)),
        "criterion": criterion,
        "test": draw(kinds_of_test(steps, end, name == "exponential")),
    }
    if criterion["kind"] not in ("determinant", "trace") and draw(st.integers(0, 3)) == 0:
        data["target"] = {"standard_error": draw(log_uniform(0.02, 1))}
    return Study.from_dict(data)
