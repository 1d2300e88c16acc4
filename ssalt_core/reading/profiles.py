"""Stress profiles as users give them: as text, or as a table of steps."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.planning.schedule import Profile
from ssalt_core.text import quoted

Step = tuple[str, float, float]
"""A profile's name, a stress, and the time from which it holds."""


def parse(texts: Iterable[str]) -> dict[str, Profile]:
    """From texts such as "2.25@0,2.44@96" or "hot=125@0"."""
    steps: list[Step] = []
    names = []
    for text in texts:
        name, _, body = text.rpartition("=")
        names.append(name.strip().casefold())
        try:
            for step in body.split(","):
                stress, _, start = step.partition("@")
                steps.append(
                    (name, float(stress), float(start or (0 if "," not in body else "none")))
                )
        except ValueError:
            raise InputError(
                f"The profile {quoted(text)} must read [NAME=]STRESS@0,STRESS@TIME,…, such as "
                "105@0,135@885."
            ) from None
    if len(set(names)) < len(names):
        raise InputError("Several profiles need a different name each, as in NAME=105@0,135@885.")
    return from_steps(steps)


def to_text(name: str, profile: Profile) -> str:
    steps = ",".join(f"{stress!r}@{start!r}" for _, stress, start in to_steps({name: profile}))
    return f"{name}={steps}" if name else steps


def to_steps(profiles: Mapping[str, Profile]) -> list[Step]:
    return [
        (name, stress[0], start)
        for name, profile in profiles.items()
        for stress, start in zip(profile.stresses, (0.0, *profile.change_times), strict=True)
    ]


def from_steps(steps: Iterable[Step]) -> dict[str, Profile]:
    grouped = defaultdict(list)
    for name, stress, start in steps:
        grouped[name.strip()].append((float(stress), float(start)))
    if len(grouped) > limits.PROFILES:
        raise InputError(f"There can be at most {limits.PROFILES:,} profiles.")
    profiles = {}
    for name, pairs in grouped.items():
        stresses, starts = zip(*pairs, strict=True)
        which = f"The profile {quoted(name)}" if name else "The profile"
        if len(pairs) > limits.PROFILE_STEPS:
            raise InputError(f"{which} has more than {limits.PROFILE_STEPS} steps. Merge some.")
        if not all(abs(value) <= limits.MAGNITUDE for value in (*stresses, *starts)):
            raise InputError(f"{which} needs a stress and a start time in every step.")
        if starts[0] != 0 or (np.diff(starts) < 0).any():
            raise InputError(f"{which} must start at time 0, and its later steps in order of time.")
        profiles[name] = Profile(tuple((stress,) for stress in stresses), starts[1:])
    return profiles
