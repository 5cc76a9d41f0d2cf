"""The one form for every calculator, drawn from its input model. Each visitor has a draft for each."""

import re
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from planner.studies.calculators.calculator import Calculator
from planner.studies.calculators.input_file import (
    example_input,
    filled_cells,
    parse_input,
    read_rows,
    table_spec,
)
from planner.studies.calculators.inputs import Question, questions
from planner.studies.calculators.units import with_unit
from planner.text.language import current_language
from planner.text.messages import InputError, Message, _, label
from planner.ui.parts import plain, show_faults, show_warnings


@dataclass
class Form:
    calculator: Calculator[Any]
    data: dict[str, Any]
    """In the shape of an input file, with each table as a list of rows. It may be invalid."""
    revision: int = 0
    grids: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Streamlit keeps edits as differences from the table first given, so that table must not change."""
    refused: tuple[Message, ...] = ()
    noticed: tuple[Message, ...] = ()
    """The faults and the warnings of the last file opened."""

    def widget(self, name: str) -> str:
        return f"calc:{self.calculator.name}:{self.revision}:{name}"

    def start_from(self, data: dict[str, Any]) -> None:
        self.data, self.revision, self.refused, self.noticed = data, self.revision + 1, (), ()

    def reset(self) -> None:
        self.start_from(example_input(self.calculator).data)

    def worded(self, fault: Message) -> Message:
        """With the form's titles in the place of a file's keys."""
        asked, places = questions(self.calculator.inputs), list[Message]()
        for part in fault.key:
            if isinstance(part, int):
                places.append(label("row {number}", number=part + 1))
            elif found := next((question for question in asked if question.key == part), None):
                places.append(found.title)
                asked = found.columns or asked
        text = fault.text
        if fault.code in ("calc.one_way", "calc.crossed", "duct.norms", "friction.no_loss"):
            titles = {question.key: f"«{question.title}»" for question in asked if len(question.key) > 1}
            text = re.sub(r"\w+", lambda word: titles.get(word[0], word[0]), text)
        if not places and fault.place is None:
            text = text[:1].upper() + text[1:]
        worded = Message(fault.code, "{fault}", (("fault", text),), fault.place)
        for place in reversed(places):
            worded = worded.at(place)
        return worded


def form_for(calculator: Calculator[Any]) -> Form:
    forms: dict[str, Form] = st.session_state.setdefault("calc:forms", {})
    if calculator.name not in forms:
        forms[calculator.name] = Form(calculator, example_input(calculator).data)
    return forms[calculator.name]


def edit_values(form: Form) -> None:
    asked = [question for question in questions(form.calculator.inputs) if not question.row]
    short = [question for question in asked if question.holds != "numbers"]
    for first in range(0, len(short), 2):
        for column, question in zip(st.columns(2, vertical_alignment="bottom"), short[first:], strict=False):
            with column:
                _edit_value(form, question)
    for question in asked:
        if question not in short:
            _edit_value(form, question)


def _edit_value(form: Form, question: Question) -> None:
    widget, title = form.widget(question.key), with_unit(question.title, question.key)
    given = form.data.get(question.key, question.default)
    value: Any
    # A widget takes its first value from the session, as only then can the user clear it.
    if question.choices:
        st.session_state.setdefault(widget, given)
        value = st.selectbox(title, question.choices, format_func=question.worded, key=widget)
    elif question.holds == "text":
        st.session_state.setdefault(widget, given or "")
        value = st.text_input(title, key=widget).strip() or None
    elif question.holds == "numbers":
        st.session_state.setdefault(widget, "; ".join(map(str, given)))
        typed = st.text_input(title, key=widget).replace(", ", ";").replace(",", ".")
        value = tuple(_number(part) for part in typed.replace(";", " ").split()) or None
    else:
        whole = question.holds == "whole"
        st.session_state.setdefault(widget, given if whole or given is None else float(given))
        value = st.number_input(
            title,
            value=None,
            step=1 if whole else 0.1,
            format="%d" if whole else "%g",
            placeholder="" if question.default is None else f"{question.default:g}",
            key=widget,
        )
    if value in (None, question.default):
        form.data.pop(question.key, None)
    else:
        form.data[question.key] = value


def _number(typed: str) -> float | str:
    """What is no number stays as typed, for the model to name."""
    try:
        return int(typed) if typed.isdecimal() else float(typed)
    except ValueError:
        return typed


def edit_tables(form: Form) -> None:
    for table in (question for question in questions(form.calculator.inputs) if question.row):
        st.markdown(f"**{plain(table.title)}**")
        _edit_grid(form, table)
        _take_table(form, table)


def _edit_grid(form: Form, table: Question) -> None:
    widget = form.widget(f"{table.key}:{current_language()}")
    if widget not in st.session_state:
        kinds = {column.key: "str" if column.holds == "text" else "float" for column in table.columns}
        form.grids[table.key] = pd.DataFrame(form.data[table.key], columns=list(kinds)).astype(kinds)
    config = {
        column.key: st.column_config.TextColumn(str(column.title))
        if column.holds == "text"
        else st.column_config.NumberColumn(with_unit(column.title, column.key), format="%.10g")
        for column in table.columns
    }
    edited = st.data_editor(
        form.grids[table.key],
        key=widget,
        num_rows="dynamic",
        hide_index=True,
        column_config=config,
        placeholder="",
    )
    form.data[table.key] = [row for row in filled_cells(edited.to_dict("records")) if row]


def _take_table(form: Form, table: Question) -> None:
    from planner.ui.table_input import table_input

    with st.expander(_("Paste or upload a table"), icon=":material/upload:"):
        box = f"calc:{form.calculator.name}:{table.key}"
        given = table_input(box, lambda source: read_rows(source, table), table_spec(table))
    before, st.session_state[f"{box}:taken"] = st.session_state.get(f"{box}:taken"), given
    if given is not None and given != before:
        form.start_from(form.data | {table.key: given})
        st.rerun()


def open_file(form: Form) -> None:
    """An input file, with the tables that it names."""
    widget = f"calc:{form.calculator.name}:file"

    def take() -> None:
        files = {file.name: file.getvalue() for file in st.session_state[widget]}
        form.refused = ()
        if name := next((name for name in reversed(files) if name.lower().endswith(".toml")), None):
            try:
                given = parse_input(form.calculator, files[name], name, files)
                inputs = given.checked(form.calculator)
            except InputError as error:
                form.refused = error.messages
            else:
                form.start_from(inputs.model_dump(mode="json", exclude_defaults=True))
                form.noticed = given.warnings

    st.file_uploader(
        _("An input file (TOML), with any tables that it names"),
        accept_multiple_files=True,
        key=widget,
        on_change=take,
    )
    show_faults(form.refused)
    show_warnings(form.noticed)
