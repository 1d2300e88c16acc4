"""Follow a test that is running: is it on track, and what should be done now?"""

from functools import partial

import streamlit as st

from pages.ui import answer_box, display, inputs, layout, navigation, running, share
from pages.ui.cache import remembered
from pages.ui.tabs import lab_sheet
from pages.ui.tracking import track_form
from pages.ui.tracking.track_form import TrackInputs
from pages.ui.tracking.track_record import TrackRecord
from ssalt_core.base import limits
from ssalt_core.base.context import computing
from ssalt_core.base.errors import InputError
from ssalt_core.presentation.tracking.option_table import instruction
from ssalt_core.presentation.tracking.progress_chart import progress_chart
from ssalt_core.presentation.tracking.revised_sheet import revised_run_sheet
from ssalt_core.presentation.tracking.tracking_answer import tracking_answer
from ssalt_core.tracking.progress import progress_of
from ssalt_core.tracking.tracked import Tracked, assess_progress

_LABELS = {"now": "The time now ", "latest": "The latest end "}


def render() -> None:
    """The form, the answer with its options, a run sheet for any of them, and the chart."""
    running.end()
    with computing(seconds=limits.CLICK_SECONDS):
        head, form, work = layout.columns()
        with head:
            top = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
            top.title("Track a running test", anchor=False)
            record = TrackRecord.current()
        with top:
            track_form.choose_example(record)
        entered: TrackInputs | str = ""
        with form, display.guarded("plan"):
            entered = track_form.show(record)
            inputs.finish()
        result = None
        with head, display.guarded("answer"):
            if isinstance(entered, str):
                st.info(display.plain(entered))
            elif result := _track(record, entered):
                answer_box.show(tracking_answer(result), "track")
        if result:
            with work, display.guarded("chart"):
                _offer_run_sheet(result)
                display.chart(
                    progress_chart(result), "progress", "Failures so far, and expected", 250
                )


def _track(record: TrackRecord, entered: TrackInputs) -> Tracked | None:
    """None, after saying why, if the entries cannot be those of the test."""
    try:
        return remembered(
            "tracked",
            (record.plan, record.content, repr(record.typed), entered.latest),
            lambda: assess_progress(
                progress_of(entered.study, entered.data, entered.now), entered.latest
            ),
        )
    except InputError as error:
        problems = error.worded(options=False).items()
        display.error("\n".join(_LABELS.get(path, "") + problem for path, problem in problems))
        return None


def _offer_run_sheet(result: Tracked) -> None:
    labels = [instruction(result, option) for option in result.options]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        look = inputs.named(f"track.choice.{hash(tuple(labels))}", width=440)
        chosen = st.selectbox("Your choice", range(len(labels)), 0, labels.__getitem__, **look)
        option, start = result.options[chosen], lab_sheet.start(result.progress.study, 210)
        sheet = partial(revised_run_sheet, result, option, share.dashboard(), start)
        display.download("New run sheet (Excel)", sheet, "run-sheet.xlsx")
    display.note(
        "It has your results so far. Bring it back here next time, and at the end to the Fit page."
    )


navigation.show(render)
