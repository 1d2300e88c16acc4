"""The inputs that belong to one kind of test, and to a plan of one's own in it."""

import streamlit as st

from pages.ui import inputs
from pages.ui.draft import Draft
from ssalt_core.study import words


def _timed(draft: Draft, label: str) -> str:
    return words.with_unit(label, draft.get("time_unit"))


def length(draft: Draft) -> None:
    def set_end(end: float | None) -> None:
        """The last readout is the end of the test, so it moves too."""
        old, readouts = draft.get("test.end_time"), draft.get("test.readout_times")
        draft.put("test.end_time", end)
        if readouts and end and end > 0 and readouts[-1] == old:
            draft.put("test.readout_times", [*(time for time in readouts[:-1] if time < end), end])

    label = _timed(draft, "Test length")
    inputs.number(draft, "test.end_time", label, store=set_end, empty="Until all fail")


def _floor(draft: Draft) -> None:
    inputs.number(
        draft, "test.min_failures_per_step", "Floor on failures in each step", empty="None"
    )


def type_i(draft: Draft) -> None:
    length(draft)
    rare = ("test.readout_times", "test.min_failures_per_step")
    with st.expander("Readouts, floor on failures", expanded=any(map(draft.get, rare))):
        inputs.numbers(draft, rare[0], _timed(draft, "Readout times"), empty="Monitored throughout")
        _floor(draft)


def own_change_times(draft: Draft) -> None:
    several = len(draft.get("stresses")) > 2
    inputs.numbers(
        draft, "test.change_times", _timed(draft, "Change times" if several else "Change time")
    )


def progressive(draft: Draft) -> None:
    rule, amounts = draft.get("test.removal.rule"), draft.get("test.removal.amounts")

    def set_rule(new: str) -> None:
        units = max(draft.get("units"), 1)
        if new == "count":
            amounts[:] = [round(share * units) for share in amounts]
        elif rule == "count":
            amounts[:] = [round(count / units, 4) for count in amounts]
        draft.typos = {at: typo for at, typo in draft.typos.items() if "removal" not in at}
        draft.put("test.removal.rule", new)

    inputs.choice(draft, "test.removal.rule", "Withdraw", words.REMOVAL_RULES, rule, set_rule)
    for index in range(len(amounts)):
        path, label = f"test.removal.amounts.{index}", f"Withdrawn after step {index + 1}"
        if rule == "count":
            inputs.whole(draft, path, label, least=0)
        else:
            inputs.number(draft, path, f"{label} (%)", factor=100)
    inputs.problems(draft, "test.removal.amounts", "The withdrawals")
    rare = ("test.conditional", "test.min_failures_per_step")
    with st.expander("Small samples, floor on failures", expanded=any(map(draft.get, rare))):
        inputs.flag(draft, rare[0], "Condition on reaching the last step")
        _floor(draft)


def own_step_duration(draft: Draft) -> None:
    inputs.number(draft, "test.step_duration", _timed(draft, "Step duration"))


def one_shot(draft: Draft) -> None:
    times, steps = draft.get("test.inspection_times"), len(draft.get("stresses"))

    def set_free(free: bool) -> None:
        draft.memory.pop("free test", None)
        if free:
            draft.put("test.end_time", draft.get("test.end_time") or max(times))
            for path in ("test.inspection_times", "test.allocation", "test.change_times"):
                draft.remove(path)
        else:
            end = draft.get("test.end_time")
            draft.remove("test.end_time")
            draft.restore("test.inspection_times", [end * (i + 1) / steps for i in range(steps)])
            if len(draft.get("test.inspection_times")) != steps:
                draft.restore("test.change_times", None)

    inputs.switch(draft, "free_times", "Choose the inspection times for me", not times, set_free)
    if times:
        inputs.numbers(draft, "test.inspection_times", _timed(draft, "Inspection times"))
    if not times or draft.get("test.end_time"):
        inputs.number(draft, "test.end_time", _timed(draft, "Longest test"))
    default = "At each inspection but the last" if times else "Chosen for me"
    inputs.numbers(draft, "test.change_times", _timed(draft, "Stress changes at"), empty=default)


def own_allocation(draft: Draft) -> None:
    where = "inspection" if draft.get("test.kind") == "one_shot" else "stress"
    inputs.numbers(draft, "test.allocation", f"Units at each {where} (%)", factor=100)
