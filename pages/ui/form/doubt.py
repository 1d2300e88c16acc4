"""How far the guesses may be from the truth."""

from typing import Any

from pages.ui.draft import Draft
from pages.ui.form import fields
from ssalt_core.advice.verdict import NO_IDEA
from ssalt_core.text import number

USUAL = {"life": 2.0, "slope": 1.3, "shape": 1.5}
_FACTORS = (1.25, 1.5, 2.0, 3.0, 5.0)


def set_life(draft: Draft, factor: float) -> None:
    """A first doubt about life brings the usual ones about the slope and the shape with it."""
    if factor > 1 and not draft.get("doubt"):
        draft.restore("doubt", dict(USUAL))
    draft.put("doubt.life", factor) if factor > 1 else draft.remove("doubt")


def of_life(draft: Draft, **look: Any) -> None:
    own = draft.get("doubt.life") or 1.0
    names = {each: f"Within ×{number(each)}" for each in sorted({*_FACTORS, own} - {1, NO_IDEA})}
    options = {1.0: "No doubt", **names, NO_IDEA: "No idea"}
    fields.choice(
        draft,
        "doubt.life",
        "How good is that guess?",
        options,
        own,
        lambda new: set_life(draft, new),
        **look,
    )


def of_slope_and_shape(draft: Draft) -> None:
    with fields.row():
        fields.optional(draft, "doubt.slope", "Stress effect within ×", "No doubt")
        fields.optional(draft, "doubt.shape", "Shape within ×", "No doubt")
