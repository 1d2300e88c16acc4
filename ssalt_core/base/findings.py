"""What the core has noticed about a study or some data, as values. presentation/ words them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

Severity = Literal["note", "caution", "alarm"]
"""A note informs, a caution qualifies the answer, and an alarm may overturn it or stands for it."""


class Action(NamedTuple):
    """What would settle a finding: an option of `fit` or `load_data`, or a study's dotted path."""

    option: str
    value: str = ""


@dataclass(frozen=True)
class Finding:
    """A warning, a note or the reason for a refusal. Its `code` selects its wording."""

    code: str
    severity: Severity
    figures: Mapping[str, Any]
    """Numbers and names, the actions, and further findings that are clauses of this one."""

    def having(self, **figures: Any) -> "Finding":
        """The same finding with further or other figures."""
        return replace(self, figures={**self.figures, **figures})

    @property
    def actions(self) -> Iterator[Action]:
        """The actions among the figures, those of any clauses included."""
        for figure in self.figures.values():
            for entry in figure if isinstance(figure, list) else [figure]:
                yield from [entry] if isinstance(entry, Action) else getattr(entry, "actions", ())


def note(code: str, **figures: Any) -> Finding:
    """A finding that informs."""
    return Finding(code, "note", figures)


def caution(code: str, **figures: Any) -> Finding:
    """A finding that qualifies the answer."""
    return Finding(code, "caution", figures)


def alarm(code: str, **figures: Any) -> Finding:
    """A finding that may overturn the answer, or stands in its place."""
    return Finding(code, "alarm", figures)
