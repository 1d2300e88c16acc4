"""The parts of a study, each field with its own range. checks.py relates them to each other."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ssalt_core import limits
from ssalt_core.model import DISTRIBUTIONS, MODELS, QUANTITIES, RELATIONS, Condition
from ssalt_core.model.use import UseProfile
from ssalt_core.study.earlier import Results
from ssalt_core.study.field_types import (
    NUMERIC,
    Count,
    Label,
    NotNegative,
    Number,
    Pair,
    Part,
    PerFactor,
    Positive,
    Probability,
    StressOrUse,
    each,
)
from ssalt_core.study.messages import one_of
from ssalt_core.study.paper_inputs import PAPER_INPUTS

CRITERIA = (*QUANTITIES, "determinant", "trace")


def _not_negative(sd: float) -> float:
    if sd < 0:
        raise ValueError(
            f"cannot be negative, as {sd:g} is. Give 0 for a known slope, a standard deviation "
            "above 0, or null to have the slope estimated."
        )
    return sd


Shape = Annotated[float, Field(ge=limits.SHAPE[0], le=limits.SHAPE[1]), NUMERIC]


class Life(Part):
    distribution: Annotated[str, AfterValidator(one_of(DISTRIBUTIONS))]
    shape: Shape | None = None
    shape_known: bool = False


class Point(Part):
    """Life at one stress, or in use: its scale, its mean, or the share that fails by a time."""

    stress: StressOrUse
    scale: Positive | None = None
    mean: Positive | None = None
    time: Positive | None = None
    probability: Probability | None = None


class LifeStress(Part):
    relation: PerFactor[Annotated[str, AfterValidator(one_of(RELATIONS))]]
    intercept: Number | None = None
    slope: PerFactor[Number] | None = None
    slope_sd: PerFactor[Annotated[Number, AfterValidator(_not_negative)] | None] = None
    points: Annotated[tuple[Point, ...], Field(max_length=limits.FACTORS + 1)] | None = None


class UseRow(Part):
    stress: PerFactor[Number] | None
    """None is time switched off."""
    share: NotNegative


class Criterion(Part):
    kind: Annotated[str, AfterValidator(one_of(CRITERIA))]
    probability: Probability | None = None
    time: Positive | None = None


class Target(Part):
    standard_error: Positive | None = None
    precision_factor: Annotated[float, Field(gt=1, le=limits.MAGNITUDE), NUMERIC] | None = None
    at_least: Positive | None = None
    confidence: Probability | None = None
    chance: Probability | None = None


class Robust(Part):
    rule: Annotated[str, AfterValidator(one_of(("worst_case", "average")))]
    ranges: Annotated[
        dict[str, Pair],
        Field(min_length=1, max_length=limits.ROBUST_RANGES),
    ]


Factor = Annotated[float, Field(ge=1, le=limits.DOUBT), NUMERIC]


class Doubt(Part):
    """For each guess, the factor within which the truth lies, either way, 19 times in 20."""

    life: Factor | None = None
    slope: Factor | None = None
    shape: Factor | None = None


class Costs(Part):
    per_unit: Positive
    per_time: NotNegative
    budget: Positive | None = None


class Setting(Part):
    """All of a study but its test, whose rules refer to these."""

    format: Literal[1] = 1
    title: Label | None = None
    time_unit: Label | None = None
    stress_unit: PerFactor[Label | None] = None
    model: Annotated[str, AfterValidator(one_of(MODELS))] | None = None
    cycles: Annotated[tuple[Pair, ...], Field(max_length=limits.STEPS + 1)] | None = None
    life: Life
    life_stress: LifeStress
    inputs: Annotated[str, AfterValidator(one_of(PAPER_INPUTS))] | None = None
    use_stress: PerFactor[Number] | None = None
    use_profile: (
        Annotated[tuple[UseRow, ...], Field(min_length=1, max_length=limits.USE_ROWS)] | None
    ) = None
    stresses: Annotated[
        tuple[PerFactor[Number | None], ...],
        BeforeValidator(lambda value: () if value is None else value),
        Field(max_length=limits.STEPS),
    ] = ()
    units: Count
    criterion: Criterion
    target: Target | None = None
    doubt: Doubt | None = None
    robust: Robust | None = None
    costs: Costs | None = None
    earlier_results: (
        Annotated[tuple[Results, ...], Field(max_length=limits.EARLIER_PROFILES)] | None
    ) = None

    @property
    def use(self) -> Condition:
        """A `UseProfile`, if use varies."""
        return (
            use_from(self.use_profile or ()) if self.use_stress is None else each(self.use_stress)
        )

    def where(self, point: Point) -> Condition:
        return self.use if isinstance(point.stress, str) else each(point.stress)

    @property
    def stress_units(self) -> tuple[str | None, ...]:
        """The label of each factor's unit."""
        unlabelled = (None,) * len(each(self.life_stress.relation))
        labels = self.stress_unit
        return labels if isinstance(labels, tuple) else (labels, *unlabelled[1:])


def use_from(rows: Sequence[UseRow]) -> Condition:
    return UseProfile.of((None if r.stress is None else each(r.stress), r.share) for r in rows)
