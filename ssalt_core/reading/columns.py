"""What each column means, from its header."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ssalt_core.errors import InputError
from ssalt_core.text import listing, quoted

SEARCHED = 50
"""The header is among this many rows at the top."""

TIME_UNITS = (
    "h|hrs?|hours?|s|secs?|seconds?|mins?|minutes?|d|days?|weeks?|months?|years?|k?cycles?|km|miles"
)
_STRESSES = (
    r"temp|temperature|voltage|volts?|load|pressure|humidity|current|vibration|force|torque|field"
)
OUTCOMES = ("status", "failed", "censored", "survived")
"""The roles that tell failed units from others."""
_CLOCK = rf"(?:time|interval|{TIME_UNITS})"
_SEEN = r"(?:inspected|inspection|check|checked|seen|good|ok|pass|passed|working|read ?out)"
_THINGS = r"(?:units|items|devices|samples|specimens|parts)"
_SOME = r"(?:(?:number|num|no|n|units|devices|total|qty) (?:of )?)?"

# For each role: its own name; other names for it; and words that suggest it, if nothing else does.
_NAMES = {
    "time": (
        r"time|time to state|state end time|time to f or s|inspection time",
        rf"times|t|ttf|life|lifetimes?|age|duration|inspection|inspected "
        rf"at|(?:failure|fail|test|survival|event) times?"
        rf"|time (?:to|of|at) (?:fail|failure|event|inspection)|end|end time|to|time "
        rf"to|upper|right|{TIME_UNITS}|stop|readouts?|readout time|{_CLOCK} (?:right|upper|end)"
        rf"|(?:right|upper|stop) {_CLOCK}",
        r"(?!.*\b(?:date|stamp|start|change|from|last|previous|left|lower)\b)"
        r".*\b(?:time|hours|cycles|days|minutes|life)\b.*",
    ),
    "time_from": (
        r"time from|last inspected",
        r"start|start time|from|lower|left|last inspection|last seen(?: working)?|previous "
        r"inspection",
        rf"begin|{_CLOCK} (?:left|lower|start|from)|(?:left|lower|begin|start) {_CLOCK}"
        r"|(?:time (?:of )?)?(?:last|previous|prev|prior) (?:known )?"
        rf"{_SEEN}(?: {_SEEN})?(?: time| at)?",
    ),
    "status": (
        r"status|state|state f or s",
        r"(?:state )?f (?:or )?[sc]|censor|censoring|cens|result|outcome|condition",
        r".*\b(?:status|state|censor|censoring|result|outcome|pass fail|code|delta)\b.*",
    ),
    "failed": (
        r"failed|event",
        rf"{_SOME}(?:failed|failures?|fails?|defectives?|duds?)(?: units| count)?"
        r"|is failed|events|observed",
        "",
    ),
    "censored": (
        r"censored",
        r"(?:is|right) censored|(?:(?:number|no) )?(?:suspended|suspensions?|withdrawn|removed)"
        r"|run ?outs?",
        "",
    ),
    "tested": (r"tested", rf"{_SOME}(?:tested|inspected|on test|fired)|sample size|trials", ""),
    "survived": (
        r"survived",
        rf"{_SOME}(?:survived|survivors|surviving|passed|working|successes)",
        "",
    ),
    "count": (
        r"count|number in group|frequency",
        r"counts|freq|frequencies|occurrences|quantity|qty|number in state|group size"
        rf"|(?:number|no) of {_THINGS}|(?:unit|item|sample|device) count",
        rf"n|num|number|anzahl|pieces|pcs|weight|{_THINGS}",
    ),
    "profile": (r"profile|pattern id", r"pattern|(?:stress|step) profile|profile (?:name|id)", ""),
    "stress": (
        r"stress",
        rf"stress level|stress 1|{_STRESSES}",
        rf".*\b(?:stress|{_STRESSES})\b.*",
    ),
}
_PATTERNS = {role: [re.compile(name) for name in names if name] for role, names in _NAMES.items()}
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_TRAILING_UNIT = re.compile(
    rf"(.+?)(?: in)?(?: deg| degrees?)? "
    rf"({TIME_UNITS}|(?:deg)?[ckf]|o[cf]|celsius|kelvin|fahrenheit|v|kv|mpa)"
)
_TEMPERATURE = re.compile(
    r"(?i)(?:temp(?:erature)?|t? ?[°º˚]|deg(?:rees?)?|t ?[(\[](?:[°º˚]|deg)?)[ _.]?([ckf])[)\]]?"
    r"|(?:degrees? )?(celsius|kelvin|fahrenheit)"
)
_UNIT_NAMES = {
    "°C": "c|celsius|centigrade",
    "K": "k|kelvin",
    "°F": "f|fahrenheit",
    "V": "v|volts?",
    "h": "h|hrs?|hours?",
    "min": "mins?|minutes?",
    "s": "s|secs?|seconds?",
    "days": "d|days?",
    "weeks": "weeks?",
    "months": "months?",
    "years": "years?",
    "cycles": "cycles?",
}


class Column(NamedTuple):
    place: int
    header: str
    role: str
    unit: str | None
    doubt: int
    """0 for the role's own name, 1 for another name, 2 for a mere hint."""


