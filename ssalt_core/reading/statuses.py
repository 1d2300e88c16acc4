"""Each row's status, from its word or code."""

import numpy as np

from ssalt_core.arrays import Array
from ssalt_core.reading.columns import words
from ssalt_core.reading.questions import AmbiguityError
from ssalt_core.reading.table import Table
from ssalt_core.reading.vocabulary import FAILED, FLAGS, RUNNING, STATES
from ssalt_core.text import quoted


def statuses(table: Table, role: str, failed_code: str | None) -> tuple[Array, str]:
    """Each row's state, and what each code was taken to mean."""
    texts = table.texts(role)
    keys = {text: text if text.startswith("-") else words(text) for text in dict.fromkeys(texts)}
    flags = FLAGS | ({"t": "1", "f": "0"} if set(keys.values()) == {"t", "f"} else {})
    keys = {text: flags.get(key, key) for text, key in keys.items()}
    codes = sorted({key for key in keys.values() if key.isdecimal() and key.isascii()})
    known = dict(STATES)
    if role != "status":
        known |= {"1": FAILED, "0": RUNNING} if role == "failed" else {"1": RUNNING, "0": FAILED}
    elif codes and set(codes) <= {"0", "1", "2"} and len(codes) <= 2:
        pair = codes if len(codes) == 2 else (["1", "2"] if codes == ["2"] else ["0", "1"])
        code = failed_code and flags.get(words(failed_code), failed_code)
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
