"""The tab and the chart's choices, which a link carries beside the study.

The browser writes them into the address, with the slider's position (undocumented/view_link.js).
Were the server to, each would be a step for the Back button.
"""

import html
import zlib
from collections.abc import Collection

import streamlit as st

PARAMETER, POSITION = "view", "at"
_NOT_SHARED = "Export"  # the link that it shows is for the tab that was open before
_PICKED = ".picked"


def restore(page: str, tabs: Collection[str]) -> None:
    """Take the view from the address, once. A choice that is not on offer is ignored."""
    if st.session_state.get(f"{page}.arrived"):
        return
    st.session_state[f"{page}.arrived"] = True
    for part in st.query_params.get(PARAMETER, "")[:1000].split("*"):
        name, _, value = part.partition("-")
        if name == "tab" and value in tabs:
            st.session_state[f"{page}.tab"] = value
        elif name:
            st.session_state[f"{page}.{name}{_PICKED}"] = value


def current(page: str, first_tab: str = "Plan") -> str:
    """The view as a link holds it. Empty while all is as the page opens."""
    state = st.session_state
    if (tab := state.get(f"{page}.tab", first_tab)) != _NOT_SHARED:
        state[f"{page}.shared tab"] = tab
    tab, keys = state.get(f"{page}.shared tab", first_tab), sorted(map(str, state))
    picks = [
        f"{key[len(page) + 1 : -len(_PICKED)]}-{state[key]}"
        for key in keys
        if key.startswith(f"{page}.") and key.endswith(_PICKED)
    ]
    return "*".join(picks if tab == first_tab else [f"tab-{tab}", *picks])


def publish(page: str, token: str) -> None:
    """Hand the view to the browser. Call this before the charts.

    A slider keeps its position for as long as the study and the view are the same.
    """
    view = current(page)
    place = zlib.crc32(f"{page} {token} {view}".encode())
    with st.container(key="view"):
        st.html(f'<span data-view="{html.escape(view)}" data-place="{place}">.</span>')
