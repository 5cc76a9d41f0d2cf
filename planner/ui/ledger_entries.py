"""A station's ledger on its page: typed into a grid, or pasted or uploaded, and saved with every change."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from planner.operation.outages import unit_names
from planner.saved.draft_file import copied
from planner.saved.ledger import LedgerCopy
from planner.station.model import Model
from planner.station.station import Station
from planner.station.typed import Measure
from planner.studies.ledger.days import SeasonCalendar
from planner.studies.ledger.rows import (
    LedgerRow,
    column_names,
    heading,
    next_period,
    quantity,
    rows_csv,
    tagged,
    taken_in,
)
from planner.studies.ledger.table import read_rows, unplaced
from planner.tables import Reading, TableSource
from planner.tables.headings import clean_unit
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.tables.ledger import LEDGER
from planner.text.messages import InputError, _, first_few
from planner.ui import parts, state, visitor
from planner.ui.downloads import offer_result
from planner.ui.draft import SessionDraft
from planner.ui.grids import GridColumn, edit_grid
from planner.ui.lazy import lazy_fold
from planner.ui.page_inputs import page_choices
from planner.ui.parts import plain
from planner.ui.table_input import clear_table, given_source, recall_table, table_input
from planner.ui.versions import choose_version

_ROWS = ("rows",)
_MOST_VERSIONS = 100


def ledger_draft() -> SessionDraft[Any]:
    """Of the open station, which is one of the visitor's own."""
    station = state.STATION.copy.id
    return SessionDraft(f"ledger:{station}", Model, first_copy=partial(LedgerCopy, visitor.folder(), station))


def kept_rows(draft: SessionDraft[Any]) -> list[LedgerRow]:
    return cast(list[LedgerRow], copied(draft.value_at(_ROWS, [])))


def _copy(draft: SessionDraft[Any]) -> LedgerCopy:
    return cast(LedgerCopy, draft.copy)


def show_file_notices(draft: SessionDraft[Any]) -> None:
    copy = _copy(draft)
    if copy.out_of_reach:
        parts.show_faults(copy.out_of_reach)
        st.caption(_("Your changes wait in this tab until the file can be read."))
    elif copy.damaged:
        with parts.row():
            st.error(plain(copy.damage))
            st.button(_("Go on with these entries"), "ledger:go_on", on_click=copy.go_on)
    parts.show_clashes(copy.clashes, "ledger:clash", copy.clashes.clear)


class NextEntry(Model):
    """What has been typed for an entry, and not yet added."""

    cells: dict[str, str] | None = None


def edit_entries(draft: SessionDraft[Any], station: Station) -> DeltaGenerator:
    """Gives the place for the questions about them: under the entry that was just added, or else under the grid.

    Above the grid they would push it away while it is being typed in.
    """
    days = SeasonCalendar.of(station)

    def store(rows: list[LedgerRow]) -> None:
        st.session_state[f"{draft.name}:added"] = False
        draft.put(
            _ROWS, [row | {"period": days.lasting(row["period"])} if "period" in row else row for row in rows]
        )

    columns = {name: _column(name) for name in _chosen_columns(draft, station)}
    with st.container(border=True):
        _ask_next(draft, station, columns)
    under_the_entry = st.container()
    st.caption(_("To correct an entry, type over it. Every change is saved at once."))
    edit_grid(draft, _ROWS, LEDGER, columns, partial(kept_rows, draft), store)
    under_the_grid = st.container()
    return under_the_entry if st.session_state.get(f"{draft.name}:added") else under_the_grid


def _next_entry(draft: SessionDraft[Any]) -> SessionDraft[NextEntry]:
    return SessionDraft(f"{draft.name}:next", NextEntry, saved=True)


def _ask_next(draft: SessionDraft[Any], station: Station, columns: dict[str, GridColumn]) -> None:
    days, typed = SeasonCalendar.of(station), _next_entry(draft)

    def text(name: str) -> str:
        return str(
            typed.value_at(("cells", name))
            or (next_period(station, kept_rows(draft)) if name == "period" else "")
        )

    def entry() -> LedgerRow:
        cells = {
            name: each.measure.read(text(name)) if each.measure else text(name) or None
            for name, each in columns.items()
        }
        return cast(LedgerRow, copied(cells)) | {"period": days.lasting(text("period"))}

    # Any step may be cut short by the next click, so the wish stands until all are done, and each may be repeated.
    if st.session_state.get(wish := f"{typed.name}:add"):
        if len(row := entry()) > 1:
            typed.put(("cells", "period"), text("period"))
            _add(draft, station, [row], partial(typed.put, ("cells",), None))
            st.session_state[f"{draft.name}:added"] = True
        del st.session_state[wish]
        st.rerun()

    def ask(name: str, column: GridColumn) -> None:
        def take(given: str) -> None:
            typed.put(("cells", name), given.strip() or None)

        with typed.bound(("cells", name), partial(text, name), take, column.heading) as field:
            st.text_input(
                plain(column.heading), field.start, help=column.help or None, width=220, **field.arguments
            )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, column in columns.items():
            ask(name, column)
        st.button(
            _("Add the entry"),
            "ledger:add",
            on_click=st.session_state.__setitem__,
            args=(wish, True),
            type="primary",
        )
    with st.container():
        if not days.dates(text("period")):
            parts.show_faults([unplaced(station, text("period"))])
        _tell_corrected(taken_in(station, kept_rows(draft), [entry()])[1])


