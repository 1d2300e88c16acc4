"""Running the dashboard without a browser."""

import re

from streamlit.testing.v1 import AppTest

from ssalt_core.study import link
from tests.helpers import ROOT


def opened(page, study=None, **query):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
    app.switch_page(f"pages/{page}.py")
    app.query_params.update(query | ({"study": link.to_token(study)} if study else {}))
    return sound(app.run())


def shown(app):
    """All the words on the page, without Markdown's escapes."""
    kinds = (
        "title",
        "header",
        "subheader",
        "markdown",
        "caption",
        "warning",
        "error",
        "info",
        "metric",
    )
    words = [str(element.value) for kind in kinds for element in getattr(app, kind)]
    words += [table.value.to_string() for table in app.table]
    return re.sub(r"\\(.)", r"\1", "\n".join(words)).replace("\u2060", "")


def sound(app):
    assert not app.exception, app.exception[0].stack_trace
    assert not re.search(r"\b(nan|inf|None)\b", shown(app).replace("None of", "")), shown(app)
    return app


def in_tab(app, page, name):
    """AppTest does not send the open tab back by itself, so it is set again before every run."""

    def run_in_tab(*args, **kwargs):
        app.session_state[f"{page}.tab" if page != "fit" else "fit.way"] = name
        return AppTest.run(app, *args, **kwargs)

    app.run = run_in_tab
    return sound(app.run())


def press(app, label):
    next(button for button in app.button if label in button.label).click()
    return sound(app.run())


def enter(app, key, value):
    kinds = (
        "number_input",
        "selectbox",
        "checkbox",
        "text_input",
        "multiselect",
        "radio",
        "text_area",
    )
    [widget] = [widget for kind in kinds for widget in getattr(app, kind) if widget.key == key]
    widget.set_value(value)
    return sound(app.run())


def study_in_address(app):
    token = app.query_params["study"]
    return link.from_token(token if isinstance(token, str) else token[0])
