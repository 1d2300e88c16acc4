"""The one exception that bad input raises, and how a message names a command's option."""

import re

_HINT = re.compile(r' \((--[a-z-]+)(?: "([^"]*)"| ([\w./-]+))?\)')


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    `problems` maps each faulty field, as a dotted path, to what is wrong with it. The path is
    empty for a fault of the input as a whole.
    """

    def __init__(self, problems: str | dict[str, str]) -> None:
        self.problems = {"": problems} if isinstance(problems, str) else problems
        super().__init__(
            "\n".join(f"{path}: {text}" if path else text for path, text in self.problems.items())
        )


def hint(option: str, value: str = "") -> str:
    """To follow a remedy. A page shows a control in the option's place."""
    typed = "".join(c if c.isprintable() and c != '"' else " " for c in value[:200])
    typed = f'"{typed}"' if re.search(r"[^\w./-]", typed) else typed
    return f" ({option} {typed})" if typed else f" ({option})"


def without_hints(message: str) -> str:
    return _HINT.sub("", message)


def hints_in(message: str) -> list[tuple[str, str]]:
    """Each option with its value, of which a page makes a button."""
    return [(option, quoted or bare) for option, quoted, bare in _HINT.findall(message)]
