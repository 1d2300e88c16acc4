"""How a study's answer is computed: short paragraphs, each with a formula in LaTeX or none."""

from ssalt_core.model.family import Distribution
from ssalt_core.model.relations import Relation
from ssalt_core.study import words
from ssalt_core.study.study import Study, distribution_of, parameter_count, relation_of

SOURCES = {
    "type_i": (
        "Hakamipour and Rezaei (2017) plan this test for Fréchet lives, and Chandra and Khan "
        "(2013) for Lomax lives."
    ),
    "partially_accelerated": "Chung and Bai plan this test, in both orders, for Weibull lives.",
    "progressive": "Han (2006) plans this test for exponential lives.",
    "one_shot": "Hu (2019) plans this test for Weibull lives of known shape and two inspections.",
    "constant": "This is the classical constant-stress test, computed on the same model.",
}
_TIMES = (
    "Failure times are recorded. The information from one unit sums, over the steps, the outer "
    "square of the gradient v of the log hazard. The weight w is the share of units in that step "
    "that have not been withdrawn.",
    r"I = \sum_i w_i \int_{\text{step } i} v\,v^{\mathsf T}\, dF",
)
_READOUTS = (
    "Failures are found at readouts. The information from one unit sums over the chances p of "
    "failing between two readouts, and of surviving the last.",
    r"I = \sum_j \nabla p_j\, \nabla p_j^{\mathsf T} / p_j",
)
_ONE_SHOT = (
    "A share π of the units is inspected at each time, which tells only whether each has failed.",
    r"I = \sum_j \pi_j \frac{\nabla F(t_j)\, \nabla F(t_j)^{\mathsf T}}{F(t_j)\,(1 - F(t_j))}",
)


def sections(study: Study, source: str | None = None) -> list[tuple[str, str | None]]:
    observed = _READOUTS if getattr(study.test, "readout_times", None) else _TIMES
    unknowns = (
        "intercept, slope and shape" if parameter_count(study) == 3 else "intercept and slope"
    )
    return [
        *_model(distribution_of(study), relation_of(study)),
        _ONE_SHOT if study.test.kind == "one_shot" else observed,
        _criterion(study, unknowns),
        (
            "These are large-sample figures, and they take the planning values as true. "
            + SOURCES[source or study.test.kind],
            None,
        ),
    ]


def _criterion(study: Study, unknowns: str) -> tuple[str, str]:
    if study.criterion.kind in ("determinant", "trace"):
        formula = r"\det I" if study.criterion.kind == "determinant" else r"\operatorname{trace} I"
        return f"The plan maximises this measure of the information about the {unknowns}.", formula
    scale = "" if study.criterion.kind == "reliability" else "the logarithm of "
    return (
        f"The test estimates the {unknowns}. The plan minimises the variance of q, which is "
        f"{scale}{words.quantity(study)}, from n units.",
        r"n \operatorname{Var}(\hat q) = \nabla q^{\mathsf T} I^{-1} \nabla q",
    )


def fit_sections(life: Distribution, relation: Relation) -> list[tuple[str, str | None]]:
    return [
        *_model(life, relation),
        (
            "The estimates maximise the likelihood: the density at each failure time, the chance "
            "of each interval in which a failure was found, and the chance of surviving for each "
            "working unit. Standard errors come from the observed information.",
            r"L = \prod f(t) \prod [F(b) - F(a)] \prod [1 - F(c)]",
        ),
    ]


def _model(life: Distribution, relation: Relation) -> list[tuple[str, str | None]]:
    return [
        (
            "At a constant stress s, the scale of life θ follows a straight line.",
            rf"\ln\theta(s) = \text{{intercept}} + \text{{slope}} \cdot x, \qquad x = "
            rf"{relation.formula}",
        ),
        (
            f"Wear adds up over the steps (cumulative exposure), and lives are {life.label}.",
            rf"u(t) = \sum_i \frac{{\text{{time in step }} i}}{{\theta(s_i)}}, \qquad F(t) = "
            rf"{life.formula}",
        ),
    ]
