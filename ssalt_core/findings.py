"""What the core has found, as values. presentation/findings/ has the words for each code."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

Severity = Literal["note", "caution", "alarm"]
"""A note informs, a caution qualifies the answer, and an alarm may overturn it or stands for it."""


class Action(NamedTuple):
    """What would settle a doubt: an option of `fit` or `load_data`, or a study's dotted path."""

    option: str
    value: str = ""


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    figures: Mapping[str, Any]
    """Numbers and names, the actions, and further findings that are clauses of this one."""

    def having(self, **figures: Any) -> "Finding":
        return replace(self, figures={**self.figures, **figures})

    @property
    def actions(self) -> Iterator[Action]:
        for figure in self.figures.values():
            for each in figure if isinstance(figure, list) else [figure]:
                yield from [each] if isinstance(each, Action) else getattr(each, "actions", ())


def note(code: str, **figures: Any) -> Finding:
    return Finding(code, "note", figures)


def caution(code: str, **figures: Any) -> Finding:
    return Finding(code, "caution", figures)


def alarm(code: str, **figures: Any) -> Finding:
    return Finding(code, "alarm", figures)
