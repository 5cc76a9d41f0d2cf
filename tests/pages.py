"""The app's pages under Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest


def _script(view, station, language):
    import streamlit as st

    from planner.text.language import speaking
    from planner.ui import menu, state

    if station is not None and "draft" not in st.session_state:
        state.set_station(station)
    with speaking(language):
        menu.draw(st.session_state.get("view", view))


def open_page(view, station=None, language="en"):
    """One page, run once. Set `session_state["view"]` to move to another."""
    page = AppTest.from_function(_script, args=(view, station, language), default_timeout=120).run()
    assert not page.exception, page.exception
    return page


def number_field(page, key):
    """By its key in the station file."""
    return next(each for each in page.number_input if each.key.endswith(f":{key}"))


def words(elements):
    """The elements' text, without Markdown's escapes."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\N{WORD JOINER}", "")
