"""The menu, with a line for each task, and the links between a task's pages."""

from pkgutil import resolve_name

import streamlit as st

from planner.contents import CONTENTS, STUDY, TASKS, Task
from planner.text.messages import PumpplanError, _
from planner.ui.parts import plain
from planner.ui.slips import show_refusal
from planner.ui.subject import about_station

PAGES = {entry.name: entry for entry in CONTENTS if entry.page}
_HOME = "stations"
"""The page at the app's bare address."""
_STYLE = """<style>
.st-key-task_pages { border-bottom: 1px solid #85858555; padding-bottom: 0.6rem }
</style>"""
_WIZARD = "quick_start"
NO_UNDO = "<style>.st-key-bar-undo, .st-key-bar-redo { display: none }</style>"
"""For a page whose fields are not the station's, so that Undo would change something else."""
_NO_STATION = (
    "<style>.st-key-top > :not(:last-child) { display: none } .st-key-top { justify-content: end }</style>"
)


def navigate() -> None:
    """Draws the menu and the page that the visitor is on."""
    lines = _lines(st.session_state.get("menu:at", _HOME))
    menu: dict[str, list[st.Page]] = {"": [page(name) for name in PAGES if name not in lines.values()]}
    for task, name in lines.items():
        menu.setdefault(_("For study") if task is STUDY else "", []).append(page(name, task))
    chosen = st.navigation(menu, expanded=True)
    st.session_state["menu:at"] = at = chosen.url_path or _HOME
    # Streamlit marks only the line that leads to the open page, and tells which that is only after the menu.
    if _lines(at) != lines:
        st.rerun()
    chosen.run()


def page(name: str, line: Task | None = None) -> st.Page:
    """To link to, or to stand in the menu as a task's `line`."""
    title, icon = (line.title, line.icon) if line else (PAGES[name].title, PAGES[name].menu[1])
    return st.Page(
        lambda: draw(name),
        title=str(title),
        icon=f":material/{icon}:",
        url_path=name,
        default=name == _HOME,
        visibility="visible" if line else "hidden",
    )


def draw(name: str) -> None:
    task = PAGES[name].menu[0]
    names = pages_of(task) if PAGES[name].listed else [name]
    st.html(_STYLE + NO_UNDO * (task.aside or name == _WIZARD) + _NO_STATION * task.own_subject)
    st.header(str(PAGES[name].title), anchor=False)
    if len(names) > 1:
        _link_pages(names, task.in_steps)
    try:
        with about_station(not (task.aside or task.own_subject)):
            resolve_name(PAGES[name].page)()
    except PumpplanError as error:
        show_refusal(error.messages)
        st.page_link(page("station"))
    if task.in_steps:
        _link_neighbours(names, names.index(name))


def pages_of(task: Task) -> list[str]:
    return [name for name, entry in PAGES.items() if entry.menu[0] == task and entry.listed]


def _lines(at: str) -> dict[Task, str]:
    """The page that each line leads to: its task's first, or the one that the visitor is at."""
    return {task: at if at in names else names[0] for task in TASKS if (names := pages_of(task))}


def _link_pages(names: list[str], numbered: bool) -> None:
    with st.container(horizontal=True, gap="xsmall", key="task_pages"):
        for number, name in enumerate(names, 1):
            if numbered:
                st.page_link(page(name), label=plain(f"{number}. {PAGES[name].title}"), icon="")
            else:
                st.page_link(page(name))


def _link_neighbours(names: list[str], place: int) -> None:
    st.divider()
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        for name in names[:place][-1:]:
            title = _("Previous: {step}", step=PAGES[name].title)
            st.page_link(page(name), label=title, icon=":material/arrow_back:")
        for name in names[place + 1 :][:1]:
            title = _("Next: {step}", step=PAGES[name].title)
            st.page_link(page(name), label=title, icon=":material/arrow_forward:", icon_position="right")
