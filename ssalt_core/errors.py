"""The one exception that bad input raises."""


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
