"""A table from the user: pasted or uploaded, with how it was read and the means to put that right."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar, cast, get_args

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from planner.disk import MAX_FILE_MB
from planner.station.display import FlowUnit, flow_unit
from planner.tables import Reading, TableError, TableSource, TableSpec
from planner.tables.blank import template
from planner.tables.reading import Correction
from planner.tables.source import TABLE_ENDINGS
from planner.text.language import current_language
from planner.text.messages import InputError, _
from planner.ui import visitor
from planner.ui.kept_choices import TrialReader, has_choices, lapsed_choices, reading_of, with_choices
from planner.ui.parts import plain, show_faults, show_warnings
from planner.ui.reading_controls import ReadingControls

T = TypeVar("T")

_MOST_CORRECTIONS = 10
_ABOUT_COLUMNS = {
    "table.column",
    "table.rivals",
    "table.unit",
    "table.twice",
    "table.date_order",
    "table.electric",
    "table.skipped",
}


def table_input(
    key: str,
    read: Callable[[TableSource], tuple[T, Reading]],
    spec: TableSpec,
    kept_as: str = "",
    warns: bool = True,
    on_choice: Callable[[str], None] = lambda field: None,
) -> T | None:
    """The table given last, or None while there is none or it has faults.

    With `kept_as`, what is given is saved under that name in the visitor's folder, and comes back after a reload.
    `warns` is False where the page shows the warnings of a table that it takes.
    `on_choice` is told each field whose column or unit the user chooses.
    """
    recall_table(key, kept_as)
    _ask(key, spec, partial(_trial, read))
    # A place of its own, so that the fields below keep theirs, and what is being typed, when the table is read.
    with st.container():
        return _read(key, read, spec, warns, on_choice)


def _read(
    key: str,
    read: Callable[[TableSource], tuple[T, Reading]],
    spec: TableSpec,
    warns: bool,
    on_choice: Callable[[str], None],
) -> T | None:
    source = given_source(key)
    if source is None:
        return None
    named = replace(source, name=_("Pasted table")) if isinstance(source.content, str) else source
    outcome = _outcome(key, named, read)
    if isinstance(outcome, InputError):
        error = outcome if isinstance(outcome, TableError) else TableError(*outcome.messages)
        table, reading, faults, corrections = None, error.reading, error.faults, error.corrections
    else:
        (table, reading), faults, corrections = outcome, (), ()
    _summarise(key, reading if not faults else None)
    if reading and len(reading.sheets) > 1:
        _choose_sheet(key, reading)
    with st.container():
        if lapsed := st.session_state.get(f"{key}:lapsed"):
            text = _(
                "The table has changed, and your earlier choices for these no longer hold: {choices}. "
                "Check how it was read.",
                choices=lapsed,
            )
            st.warning(plain(text))
        show_faults(faults)
        _offer(key, source, corrections)
        show_warnings(reading.warnings if reading and (warns or faults) else ())
    controls = ReadingControls(source, partial(_widget, key, "controls"), partial(_change, key), on_choice)
    with st.container(horizontal=True):
        for question in reading.questions if reading else ():
            controls.ask(question)
    if reading and reading.columns:
        puzzled = bool(lapsed) or any(fault.code in _ABOUT_COLUMNS for fault in faults)
        with st.expander(
            _("How the table was read"), expanded=puzzled or bool(source.columns or source.units)
        ):
            controls.show(reading, spec, key, any(fault.code == "table.unit" for fault in faults))
    return table


def recall_table(key: str, kept_as: str) -> None:
    st.session_state[f"{key}:kept_as"] = kept_as
    if kept_as and f"{key}:source" not in st.session_state:
        st.session_state[f"{key}:source"] = visitor.folder().pasted(kept_as)


def clear_table(key: str) -> None:
    _set(key, None)
    _renew(key, "paste")
    _renew(key, "upload")
    for name in ("outcome", "last_read"):
        st.session_state.pop(f"{key}:{name}", None)


def choose_unit(key: str, field: str, unit: str) -> None:
    if source := given_source(key):
        _change(key, units={**source.units, field: unit})


def given_flow_unit(key: str) -> str | None:
    """The unit of the flows in the table that `table_input` has just returned, if a form can show it."""
    _table, reading = st.session_state[f"{key}:outcome"][1]
    flows = (
        each.unit for each in reading.columns if each.unit and each.unit.kind == "flow" and not each.assumed
    )
    return next(
        (name for unit in flows for name in get_args(FlowUnit) if flow_unit(name).size == unit.size), None
    )


def given_source(key: str) -> TableSource | None:
    """Under a key that no widget has, so that it outlives a change of page."""
    return cast(TableSource | None, st.session_state.get(f"{key}:source"))


def _set(key: str, source: TableSource | None) -> None:
    st.session_state.update({f"{key}:source": source, f"{key}:lapsed": ()})
    if kept_as := st.session_state.get(f"{key}:kept_as"):
        visitor.folder().keep_pasted(kept_as, source)
    _renew(key, "controls")


def _give(key: str, source: TableSource | None, spec: TableSpec, trial: TrialReader) -> None:
    """In the place of the table before it. That one's choices outlast an empty box."""
    if (old := given_source(key)) and not has_choices(old):
        st.session_state.pop(f"{key}:last_read", None)
    elif old and (reading := reading_of(trial(old))).columns:
        st.session_state[f"{key}:last_read"] = old, reading
    old, reading = st.session_state.get(f"{key}:last_read", (None, None))
    if not (source and old):
        _set(key, source)
        return
    _set(key, source := with_choices(source, old, reading, trial))
    st.session_state[f"{key}:lapsed"] = tuple(dict.fromkeys(lapsed_choices(source, old, spec)))


