"""Input that can be read in several ways, among which only the user can choose."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from ssalt_core.base.errors import InputError
from ssalt_core.base.findings import Action

ANSWERS = {
    "units": "If each row has units of its own, held at one stress from the start, say so",
    "spells": "If so, read them as spells",
    "steps": "If the same units went through the rows in turn, read them as steps",
    "readouts": "If each row counts the same units' new failures, read them as readouts",
    "totals": "If each counts all their failures so far, read them as running totals",
    "samples": "If each row has fresh units, read them as samples",
}


class QuestionError(InputError):
    """Nothing is wrong with the input, but it does not say enough. Its actions are the answers."""


@contextmanager
def about(what: str) -> Iterator[None]:
    """Begins a message with the part of the input that it is about."""
    try:
        yield
    except InputError as error:
        if type(error) not in (InputError, QuestionError):
            raise
        pieces = (each for at, m in error.pieces.items() for each in (f"{at}: " * bool(at), *m))
        raise type(error)(f"{what}: ", *pieces) from None


def which_layout(question: str, layouts: Sequence[str]) -> QuestionError:
    answers = ((f" {ANSWERS[each]}", Action("layout", each), ".") for each in layouts)
    return QuestionError(question, *(piece for answer in answers for piece in answer))


class AmbiguityError(InputError):
    def __init__(self, question: str, option: str, answers: dict[str, str]) -> None:
        """`option` is the argument of `load_data` that settles it; `answers` label its values."""
        self.question, self.option, self.answers = question, option, answers
        flag = f"--{option.replace('_', '-')}"
        ways = " or ".join(f"{flag} {value} ({label})" for value, label in answers.items())
        super().__init__(f"{question} Give {ways}.")


class StatusError(InputError):
    def __init__(self, problem: str, codes: Mapping[str, str | None], modes: str = "") -> None:
        """`codes` has each status in the column, and its meaning where that is known.

        `modes` is the column's name, if its unknown words may be those of failure modes.
        """
        self.codes = dict(codes)
        first = next(code for code, meaning in codes.items() if meaning is None)
        super().__init__(
            f"{problem} Correct it, or say whether it means failed, running, or found failed "
            "at a check (failed_by)",
            Action("status", f"{first}=failed"),
            *(
                ". If the unknown words say how units failed, give the column the role “mode”",
                Action("column", f"{modes}=mode"),
            )
            * bool(modes),
            ".",
        )
