"""Lists of numbers as people type them."""

import math
import re

from ssalt_core.errors import InputError
from ssalt_core.text import quoted


def parse_numbers(typed: str) -> list[float]:
    """Separated by commas, semicolons or spaces. The message of an error continues a label."""
    groups = re.split(r"[;\s]+", typed.replace("−", "-").replace("%", " ").strip("[]() \n"))
    words = [group.strip(",") for group in groups if group.strip(",")]
    numbers = []
    for word in words:
        # "1,000" beside other numbers, or alone, may be one number or two.
        if "," in word and (len(words) > 1 or re.search(r",0\d", word)):
            raise InputError(
                f"holds {quoted(word)}, which may be one number or several. Use a decimal point, "
                "no thousands separator, and a comma and a space between numbers."
            )
        for part in filter(None, word.split(",")):
            try:
                value = float(part)
            except ValueError:
                value = math.nan
            if not math.isfinite(value) or re.fullmatch(r"0\d\d", part):
                raise InputError(
                    f"holds {quoted(part)}. Type plain numbers, such as 250, 500, 1000."
                )
            numbers.append(value)
    return numbers
