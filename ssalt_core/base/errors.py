"""The one exception that bad input raises."""

import re
from collections.abc import Mapping
from itertools import chain

from ssalt_core.base.findings import Action

Message = str | tuple[str | Action, ...]
"""Text, or its pieces with each action after the words that offer it."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    `problems` maps each faulty field, as a dotted path, to what is wrong with it. The path is
    empty for a fault of the input as a whole.
    """

    def __init__(self, problems: str | Mapping[str, Message], *more: str | Action) -> None:
        messages = {"": (problems, *more)} if isinstance(problems, str) else problems
        self.pieces = {
            path: (message,) if isinstance(message, str) else message
            for path, message in messages.items()
        }
        self.problems = self.worded(options=True)
        super().__init__(self.text(options=True))

    @property
    def actions(self) -> list[Action]:
        """What would mend the input, for a page to offer as buttons."""
        pieces = chain.from_iterable(self.pieces.values())
        return [piece for piece in pieces if isinstance(piece, Action)]

    def worded(self, options: bool) -> dict[str, str]:
        """The message for each path. A page has controls in place of the command's `options`."""

        def written(piece: str | Action) -> str:
            return piece if isinstance(piece, str) else as_option(piece) if options else ""

        return {path: "".join(map(written, pieces)) for path, pieces in self.pieces.items()}

    def text(self, options: bool) -> str:
        """All the messages, a line each."""
        messages = self.worded(options).items()
        return "\n".join(f"{path}: {message}" if path else message for path, message in messages)


def as_option(action: Action) -> str:
    """An action as it is typed at the command line, in brackets."""
    if "." in action.option:
        return f" ({action.option}: {action.value})"
    typed = "".join(c if c.isprintable() and c != '"' else " " for c in action.value[:200])
    typed = f'"{typed}"' if re.search(r"[^\w./-]", typed) else typed
    return f" (--{action.option.replace('_', '-')} {typed}".rstrip() + ")"
