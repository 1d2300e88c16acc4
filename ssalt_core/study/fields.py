"""The parts of a study, each field with its own range. checks.py relates them to each other."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from ssalt_core import limits
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.quantities import QUANTITIES
from ssalt_core.model.relations import RELATIONS
from ssalt_core.study.messages import one_of
from ssalt_core.study.paper_inputs import PAPER_INPUTS

CRITERIA = (*QUANTITIES, "determinant", "trace")
REMOVAL_RULES = ("survivor_fraction", "initial_fraction", "count")


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}.")
    return value


_NUMERIC = BeforeValidator(_not_a_flag)
_BIG = limits.MAGNITUDE
Number = Annotated[float, Field(ge=-_BIG, le=_BIG), _NUMERIC]
NotNegative = Annotated[float, Field(ge=0, le=_BIG), _NUMERIC]
Positive = Annotated[float, Field(gt=0, le=_BIG), _NUMERIC]
Probability = Annotated[float, Field(gt=0, lt=1), _NUMERIC]
Shape = Annotated[float, Field(ge=limits.SHAPE[0], le=limits.SHAPE[1]), _NUMERIC]
Label = Annotated[str, Field(max_length=limits.LABEL_LENGTH)]
ChangeTimes = Annotated[tuple[Positive, ...], Field(max_length=limits.STEPS - 1)]
Shares = Annotated[tuple[NotNegative, ...], Field(max_length=limits.INSPECTIONS)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Life(Part):
    distribution: Annotated[str, AfterValidator(one_of(DISTRIBUTIONS))]
    shape: Shape | None = None
    shape_known: bool = False


class Point(Part):
    """Life at one constant stress: its scale, or the share that fails by a time."""

    stress: Number
    scale: Positive | None = None
    time: Positive | None = None
    probability: Probability | None = None


class LifeStress(Part):
    relation: Annotated[str, AfterValidator(one_of(RELATIONS))]
    intercept: Number | None = None
    slope: Number | None = None
    points: Annotated[tuple[Point, ...], Field(max_length=2)] | None = None


class Criterion(Part):
    kind: Annotated[str, AfterValidator(one_of(CRITERIA))]
    probability: Probability | None = None
    time: Positive | None = None


class Target(Part):
    standard_error: Positive | None = None
    precision_factor: Annotated[float, Field(gt=1, le=_BIG), _NUMERIC] | None = None
    confidence: Probability | None = None


class Robust(Part):
    rule: Annotated[str, AfterValidator(one_of(("worst_case", "average")))]
    ranges: Annotated[
        dict[str, Annotated[tuple[Number, ...], Field(min_length=2, max_length=2)]],
        Field(min_length=1, max_length=limits.ROBUST_RANGES),
    ]


class Costs(Part):
    per_unit: Positive
    per_time: NotNegative
    budget: Positive | None = None


class Removal(Part):
    rule: Annotated[str, AfterValidator(one_of(REMOVAL_RULES))]
    amounts: Annotated[tuple[NotNegative, ...], Field(max_length=limits.STEPS - 1)]


class TypeI(Part):
    kind: Literal["type_i"]
    change_times: ChangeTimes | None = None
    end_time: Positive | None = None
    readout_times: (
        Annotated[tuple[Positive, ...], Field(min_length=1, max_length=limits.READOUTS)] | None
    ) = None
    min_failures_per_step: NotNegative | None = None


class Progressive(Part):
    kind: Literal["progressive"]
    step_duration: Positive | None = None
    removal: Removal
    conditional: bool = False
    min_failures_per_step: NotNegative | None = None


class OneShot(Part):
    kind: Literal["one_shot"]
    allocation: Shares | None = None
    inspection_times: (
        Annotated[tuple[Positive, ...], Field(min_length=1, max_length=limits.INSPECTIONS)] | None
    ) = None
    change_times: ChangeTimes | None = None
    end_time: Positive | None = None


class Constant(Part):
    kind: Literal["constant"]
    allocation: Shares | None = None
    end_time: Positive | None = None


DESIGN_FIELDS = {
    "type_i": "change_times",
    "progressive": "step_duration",
    "one_shot": "allocation",
    "constant": "allocation",
}


class StudyFields(Part):
    format: Literal[1] = 1
    title: Label | None = None
    time_unit: Label | None = None
    stress_unit: Label | None = None
    life: Life
    life_stress: LifeStress
    inputs: Annotated[str, AfterValidator(one_of(PAPER_INPUTS))] | None = None
    use_stress: Number
    stresses: Annotated[tuple[Number, ...], Field(min_length=2, max_length=limits.STEPS)]
    units: Annotated[int, Field(ge=1, le=limits.UNITS), _NUMERIC]
    criterion: Criterion
    test: Annotated[TypeI | Progressive | OneShot | Constant, Field(discriminator="kind")]
    target: Target | None = None
    robust: Robust | None = None
    costs: Costs | None = None

    def to_dict(self) -> dict[str, Any]:
        """The study as JSON data, in the form it was given."""
        return {"format": self.format, **self.model_dump(mode="json", exclude_unset=True)}
