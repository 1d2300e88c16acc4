"""From the bytes of a text file, however it was saved, to its text."""

import json
import re

_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]


def decode(content: bytes) -> str:
    """A code page may be guessed, which can garble a name but never a number or a separator."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        if re.search(r"[^\x00-\x7f]{3}|\ufffd|[ƒ•‚]\S[ƒ•‚]", text[:100_000]):  # no Western text
            from charset_normalizer import from_bytes  # noqa: PLC0415 - seldom needed

            guess = from_bytes(content[:100_000], cp_isolation=_CODE_PAGES).best()
            text = content.decode(guess.encoding, errors="replace") if guess else text
    return text.lstrip("\ufeff").rstrip("\x1a\0")
