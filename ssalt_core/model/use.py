"""Use that cycles quickly, compared with life, through several conditions."""

from collections.abc import Iterable
from typing import Self, TypeAlias

import numpy as np

from ssalt_core.arrays import Array

Row: TypeAlias = tuple[tuple[float, ...] | None, float]
"""A condition, or None for time switched off, and its share of the time."""


class UseProfile(tuple[float, ...]):
    """It stands wherever the use condition does. As a tuple it is the mean condition while switched
    on, which serves as a landmark only: a `LifeModel` takes life from the rows."""

    rows: tuple[Row, ...]
    """Their shares add up to 1."""
    stresses: Array
    shares: Array
    """(factor, row, batch) and (row, batch), of the rows that wear."""

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Self | tuple[float, ...]":
        """Use that never leaves one condition is that condition."""
        merged: dict[tuple[float, ...] | None, float] = {}
        for condition, share in rows:
            merged[condition] = merged.get(condition, 0.0) + share
        total = sum(merged.values())
        own = tuple((condition, share / total) for condition, share in merged.items() if share)
        stresses, shares = zip(*(row for row in own if row[0]), strict=True)
        if len(own) == 1:
            return tuple(stresses[0])
        found = cls.in_batch(np.transpose(stresses)[..., None], np.array(shares)[:, None])
        found.rows = own
        return found

    @classmethod
    def in_batch(cls, stresses: Array, shares: Array) -> Self:
        found = cls((stresses[..., 0] @ shares[:, 0] / shares[:, 0].sum()).tolist())
        found.rows, found.stresses, found.shares = (), stresses, shares
        return found

    def __eq__(self, other: object) -> bool:
        return isinstance(other, UseProfile) and self.rows == other.rows

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.rows)


def conditions_in(use: tuple[float, ...]) -> list[tuple[float, ...]]:
    """Those at which the product runs."""
    return [each for each, _ in use.rows if each] if isinstance(use, UseProfile) else [use]
