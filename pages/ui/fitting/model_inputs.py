"""The model of the fit page: a draft that the shared model form edits, and the model to fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from pydantic import ValidationError

from pages.ui.draft import ModelDraft
from pages.ui.form import stress_entry
from pages.ui.form.model_form import ModelForm
from ssalt_core.errors import InputError
from ssalt_core.inference import FitModel, LifeData
from ssalt_core.inference.factors import named
from ssalt_core.model import DISTRIBUTIONS, MODELS, Factor, named_models
from ssalt_core.model.use import UseProfile
from ssalt_core.study import messages, use_rows
from ssalt_core.study.field_types import Number, Part
from ssalt_core.study.fields import Life, LifeStress, use_from

_CHOICES_OF_MODEL = {"model", "factors", "life_stress.relation"}


def _weibull_without_stress() -> dict[str, Any]:
    life = {"distribution": "weibull", "shape": DISTRIBUTIONS["weibull"].typical_shape}
    return {"life": life, "life_stress": {"relation": []}}


@dataclass
class FitDraft(ModelDraft):
    """A model's data, with a list in each field that has a value for each factor."""

    page: str = "fit"
    data: dict[str, Any] = field(default_factory=_weibull_without_stress)

    @property
    def relations(self) -> list[str]:
        """The relation of each stress factor."""
        return self.per_factor("life_stress.relation")

    @property
    def is_chosen(self) -> bool:
        """Whether the stress model is the visitor's or a plan's, and not one that was proposed."""
        return bool(self.entered & _CHOICES_OF_MODEL)

    def confirm(self) -> None:
        """Take the present stress model as chosen."""
        self.entered.add("model")

    @property
    def lacks_use(self) -> bool:
        """Whether the use condition is still to be given."""
        return bool(self.relations) and not self.get("use_profile") and None in self.use_levels

    def named_factors(self, data: LifeData | None) -> list[Factor]:
        """The factors with their names and units, from data that are matched to the model."""
        name = self.get("model")
        if data:
            return named(data, self.relations, name)
        units = [factor.unit for factor in MODELS[name].factors] if name else []
        return named_models.factors(self.relations, units, name)

    def fix_shape(self, shape: float) -> None:
        """Take the shape as known."""
        self.drop_typos("life.shape")
        self.data["life"] |= {"shape": shape, "shape_known": True}

    def fix_slopes(self, slopes: Mapping[int, float]) -> None:
        """Take the slopes of these factors as known."""
        for factor, slope in slopes.items():
            ModelForm(self).set_slope_treatment(factor, "fixed")
            self.put(f"life_stress.slope.{factor}", slope)

    def load(self, model: FitModel) -> None:
        """Start again from the model of a plan or of an example."""
        self.data, self.typos, self.memory = _weibull_without_stress(), {}, {}
        form = ModelForm(self)
        form.set_distribution(model.distribution)
        form.set_relations(model.relations, model.name)
        if model.shape:
            self.fix_shape(model.shape)
        for factor, (slope, sd) in enumerate(zip_longest(model.slopes, model.slope_sds)):
            if slope is not None:
                self.put(f"life_stress.slope.{factor}", slope)
                self.put(f"life_stress.slope_sd.{factor}", sd or 0)
        if isinstance(model.use, UseProfile):
            self.data |= {"use_stress": None, "use_profile": use_rows.as_listed(model.use)}
        else:
            form.set_use(list(model.use))
        self.data["cycles"] = None  # the model has the range of a cycle, and not its ends
        self.confirm()

    def check(self) -> None:
        super().check()
        try:
            _fit_model(self, None)
        except InputError as error:
            self.problems = error.worded(options=False) | self.problems

    def model(self, data: LifeData | None) -> FitModel:
        """The model to fit to these data. Raises InputError while an input has a problem."""
        self.check()
        stress_entry.reword_problems(self)
        if self.problems:
            raise InputError("Correct the marked input of the model.")
        return _fit_model(self, data)


def show(draft: FitDraft, data: LifeData | None) -> None:
    """Show the model form. `data` are matched to the model, and give the factors their units."""
    draft.check()
    draft.begin_run()
    ModelForm(draft, draft.named_factors(data)).show()


class _ModelFields(Part):
    life: Life
    life_stress: LifeStress | None = None
    use_stress: tuple[Number, ...] = ()


def _fit_model(draft: FitDraft, data: LifeData | None) -> FitModel:
    """Until a use stress is given, the lowest that was tested stands in for it."""
    relations, fields = tuple(draft.relations), {"life": draft.get("life")}
    if relations:
        lowest = map(min, zip(*data.conditions, strict=True)) if data else [1.0] * len(relations)
        pairs = zip(draft.per_factor("use_stress"), lowest, strict=False)
        use = [tested if given is None else given for given, tested in pairs]
        fields |= {"life_stress": draft.get("life_stress"), "use_stress": use}
    try:
        checked = _ModelFields.model_validate(fields)
    except ValidationError as error:
        raise messages.explain(error, _ModelFields) from None
    condition = checked.use_stress
    if relations and (rows := draft.get("use_profile")):
        try:
            condition = use_from(use_rows.checked(rows, len(relations)))
        except InputError as error:
            raise InputError({"use_profile": str(error)}) from None
    life, sds = checked.life, draft.per_factor("life_stress.slope_sd")
    slopes = zip(draft.per_factor("life_stress.slope"), sds, strict=True)
    return FitModel(
        life.distribution,
        relations,
        condition,
        life.shape if life.shape_known else None,
        tuple(None if sd is None else slope for slope, sd in slopes),
        tuple(sd or None for sd in sds),
        draft.get("model"),
    )
