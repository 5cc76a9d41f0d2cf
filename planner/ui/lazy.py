"""Tabs and folds whose content is drawn once they have been opened. A browser takes seconds over a whole station."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

import streamlit as st

from planner.text.language import current_language


@dataclass
class _Panels:
    widget: str
    titles: list[str]
    start: Any
    """Streamlit takes another title, or another start, for another widget. So this is set once for each."""
    opened: set[int] = field(default_factory=set)

    def is_wanted(self, place: int, is_open: bool | None) -> bool:
        if is_open:
            self.opened.add(place)
        return place in self.opened


def _panels(key: str, titles: list[str], first: Any) -> _Panels:
    """What is open stays so in another language, but not past another page."""
    widget, panels = f"{key}:{current_language()}", cast(_Panels | None, st.session_state.get(key))
    if panels is None or panels.widget not in st.session_state:
        panels = _Panels(widget, titles, first)
    elif panels.widget != widget:
        held = st.session_state[panels.widget]
        start = titles[panels.titles.index(held)] if held in panels.titles else held
        panels = _Panels(widget, titles, start, panels.opened)
    st.session_state[key] = panels
    return panels


def lazy_tabs(key: str, contents: Mapping[str, Callable[[], object]]) -> None:
    panels = _panels(key, list(contents), None)
    tabs = st.tabs(list(contents), default=panels.start, key=panels.widget, on_change="rerun")
    for place, (tab, draw) in enumerate(zip(tabs, contents.values(), strict=True)):
        if panels.is_wanted(place, tab.open):
            with tab:
                draw()


def lazy_fold(
    key: str, title: str, draw: Callable[[], object], expanded: bool = False, icon: str | None = None
) -> None:
    panels = _panels(key, [title], expanded)
    fold = st.expander(title, panels.start, key=panels.widget, icon=icon, on_change="rerun")
    if panels.is_wanted(0, fold.open):
        with fold:
            draw()
