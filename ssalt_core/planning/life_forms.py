"""The same life-stress line, stated in another way."""

from typing import Any, NamedTuple

import numpy as np

from ssalt_core.arrays import quietly
from ssalt_core.planning.problem import Problem
from ssalt_core.study.paper_inputs import PAPER_INPUTS
from ssalt_core.study.study import Study

_STATABLE = 1e-7  # a share nearer to 0 or 1 than this would lose its digits


class Form(NamedTuple):
    label: str
    points: int
    by_share: bool = False


FORMS = {
    "share_slope": Form("Share failing, and stress effect", 1, by_share=True),
    "two_shares": Form("Shares failing at two stresses", 2, by_share=True),
    "scale_slope": Form("Typical life, and stress effect", 1),
    "two_scales": Form("Typical lives at two stresses", 2),
    "line": Form("Intercept and slope (Hu; Chandra and Khan)", 0),
    **{name: Form(view.label, 2) for name, view in PAPER_INPUTS.items()},
}


def form_of(data: dict[str, Any]) -> str:
    """The way in which a study's JSON data state the line."""
    points = data["life_stress"].get("points") or []
    by_share = any(point.get("probability") is not None for point in points[:1])
    same = (name for name, way in FORMS.items() if way[1:] == (len(points), by_share))
    return data.get("inputs") or next(same)


@quietly
def in_form(study: Study, name: str) -> Study:
    """Raises InputError if the line cannot be stated that way. Robust ranges on it are dropped."""
    way, model = FORMS[name], Problem.of(study).model
    low, high = min(study.stresses), max(study.stresses)
    stresses = [low, high if high > low else low + abs(low) / 2 + 1]
    if study.life_stress.points and way.points == 1:
        stresses[0] = study.life_stress.points[0].stress
    elif len(study.life_stress.points or ()) == 2 and name not in PAPER_INPUTS:
        stresses = [point.stress for point in study.life_stress.points or ()]
    elif name == "han" and study.stresses[0] != study.stresses[1]:
        stresses = list(study.stresses[:2])
    elif name == "chung_bai" and study.use_stress != high:
        stresses = [study.use_stress, high]

    line: dict[str, Any] = {"relation": study.life_stress.relation}
    if way.points < 2:
        line["slope"] = _tidy(model.slope.item())
    if way.points == 0:
        line["intercept"] = _tidy(model.intercept.item())
    else:
        line["points"] = []
    times = [point.time for point in study.life_stress.points or ()]
    usual_time = next((t for t in (*times, getattr(study.test, "end_time", None)) if t), None)
    for stress in stresses[: way.points]:
        scale = np.exp(model.log_scale(stress)).item()
        point = {"stress": stress, "scale": _tidy(scale)}
        if way.by_share:
            time = usual_time
            if not time or not _STATABLE < model.share_failed(stress, time).item() < 1 - 1e-4:
                time = float(
                    f"{scale * np.exp(model.distribution.quantile(0.0, model.shape)).item():.3g}"
                )
            share = _tidy(model.share_failed(stress, time).item())
            point = {"stress": stress, "time": time, "probability": share}
        line["points"].append(point)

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


def _tidy(value: float) -> float:
    """Without the rounding noise that would turn 0.7 into 0.7000000000000001."""
    return float(f"{value:.13g}")
