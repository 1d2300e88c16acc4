"""Input that can be read in several ways, among which only the user can choose."""

from collections.abc import Mapping

from ssalt_core.errors import InputError
from ssalt_core.findings import Action


class AmbiguityError(InputError):
    def __init__(self, question: str, option: str, answers: dict[str, str]) -> None:
        """`option` is the argument of `load_data` that settles it; `answers` label its values."""
        self.question, self.option, self.answers = question, option, answers
        flag = f"--{option.replace('_', '-')}"
        ways = " or ".join(f"{flag} {value} ({label})" for value, label in answers.items())
        super().__init__(f"{question} Give {ways}.")


class StatusError(InputError):
    def __init__(self, problem: str, codes: Mapping[str, str | None]) -> None:
        """`codes` has each status in the column, and its meaning where that is known."""
        self.codes = dict(codes)
        first = next(code for code, meaning in codes.items() if meaning is None)
        super().__init__(
            f"{problem} Correct it, or say whether it means failed, running or failed_by",
            Action("status", f"{first}=failed"),
            ".",
        )
