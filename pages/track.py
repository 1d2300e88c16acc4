"""Follow a test that is running: is it on track, and what should be done now?"""

from functools import partial

import streamlit as st

from pages.ui import display, inputs, layout, navigation, running, share
from pages.ui.cache import remembered
from pages.ui.display import plain
from pages.ui.tabs import lab_sheet
from pages.ui.tracking import form
from pages.ui.tracking.form import Given
from pages.ui.tracking.watch import Watch
from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.pauses import deadline
from ssalt_core.presentation.tracking import choices, sentences
from ssalt_core.presentation.tracking.chart import progress_chart
from ssalt_core.presentation.tracking.run_sheet import revised_run_sheet
from ssalt_core.tracking.progress import progress
from ssalt_core.tracking.tracked import Tracked, tracked


def render() -> None:
    running.end()
    with deadline(limits.CLICK_SECONDS):
        head, fields, work = layout.columns()
        with head:
            top = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
            top.title("Track a running test", anchor=False)
            if (watch := Watch.current()) is None:
                return
        with top:
            form.examples(watch)
        given: Given | str = ""
        with fields, display.guarded("plan"):
            given = form.show(watch)
            inputs.finish()
        found = None
        with head, display.guarded("answer"):
            found = answer(watch, given)
        if found:
            with work, display.guarded("chart"):
                display.chart(
                    progress_chart(found), "progress", "Failures so far, and expected", 270
                )
                options(found)


def answer(watch: Watch, given: Given | str) -> Tracked | None:
    if isinstance(given, str):
        st.info(plain(given))
        return None
    try:
        found = remembered(
            "tracked",
            (watch.plan, watch.digest, repr(watch.typed), given.latest),
            lambda: tracked(progress(given.study, given.data, given.now), given.latest),
        )
    except InputError as error:
        names = {"now": "The time now ", "latest": "The latest end "}
        problems = error.worded(options=False).items()
        display.error("\n".join(names.get(at, "") + problem for at, problem in problems))
        return None
    said = sentences.said(found)
    mark = (
        ":red[:material/block:]"
        if found.has_failed
        else ":green[:material/check_circle:]"
        if found.standing.is_on_track and not (found.falls_short or found.contrary)
        else ":orange[:material/warning:]"
    )
    with st.container(border=True, key="answer", gap="xxsmall"):
        st.subheader(f"{mark} {plain(said.headline)}", anchor=False)
        if known := f"{said.life} {said.claim}".strip():
            display.say(known)
        st.markdown(f":material/arrow_forward: **{plain(said.advice)}**")
        for warning in said.warnings[:2]:
            st.markdown(f":orange[:material/info:] :small[{plain(warning)}]")
        with st.expander("Details", type="compact"):
            display.say(" ".join([*said.warnings[2:], *said.details]))
    return found


def options(found: Tracked) -> None:
    display.table([choices.row(found, option) for option in found.options])
    if notes := choices.notes(found):
        display.note(" ".join(notes))
    actions = {str(at): choices.action(found, each) for at, each in enumerate(found.options)}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        key = f"track.choice.{hash(tuple(actions.values()))}"
        chosen = st.selectbox(
            "Your choice",
            list(actions),
            0,
            actions.__getitem__,
            key,
            inputs.TRACK_HELP["choice"],
            width=440,
        )
        option, start = found.options[int(chosen)], lab_sheet.start(found.progress.study, 210)
        sheet = partial(revised_run_sheet, found, option, share.dashboard(), start)
        display.download("New run sheet (Excel)", sheet, "run-sheet.xlsx")
    display.note(
        "It has your results so far. Bring it back here next time, and at the end to the Fit page."
    )


navigation.show(render)