def _add(
    draft: SessionDraft[Any], station: Station, rows: list[LedgerRow], forget: Callable[[], None]
) -> None:
    """What was given is forgotten only once the ledger has it."""
    draft.sync()
    draft.put(_ROWS, taken_in(station, kept_rows(draft), rows)[0])
    draft.sync()
    if not _copy(draft).out_of_reach:
        forget()


def _tell_corrected(periods: list[str]) -> None:
    if periods:
        st.warning(
            plain(_("It replaces figures that you have entered for: {periods}.", periods=first_few(periods)))
        )


def _chosen_columns(draft: SessionDraft[Any], station: Station) -> list[str]:
    """Those that hold anything, and those of what the operator says is recorded."""
    groups = {
        "totals": (_("Totals"), ["volume_m3", "energy_kwh"]),
        "energy": (_("Energy meter"), ["energy_start", "energy_reading", "multiplier"]),
        "water": (_("Water meter"), ["volume_start", "volume_reading", "volume_multiplier"]),
        "hours": (_("Running hours"), [tagged("hours", unit) for unit in unit_names(station)]),
        "levels": (
            _("Levels"),
            [UPPER, LOWER] if station.needs_season().periods[0].geometric_head_m is None else [LIFT],
        ),
        "note": (_("Note"), ["note"]),
    }
    rows = [*kept_rows(draft), _next_entry(draft).value_at(("cells",), {})]
    filled = list(dict.fromkeys(name for row in rows for name in row))
    key = f"{draft.name}:columns"
    usual = [
        group for group, (_title, names) in groups.items() if set(names) & set(filled) and rows[:-1]
    ] or [
        "totals",
        "levels",
    ]
    titles = {group: title for group, (title, _names) in groups.items()}
    chosen = page_choices(_("What you record"), titles, key, usual)
    return column_names(["period", *(name for group in chosen for name in groups[group][1]), *filled])


def _column(name: str) -> GridColumn:
    column = LEDGER.column(name)
    at_start = _("Only in the first row, or for a new meter. Otherwise the reading before it is taken.")
    multiplier = _("It holds until you give another. It is applied to readings, and not to totals.")
    helps = {
        "period": _("A day, a ten-day period, a month or a range: 15.07, July II, July, 01.07–15.07."),
        "energy_start": at_start,
        "volume_start": at_start,
        "multiplier": multiplier,
        "volume_multiplier": multiplier,
    }
    measure = None if column.kind == "text" else Measure(clean_unit(column), height=column.kind == "head")
    return GridColumn(heading(name), measure, helps.get(quantity(name), ""))


@dataclass(frozen=True)
class _Reader:
    """Unlike a closure it is equal from run to run, so `table_input` reads a table only once."""

    station: Station

    def __call__(self, source: TableSource) -> tuple[list[LedgerRow], Reading]:
        return read_rows(self.station, source)


def offer_paste(draft: SessionDraft[Any], station: Station) -> None:
    """The table is shown as it was read, and joins the ledger only on a click."""
    box = kept_as = f"{draft.name}:table"
    recall_table(box, kept_as)

    def ask() -> None:
        if not (given := table_input(box, _Reader(station), LEDGER, kept_as)):
            return
        kept = kept_rows(draft)
        rows, corrected = taken_in(station, kept, given)
        ends = dict.fromkeys((given[0]["period"], given[-1]["period"]))
        read = tuple(map(heading, column_names(name for row in given for name in row if name != "period")))
        st.markdown(
            plain(
                _(
                    "The table covers {days}, and gives {columns}. New rows: {count}.",
                    count=len(rows) - len(kept),
                    days=" … ".join(ends),
                    columns=tuple(f'"{each}"' for each in read),
                )
            )
        )
        _tell_corrected(corrected)
        st.button(
            _("Add to the ledger"),
            f"{box}:add",
            on_click=_add,
            args=(draft, station, given, partial(clear_table, box)),
            type="primary",
        )

    lazy_fold(
        f"{box}:fold", _("Paste or upload a table"), ask, given_source(box) is not None, ":material/upload:"
    )


def offer_files(draft: SessionDraft[Any]) -> None:
    rows, copy = kept_rows(draft), _copy(draft)
    versions = copy.versions.names()
    with st.container(horizontal=True):
        if rows:
            offer_result(_("Download the entries (CSV)"), "ledger.csv", lambda: rows_csv(rows))
        fold = st.popover(
            _("Earlier versions"),
            icon=":material/history:",
            disabled=len(versions) < 2,
            key="ledger:versions",
            on_change="rerun",
        )
    if fold.open and len(versions) > 1:
        with fold, st.container(width=420):
            _choose_version(draft, versions)


def _choose_version(draft: SessionDraft[Any], versions: list[str]) -> None:
    version = choose_version(versions, "ledger:version", most=_MOST_VERSIONS)
    try:
        rows, now = _copy(draft).version(version), kept_rows(draft)
    except InputError as error:
        parts.show_faults(error.messages)
        return
    if rows is None:
        st.caption(_("damaged"))
        return
    changed = list(
        dict.fromkeys(row.get("period", "…") for row in (*rows, *now) if (row in rows) != (row in now))
    )
    if changed:
        st.caption(plain(_("It differs from the present one in: {keys}.", keys=first_few(changed))))
    st.button(
        _("Go back to this version"),
        on_click=draft.put,
        args=(_ROWS, rows),
        type="primary",
        disabled=not changed,
    )
