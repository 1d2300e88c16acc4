"""What the test must estimate, and how precisely."""

from typing import Any

import streamlit as st
from scipy.special import ndtri

from pages.ui import inputs
from pages.ui.draft import Draft
from ssalt_core.planning.criteria import is_variance
from ssalt_core.study import words
from ssalt_core.study.study import DEFAULT_CONFIDENCE


def _multiple(confidence: float) -> float:
    return float(ndtri((1 + confidence) / 2))


_TARGETS: dict[str, tuple[str, dict[str, float] | None]] = {
    "none": ("None", None),
    "factor": ("Within a factor", {"precision_factor": 2.0, "confidence": DEFAULT_CONFIDENCE}),
    "margin": (
        "Within ± a margin",
        {"standard_error": 0.05 / _multiple(DEFAULT_CONFIDENCE), "confidence": DEFAULT_CONFIDENCE},
    ),
    "error": ("A standard error", {"standard_error": 0.05}),
}


def show(draft: Draft) -> None:
    st.subheader("Goal")
    kind = draft.get("criterion.kind")
    inputs.choice(
        draft, "criterion.kind", "Estimate", words.CRITERIA, kind, lambda new: _set_kind(draft, new)
    )
    if kind == "quantile":
        inputs.number(draft, "criterion.probability", "Percentile (%)", factor=100)
    if kind == "reliability":
        inputs.number(
            draft, "criterion.time", words.with_unit("Time in use", draft.get("time_unit"))
        )
    if is_variance(kind):
        _target(draft, kind)


def _form(target: dict[str, Any] | None, kind: str) -> str:
    if not target:
        return "none"
    if target.get("precision_factor") is not None:
        return "factor"
    return "margin" if kind == "reliability" and target.get("confidence") is not None else "error"


def _target(draft: Draft, kind: str) -> None:
    form, unfit = _form(draft.get("target"), kind), "factor" if kind == "reliability" else "margin"

    def set_form(new: str) -> None:
        draft.remove("target")
        if start := _TARGETS[new][1]:
            draft.put("target", dict(start))

    options = {name: label for name, (label, _) in _TARGETS.items() if name != unfit}
    inputs.choice(draft, "target", "Precision target", options, form, set_form)
    confidence = draft.get("target.confidence") or DEFAULT_CONFIDENCE

    def set_confidence(typed: float | None) -> None:
        new = DEFAULT_CONFIDENCE if typed is None else typed
        if form == "margin" and new > 1e-6:  # the margin that the user typed stays as it is
            error = draft.get("target.standard_error") * _multiple(confidence) / _multiple(new)
            draft.put("target.standard_error", error)
        draft.put("target.confidence", new)

    if form == "factor":
        inputs.number(draft, "target.precision_factor", "Factor")
    elif form == "margin":
        inputs.number(draft, "target.standard_error", "Margin ±", max(_multiple(confidence), 1e-9))
    elif form == "error":
        inputs.number(draft, "target.standard_error", "Standard error")
    if form in ("factor", "margin"):
        inputs.number(draft, "target.confidence", "Confidence (%)", 100, set_confidence, "95")


def _set_kind(draft: Draft, kind: str) -> None:
    old = draft.get("criterion.kind")
    draft.remove("criterion.probability")
    draft.remove("criterion.time")
    draft.put("criterion.kind", kind)
    if kind == "quantile":
        draft.restore("criterion.probability", 0.1)
    if kind == "reliability":
        times = (draft.get(path) for path in ("test.end_time", "life_stress.points.0.time"))
        draft.restore("criterion.time", next((time for time in times if time), 1000.0))

    def scale(criterion: str) -> str | None:
        """A target carries over only between criteria on one scale."""
        return (
            ("share" if criterion == "reliability" else "log") if is_variance(criterion) else None
        )

    if scale(old) != scale(kind):
        draft.memory[f"target on {scale(old)}"] = draft.get("target")
        draft.remove("target")
        if target := draft.memory.get(f"target on {scale(kind)}"):
            draft.put("target", target)
