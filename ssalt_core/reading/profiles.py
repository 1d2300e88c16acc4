"""Stress profiles as users give them, and which rows each belongs to."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.planning.schedule import Profile
from ssalt_core.reading.table import Table
from ssalt_core.text import listing, quoted

Step = tuple[str, float, float]
"""A profile's name, a stress, and the time from which it holds."""


class MissingProfileError(InputError):
    def __init__(self, message: str, names: list[str]) -> None:
        self.names = names
        super().__init__(message)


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
    steps = zip(profile.stresses, (0.0, *profile.change_times), strict=True)
    return (f"{name}=" if name else "") + ",".join(
        f"{stress!r}@{start!r}" for stress, start in steps
    )


def to_steps(profiles: Mapping[str, Profile]) -> list[Step]:
    return [
        (name, stress, start)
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
            raise InputError(
                f"{which} must start at time 0, and its later steps at increasing times."
            )
        profiles[name] = Profile(stresses, starts[1:])
    return profiles


def _key(name: str) -> str:
    try:
        return f"{float(name.replace(',', '.')):.12g}"
    except ValueError:
        return " ".join(name.casefold().split())


def assign(
    table: Table, given: Mapping[str, Profile]
) -> tuple[Array, dict[str, Profile], dict[str, str]]:
    """Each row's profile, the profiles, and the meaning of the column that told them apart."""
    places = {_key(name): place for place, name in enumerate(given)}
    for role in ("profile", "stress"):
        if role not in table.columns:
            continue
        texts = table.texts(role)
        keys = {text: _key(text) for text in dict.fromkeys(texts)}
        if given and (set(keys.values()) <= set(places)):
            return (
                np.array([places[keys[text]] for text in texts]),
                dict(given),
                {role: "name of the profile"},
            )
        is_shared = len(given) == 1 and (len(set(keys.values())) == 1 or role == "stress")
        if role == "profile" and not is_shared and (given or "stress" not in table.columns):
            table.refuse(
                role, np.array([not text for text in texts]), "names no profile. Fill it in."
            )
            missing = [text for text, key in keys.items() if key not in places]
            row = table.rows[texts.index(missing[0])][0]
            raise MissingProfileError(
                f"Row {row}, column {quoted(table.columns[role].header)}: no stress profile is "
                f"given for {listing(map(quoted, missing[:8]))}. Give the stresses and change "
                "times of each, by name.",
                missing[: limits.PROFILES],
            )
    stepped = any(profile.change_times for profile in given.values())
    if "stress" in table.columns and not stepped:
        return _constant(table)
    if len(given) == 1:
        if "stress" in table.columns:
            header = quoted(table.columns["stress"].header)
            table.notes.append(
                f"The column {header} was not used: every unit follows the profile given."
            )
        return np.zeros(len(table.rows), np.intp), dict(given), {}
    if given:
        raise InputError(
            "With several profiles, the data need a column “profile” that names each row's."
        )
    raise MissingProfileError(
        "The data do not say what stress the units saw. Give the stress profile, or add a column "
        "“stress”.",
        [""],
    )


def _constant(table: Table) -> tuple[Array, dict[str, Profile], dict[str, str]]:
    stresses = table.values("stress")
    table.refuse("stress", ~np.isfinite(stresses), "is not a stress. Fill it in.")
    distinct, index = np.unique(stresses, return_inverse=True)
    if len(distinct) > limits.PROFILES:
        raise InputError(
            f"There can be at most {limits.PROFILES:,} different stresses. Round them."
        )
    profiles = {repr(stress).removesuffix(".0"): Profile((stress,)) for stress in distinct.tolist()}
    return index, profiles, {"stress": "a constant stress, held from the start"}
