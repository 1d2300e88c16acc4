"""The link that holds a study, and what its sender should know of it."""

import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

import streamlit as st

from pages.ui import display
from ssalt_core.study import link

_OWN_PATH = """export default ({ data, setStateValue }) => {
    if (data !== location.pathname) setStateValue("path", location.pathname);
}"""


def show(page: str, token: str) -> None:
    address = _address(page)
    st.code(f"{address}/{page}?{link.PARAMETER}={token}", language=None)
    host = urlsplit(address).hostname or ""
    if _is_local(host):
        display.note(
            "This link holds the whole study, but it works on this computer only. To send the "
            "study to someone, send the study file."
        )
        return
    said = "This link holds the whole study, so whoever sees the address can read it."
    if host.endswith(".streamlit.app") or st.get_option("browser.gatherUsageStats"):
        said += " This host sends each page's address to Streamlit with its usage statistics."
    if host.endswith(".streamlit.app"):
        said += " After 12 hours without a visitor the app sleeps, and a link must wake it."
    display.note(f"{said} For a confidential product, run ssalt on your own computer.")


def _is_local(host: str) -> bool:
    with suppress(ValueError):
        address = ipaddress.ip_address(host)
        return address.is_loopback or address.is_unspecified
    return host.rpartition(".")[2] in ("localhost", "")


def _address(page: str) -> str:
    """Of the dashboard itself. `st.context.url` is that of a page that embeds it, if any."""
    url = urlsplit(st.context.url or "")
    path, base = url.path.removesuffix(f"/{page}"), st.get_option("server.baseUrlPath")
    if path.strip("/") != base.strip("/"):  # embedded, or behind a proxy: only the browser knows
        told = st.session_state.get("own path", {}).get("path")
        asking = st.components.v2.component("own_path", js=_OWN_PATH)
        asking(key="own path", data=told, on_path_change=lambda: None)
        path = (told or path).removesuffix(f"/{page}")
    return f"{url.scheme}://{url.netloc}{path}".rstrip("/") if url.netloc else ""
