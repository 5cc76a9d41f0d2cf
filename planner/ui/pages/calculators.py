"""The course calculators: one page for them all."""

from typing import Any

import streamlit as st

from planner.station.model import Model
from planner.station.season import Season
from planner.station.station import Station
from planner.studies.calculators import calculators
from planner.studies.calculators.calculator import Calculator, Result
from planner.studies.calculators.charts import chart_for
from planner.studies.calculators.document import (
    calculator_note,
    figure_text,
    figures_grid,
    listing_grid,
    step_text,
)
from planner.studies.calculators.input_file import input_text, is_example
from planner.text.messages import InputError, _
from planner.ui import state
from planner.ui.calculator_form import Form, edit_tables, edit_values, form_for, open_file
from planner.ui.parts import (
    offer_file,
    plain,
    show_answer,
    show_chart,
    show_faults,
    show_figures,
    show_grid,
    show_warnings,
)


def render() -> None:
    found = calculators()
    name = st.selectbox(
        _("Calculator"),
        found,
        format_func=lambda name: str(found[name].title),
        key="calc:name",
        persist_state="session",
        label_visibility="collapsed",
        width=420,
    )
    calculator, form = found[name], form_for(found[name])
    st.caption(plain(calculator.purpose))
    answer = st.container()
    picture, values = st.columns([3, 2], gap="medium")
    with values:
        edit_values(form)
    edit_tables(form)
    _files(form)
    try:
        inputs = calculator.inputs.checked(form.data)
        result = calculator.run(inputs)
    except InputError as error:
        with answer:
            show_faults(map(form.worded, error.messages))
        return
    with answer:
        _answer(form, result)
    with picture:
        _picture(calculator, inputs, result)
    _detail(calculator, result)


def _files(form: Form) -> None:
    calculator, data = form.calculator, dict(form.data)
    with st.expander(_("Open or save the input"), icon=":material/folder_open:"):
        open_file(form)
        with st.container(horizontal=True):
            offer_file(
                _("Download the input file"), f"{calculator.name}.toml", lambda: input_text(calculator, data)
            )
            st.button(_("Back to the example"), "calc:reset", on_click=form.reset)


def _answer(form: Form, result: Result) -> None:
    show_answer(str(result.answer))
    figures = ((key, result.figures[key]) for key in form.calculator.headline if key in result.figures)
    show_figures(*((str(figure.title), figure_text(key, figure)) for key, figure in figures))
    show_warnings(map(form.worded, result.warnings))


def _picture(calculator: Calculator[Any], inputs: Model, result: Result) -> None:
    if is_example(calculator, inputs):
        st.caption(_("The numbers are illustrative. Put in your own."))
    if chart := chart_for(calculator, result):
        show_chart(chart)
    else:
        show_grid(figures_grid(result))
    with st.container(horizontal=True):
        note = _("Download the calculation note")
        offer_file(note, f"{calculator.name}.html", lambda: calculator_note(calculator, inputs, result), True)
        if result.duty:
            _offer_duty(calculator, result.duty)


def _offer_duty(calculator: Calculator[Any], duty: Season) -> None:
    from planner.ui.shell import page

    def hand_over() -> None:
        notes = _("The head includes the network's losses at the design flow. The 365 days are assumed.")
        tariff = state.value_at(("tariff",))
        state.set_station(Station.checked({"name": str(calculator.title), "notes": notes, "season": duty}))
        state.put(("tariff",), tariff)

    with st.popover(_("Use as the design duty")):
        if state.value_at(("season",)) == duty:
            st.success(_("Your station now has this duty."))
            st.page_link(page("selection"))
        else:
            st.write(
                _("This replaces your station, with its season, pumps and pipes. Only the tariff is kept.")
            )
            st.button(_("Replace my station"), "calc:duty", on_click=hand_over, type="primary")


def _detail(calculator: Calculator[Any], result: Result) -> None:
    st.subheader(_("Results"), anchor=False)
    working, results = st.tabs([_("Step by step"), _("Tables")])
    with results:
        show_grid(figures_grid(result))
        for key, listing in result.listings.items():
            st.markdown(f"**{plain(listing.title)}**")
            show_grid(listing_grid(listing), f"{calculator.name}-{key}.csv")
    with working:
        st.text("\n\n".join(f"{step.title}\n{step_text(step)}" for step in result.steps))
