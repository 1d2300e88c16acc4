"""The validated Study, and studies made by changing one."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, Self

from pydantic import ValidationError, model_validator

from ssalt_core.errors import InputError
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.family import Distribution
from ssalt_core.model.relations import RELATIONS, Relation
from ssalt_core.study import checks, messages, paper_inputs, paths
from ssalt_core.study.fields import DESIGN_FIELDS, StudyFields
from ssalt_core.text import listing, quoted

FORMAT = 1
DEFAULT_CONFIDENCE = 0.95


class Study(StudyFields):
    """Everything that defines one planning problem. docs/study-format.md lists the fields."""

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Check JSON data and make a study of it. Raises InputError."""
        if not isinstance(data, Mapping):
            raise InputError("A study is one group of fields in braces, {…}. See the examples.")
        _check_format(data.get("format", FORMAT))
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise messages.explain(error, cls) from None

    def to_json(self) -> str:
        """The text of a study file."""
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values at dotted paths, such as {"life.shape": 3}."""
        data = self.to_dict()
        for path, value in paper_inputs.expand(data, changes).items():
            try:
                paths.put(data, path, value)
            except (LookupError, TypeError, ValueError):
                raise InputError({path: "is not a field of this study."}) from None
        return self.from_dict(data)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if problems := dict(checks.findings(self)):
            raise InputError(problems)
        if self.robust:
            _check_robust(self, self.robust.ranges)
        return self


def distribution_of(study: Study) -> Distribution:
    return DISTRIBUTIONS[study.life.distribution]


def relation_of(study: Study) -> Relation:
    return RELATIONS[study.life_stress.relation]


def parameter_count(study: Study) -> int:
    return 2 if study.life.shape is None or study.life.shape_known else 3


def confidence_of(study: Study) -> float:
    return (study.target and study.target.confidence) or DEFAULT_CONFIDENCE


def has_own_design(study: Study) -> bool:
    return getattr(study.test, DESIGN_FIELDS[study.test.kind]) is not None


def without_design(study: Study) -> Study:
    """The study that asks for the best plan, were its planning values exactly right."""
    test = study.test.model_copy(update={DESIGN_FIELDS[study.test.kind]: None})
    return study.model_copy(update={"test": test, "robust": None})


def numeric_fields(study: Study) -> dict[str, float]:
    """The planning and test values that can be varied, by path."""
    data = study.to_dict()
    fixed = ("format", "target", "robust", "costs", f"test.{DESIGN_FIELDS[study.test.kind]}")
    own = {path: value for path, value in paths.numbers(data) if not path.startswith(fixed)}
    return paper_inputs.read(data) | own


def is_whole(study: Study, path: str) -> bool:
    """Whether the number at a path counts units."""
    counts = study.test.kind == "progressive" and study.test.removal.rule == "count"
    return path == "units" or (counts and path.startswith("test.removal"))


def check_ranges(study: Study, ranges: Mapping[str, Sequence[float]]) -> None:
    """Refuse ranges that name no value of the study, or that reach impossible values.

    Every rule that bounds a value is linear in it, so checking the corners is enough.
    """
    known = numeric_fields(study)
    for path, (low, high) in ranges.items():
        if path not in known:
            hint = messages.suggestion(path, known)
            raise InputError(
                f"{quoted(path, 60)} is not a number in this study that can be varied.{hint} "
                f"These are: {listing(known)}."
            )
        if low > high:
            raise InputError(
                f"The range of {path} must go from low to high, not {low:g} to {high:g}."
            )
    free = without_design(study)
    corners = [dict(zip(ranges, corner, strict=True)) for corner in product(*ranges.values())]
    for corner in corners:
        try:
            free.changed(corner)
        except InputError as error:
            culprits = {p: v for p, v in corner.items() if p in error.problems} or corner
            where = listing(f"{path} = {value:g}" for path, value in culprits.items())
            raise InputError(f"The range reaches {where}, which is impossible. {error}") from None


def _check_robust(study: Study, ranges: Mapping[str, Sequence[float]]) -> None:
    for path in ranges:
        if path.startswith("test.") or path == "units":
            problem = f"{quoted(path)} is set by you, not guessed. Give ranges for planning values."
            raise InputError({"robust.ranges": problem})
    try:
        check_ranges(study, ranges)
    except InputError as error:
        raise InputError({"robust.ranges": str(error)}) from None


def _check_format(version: object) -> None:
    if isinstance(version, int | float) and version > FORMAT:
        problem = f"is {quoted(version)}, newer than format {FORMAT}, which this version reads."
        raise InputError({"format": f"{problem} Update ssalt to open the study."})
    if isinstance(version, bool) or version != FORMAT:
        raise InputError({"format": f"must be the number {FORMAT}, not {quoted(version)}."})
