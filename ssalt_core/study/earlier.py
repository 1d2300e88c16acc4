"""The results of earlier tests, of other units, as a study holds them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ssalt_core import limits
from ssalt_core.study.field_types import Count, NotNegative, Part, Positive
from ssalt_core.study.profiles import ProfileText

FIELD = "earlier_results"


class Results(Part):
    """Those on one profile. A row is [from, to, units]: so many failed after `from` and by `to`.

    A failure at a known time has equal times. Units that were still working have no `to`.
    """

    profile: ProfileText
    rows: Annotated[
        tuple[tuple[NotNegative, Positive | None, Count], ...],
        Field(min_length=1, max_length=limits.EARLIER_ROWS),
    ]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for number, (start, end, _) in enumerate(self.rows, 1):
            if end is not None and end < start:
                raise ValueError(f"has a row, number {number}, that ends before it starts.")
        return self