def _trial(read: Callable[[TableSource], tuple[T, Reading]], source: TableSource) -> Reading | TableError:
    try:
        return read(source)[1]
    except InputError as error:
        return error if isinstance(error, TableError) else TableError(*error.messages)


def _change(key: str, **changes: Any) -> None:
    if source := given_source(key):
        _set(key, replace(source, **changes))


def _renew(key: str, group: str) -> None:
    st.session_state[f"{key}:{group}"] = st.session_state.get(f"{key}:{group}", 0) + 1


def _widget(key: str, group: str, name: str = "") -> str:
    """A widget's key. Renewing its group gives it a fresh start, from the values that it is then given."""
    # The browser knows a choice by its wording, which means nothing in another language.
    language = current_language() if group == "controls" else ""
    return f"{key}:{group}:{name}:{st.session_state.get(f'{key}:{group}', 0)}{language}"


def _outcome(
    key: str, source: TableSource, read: Callable[[TableSource], tuple[T, Reading]]
) -> tuple[T, Reading] | InputError:
    known, outcome = st.session_state.get(f"{key}:outcome", (None, None))
    if known != (source, read):
        try:
            outcome = read(source)
        except InputError as error:
            outcome = error.with_traceback(None)
        st.session_state[f"{key}:outcome"] = ((source, read), outcome)
    return cast(tuple[T, Reading] | InputError, outcome)


def _ask(key: str, spec: TableSpec, trial: TrialReader) -> None:
    box, uploader, source = _widget(key, "paste"), _widget(key, "upload"), given_source(key)

    def pasted(name: str) -> None:
        text = st.session_state[box]
        _give(key, TableSource(name, text) if text.strip() else None, spec, trial)
        _renew(key, "upload")
        st.session_state[f"{box}:seen"] = text

    def uploaded() -> None:
        # The uploader is emptied: to replace a file it would first report none, as if the table were cleared.
        if isinstance(file := st.session_state.get(uploader), UploadedFile):
            _give(key, TableSource(file.name, file.getvalue()), spec, trial)
            _renew(key, "paste")
            _renew(key, "upload")

    known = source.content if source and isinstance(source.content, str) else ""
    blank = template(spec)
    left, right = st.columns([3, 2])
    text = left.text_area(
        _("Paste the cells, with their headers"),
        known,
        key=box,
        height=150,
        placeholder=blank,
        on_change=pasted,
        args=(_("Pasted table"),),
    )
    # A callback is lost when the next click interrupts it, and there is none in a session's first run.
    if text != st.session_state.setdefault(f"{box}:seen", known):
        pasted(_("Pasted table"))
        st.rerun()
    untaken = right.file_uploader(
        _("Or upload a file"),
        list(TABLE_ENDINGS) + ["inp"] * spec.own_flows,
        key=uploader,
        on_change=uploaded,
        max_upload_size=MAX_FILE_MB,
    )
    if untaken:
        uploaded()
        st.rerun()
    right.download_button(
        _("Blank template (CSV)"),
        blank.encode("utf-8-sig"),
        f"{spec.name}.csv",
        "text/csv",
        key=f"{key}:template",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _summarise(key: str, reading: Reading | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if reading:
            st.markdown(f":green[:material/check_circle:] {plain(reading.summary)}", width="content")
        else:
            st.markdown(_("The table cannot be used yet."), width="content")
        st.button(
            _("Clear"),
            f"{key}:clear",
            on_click=clear_table,
            args=(key,),
            type="tertiary",
            icon=":material/close:",
        )


def _choose_sheet(key: str, reading: Reading) -> None:
    widget = _widget(key, "controls", "sheet")

    def chosen() -> None:
        _change(key, sheet=st.session_state[widget], columns={}, units={}, corrections={}, values={})

    index = reading.sheets.index(reading.sheet) if reading.sheet in reading.sheets else None
    st.selectbox(_("Sheet"), reading.sheets, index, key=widget, on_change=chosen, width=300)


def _offer(key: str, source: TableSource, corrections: tuple[Correction, ...]) -> None:
    if not (corrections or source.corrections):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        for number, correction in enumerate(corrections[:_MOST_CORRECTIONS]):
            st.button(
                plain(_("Accept {change}", change=correction.wording)),
                f"{key}:accept:{number}",
                on_click=_change,
                args=(key,),
                kwargs={"corrections": {**source.corrections, **correction.cells}},
                type="primary",
            )
        if source.corrections:
            accepted = _("Corrected here, and not in your file: {cells}.", cells=tuple(source.corrections))
            st.caption(plain(accepted), width="content")
            undone = {"corrections": dict[str, str]()}
            st.button(_("Undo"), f"{key}:undo", on_click=_change, args=(key,), kwargs=undone, type="tertiary")
