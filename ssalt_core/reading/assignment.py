"""Which stress profile each row belongs to."""

import unicodedata
from collections.abc import Mapping

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.planning.schedule import Profile
from ssalt_core.reading.measures import measures
from ssalt_core.reading.table import Table
from ssalt_core.text import listing, quoted


def _key(name: str) -> str:
    try:
        return f"{float(name.replace(',', '.')):.12g}"
    except ValueError:
        return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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
            raise InputError(
                f"Row {row}, column {quoted(table.columns[role].header)}: no stress profile is "
                f"given for {listing(map(quoted, missing[:8]))}. Give the stresses and change "
                "times of each, by name.",
            )
    stepped = any(profile.change_times for profile in given.values())
    if "stress" in table.columns and not stepped:
        if given:
            table.notes.append(
                "The stresses are those of the data's own column, not of the profile given."
            )
        return _constant(table)
    if len(given) == 1:
        if "profile" in table.columns and next(iter(given)):
            table.notes.append(
                f"The data name another profile, but were given {quoted(next(iter(given)))}."
            )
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
    raise InputError(
        "The data do not say what stress the units saw. Give the stress profile, or add a column "
        "“stress”.",
    )


def _constant(table: Table) -> tuple[Array, dict[str, Profile], dict[str, str]]:
    stresses = measures(table, "stress")
    table.refuse(
        "stress",
        ~np.isfinite(stresses),
        "is not a stress. If the stress was stepped, give the profile; otherwise fill the cell in.",
    )
    distinct, index = np.unique(stresses, return_inverse=True)
    if len(distinct) > limits.PROFILES:
        raise InputError(
            f"There can be at most {limits.PROFILES:,} different stresses. Round them."
        )
    times = measures(table, "time")
    order = np.argsort(times, kind="stable")
    if 1 < len(distinct) < len(set(times.tolist())) and (np.diff(stresses[order]) >= 0).all():
        table.notes.append(
            "The stress rises with the time in every row, as in a step-stress test. If it was "
            "one, give its profile: without one, each unit is taken to have stayed at its own "
            "stress from the start."
        )
    profiles = {
        repr(stress).removesuffix(".0"): Profile(((stress,),)) for stress in distinct.tolist()
    }
    return index, profiles, {"stress": "a constant stress, held from the start"}
