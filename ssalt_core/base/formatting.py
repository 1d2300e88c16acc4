"""Numbers and lists as they are written in a sentence."""

import math
from collections.abc import Iterable

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 4) -> str:
    """Round to `digits` significant digits, but never round away whole units below a billion."""
    if not math.isfinite(value):
        return "∞" if value == math.inf else "–"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    written = f"{value:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


def amount(value: float, unit: str | None, digits: int = 4) -> str:
    """A number with its unit, if it has one."""
    return f"{number(value, digits)} {unit}" if unit else number(value, digits)


def percent(share: float, digits: int = 3) -> str:
    """A share in per cent. One that is short of 1 keeps enough digits to show that."""
    if 0.9 < share < 1 - 1e-9:
        digits = max(digits, 1 - math.floor(math.log10(1 - share) + 1e-9))
    return f"{number(100 * share * (abs(share) >= 1e-12), digits)}%"


def whole_percent(share: float) -> str:
    """A share to a tenth of a per cent, which is the finest that an efficiency needs."""
    return f"{number(round(100 * share, 1))}%" if math.isfinite(share) else "–"


def counted(count: int, noun: str) -> str:
    """Such as “1 unit” or “1,200 units”."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def ordinal(count: int) -> str:
    """Such as “21st”."""
    ending = {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th") if count % 100 // 10 != 1 else "th"
    return f"{count:,}{ending}"


def listing(items: Iterable[str], last: str = "and") -> str:
    """Such as “a, b and c”. There must be at least one item."""
    *head, tail = items
    return f"{', '.join(head)} {last} {tail}" if head else tail


def capital(phrase: str) -> str:
    """With its first letter in upper case, and the others as they are."""
    return phrase[:1].upper() + phrase[1:]


def quoted(value: object, length: int = 40) -> str:
    """Something a user wrote, cut short enough to repeat in a message."""
    written = "".join(c if c.isprintable() else " " for c in str(value)[: length + 1])
    return f"“{written if len(written) <= length else written[:length] + '…'}”"
