"""Answers as the command prints them for a person."""

import shutil
import textwrap
from collections.abc import Iterable

from ssalt_core.planning.plan import Solution
from ssalt_core.presentation import sentences, words
from ssalt_core.text import number


def paragraphs(title: str, lines: Iterable[str]) -> str:
    """A title over indented lines. A user's labels cannot send control codes to the terminal."""
    width = min(shutil.get_terminal_size().columns, 100)

    def plain(text: str) -> str:
        return "".join(character if character.isprintable() else " " for character in text)

    wrapper = textwrap.TextWrapper(width, initial_indent="  ", subsequent_indent="    ")
    return "\n".join([plain(title), *(wrapper.fill(plain(line)) for line in lines)])


def plan_text(solution: Solution, name: str) -> str:
    answer, study = solution.plan, solution.study
    lines = [f"No optimum. {answer.reason}"]
    if answer.value is not None:
        lines = [sentences.instruction(solution), *sentences.details(solution)]
    if answer.standard_error is not None:
        lines.append(f"{words.value_label(study)}: {number(answer.value or 0, 5)}.")
    title = f"{name}: {study.title}" if study.title else name
    return paragraphs(title, [*lines, *(f"Warning: {warning}" for warning in answer.warnings)])
