"""Above every page: which station is open, whether it is saved, undo, and what has befallen its file."""

from collections.abc import Callable, Iterable

import streamlit as st

from planner.saved.draft_file import copied
from planner.saved.merge import differences, merged
from planner.saved.working_copy import Clash, StationCopy
from planner.text.language import speaking
from planner.text.messages import Key, _, key_text
from planner.ui import parts, state, visitor
from planner.ui.parts import plain

_MOST_NAMED = 4


def is_unsaved() -> bool:
    copy = state.STATION.copy
    return bool(visitor.folder().files.refusal) or (isinstance(copy, StationCopy) and copy.unsaved)


def show_station() -> None:
    copy = state.STATION.copy
    if not isinstance(copy, StationCopy):
        about = _("Its figures are illustrative. A change makes your own copy.")
        status = f":orange-badge[{_('Example')}] :small[:gray[{about}]]"
    elif is_unsaved() or copy.file_faults:
        status = f":red-badge[:material/error: {_('Not saved')}]"
    elif state.faults():
        status = f":blue-badge[:material/check: {_('Saved, unfinished')}]"
    else:
        status = f":green-badge[:material/check: {_('Saved')}]"
    st.markdown(f"**{plain(state.value_at(('name',)) or '—')}** {status}", width="stretch")
    for back, title, icon in ((True, _("Undo"), "undo"), (False, _("Redo"), "redo")):
        st.button(
            title,
            f"bar:{icon}",
            on_click=_undo_or_redo,
            args=(back,),
            disabled=not (isinstance(copy, StationCopy) and copy.next_change(back)),
            icon=f":material/{icon}:",
            type="tertiary",
        )


def show_notices() -> None:
    copy = state.STATION.copy
    if faults := st.session_state.get("not_opened"):
        with parts.row():
            st.warning(plain(" ".join([*map(str, faults), _("Another one is open in its place.")])))
            st.button(_("Close"), "bar:not_opened", on_click=st.session_state.pop, args=("not_opened", None))
    if refusal := visitor.folder().files.refusal:
        _show_refusal(refusal)
    if not isinstance(copy, StationCopy):
        return
    if copy.file_faults:
        _show_file_faults(copy)
    if copy.clash:
        _show_clash(copy.clash)
    elif copy.changed_elsewhere:
        text = _(
            "Changed in another tab or outside the app: {keys}.", keys=key_titles(copy.changed_elsewhere)
        )
        with parts.row():
            st.info(plain(text))
            st.button(_("Close"), "bar:seen", on_click=_with_copy, args=(StationCopy.forget_notices,))


def key_titles(keys: Iterable[Key]) -> str:
    titles = list(dict.fromkeys(map(_key_title, keys)))
    return "; ".join(titles[:_MOST_NAMED]) + ("; …" if len(titles) > _MOST_NAMED else "")


def _key_title(key: Key) -> str:
    try:
        return " › ".join(
            str(part + 1 if isinstance(part, int) else state.STATION.spec(key[: depth + 1]).title)
            for depth, part in enumerate(key)
        )
    except KeyError:
        return key_text(key)


def _with_copy(act: Callable[[StationCopy], object]) -> None:
    state.STATION.sync(lambda copy: isinstance(copy, StationCopy) and act(copy))


def _undo_or_redo(back: bool) -> None:
    """It says what it changed, which may be on another page."""
    state.STATION.sync()
    before = copied(state.draft())
    _with_copy(lambda copy: copy.undo_or_redo(back))
    with speaking(visitor.language()):
        if keys := key_titles(differences(before, state.draft())):
            st.toast(plain(_("Undone: {keys}.", keys=keys) if back else _("Redone: {keys}.", keys=keys)))


def _show_refusal(cause: str) -> None:
    text = _(
        "Your work cannot be written to the disk ({cause}). It is held for as long as pumpplan runs, and is "
        "written as soon as it can be. To be safe, save the station file elsewhere, under Edit the station.",
        cause=cause,
    )
    with parts.row():
        st.error(plain(text))
        st.button(_("Try again"), "bar:again")


def _show_file_faults(copy: StationCopy) -> None:
    with parts.row():
        with st.container():
            parts.show_faults(copy.file_faults)
            if copy.unsaved:
                st.caption(_("Your changes wait in this tab until the file can be read."))
            else:
                st.caption(
                    _(
                        "The station is shown as it was last saved. A change writes the file again, and "
                        "whatever the file holds goes to the earlier versions."
                    )
                )
        title = _("Try again") if copy.unsaved else _("Write it again")
        st.button(
            title, "bar:rewrite", on_click=_with_copy, args=(lambda copy: copy.sync(copy.base, rewrite=True),)
        )


def _show_clash(clash: Clash) -> None:
    def take_theirs(copy: StationCopy) -> None:
        copy.sync(merged(clash.mine, clash.theirs, copy.base)[0]).forget_notices()

    text = _(
        "Changed both here and in another tab or program: {keys}. Your change here stands, and the other is "
        "among the earlier versions.",
        keys=key_titles(clash.keys),
    )
    st.warning(plain(text))
    with st.container(horizontal=True):
        st.button(_("Keep this one"), "bar:mine", on_click=_with_copy, args=(StationCopy.forget_notices,))
        st.button(_("Take the other"), "bar:theirs", on_click=_with_copy, args=(take_theirs,))
