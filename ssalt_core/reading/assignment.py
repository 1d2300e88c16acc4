"""Which stress profile each row belongs to."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ssalt_core import limits
from ssalt_core.arrays import Array
from ssalt_core.errors import InputError
from ssalt_core.findings import alarm, caution, note
from ssalt_core.inference.data import CONSTANT, StressColumn
from ssalt_core.inference.factors import constant_profiles
from ssalt_core.model import Profile
from ssalt_core.reading import headers
from ssalt_core.reading.measures import measures
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.reading.records import Records
from ssalt_core.reading.roles import STRESSES, give
from ssalt_core.reading.rows import Outcomes
from ssalt_core.reading.table import key
from ssalt_core.text import listing, quoted


class Assignment(NamedTuple):
    profile: Array
    """Each row's place among the profiles."""
    profiles: dict[str, Profile]
    meanings: dict[str, str]
    """Of the columns that told the profiles apart, by role."""
    columns: tuple[StressColumn, ...] = ()
    """Where the stresses are the file's own, their columns."""


def _key(name: str) -> str:
    try:
        return "/".join(f"{float(part.replace(',', '.')):.12g}" for part in name.split("/"))
    except ValueError:
        return key(name)


def assign(records: Records, found: Outcomes, given: Mapping[str, Profile]) -> Assignment:
    """Without profiles or a column of stresses, all units share one profile of no stress."""
    places = {_key(name): place for place, name in enumerate(given)}
    for role in ("profile", "stress"):
        if role not in records.columns or (role == "stress" and not given):
            continue
        texts = records.texts(role)
        keys = {text: _key(text) for text in dict.fromkeys(texts)}
        if given and (set(keys.values()) <= set(places)):
            index = np.array([places[keys[text]] for text in texts])
            return Assignment(index, dict(given), {role: "name of the profile"})
        is_shared = len(given) <= 1 and len(set(keys.values())) == 1
        if role == "profile" and not is_shared and (given or "stress" not in records.columns):
            records.refuse(
                role, np.array([not text for text in texts]), "names no profile. Fill it in."
            )
            missing = [text for text, own in keys.items() if own not in places]
            raise InputError(
                f"{records.where(role, texts.index(missing[0]))}: no stress profile is given for "
                f"{listing(map(quoted, missing[:8]))}. Give the stresses and change times of "
                "each, by name.",
            )
    stepped = any(profile.change_times for profile in given.values())
    if "stress" in records.columns and not stepped:
        if given:
            records.findings.append(alarm("profile_not_used"))
        return _constant(records, found)
    if len(given) > 1:
        raise InputError(
            "With several profiles, a column must name each row's. Give it ",
            *give("HEADER", "profile"),
            ", or add one.",
        )
    if "profile" in records.columns and next(iter(given), ""):
        records.findings.append(alarm("other_profile", name=next(iter(given))))
    if "stress" in records.columns:
        records.findings.append(note("stress_not_used", column=records.columns["stress"].name))
    return Assignment(
        np.zeros(len(records.rows), np.intp), dict(given) or constant_profiles([()]), {}
    )


def _constant(records: Records, found: Outcomes) -> Assignment:
    roles, stresses = [], []
    for role in (role for role in STRESSES if role in records.columns):
        try:
            stresses.append(_stresses(records, role))
            roles.append(role)
        except InputError as error:
            column = records.columns[role]
            if (
                column.is_given
                or "stress2" not in records.columns
                or isinstance(error, AmbiguityError)
            ):
                raise
            records.findings.append(caution("column_unreadable", problem=error))
    if not roles:
        _stresses(records, "stress")
    codes = np.zeros(len(records.rows), np.int64)
    for each in stresses:
        codes = codes * len(codes) + np.unique(each, return_inverse=True)[1]
    _, firsts, index = np.unique(codes, return_index=True, return_inverse=True)
    distinct = np.array(stresses).T[firsts]
    if len(distinct) > limits.PROFILES:
        raise InputError(
            f"There can be at most {limits.PROFILES:,} different stresses. Round them."
        )
    if len(distinct) > 1:
        _check_not_stepped(records, np.array(stresses)[:, found.row], found)
    columns = [records.columns[role]._replace(unit=records.units.get(role)) for role in roles]
    return Assignment(
        index,
        constant_profiles(list(map(tuple, distinct.tolist()))),
        dict.fromkeys(roles, CONSTANT),
        tuple(
            StressColumn(
                c.name,
                headers.stress_kind(c),
                c.doubt,
                STRESSES.index(c.role) if c.is_given else None,
            )
            for c in columns
        ),
    )


def _stresses(records: Records, role: str) -> Array:
    stresses = measures(records, role)
    records.refuse(
        role,
        ~np.isfinite(stresses),
        "is not a stress. If the stress was stepped, give the profile; otherwise fill the cell in.",
    )
    return stresses


def _check_not_stepped(records: Records, stresses: Array, found: Outcomes) -> None:
    times = np.where(np.isfinite(found.end), found.end, found.start)
    rises = np.diff(stresses[:, np.argsort(times, kind="stable")])
    if (rises >= 0).all() and 1 + rises.any(axis=0).sum() < len(np.unique(times)):
        records.findings.append(alarm("looks_stepped"))
