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
    odds = random.uniform(*((-9, 5) if extreme else (-3.5, 1)))
    gain = random.uniform(*((-3, 12) if extreme else (1, 6)))
    points = [
        {"stress": stress, "time": 1000, "probability": float(expit(log_odds))}
        for stress, log_odds in ((85, odds), (140, odds + gain))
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
