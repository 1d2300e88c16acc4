"""Seeded random studies for checking the searches. Every third one is extreme."""

import numpy as np
from scipy.special import expit

from ssalt_core import Study
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.study.fields import CRITERIA


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def random_life(random, extreme=False):
    name = str(random.choice(list(DISTRIBUTIONS)))
    if not DISTRIBUTIONS[name].shape_label:
        return {"distribution": name}
    shape = log_uniform(random, *((0.15, 20) if extreme else (0.6, 4)))
    return {"distribution": name, "shape": shape, "shape_known": bool(random.random() < 0.4)}


def random_criterion(random):
    kind = str(random.choice([*CRITERIA, "quantile", "quantile"]))
    if kind == "quantile":
        return {"kind": kind, "probability": log_uniform(random, 0.001, 0.9)}
    if kind == "reliability":
        return {"kind": kind, "time": log_uniform(random, 500, 20_000)}
    return {"kind": kind}


def stepped(seed):
    """A Type-I test of three to five steps, in any order, with or without an end and a floor."""
    random, extreme = np.random.default_rng(seed), seed % 3 == 0
    mild_log_odds = random.uniform(*((-9, 5) if extreme else (-3.5, 1)))
    gain = random.uniform(*((-3, 12) if extreme else (1, 6)))
    points = [
        {"stress": stress, "time": 1000, "probability": float(expit(log_odds))}
        for stress, log_odds in ((85, mild_log_odds), (140, mild_log_odds + gain))
    ]
    stresses = random.uniform(85, 140, random.choice([3, 3, 3, 4, 5]))
    test = {"kind": "type_i", "end_time": 1000 if random.random() < 0.8 else None}
    if random.random() < 0.6:
        test["min_failures_per_step"] = log_uniform(random, 0.5, 12)
    return Study.from_dict(
        {
            "life": random_life(random, extreme),
            "life_stress": {"relation": "arrhenius", "points": points},
            "use_stress": float(random.choice([40, 85, 100, 150] if extreme else [40, 70, 80])),
            "stresses": (np.sort(stresses) if random.random() < 0.6 else stresses).tolist(),
            "units": int(random.integers(20, 200)),
            "criterion": random_criterion(random),
            "test": test,
        }
    )


FACTORS = (("arrhenius", 40, 130, 0.6), ("power", 40, 90, -2.5), ("linear", 1, 2, -1.5))
"""The relation, the use stress, the limit and a typical slope."""
KINDS = ("type_i", "constant", "progressive", "one_shot", "readouts", "free_one_shot")


def _test(random, kind, steps):
    floor = {"min_failures_per_step": random.uniform(1, 6)} if random.random() < 0.5 else {}
    checks = np.linspace(0, 1000, random.integers(7, 12))[1:].tolist()
    removal = {"rule": "survivor_fraction", "amounts": [0.1] * (steps - 1)}
    changes = np.sort(random.uniform(300, 950, steps - 1)).tolist()
    return {
        "type_i": {"kind": "type_i", "end_time": 1000, **floor},
        "constant": {"kind": "constant", "end_time": 1000},
        "progressive": {"kind": "progressive", "removal": removal, **floor},
        "one_shot": {"kind": "one_shot", "inspection_times": checks, "change_times": changes},
        "readouts": {"kind": "type_i", "end_time": 1000, "readout_times": checks, **floor},
        "free_one_shot": {"kind": "one_shot", "end_time": 1000},
    }[kind]


def with_open_stresses(seed, most=4):
    """Any kind of test, with one to three factors whose slopes may be known or have a prior."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    count = random.choice([1, 1, 2, 2, 3])
    relations, use, limit, typical = map(list, zip(*FACTORS[:count], strict=True))
    slopes = (typical * random.uniform(0.6, 1.5, count)).tolist()
    sds = [random.choice([None, None, None, 0, 0.15 * abs(slope)]) for slope in slopes]
    steps = max(sds.count(None) + 1, 2) + (count == 1 and random.random() < 0.4)
    stresses = [list(limit) for _ in range(steps)]
    for factor in range(count):  # each factor is mild in a step of its own, and in some others
        stresses[factor % (steps - 1)][factor] = None
    for _ in range(random.integers(0, most - count + 1)):
        stresses[random.integers(steps - 1)][random.integers(count)] = None
    point = {"stress": limit, "time": 1000, "probability": random.uniform(0.5, 0.999)}
    return Study.from_dict(
        {
            "life": random_life(random),
            "life_stress": {
                "relation": relations,
                "slope": slopes,
                "slope_sd": sds,
                "points": [point],
            },
            "use_stress": use,
            "stresses": stresses,
            "units": int(random.integers(30, 200)),
            "criterion": random_criterion(random),
            "test": _test(random, kind, steps),
        }
    )
