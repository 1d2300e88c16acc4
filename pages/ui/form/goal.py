"""What the test must estimate, and how precisely; or what it must prove."""

from functools import partial
from typing import Any

from pages.ui.cache import solved
from pages.ui.draft import Draft
from pages.ui.form import fields
from ssalt_core.model import working_scale
from ssalt_core.model.quoting import PER_CENT
from ssalt_core.planning.criteria import is_variance
from ssalt_core.presentation import words
from ssalt_core.study.study import DEFAULT_CONFIDENCE

CHANCE = 0.8
PRECISION = {"precision_factor": 2.0, "confidence": DEFAULT_CONFIDENCE, "chance": CHANCE}
_TARGETS = {
    "none": "No target",
    "precision_factor": "Within a factor",
    "at_least": "Show at least",
    "standard_error": "Standard error",
}
PROVABLE = ("quantile", "reliability", "mean", "scale")


def show(draft: Draft, proving: bool = False) -> None:
    kind = draft.get("criterion.kind")
    options = {k: v for k, v in words.CRITERIA.items() if k in PROVABLE or not proving}
    with fields.row("Prove" if proving else "Goal"):
        store = partial(set_kind, draft, proving=proving)
        fields.choice(
            draft, "criterion.kind", "Estimate", options, kind, store, label_visibility="collapsed"
        )
    if not is_variance(kind):
        return
    with fields.row():
        if kind == "quantile":
            fields.number(draft, "criterion.probability", "B-life (%)", PER_CENT, width=104)
        if kind == "reliability":
            fields.time(draft, "criterion.time", "At age")
        form = _form(draft)
        if not proving:
            unfit = "precision_factor" if kind == "reliability" else None
            targets = {name: label for name, label in _TARGETS.items() if name != unfit}
            store = partial(_set_form, draft)
            fields.choice(draft, "target", "Target", targets, form, store, width=144)
        if form == "at_least":
            at_least(draft)
        elif form != "none":
            fields.number(draft, f"target.{form}", "Factor" if "factor" in form else "Error")
        if proving:
            confidence(draft)


def at_least(draft: Draft) -> None:
    kind = draft.get("criterion.kind")
    if kind == "reliability":
        fields.number(draft, "target.at_least", "At least (%)", PER_CENT)
    elif kind == "acceleration_factor":
        fields.number(draft, "target.at_least", "At least")
    else:
        fields.time(draft, "target.at_least", "At least")


def confidence(draft: Draft) -> None:
    fields.optional(draft, "target.confidence", "Confidence (%)", "95", 100)


def odds(draft: Draft) -> None:
    if draft.get("target"):
        with fields.row():
            confidence(draft)
            fields.optional(draft, "target.chance", "Chance of meeting it (%)", "About 50", 100)


def requirement(draft: Draft) -> dict[str, Any]:
    """A target to start from: a usual reliability, or half of the life as guessed."""
    draft.check()
    is_share = draft.get("criterion.kind") == "reliability"
    level = 0.9 if is_share else 1000.0
    if draft.study and not is_share:
        problem = solved(draft.study).problem
        planned = working_scale(draft.study.criterion.kind).to_user(problem.quantity.estimate)
        level = float(f"{planned.item() / 2:.1g}")
    return {"at_least": level, "confidence": 0.9}


def _form(draft: Draft) -> str:
    return next((name for name in _TARGETS if draft.get(f"target.{name}") is not None), "none")


def _set_form(draft: Draft, form: str) -> None:
    about = draft.get("criterion.kind")
    draft.memory[f"{_form(draft)} of {about}"] = draft.get("target")
    draft.remove("target")
    if form == "none":
        return
    starts = {"precision_factor": dict(PRECISION), "standard_error": {"standard_error": 0.05}}
    target = draft.memory.get(f"{form} of {about}") or starts.get(form)
    draft.put("target", target or requirement(draft) | {"chance": CHANCE})


def set_kind(draft: Draft, kind: str, proving: bool = False) -> None:
    old, target = draft.get("criterion.kind"), draft.get("target")
    draft.remove("criterion.probability")
    draft.remove("criterion.time")
    draft.put("criterion.kind", kind)
    if kind == "quantile":
        draft.restore("criterion.probability", 0.1)
    if kind == "reliability":
        times = (draft.get(path) for path in ("life_stress.points.0.time", "test.end_time"))
        draft.restore("criterion.time", next((time for time in times if time), 1000.0))

    def scale(criterion: str) -> str:
        """A target carries over only between criteria on one scale."""
        is_life = criterion in ("quantile", "mean", "scale")
        is_ratio = criterion == "acceleration_factor" and "at_least" not in (target or {})
        return "life" if is_life or is_ratio else criterion

    if scale(old) != scale(kind):
        draft.memory[f"target on {scale(old)}"] = target
        draft.remove("target")
        if earlier := draft.memory.get(f"target on {scale(kind)}"):
            draft.put("target", earlier)
        elif proving:
            level = 0.9 if kind == "reliability" else draft.memory.get("criterion.time") or 1000
            draft.put("target", (target or {}) | {"at_least": level})
