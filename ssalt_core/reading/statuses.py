"""The words and codes for failed and still working."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.reading.columns import words
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.reading.table import Table
from ssalt_core.text import quoted

FAILED, RUNNING, FAILED_BY = "failed", "still working", "found failed"
_SPELLINGS = {
    FAILED: "f, fail, fails, failed, failure, exact, event, dead, broken, uncensored",
    RUNNING: "s, c, r, rc, running, suspended, suspension, susp, censored, censor, "
    "right, right censored, "
    "survived, survivor, working, alive, ok, pass, passed, withdrawn, removed, not failed, no "
    "failure, unfailed, still running, still working, runout, run out",
    FAILED_BY: "failed by, failedby, found failed, interval, interval censored, left censored",
}
_STATES = {word: state for state, spellings in _SPELLINGS.items() for word in spellings.split(", ")}
_FLAGS = {"1": "1", "1 0": "1", "1 00": "1", "yes": "1", "y": "1", "true": "1"}
_FLAGS |= {"0": "0", "0 0": "0", "0 00": "0", "no": "0", "n": "0", "false": "0"}


def statuses(table: Table, role: str, failed_code: str | None) -> tuple[Array, str]:
    """Each row's state, and what each code was taken to mean."""
    texts = table.texts(role)
    keys = {
        text: text if text.startswith("-") else _FLAGS.get(words(text), words(text))
        for text in dict.fromkeys(texts)
    }
    codes = sorted({key for key in keys.values() if key.isdecimal() and key.isascii()})
    known = dict(_STATES)
    if role != "status":
        known |= {"1": FAILED, "0": RUNNING} if role == "failed" else {"1": RUNNING, "0": FAILED}
    elif codes and set(codes) <= {"0", "1", "2"} and len(codes) <= 2:
        pair = codes if len(codes) == 2 else (["1", "2"] if codes == ["2"] else ["0", "1"])
        code = failed_code and _FLAGS.get(words(failed_code), failed_code)
        if code not in pair:
            shown = {each: each for each in pair} | {key: text for text, key in keys.items()}
            raise AmbiguityError(
                f"The column {quoted(table.columns[role].header)} uses the codes {shown[pair[0]]} "
                f"and {shown[pair[1]]}, which programs read in opposite ways. Which one means "
                "failed?",
                "failed_code",
                {each: f"{shown[each]} means failed" for each in pair},
            )
        known |= {each: FAILED if each == code else RUNNING for each in pair}
    elif codes:
        known |= {"0": FAILED, "1": FAILED}  # so that the odd code is the one that is blamed
    meaning = {text: known.get(key) for text, key in keys.items()}
    states = np.array([meaning[text] for text in texts], object)
    unknown = np.array([state is None for state in states])
    table.refuse(
        role,
        unknown,
        "is not a status. Write failed, running or failed_by (or F and S), or remove the row.",
    )
    return states, "; ".join(f"{text} = {state}" for text, state in list(meaning.items())[:12])
