"""The app's pages under Streamlit's AppTest."""

from pathlib import Path
from unittest import mock

from streamlit.testing.v1 import AppTest

TWO_PUMP_TYPES = Path(__file__).parent / "samples" / "two-pump-types.toml"


def everything_unfolded():
    """So that a test need not open each tab and fold. The browser's tests do."""
    return mock.patch("planner.ui.lazy._Panels.is_wanted", return_value=True)


def _script(view, station, language):
    import streamlit as st

    from planner.text.language import speaking
    from planner.ui import menu, state
    from tests.pages import everything_unfolded

    if station is not None and "draft" not in st.session_state:
        state.set_station(station)
    with speaking(language), everything_unfolded():
        menu.draw(st.session_state.get("view", view))


def open_page(view, station=None, language="en"):
    """One page, run once, without the frame that saves. Set `session_state["view"]` to move to another."""
    page = AppTest.from_function(_script, args=(view, station, language), default_timeout=120).run()
    assert not page.exception, page.exception
    return page


def _whole_app(view):
    from unittest.mock import patch

    import streamlit as st

    from planner.ui import menu, shell
    from tests.pages import everything_unfolded

    def switch(page):
        st.session_state["view"] = page.url_path or "stations"
        st.rerun()

    # AppTest cannot follow a menu whose pages are functions.
    with (
        patch.object(menu, "navigate", lambda: menu.draw(st.session_state.get("view", view))),
        patch.object(st, "switch_page", switch),
        everything_unfolded(),
    ):
        shell.main()


def open_app(view="stations"):
    """A new session of the whole app, on the test's own folder."""
    page = AppTest.from_function(_whole_app, args=(view,), default_timeout=120).run()
    assert not page.exception, page.exception
    return page


def field(page, key, kind="text_input"):
    """A draft's field by its key in the file, or a page's own by its whole key. Numbers are typed as text."""
    return next(each for each in getattr(page, kind) if f":{each.key}".endswith(f":{key}"))


def choice(page, key):
    """A widget that `page_choice` has drawn."""
    widgets = (*page.selectbox, *page.radio, *page.segmented_control)
    return next(each for each in widgets if (each.key or "").rpartition(":")[0] == key)


def words(elements):
    """The elements' text, without Markdown's escapes."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\N{WORD JOINER}", "")
