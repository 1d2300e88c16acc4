"""A test's profiles, from what a lab says: start, rise, hold and top; or start, rate and top.

Each input takes a list, and the longest list sets the number of groups.
"""

from contextlib import suppress
from functools import partial

from pages.ui.draft import Draft
from pages.ui.form import conditions, fields, schemes
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.presentation.words import with_unit
from ssalt_core.study import profiles
from ssalt_core.study.profiles import Climb
from ssalt_core.study.typed import parse_numbers, parse_time, parse_times

_WAYS = {"staircase": "Staircase", "ramp": "Ramp", "typed": "Any profile"}
Values = dict[str, list[float]]
"""For each field of a `Climb`, its value in every group, or one for all."""


def show(draft: Draft) -> None:
    way, values = _entered(draft)
    if len(draft.factors) == 1:
        look = {"label_visibility": "collapsed", "width": "stretch"}
        fields.choice(draft, "climb", "Profile", _WAYS, way, partial(_set_way, draft), True, **look)
    if way == "typed":
        texts = draft.get("test.profiles")
        store, lines = partial(_put, draft), min(len(texts) + 1, 5)
        label = "One profile to a line"
        fields.parsed(draft, "test.profiles", label, "\n".join(texts), _lines, store, lines=lines)
    else:
        _inputs(draft, way, values)
    if len(draft.get("test.profiles")) > 1:
        schemes.own_allocation(draft)


def _inputs(draft: Draft, way: str, values: Values) -> None:
    stress, time = draft.factors[0].unit, draft.get("time_unit")
    labels = {"start": with_unit("Start", stress), "top": with_unit("Top", stress)}
    paces = {"rise": with_unit("Rise", stress), "hold": with_unit("Hold", time)}
    if way == "ramp":
        paces = {
            "rise": with_unit(
                "Rate", stress and time and f"{stress} per {time.rstrip('s') or time}"
            )
        }

    def parse(name: str, text: str) -> list[float]:
        with suppress(InputError):
            return [parse_time(text, time if name == "hold" else None)]
        found = parse_times(text, time) if name == "hold" else parse_numbers(text)
        if len(found) > limits.GROUPS:
            raise InputError(
                f"holds {len(found)} values. A test has at most {limits.GROUPS} groups."
            )
        return found

    with fields.row():
        for name, label in ({"start": labels["start"]} | paces | labels).items():
            written = ", ".join(f"{value:.12g}" for value in values[name])
            store = partial(_enter, draft, way, name)
            fields.parsed(draft, f"climb_{name}", label, written, partial(parse, name), store)
    fields.problems(draft, "test.profiles", "The profile", inner=True)


def _entered(draft: Draft) -> tuple[str, Values]:
    """What was last entered, for as long as the profiles are those that it made."""
    texts, (made, way, values) = draft.get("test.profiles"), draft.memory.get("climb", (0, "", {}))
    if made == texts:
        return way, values
    climbs = []
    with suppress(InputError):
        climbs = [Climb.of(profiles.parse(text)) for text in texts if "=" not in text]
    own = [climb for climb in climbs if climb]
    if len(own) < len(texts) or draft.factors[1:] or len({c.hold is None for c in own}) > 1:
        return "typed", {}
    values = {
        "start": [c.start[0] for c in own],
        "rise": [c.rise[0] if c.hold else float(f"{c.rise[0]:.5g}") for c in own],
        "hold": [c.hold or 0.0 for c in own],
        "top": [c.top[0] for c in own],
    }
    values = {name: each[:1] if len(set(each)) == 1 else each for name, each in values.items()}
    return "staircase" if own[0].hold else "ramp", values


def _enter(draft: Draft, way: str, name: str, new: list[float]) -> None:
    _build(draft, way, _entered(draft)[1] | {name: new})


def _build(draft: Draft, way: str, values: Values) -> None:
    """A shorter list goes on with its last value."""
    count, texts = max(map(len, values.values())), []
    for at in range(count):
        start, rise, hold, top = (
            values[name][min(at, len(values[name]) - 1)] for name in Climb._fields
        )
        if way == "ramp" and rise * (top - start) <= 0:
            draft.typos["climb_rise"] = (f"{rise:g}", f"never leads from {start:g} to {top:g}.")
            draft.memory["climb"] = (draft.get("test.profiles"), way, values)
            return
        texts.append(Climb((start,), (rise,), hold if way == "staircase" else None, (top,)).text)
    draft.typos.pop("climb_rise", None)
    _put(draft, texts)
    draft.memory["climb"] = (texts, way, values)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _put(draft: Draft, texts: list[str]) -> None:
    if len(texts) != len(draft.get("test.profiles")):
        draft.remove("test.allocation")
    draft.put("test.profiles", texts)
    draft.memory["climb"] = (texts, "typed", {})


def _set_way(draft: Draft, way: str) -> None:
    """The new profile climbs as fast as the old, and going back restores the old."""
    old, values = _entered(draft)
    draft.typos = {
        at: t for at, t in draft.typos.items() if not at.startswith(("climb", "test.prof"))
    }
    if way == "typed":
        _put(draft, draft.get("test.profiles"))
        return
    if old == "typed":
        draft.memory.pop("climb", None)
        if _entered(draft)[0] == "typed":
            conditions.arrange(draft, "profiles", conditions.harshest(draft))
        old, values = _entered(draft)
    if old == "staircase" != way:
        count = max(len(values["rise"]), len(values["hold"]))
        rises, holds = (
            (values[name] + values[name][-1:] * count)[:count] for name in ("rise", "hold")
        )
        rates = [
            float(f"{rise / (hold or 1):.3g}") for rise, hold in zip(rises, holds, strict=True)
        ]
        draft.memory[f"stairs of {rates}"] = {name: values[name] for name in ("rise", "hold")}
        values = values | {"rise": rates, "hold": [0.0]}
    elif old == "ramp" != way:
        rise = float(f"{(values['top'][0] - values['start'][0]) / 10:.2g}")
        holds = [float(f"{abs(rise / (rate or 1)):.2g}") for rate in values["rise"]]
        values = values | draft.memory.get(
            f"stairs of {values['rise']}", {"rise": [rise], "hold": holds}
        )
    _build(draft, way, values)
