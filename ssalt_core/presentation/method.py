"""How a study's answer is computed: short paragraphs, each with a formula in LaTeX or none."""

from collections.abc import Sequence

from ssalt_core.model.family import Distribution
from ssalt_core.model.relations import Relation
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.study import words
from ssalt_core.study.study import Study, distribution_of, parameters_of, relations_of
from ssalt_core.text import listing

Section = tuple[str, str | None]
_PRIOR = (
    "A slope that is known within a range counts as an earlier measurement of it, with the range "
    "as its 95% interval.",
    r"\text{information from } n \text{ units} = n I + \operatorname{diag}(1 / \text{sd}^2)",
)


def sections(study: Study) -> list[Section]:
    scheme, parameters = scheme_of(study), parameters_of(study)
    first = [*model_sections(distribution_of(study), relations_of(study)), scheme.method(study)]
    if not study.test.estimates:
        return [*first, (scheme.source, None)]
    slopes = ["slope", "slopes"][len(parameters.factors) > 1 :][: bool(parameters.factors)]
    unknowns = listing(["intercept", *slopes, *["shape"] * parameters.has_shape])
    return [
        *first,
        *[_PRIOR] * parameters.has_prior,
        _criterion(study, unknowns),
        (
            "The plan rests on these large-sample figures, and the verdict and the odds on "
            f"simulated tests of it. Both take the planning values as true. {scheme.source}",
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


def model_sections(life: Distribution, relations: Sequence[Relation]) -> list[Section]:
    marks = [f"_{n}" if len(relations) > 1 else "" for n in range(1, len(relations) + 1)]
    terms = "".join(rf" + \text{{slope}}{mark} \cdot x{mark}" for mark in marks)
    codings = "".join(
        rf", \quad x{mark} = {relation.formula.replace('s', 's' + mark)}"
        for mark, relation in zip(marks, relations, strict=True)
    )
    return [
        (
            "At a constant stress s, the scale of life θ follows a straight line in each factor.",
            rf"\ln\theta(s) = \text{{intercept}}{terms}{codings}",
        ),
        (
            f"Wear adds up over the steps (cumulative exposure), and lives are {life.label}.",
            rf"u(t) = \sum_i \frac{{\text{{time in step }} i}}{{\theta(s_i)}}, \qquad F(t) = "
            rf"{life.formula}",
        ),
    ]
