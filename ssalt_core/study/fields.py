"""The parts of a study, each field with its own range. checks.py relates them to each other."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from ssalt_core import limits
from ssalt_core.model import DISTRIBUTIONS, MODELS, QUANTITIES, RELATIONS, Condition
from ssalt_core.model.use import UseProfile
from ssalt_core.study.descriptions import Described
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
    distribution: Annotated[
        str, AfterValidator(one_of(DISTRIBUTIONS)), Described("Distribution", choices=DISTRIBUTIONS)
    ]
    """How lives scatter at one stress. Weibull is the usual choice for wear-out, and exponential
    for a constant failure rate."""
    shape: Annotated[Shape | None, Described("Shape")] = None
    """Weibull: above 1 is wear-out (2 is a usual planning value), 1 is random failure, and below 1
    is early failure. Lognormal: the standard deviation of log life. Others: larger is a lighter
    tail."""
    shape_known: Annotated[
        bool, Described("Shape", choices={False: "Estimate from the test", True: "Fixed"})
    ] = False
    """Fix the shape only from experience with this failure mechanism: the answer then rests on it.
    Estimating it takes more failures."""


class Point(Part):
    """Life at one stress, or in use: its scale, its mean, or the share that fails by a time."""

    stress: Annotated[StressOrUse, Described("At stress", "stress")]
    """A stress at which you have a planning value of life. It need not be tested."""
    scale: Annotated[Positive | None, Described("Scale of life", "time")] = None
    """Weibull: the characteristic life η, by which 63% have failed. Exponential: the mean.
    Lognormal and log-logistic: the median."""
    mean: Annotated[Positive | None, Described("MTTF", "time")] = None
    """The mean time to failure. You can type 20 years."""
    time: Annotated[Positive | None, Described("By time", "time")] = None
    """The time by which that fraction has failed, from a data sheet, a similar product or a pilot
    test. You can type 10 years."""
    probability: Annotated[Probability | None, Described("Fraction failing", "%")] = None
    """The fraction of units that would fail by that time at that stress: 10 for the B10 life."""


class LifeStress(Part):
    relation: Annotated[
        PerFactor[Annotated[str, AfterValidator(one_of(RELATIONS))]],
        Described("Relation", choices=RELATIONS),
    ]
    """The scale on which log life is a straight line in this stress."""
    intercept: Annotated[Number | None, Described("Intercept of log life")] = None
    """ln(scale of life) = intercept + slope × x, where x is the transformed stress."""
    slope: Annotated[PerFactor[Number] | None, Described("Slope")] = None
    """How strongly stress shortens life. Activation energies are mostly 0.3 to 1.2 eV. With the
    power law, doubling the stress divides life by 2 to this power; so it is negative where more
    lengthens life, as a faster cycling rate does. A value that was filled in for you is only
    illustrative."""
    slope_sd: Annotated[
        PerFactor[Annotated[Number, AfterValidator(_not_negative)] | None],
        Described("Prior standard deviation"),
    ] = None
    """How well the slope is known before the test."""
    points: Annotated[tuple[Point, ...], Field(max_length=limits.FACTORS + 1)] | None = None


class UseRow(Part):
    stress: PerFactor[Number] | None
    """None is time switched off."""
    share: NotNegative


class Criterion(Part):
    kind: Annotated[str, AfterValidator(one_of(CRITERIA)), Described("Estimate")]
    """The plan is the one that estimates this most precisely, at the use condition."""
    probability: Annotated[Probability | None, Described("Percentile", "%")] = None
    """10 asks for the B10 life, by which 10% have failed; 50 for the median."""
    time: Annotated[Positive | None, Described("At age", "time")] = None
    """The age in service, such as a warranty period. You can type 10 years."""


class Target(Part):
    standard_error: Annotated[Positive | None, Described("Standard error")] = None
    """Of reliability itself, or of the natural logarithm of a life or an acceleration factor."""
    precision_factor: Annotated[
        Annotated[float, Field(gt=1, le=limits.MAGNITUDE), NUMERIC] | None, Described("Factor")
    ] = None
    """With a precision factor of 2, the confidence interval runs from half the estimate to twice
    the estimate."""
    at_least: Annotated[Positive | None, Described("At least")] = None
    """The requirement, which the lower confidence bound must reach."""
    confidence: Annotated[Probability | None, Described("Confidence", "%", blank="95")] = None
    """Of the two-sided interval; for a requirement, of the lower bound."""
    chance: Annotated[
        Probability | None, Described("Probability of meeting it", "%", blank="About 50")
    ] = None
    """Results vary from test to test. This is the probability with which yours must meet the
    target."""


class Robust(Part):
    rule: Annotated[str, AfterValidator(one_of(("worst_case", "average"))), Described("Aim for")]
    """Guard against the worst case in your ranges, or do best on average over them."""
    ranges: Annotated[
        dict[str, Pair],
        Field(min_length=1, max_length=limits.ROBUST_RANGES),
        Described("Uncertain planning values"),
    ]
    """The planning values for which you give the lowest and the highest that is plausible."""


Factor = Annotated[float, Field(ge=1, le=limits.DOUBT), NUMERIC]


class Doubt(Part):
    """For each guess, the factor within which the truth lies, either way, 19 times in 20."""

    life: Annotated[Factor | None, Described("Uncertainty in life")] = None
    """“Within ×2” means that the true life lies between half and twice the planning value, with 95%
    probability. “Unknown” is ×10. It sets the risk that is shown, and the ranges of the sliders and
    grids."""
    slope: Annotated[Factor | None, Described("Slope uncertainty (×)", blank="Exact")] = None
    """The factor within which you know the activation energy or exponent, if the test is to
    estimate it."""
    shape: Annotated[Factor | None, Described("Shape uncertainty (×)", blank="Exact")] = None
    """The factor within which you know the shape, if the test is to estimate it."""


class Costs(Part):
    per_unit: Annotated[Positive, Described("Cost of a unit")]
    """To make, mount and analyse one unit, in any currency."""
    per_time: Annotated[NotNegative, Described("Cost of chamber time")]
    """To run one chamber for one unit of time, in the same currency."""
    budget: Annotated[Positive | None, Described("Budget")] = None
    """Without a budget, the cheapest test that meets your target is found."""


class Setting(Part):
    """All of a study but its test, whose rules refer to these."""

    format: Literal[1] = 1
    title: Annotated[Label | None, Described("Title")] = None
    """Names the study in reports and files."""
    time_unit: Annotated[Label | None, Described("Time unit")] = None
    """A label, such as h or cycles. Every time is counted in this one unit."""
    stress_unit: Annotated[PerFactor[Label | None], Described("Stress unit")] = None
    """A label, such as °C or V. The Arrhenius relation always takes °C."""
    model: Annotated[
        Annotated[str, AfterValidator(one_of(MODELS))] | None,
        Described("Stress model", choices=MODELS),
    ] = None
    """The life-stress relationship, which follows from what wears the product out."""
    cycles: Annotated[tuple[Pair, ...], Field(max_length=limits.STEPS + 1)] | None = None
    life: Life
    life_stress: LifeStress
    inputs: Annotated[str, AfterValidator(one_of(PAPER_INPUTS))] | None = None
    use_stress: Annotated[PerFactor[Number] | None, Described("Use stress", "stress")] = None
    """The stress in normal service, at which you want to know the life."""
    use_profile: Annotated[
        Annotated[tuple[UseRow, ...], Field(min_length=1, max_length=limits.USE_ROWS)] | None,
        Described("Mission profile"),
    ] = None
    """Use at several conditions. Type or paste a row for each: its stress, then its hours or
    percentage. Write “off” for time switched off. Lives count all of that time."""
    stresses: Annotated[
        tuple[PerFactor[Number | None], ...],
        BeforeValidator(lambda value: () if value is None else value),
        Field(max_length=limits.STEPS),
        Described("Levels", "stress"),
    ] = ()
    """One for each step, in order, with commas between them. A ? is chosen for you. Two give the
    most precise plan; more let you check the life-stress relationship."""
    units: Annotated[Count, Described("Units")]
    """How many units you can test."""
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
