"""The same life-stress line, stated in another way."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import quietly
from ssalt_core.model import Condition, LifeModel
from ssalt_core.planning import stress_choice
from ssalt_core.planning.problem import Problem
from ssalt_core.study.field_types import USE
from ssalt_core.study.paper_inputs import PAPER_INPUTS
from ssalt_core.study.study import Study, as_written, conditions_of, use_of

_STATABLE = 1e-7  # a share nearer to 0 or 1 than this would lose its digits


class Form(NamedTuple):
    label: str
    points: int
    by: str = "scale"
    """The field that gives life at a point."""
    at_use: bool = False


FORMS = {
    "b_life": Form("B-life in use", 1, "probability", at_use=True),
    "mttf": Form("Mean life (MTTF) in use", 1, "mean", at_use=True),
    "share_slope": Form("Share failing, and stress effect", 1, "probability"),
    "two_shares": Form("Shares failing at several stresses", 2, "probability"),
    "scale_slope": Form("Typical life, and stress effect", 1),
    "two_scales": Form("Typical lives at several stresses", 2),
    "line": Form("Intercept and slope (Hu; Chandra and Khan)", 0),
    **{name: Form(view.label, 2) for name, view in PAPER_INPUTS.items()},
}
"""Those with two points have one more for each further stress factor."""


def form_of(data: dict[str, Any]) -> str:
    """The form in which a study's JSON data state the line."""
    points = data["life_stress"].get("points") or []
    if data.get("inputs") or not points:
        return data.get("inputs") or "line"
    by_share = bool(points[0].get("time"))
    at_use = points[0]["stress"] in (USE, data.get("use_stress"))
    if len(points) > 1:
        return "two_shares" if by_share else "two_scales"
    if points[0].get("mean") and at_use:
        return "mttf"
    return ("b_life" if at_use else "share_slope") if by_share else "scale_slope"


@quietly
def in_form(study: Study, name: str) -> Study:
    """Raises InputError if the line cannot be stated that way. Robust ranges on it are dropped."""
    form, filled = FORMS[name], stress_choice.filled(study)
    model = Problem.of(filled).model
    line = {
        k: v for k, v in study.to_dict()["life_stress"].items() if k in ("relation", "slope_sd")
    }
    if form.points < 2:
        line["slope"] = as_written(study, [_tidy(slope.item()) for slope in model.slopes])
    if form.points == 0:
        line["intercept"] = _tidy(model.intercept.item())
    else:
        conditions = _conditions(filled, model, name)[: None if form.points > 1 else 1]
        line["points"] = [_point(study, model, form, condition) for condition in conditions]

    data: dict[str, Any] = study.to_dict() | {"life_stress": line, "inputs": name}
    if name not in PAPER_INPUTS:
        del data["inputs"]
    if study.robust:
        ranges = data["robust"]["ranges"]
        for path in [path for path in ranges if path.startswith(("life_stress", "inputs"))]:
            del ranges[path]
        if not ranges:
            del data["robust"]
    return Study.from_dict(data)


def _conditions(study: Study, model: LifeModel, name: str) -> list[Condition]:
    """Where to state life: where it is stated now, if that suits the form."""
    form, use, tested = FORMS[name], use_of(study), conditions_of(study)
    own = [study.where(point) for point in study.life_stress.points or ()]
    low, high = model.mildest(tested), model.harshest(tested)
    if form.at_use:
        return [use]
    if form.points == 1:
        return [*(condition for condition in (*own[:1], low) if condition != use), high]
    if len(own) > 1 and name not in PAPER_INPUTS:
        return own
    if len(use) > 1:  # the harshest, and that with each factor in turn half-way to use
        eased = [
            float(f"{(a + b) / 2 if a != b else 0.8 * a - (a <= 0):.3g}")
            for a, b in zip(high, use, strict=True)
        ]
        return [*((*high[:f], each, *high[f + 1 :]) for f, each in enumerate(eased)), high]
    if name == "han" and len(set(tested[:2])) == 2:
        return list(tested[:2])
    if (name == "chung_bai" or low == high) and use != high:
        return [use, high]
    return [low, high if high > low else (low[0] + abs(low[0]) / 2 + 1,)]


def _point(study: Study, model: LifeModel, form: Form, condition: Condition) -> dict[str, Any]:
    life, log_scale = model.distribution, model.log_scale(condition)
    is_use = study.use_profile and condition == use_of(study)
    point = {"stress": USE if is_use else as_written(study, condition)}
    if form.by != "probability":
        shift = life.log_mean(model.shape) if form.by == "mean" else 0.0
        return point | {form.by: _tidy(np.exp(log_scale + shift).item())}
    if form.at_use:
        share = study.criterion.probability or 0.1
        time = np.exp(log_scale + life.quantile(logit(share), model.shape)).item()
        return point | {"time": _tidy(time), "probability": share}
    own = [p.time for p in study.life_stress.points or () if study.where(p) != study.use]
    time = next((t for t in (*own, getattr(study.test, "end_time", None)) if t), None)
    if not time or not _STATABLE < model.share_failed(condition, time).item() < 1 - 1e-4:
        time = float(f"{np.exp(log_scale + life.quantile(0.0, model.shape)).item():.3g}")
    return point | {"time": time, "probability": _tidy(model.share_failed(condition, time).item())}


def _tidy(value: float) -> float:
    """Without the rounding noise that would turn 0.7 into 0.7000000000000001."""
    return float(f"{value:.13g}")
