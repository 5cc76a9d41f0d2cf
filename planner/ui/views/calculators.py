"""The course calculators: one page for them all. A visitor has a draft for each."""

import re
from collections.abc import Mapping
from typing import Any

import streamlit as st

from planner.documents import Document
from planner.station.file import outline
from planner.station.model import Model
from planner.station.season import Season
from planner.studies.calculators import CALCULATORS
from planner.studies.calculators.calculator import Calculator
from planner.studies.calculators.document import calculator_document
from planner.studies.calculators.input_file import checked_example, input_text, parse_input
from planner.text.messages import InputError, Message, _
from planner.ui import state
from planner.ui.document import offer_document, show_document
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.page_inputs import page_choice
from planner.ui.parts import offer_file, plain, show_faults

_NAMING_KEYS = ("calc.one_way", "calc.crossed", "duct.norms", "friction.no_loss")
"""The faults whose text names other keys of the input file."""


class CalculatorForm(Form):
    def fault_text(self, fault: Message) -> str:
        if fault.code not in _NAMING_KEYS:
            return fault.text
        beside = self.draft.spec(fault.key).keys or self.draft.spec(fault.key[:-1]).keys
        titles = {name: f"«{spec.title}»" for name, spec in beside.items() if len(name) > 1}
        return re.sub(r"\w+", lambda word: titles.get(word[0], word[0]), fault.text)


def render() -> None:
    titles = {name: str(calculator.title) for name, calculator in CALCULATORS.items()}
    name = page_choice(
        st.selectbox, _("Calculator"), titles, "calc:name", label_visibility="collapsed", width=420
    )
    calculator = CALCULATORS[name]
    draft = SessionDraft(
        f"calc:{name}", calculator.inputs, lambda: outline(checked_example(calculator)), saved=True
    )
    form, answer = CalculatorForm(draft), st.container()
    picture, values = st.columns([5, 4], gap="medium")
    with values:
        form.edit_keys((), [spec.name for spec in calculator.value_keys])
    for table in calculator.table_keys:
        form.edit((table.name,))
    _files(calculator, form)
    try:
        solution = calculator.run(inputs := draft.checked())
    except InputError as error:
        with answer:
            show_faults(map(form.worded, error.messages))
            st.caption(plain(calculator.purpose))
        return

    def document() -> Document:
        return calculator_document(calculator, inputs, solution)

    def actions() -> None:
        offer_document(name, document)
        if solution.duty:
            _offer_duty(calculator, solution.duty)

    show_document(document(), actions, head=answer, lead=picture)


def _files(calculator: Calculator[Any], form: Form) -> None:
    def parse(content: bytes, name: str, beside: Mapping[str, bytes]) -> tuple[Model, tuple[Message, ...]]:
        given = parse_input(calculator, content, name, beside)
        return given.checked(), given.warnings

    draft, data = form.draft, dict(form.draft.data())
    with st.expander(_("Open or save the input"), icon=":material/folder_open:"):
        form.offer_opening(_("An input file (TOML), with any tables that it names"), parse)
        with st.container(horizontal=True):
            offer_file(
                _("Download the input file"), f"{calculator.name}.toml", lambda: input_text(calculator, data)
            )
            st.button(_("Back to the example"), "calc:reset", on_click=lambda: draft.replace(draft.first()))


def _offer_duty(calculator: Calculator[Any], duty: Season) -> None:
    from planner.ui.menu import page

    def hand_over() -> None:
        notes = _("The head includes the network's losses at the design flow. The 365 days are assumed.")
        tariff = state.value_at(("tariff",))
        state.add_station({"name": str(calculator.title), "notes": notes, "season": duty, "tariff": tariff})

    with st.popover(_("Use as the design duty")):
        if state.value_at(("season",)) == duty:
            st.success(_("Your station now has this duty."))
            st.page_link(page("selection"))
        else:
            st.write(_("This makes a new station, with the tariff of the one that is open."))
            st.button(_("Make the station"), "calc:duty", on_click=hand_over, type="primary")
