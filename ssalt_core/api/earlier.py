"""Earlier results as the public functions take them."""

from collections.abc import Mapping
from typing import Any

from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData, earlier
from ssalt_core.reading.units import check_same_time_unit
from ssalt_core.study.earlier import FIELD
from ssalt_core.study.field_types import each
from ssalt_core.study.study import Study, factors_of

AnyStudy = Study | Mapping[str, Any]
"""A test at one stress may be valid only beside earlier results, so its JSON data will do."""


def counting(study: AnyStudy, data: LifeData | None) -> Study:
    """With these results as its earlier ones, in place of any that it holds."""
    if data is None:
        return study if isinstance(study, Study) else Study.from_dict(study)
    if not isinstance(data, LifeData):
        raise InputError({"data": "must be what load_data returns."})
    own = study if isinstance(study, Study) else _expecting_results(study)
    check_units(data, own)
    return own.changed({FIELD: earlier.written(data, each(own.life_stress.relation))})


def _expecting_results(fields: Mapping[str, Any]) -> Study:
    """Checked as if it had some."""
    try:
        return Study.from_dict(fields)
    except InputError as error:
        if list(error.problems) != ["stresses"]:
            raise
        for factors in range(1, 4):
            stand_in = [{"profile": "/".join("1" * factors) + "@0", "rows": [[1, None, 1]]}]
            try:
                return Study.from_dict({**fields, FIELD: stand_in})
            except InputError:
                continue
        raise


def check_units(data: LifeData, study: Study) -> None:
    """Temperatures are converted; other units must be the study's."""
    check_same_time_unit(data.time_unit, study.time_unit, "the study")
    for stated, factor, own in zip(
        data.measured_in, factors_of(study), study.stress_units, strict=False
    ):
        is_prefixed = stated and own and stated != own and (stated[1:] == own or own[1:] == stated)
        if is_prefixed and factor.relation != "arrhenius":
            raise InputError(
                f"The stresses are in {stated}, but those of the study in {own}. Give both in one "
                "unit."
            )
