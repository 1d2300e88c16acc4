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
"""The Windows code pages in which spreadsheets save text, the commonest first."""
_RARE_PAGES = ["cp437", "mac_roman"]
"""Tried only if a degree sign shows in them and in none of the others."""
_DEGREES = re.compile(r"[°º] ?[CFK](?![a-z])|[℃℉]")


def decode(content: bytes) -> str:
    """The text of a file. A guessed code page can garble a name, but never a number."""
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        text = content.decode(_code_page(content[:100_000]), errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _code_page(start: bytes) -> str:
    """A temperature's unit changes the numbers, so the pages in which one shows go first."""
    texts = {page: start.decode(page, errors="replace") for page in (*_CODE_PAGES, *_RARE_PAGES)}
    pages = [page for page, text in texts.items() if _DEGREES.search(text)] or _CODE_PAGES
    is_western = not re.search(r"[^\x00-\x7f]{3}|\ufffd|[ƒ•‚]\S[ƒ•‚]", texts["cp1252"])
    if len(pages) == 1 or (is_western and "cp1252" in pages):
        return pages[0]
    from charset_normalizer import from_bytes  # noqa: PLC0415 - seldom needed

    likeliest = from_bytes(start, cp_isolation=pages).best()
    return likeliest.encoding if likeliest else pages[0]
