"""The controls that put a table's reading right: its columns, their units, its times, and what it leaves open."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

from planner.tables import ColumnSpec, Reading, TableSource, TableSpec
from planner.tables.headings import unit_kinds
from planner.tables.reading import ColumnReading, Question
from planner.tables.units import DATE_ORDERS, usual_units
from planner.tables.wishes import IN_WORDS
from planner.text.messages import _
from planner.ui.parts import plain

_MOST_FIELDS = 100
_TIMES = "time"


@dataclass(frozen=True)
class ReadingControls:
    source: TableSource
    widget: Callable[[str], str]
    """The key of a control, by its name."""
    change: Callable[..., None]
    """Takes the source's fields that are to change."""
    on_choice: Callable[[str], None]
    """Takes a field whose column or unit is chosen."""

    def ask(self, question: Question) -> None:
        key, title = self.widget(f"value:{question.key}"), plain(question.title)

        def answered() -> None:
            self.change(values={**self.source.values, question.key: st.session_state[key] or ""})

        if not question.options:
            st.text_input(title, question.answer, key=key, on_change=answered, width=260)
            return
        words = {key: str(title) for key, title in IN_WORDS.items()} if question.key == "meters" else {}
        index = question.options.index(question.answer) if question.answer in question.options else None
        st.selectbox(
            title,
            question.options,
            index,
            lambda option: words.get(option, option),
            key,
            on_change=answered,
            placeholder=_("automatic") if words else _("Choose one"),
            width=260,
        )

    def show(self, reading: Reading, spec: TableSpec, key: str, unit_unknown: bool) -> None:
        """With `unit_unknown`, a unit can be chosen for a column that was not read for want of one."""
        used = {column.field: column for column in reading.columns if column.field}
        own_flows = [name for name in used if spec.own_flows and ":" in name]
        names = [
            *used,
            *(
                column.name
                for column in spec.columns
                if not column.advanced or (column.name == "date" and spec.has(_TIMES))
            ),
        ]
        if any(column.per_unit for column in spec.columns):
            tag = st.text_input(
                _("Show the columns of one more pumping unit, named"), key=f"{key}:tag", width=360
            ).strip()
            names += [
                f"{each.name}:{tag}" for each in spec.columns if each.per_unit and tag and not each.advanced
            ]
        # In the order of the kind, so that a control stays where it is when its column changes.
        ordered = sorted(
            set(names) - set(own_flows), key=lambda name: (spec.columns.index(spec.column(name)), name)
        )
        with st.container(horizontal=True, gap="medium"):
            for name in ordered[:_MOST_FIELDS]:
                with st.container(horizontal=True, width=440, vertical_alignment="bottom", gap="xsmall"):
                    self._choose_column(name, spec.column(name), used.get(name), reading)
                    if name in used or unit_unknown:
                        self._choose_unit(name, spec.column(name), used.get(name))
        if spec.has(_TIMES) or spec.has("period"):
            with st.container(horizontal=True, gap="medium"):
                self._choose_times(with_clock=spec.has(_TIMES))
        lines = [f"{_called(used[name])}: {used[name].meaning}" for name in own_flows]
        unused = tuple(_called(column) for column in reading.columns if not column.title)
        lines += [_("Not used: {columns}.", columns=unused[:30])] if unused else []
        if lines := [*lines, *map(str, reading.remarks())]:
            st.markdown("\n".join(f"- {plain(line)}" for line in lines))

    def _choose_column(
        self, name: str, column: ColumnSpec, used: ColumnReading | None, reading: Reading
    ) -> None:
        key, tag, source = self.widget(name), name.partition(":")[2], self.source
        options = {"": _("not in the table")} | {
            f"#{other.number}": _called(other) for other in reading.columns
        }

        def chosen() -> None:
            place = st.session_state[key]
            others = {field: other for field, other in source.columns.items() if other != place or not place}
            units = {field: unit for field, unit in source.units.items() if field != name}
            self.on_choice(name)
            self.change(columns=others | {name: place}, units=units)

        title = _("{title}, unit {tag}", title=column.title, tag=tag) if tag else column.title
        place = f"#{used.number}" if used else source.columns.get(name, "")
        index = list(options).index(place) if place in options else 0
        st.selectbox(plain(title), options, index, options.__getitem__, key, on_change=chosen)

    def _choose_unit(self, name: str, column: ColumnSpec, used: ColumnReading | None) -> None:
        own = used.unit if used else None
        units = [
            *(unit for kind in unit_kinds(column) for unit in usual_units(kind)),
            *([own] if own else []),
        ]
        options = {unit.symbols[0]: str(unit) for unit in units}
        if column.kind in ("time", "text") or len(options) < 2:
            return

        def chosen() -> None:
            self.on_choice(name)
            self.change(units={**self.source.units, name: st.session_state[key] or ""})

        # An assumed unit is shown as a hint only, so that choosing it confirms it.
        known = own.symbols[0] if own and used and not used.assumed else None
        # A correction changes the unit behind the control.
        key = self.widget(f"{name}:unit") + (known or "")
        st.selectbox(
            _("Unit of measure"),
            options,
            list(options).index(known) if known else None,
            options.__getitem__,
            key,
            on_change=chosen,
            placeholder=_("{unit} (assumed)", unit=own) if own else _("as written"),
            width=165,
        )

    def _choose_times(self, with_clock: bool) -> None:
        """The three choices are the words of one direction."""
        words = self.source.units.get(_TIMES, "").split()
        orders = {order: str(unit) for order, unit in DATE_ORDERS.items()}
        choices = {"order": (_("Order of dates"), orders)}
        if with_clock:
            choices["mark"] = (_("A row's time is"), {mark: str(IN_WORDS[mark]) for mark in ("start", "end")})

        def chosen() -> None:
            given = (st.session_state.get(self.widget(f"times:{name}")) for name in ("order", "mark", "zone"))
            self.change(units={**self.source.units, _TIMES: " ".join(filter(None, given))})

        for name, (title, options) in choices.items():
            index = next((at for at, option in enumerate(options) if option in words), None)
            key = self.widget(f"times:{name}")
            st.selectbox(
                title,
                options,
                index,
                options.__getitem__,
                key,
                on_change=chosen,
                placeholder=_("as written"),
                width=200,
            )
        if with_clock:
            zone = " ".join(
                word for word in words if all(word not in options for _title, options in choices.values())
            )
            key = self.widget("times:zone")
            st.text_input(
                _("Time zone of the table"),
                zone,
                key=key,
                on_change=chosen,
                placeholder="UTC, UTC+5, CET",
                width=200,
            )


def _called(column: ColumnReading) -> str:
    return f"{column.place} · {column.header[:60]}".removesuffix(" · ")
