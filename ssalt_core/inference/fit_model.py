"""The model that is fitted, from the forms in which people give it."""

from collections.abc import Collection, Sequence
from numbers import Real
from typing import Any, NamedTuple

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.findings import Action
from ssalt_core.model import DISTRIBUTIONS, MODELS, RELATIONS, Condition
from ssalt_core.study import use_rows
from ssalt_core.study.fields import use_from
from ssalt_core.study.messages import canonical, one_of
from ssalt_core.study.use_rows import UseRows
from ssalt_core.text import counted, quoted

PerFactor = float | str | Sequence[float | str | None] | None
"""One value, a list of them, or text with "/" between the factors."""
_FREE = ("free", "none", "null", "")


class FitModel(NamedTuple):
    """The arguments of `estimate`, but for the data."""

    distribution: str
    relations: tuple[str, ...] = ()
    use: Condition = ()
    shape: float | None = None
    slopes: tuple[float | None, ...] = ()
    """None: estimated."""
    slope_sds: tuple[float | None, ...] = ()
    name: str | None = None
    """Of a named model, which only labels the factors."""


def fit_model(
    planned: FitModel | None,
    distribution: str | None,
    relation: str | Sequence[str] | None,
    use_stress: PerFactor,
    shape: float | None,
    slope: PerFactor,
    slope_sd: PerFactor,
    use_profile: UseRows | None = None,
) -> FitModel:
    """What is given goes before the plan, whose shape and slopes belong to its own model."""
    if distribution is None and planned is None:
        raise InputError(
            "The model is not complete. Give a distribution", Action("distribution"), "."
        )
    model = planned or FitModel("")
    if distribution is not None:
        own = choice("distribution", distribution, DISTRIBUTIONS)
        model = model if own == model.distribution else model._replace(distribution=own, shape=None)
    if relation is not None:
        relations, name = _relations(relation)
        if relations != model.relations:
            blank = (None,) * len(relations)
            use = model.use if len(model.use) == len(relations) else ()
            model = model._replace(
                relations=relations, use=use, slopes=blank, slope_sds=blank, name=None
            )
        model = model._replace(name=name or model.name)
    size = len(model.relations)
    if use_stress is not None:
        given = _numbers("use_stress", use_stress, size)
        model = model._replace(use=tuple(stress for stress in given if stress is not None))
    if use_profile is not None:
        if use_stress is not None:
            raise InputError({"use_profile": "stands in place of the use stress. Give just one."})
        model = model._replace(use=_use_profile(use_profile, size))
    if len(model.use) != size:
        raise InputError(
            "The model is not complete. Give the use stress", Action("use_stress"), "."
        )
    if slope is not None:
        model = model._replace(slopes=_numbers("slope", slope, size), slope_sds=(None,) * size)
    if slope_sd is not None:
        model = model._replace(slope_sds=_sds(slope_sd, model.slopes))
    return _with_shape(model, shape)


def _use_profile(given: UseRows, size: int) -> Condition:
    if not size:
        _numbers("use_profile", None, size)
    try:
        return use_from(use_rows.checked(given, size))
    except InputError as error:
        raise InputError({"use_profile": str(error)}) from None


def choice(field: str, word: object, choices: Collection[str]) -> str:
    try:
        return one_of(choices)(str(word))
    except ValueError as error:
        raise InputError({field: str(error)}) from None


def _relations(given: str | Sequence[str]) -> tuple[tuple[str, ...], str | None]:
    if isinstance(given, str) and canonical(given) in MODELS.keys() - RELATIONS.keys():
        return MODELS[canonical(given)].relations, canonical(given)
    names = _each(given)
    if len(names) > 3:
        raise InputError({"relation": "can have at most 3 stress factors. Leave one out."})
    return tuple(choice("relation", name, RELATIONS) for name in names), None


def _each(given: Any) -> list[Any]:
    if isinstance(given, str):
        return given.split("/")
    return list(given) if isinstance(given, Collection) else [given]


def _numbers(field: str, given: PerFactor, size: int) -> tuple[float | None, ...]:
    values = tuple(_number(field, value) for value in _each(given))
    if not size:
        problem = (
            "needs a relation",
            Action("relation"),
            ". For life at one condition, leave it out.",
        )
        raise InputError({field: problem})
    if len(values) != size:
        raise InputError(
            {
                field: f"has {counted(len(values), 'value')}, but the model has "
                f"{counted(size, 'stress factor')}. Give one for each, with / between them."
            }
        )
    return values


def _number(field: str, value: Any) -> float | None:
    if value is None or (isinstance(value, str) and value.strip().lower() in _FREE):
        return None
    try:
        number = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        number = float("nan")
    if not abs(number) <= limits.MAGNITUDE:
        raise InputError({field: f"must be a finite number, not {quoted(value)}."})
    return number


def conditions(field: str, given: PerFactor | Sequence[PerFactor], size: int) -> list[Condition]:
    """One condition or several. With several factors, a list of plain numbers is one."""
    items = [] if given is None else [given] if isinstance(given, str | Real) else _each(given)
    if size > 1 and items and all(isinstance(item, Real) for item in items):
        items = [items]
    found = [_numbers(field, item, size) for item in items]
    return [tuple(stress for stress in each if stress is not None) for each in found]


def _sds(given: PerFactor, slopes: tuple[float | None, ...]) -> tuple[float | None, ...]:
    values = _each(given)
    if len(values) == 1 == len(slopes) - slopes.count(None):  # it is for the one given slope
        values = [None if slope is None else values[0] for slope in slopes]
    sds = _numbers("slope_sd", values, len(slopes))
    if any(sd and sd < 0 for sd in sds):
        raise InputError({"slope_sd": "cannot be negative. Give 0, or none, for a known slope."})
    if any(sd and slope is None for sd, slope in zip(sds, slopes, strict=True)):
        raise InputError({"slope_sd": ("needs the slope that it is about", Action("slope"), ".")})
    return sds


def _with_shape(model: FitModel, shape: float | None) -> FitModel:
    if shape is None:
        return model
    if not DISTRIBUTIONS[model.distribution].shape_label:
        problem = f"must be left out: the {model.distribution} distribution has none."
        raise InputError({"shape": problem})
    low, high = limits.SHAPE
    if not isinstance(shape, Real) or not low <= shape <= high:
        raise InputError({"shape": f"must be a number from {low:g} to {high:g}."})
    return model._replace(shape=float(shape))
