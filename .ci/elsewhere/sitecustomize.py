"""What Windows and macOS lack, taken away from every Python process that has this on its path."""

import os
import resource

_set_limit = resource.setrlimit


def _as_on_macos(which: int, limits: tuple[int, int]) -> None:
    if which == resource.RLIMIT_AS:
        raise ValueError("current limit exceeds maximum limit")
    _set_limit(which, limits)


resource.setrlimit = _as_on_macos
del os.O_ACCMODE
