"""Input that can be read in two ways, between which only the user can choose."""

from ssalt_core.errors import InputError


class AmbiguityError(InputError):
    def __init__(self, question: str, option: str, answers: dict[str, str]) -> None:
        """`option` is the argument of `load_data` that settles it; `answers` label its values."""
        self.question, self.option, self.answers = question, option, answers
        flag = f"--{option.replace('_', '-')}"
        ways = " or ".join(f"{flag} {value} ({label})" for value, label in answers.items())
        super().__init__(f"{question} Give {ways}.")
