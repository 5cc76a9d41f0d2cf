"""The button that opens the tracer, and the window in which it stands.

The window is a fragment that covers the page. Streamlit's own dialog is taken down for each run of the whole page,
with an upload that is under way, and such a run follows whenever the browser gets the cursor back.
"""

from contextlib import suppress

import streamlit as st

from planner.studies.tracing.editing import TracingAct, apply_act
from planner.studies.tracing.snapping import GreyLevels, grey_levels
from planner.text.language import speaking
from planner.text.messages import InputError, Key, _, key_text
from planner.ui import parts, state, visitor
from planner.ui.session_results import remembered
from planner.ui.tracing import guide
from planner.ui.tracing.board import new_acts, show_board
from planner.ui.tracing.keeping import KeptTracing, TracingRecord
from planner.ui.tracing.overlay import overlay
from planner.ui.tracing.picture_input import picture_input
from planner.ui.tracing.pump import give_curve, kept_tracing, own_the_station, review_for, source_of

_OPEN, _REFUSED, _ACCEPTED = "tracing:open", "tracing:refused", "tracing:accepted"
_STYLE = """<style>
.st-key-tracer { position: fixed; inset: 0; z-index: 999995; width: auto; padding: 0.6rem min(2vw, 1.5rem);
  overflow-y: auto; overscroll-behavior: contain; background: Canvas; visibility: visible }
.st-key-tracer > * { flex: none }
.st-key-tracer [data-stale] { opacity: 1 }
/* So that Tab does not reach the fields underneath. */
.stApp:has(.st-key-tracer) :is(.stMain, .stSidebar, .stAppHeader) { visibility: hidden }
</style>"""


def offer_tracing(block: Key | None) -> None:
    """For the pump, or the booster, at this key of the open station. None is one whose station is not yet made."""
    title, icon = _("Trace the curve from the passport"), ":material/photo_camera:"
    if block is None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(title, "tracing:later", icon=icon, disabled=True)
            st.caption(_("This opens as soon as there is a plan."), width="content")
        return
    if (kept := kept_tracing(block)).read().tracing.picture:
        kept.follow_the_pump()
        title = _("Open the traced passport")
    opened = state.key_for_station(key_text(block))
    with st.container():
        if st.button(title, f"tracing:offer:{key_text(block)}", icon=icon):
            st.session_state[_OPEN] = opened
        if st.session_state.get(_OPEN) == opened:
            st.html(_STYLE)
            _tracer(block)


def _board_key(block: Key) -> str:
    return f"tracing:board:{state.STATION.copy.id}:{key_text(block)}"


@st.fragment
def _tracer(block: Key) -> None:
    # A fragment runs again by itself, without the frame that sets the language.
    with speaking(visitor.language()), st.container(key="tracer", gap="xsmall"):
        _take_acts(block)
        with parts.row():
            title = _("The curve of {pump}", pump=state.value_at((*block[:2], "name"), ""))
            st.markdown(f"**{parts.plain(title)}**", width="stretch")
            is_closed = st.button(_("Close"), "tracing:close", icon=":material/close:", type="tertiary")
        if is_closed or st.session_state.pop(_ACCEPTED, False):
            st.session_state.pop(_OPEN, None)
            if not is_closed:
                st.toast(_("The pump has the traced curve. In the editor, Undo brings the old one back."))
            st.rerun()
        record = (kept := kept_tracing(block)).read()
        picture = _picture(kept, record.tracing.picture)
        with st.container():
            if picture is None or record.tracing.step == "picture":
                _ask_for_a_picture(block, is_lost=picture is None and bool(record.tracing.picture))
        if picture:
            show_board(_board_key(block), _view(block, record), picture[0])


def _ask_for_a_picture(block: Key, is_lost: bool) -> None:
    if is_lost:
        st.warning(
            _(
                "The picture is no longer in the station's folder. Open the same file, and its marks come back."
            )
        )
    if picture := picture_input():
        own_the_station()
        kept_tracing(block).take_picture(picture)
        st.session_state[_OPEN] = state.key_for_station(key_text(block))
        st.rerun()


def _picture(kept: KeptTracing, name: str) -> tuple[bytes, GreyLevels] | None:
    """None where there is none, or it cannot be read."""

    def read() -> tuple[bytes, GreyLevels] | None:
        with suppress(InputError, OSError):
            if content := kept.picture(name):
                return content, grey_levels(content)
        return None

    return remembered("tracing:picture", (kept.station, name), read)


def _take_acts(block: Key) -> None:
    """The session is not touched while the record changes, since a run may be abandoned at any use of it."""
    kept = kept_tracing(block)
    tracing, taken = (record := kept.read()).tracing, record.taken
    board, acts = new_acts(_board_key(block), taken)
    if not acts or not (picture := _picture(kept, tracing.picture)):
        return
    # Only a curve that the user has seen is accepted, and not one that other acts are about to change.
    is_accepted = all(act.do == "accept" for act in acts.values())
    if curve := review_for(block, tracing).curve if is_accepted else None:
        give_curve(block, curve, tracing.units["flow"])
        st.session_state[_ACCEPTED] = True
    with kept.changing() as record:
        record.made = source_of(curve) if curve else record.made
        last = record.taken.get(board, 0)
        refusals = [_take(record, act, picture[1]) for number, act in acts.items() if number > last]
        record.note_taken(board, max(last, *acts))
    st.session_state[_REFUSED] = next(filter(None, refusals), "")


def _take(record: TracingRecord, act: TracingAct, grey: GreyLevels) -> str:
    """Why it was refused, if it was."""
    try:
        if act.do in ("undo", "redo"):
            record.undo_or_redo(act.do == "undo")
        elif act.do != "accept":
            record.change(apply_act(record.tracing, act, grey))
    except InputError as error:
        return str(error)
    return ""


def _view(block: Key, record: TracingRecord) -> dict[str, object]:
    tracing = record.tracing
    panel = (
        guide.result_panel(review_for(block, tracing)) if tracing.step == "check" else guide.panel(tracing)
    )
    alarm = st.session_state.get(_REFUSED, "")
    if cause := visitor.folder().files.refusal:
        alarm = _("The tracing cannot be written to the disk ({cause}). Keep pumpplan running.", cause=cause)
    return {
        **tracing.model_dump(include={"picture", "turns", "step", "blade", "snaps"}),
        **overlay(tracing),
        "steps": guide.steps(tracing),
        "panel": panel,
        "alarm": alarm,
        "words": guide.tool_words(tracing),
        "can": {"undo": bool(record.earlier), "redo": bool(record.undone)},
        "taken": record.taken,
    }
