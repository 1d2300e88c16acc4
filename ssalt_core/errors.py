"""The one exception that bad input raises."""

import re
from collections.abc import Mapping

from ssalt_core.findings import Action

Message = str | tuple[str | Action, ...]
"""Text, or its pieces with each action after the words that offer it."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    `problems` maps each faulty field, as a dotted path, to what is wrong with it. The path is
    empty for a fault of the input as a whole.
    """

    def __init__(self, problems: str | Mapping[str, Message], *more: str | Action) -> None:
        given = {"": (problems, *more)} if isinstance(problems, str) else problems
        self.pieces = {at: (m,) if isinstance(m, str) else m for at, m in given.items()}
        self.problems = self.worded(options=True)
        super().__init__(self.text(options=True))

    @property
    def actions(self) -> list[Action]:
        return [each for m in self.pieces.values() for each in m if isinstance(each, Action)]

    def worded(self, options: bool) -> dict[str, str]:
        """A page has controls in place of the command's `options`."""
        return {
            at: "".join(each if isinstance(each, str) else as_option(each) * options for each in m)
            for at, m in self.pieces.items()
        }

    def text(self, options: bool) -> str:
        return "\n".join(f"{at}: {m}" if at else m for at, m in self.worded(options).items())


def as_option(action: Action) -> str:
    """As it is typed, in brackets, to follow the words that offer it."""
    if "." in action.option:
        return f" ({action.option}: {action.value})"
    typed = "".join(c if c.isprintable() and c != '"' else " " for c in action.value[:200])
    typed = f'"{typed}"' if re.search(r"[^\w./-]", typed) else typed
    return f" (--{action.option.replace('_', '-')} {typed}".rstrip() + ")"
