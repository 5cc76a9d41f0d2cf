"""The menu, and the page that it leads to."""

from pkgutil import resolve_name

import streamlit as st

from planner.contents import CONTENTS
from planner.text.messages import PumpplanError
from planner.ui.parts import show_faults

PAGES = {entry.name: entry for entry in CONTENTS if entry.page}


def navigate() -> None:
    """Draws the menu and the page that the visitor is on."""
    menu: dict[str, list[st.Page]] = {}
    for name, entry in PAGES.items():
        menu.setdefault(str(entry.menu[0]), []).append(page(name))
    st.navigation(menu, expanded=True).run()


def page(name: str) -> st.Page:
    title, (_group, icon) = PAGES[name].title, PAGES[name].menu
    return st.Page(
        lambda: draw(name), title=str(title), icon=f":material/{icon}:", url_path=name, default=name == "plan"
    )


def draw(name: str) -> None:
    st.header(str(PAGES[name].title), anchor=False)
    try:
        resolve_name(PAGES[name].page)()
    except PumpplanError as error:
        show_faults(error.messages)
        st.page_link(page("station"))
