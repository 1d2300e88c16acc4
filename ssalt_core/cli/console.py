"""Printing where the encoding lacks our characters, as a pipe on Windows does."""

import codecs
import re
import sys
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any

_SPELLED = {"−": "-", "–": "-", "⁻": "-", "×": "x", "≥": ">=", "≤": "<=", "≈": "~", "∞": "inf"}
_SPELLED |= {"°": "deg ", "±": "+/-", "“": '"', "”": '"', "‘": "'", "’": "'", "·": "*", "→": "->"}
_SPELLED |= {"µ": "u", "Ω": "ohm", "Δ": "delta ", "—": "-"}
_POWER = re.compile("[⁻⁰¹²³⁴-⁹]+")


def spelled(character: str) -> str:
    """In ASCII. A Greek letter gets its name."""
    name = unicodedata.name(character, "")
    if character in _SPELLED or name.startswith("GREEK"):
        return _SPELLED.get(character, name.split()[-1].lower())
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"


def printable(text: str, encoding: str) -> str:
    """A power is rewritten whole, since cp1252 has ¹, ² and ³ but no other superscript."""

    def power(match: re.Match[str]) -> str:
        is_held = match[0].encode(encoding, "ignore").decode(encoding) == match[0]
        return match[0] if is_held else "^" + "".join(map(spelled, match[0]))

    return _POWER.sub(power, text)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(spelled, error.object[error.start : error.end])), error.end


def prepare() -> None:
    """Make both standard streams spell out what they cannot encode."""
    codecs.register_error("ssalt.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="ssalt.spell")
            if not stream.encoding.lower().startswith("utf"):
                vars(stream)["write"] = partial(_write, stream.write, stream.encoding)


def _write(write: Callable[[Any], int], encoding: str, text: str | bytes) -> int:
    """Click tries a stream with bytes, to learn whether it is binary."""
    return write(printable(text, encoding) if isinstance(text, str) else text)
