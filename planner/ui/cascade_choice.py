"""Which of the visitor's cascades is open, and its plan."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import cast

import streamlit as st

from planner.operation.cascade.plan import CascadePlan, plan_cascade
from planner.saved.cascades import CascadeCopy, CascadeFolder, SavedCascade
from planner.station.cascade import Cascade
from planner.station.cascade_file import parse_cascade
from planner.station.examples import CASCADE, example_cascade
from planner.text.language import speaking
from planner.text.messages import InputError, Key, Message, _, msg
from planner.ui import parts, session_results, visitor
from planner.ui.downloads import download_name
from planner.ui.draft import SessionDraft
from planner.ui.form import Form

_ADDRESS_KEY = "cascade"
PLANNING_SECONDS = 300


def folder() -> CascadeFolder:
    return CascadeFolder(visitor.folder())


def open_cascade(cascade: str) -> None:
    st.session_state["cascade:open"] = cascade
    folder().note_opened(cascade)


def start(make: Callable[[CascadeFolder], str]) -> None:
    """For a button that makes a cascade, and opens it."""
    with speaking(visitor.language()):
        open_cascade(make(folder()))


def choose() -> SessionDraft[SavedCascade] | None:
    """Draws the choice. None while the example is open."""
    cascades = folder()
    titles = cascades.names() | {CASCADE: _("Example: six lifts, after Karshi")}
    wishes = (st.session_state.get("cascade:open"), st.query_params.get(_ADDRESS_KEY), cascades.opened)
    chosen = st.session_state["cascade:open"] = next(
        (each for each in wishes if each in titles), next(iter(titles))
    )
    if st.query_params.get(_ADDRESS_KEY) != chosen:
        st.query_params[_ADDRESS_KEY] = chosen
    key = f"cascade:choice:{chosen}:{list(titles.values())}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.selectbox(
            _("Cascade"),
            list(titles),
            list(titles).index(chosen),
            titles.__getitem__,
            key=key,
            on_change=lambda: open_cascade(st.session_state[key]),
            label_visibility="collapsed",
            width=320,
        )
        if chosen == CASCADE:
            about = _("The totals are published. The split among the lifts is illustrative.")
            st.markdown(f":orange-badge[{_('Example')}] :small[:gray[{about}]]")
            return None
        draft = SessionDraft(
            f"cascade:{chosen}", SavedCascade, first_copy=partial(CascadeCopy, cascades, chosen)
        )
        copy = cast(CascadeCopy, draft.copy)
        if cascades.files.refusal or copy.unsaved:
            st.markdown(f":red-badge[:material/error: {_('Not saved')}]")
        else:
            st.markdown(f":green-badge[:material/check: {_('Saved')}]")
    with st.container():
        try:
            cascades.stored(chosen)
        except InputError as error:
            if copy.unsaved:
                parts.show_faults(error.messages)
                st.caption(_("Your changes wait in this tab until the file can be read."))
            else:
                parts.show_warnings(
                    [*error.messages, msg("cascade.damaged", "The cascade is shown as it was last saved.")]
                )
        parts.show_clashes((_title(draft, key) for key in copy.clashes), "cascade:clash", copy.clashes.clear)
    return draft


def _title(draft: SessionDraft[SavedCascade], key: Key) -> str:
    """The name of the lift or the scenario that has this key, or else the field's title."""
    return str((key[1:] and draft.value_at((*key[:2], "name"))) or draft.spec(key[:1]).title)


def whole(draft: SessionDraft[SavedCascade] | None) -> Cascade:
    if draft is None:
        return example_cascade()
    if faults := draft.faults():
        raise InputError(*map(Form(draft).worded, faults))
    cascade, warnings = folder().whole(draft.checked())
    with st.container():
        parts.show_warnings(warnings)
    return cascade


def take_file(content: bytes, name: str, beside: Mapping[str, bytes]) -> tuple[Message, ...]:
    open_cascade(folder().add_whole(parse_cascade(content, name, beside)))
    return ()


def plan_of(cascade: Cascade, name: str = "cascade") -> CascadePlan:
    """Other names, notes and scenarios need no other plan."""
    planned = cascade.changed(name="", notes="", scenarios=())
    return session_results.remembered_with_progress(
        name, planned, partial(plan_cascade, planned), PLANNING_SECONDS
    )


def offer(
    cascade: Cascade, title: str, name: str, content: Callable[[], bytes | str], primary: bool = False
) -> None:
    parts.offer_file(title, download_name(cascade.name, name), content, primary)