def words(text: object) -> str:
    """Lower case, with single spaces between runs of letters and digits."""
    degrees = re.sub(r"º(?= ?[CKF]\b)", "°", str(text)[:200])  # the sign on Spanish keyboards
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", degrees))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def unit_name(unit: str) -> str:
    """One spelling for each of the usual units."""
    bare = re.sub(r"^(?:in )?(?:degrees?|deg|o(?=[ckf]$))? ?", "", words(unit))
    names = (name for name, spellings in _UNIT_NAMES.items() if re.fullmatch(spellings, bare))
    return next(names, unit.strip())


def check_same_time_unit(one: str | None, other: str | None, whose: str) -> None:
    names = {
        unit_name(unit) for unit in (one, other) if unit and re.fullmatch(TIME_UNITS, words(unit))
    }
    if len(names) > 1:
        raise InputError(
            f"The times are in {one}, but those of {whose} in {other}. Give both in one unit."
        )


@lru_cache(maxsize=1024)
def _meaning(header: str) -> tuple[str, str | None, int] | None:
    if scale := _TEMPERATURE.fullmatch(header.replace("℃", "°C").replace("℉", "°F")):
        return "stress", unit_name(scale[1] or scale[2]), 1
    bracketed = _BRACKETS.search(header)
    name = words(
        _BRACKETS.sub(" ", header).replace("#", " number ")
        if not header.startswith("# ")
        else header
    )
    unit = bracketed[1] if bracketed else None
    spellings = [name, name.replace(" ", "")]
    if trailing := _TRAILING_UNIT.fullmatch(name):
        spellings.append(trailing[1])
    for doubt in range(3):
        for role, patterns in _PATTERNS.items():
            if doubt < len(patterns) and any(map(patterns[doubt].fullmatch, spellings)):
                if role == "count" and words(unit or "") not in ("", "n", "units", "pcs"):
                    return None  # a weight in g, or a frequency in Hz
                if role != "stress" and "%" in header:
                    return None
                if role == "time_from" and doubt == 2:
                    stated = words(unit or (trailing[2] if trailing else "h"))
                    if not re.fullmatch(TIME_UNITS, stated):
                        return None  # the last good voltage, say
                if role.startswith("time") and (named := re.search(rf"\b({TIME_UNITS})\b", name)):
                    unit = unit or (named[1] if name != "time to f or s" else None)
                elif role == "stress" and trailing:
                    unit = unit or trailing[2]
                return role, unit_name(unit) if unit else None, doubt
    return None


def candidates(header: Sequence[object]) -> list[Column]:
    return [
        Column(place, cell, *meaning)
        for place, cell in enumerate(header)
        if isinstance(cell, str) and len(cell) < 200 and (meaning := _meaning(cell))
    ]


def merit(row: Sequence[object]) -> float:
    """How much a row looks like the header: its roles, the doubtful ones counting a little less."""
    doubts: dict[str, int] = {}
    for column in candidates(row):
        doubts[column.role] = min(column.doubt, doubts.get(column.role, 2))
    has_numbers = any(not isinstance(cell, str) or re.fullmatch(r"[\d.,]+", cell) for cell in row)
    if "time" not in doubts or (has_numbers and len(doubts) < 2):
        return 0.0
    return sum(1 - doubt / 100 for doubt in doubts.values())


def choose(rivals: Sequence[Column]) -> Column:
    """The best of the columns that could have one role."""
    best = [column for column in rivals if column.doubt == min(rival.doubt for rival in rivals)]
    if len(best) > 1:
        names = listing(quoted(column.header) for column in best)
        raise InputError(
            f"The columns {names} could each be the {best[0].role}. Name just one of them "
            f"“{best[0].role}”."
        )
    return best[0]
