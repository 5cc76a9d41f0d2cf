"""Pump selection for the station's season."""

from functools import partial

import streamlit as st

from planner.station.station import Station
from planner.studies.selection.brief import MOST_UNITS, Brief
from planner.studies.selection.candidate import adopted
from planner.studies.selection.catalogue import SHIPPED, Catalogue, read_catalogue, shipped_catalogue
from planner.studies.selection.document import selection_document
from planner.studies.selection.ranking import Selection, select_pumps
from planner.tables.excel_csv import plain_csv_for_excel
from planner.tables.kinds import CATALOGUE
from planner.text.language import current_language
from planner.text.messages import _
from planner.ui import design_inputs, menu, parts, session_results, state
from planner.ui.document import offer_document, show_document
from planner.ui.fields import edit, edit_keys
from planner.ui.marking_input import marking_input
from planner.ui.page_inputs import PageNumbers, chosen_on_page, page_choice
from planner.ui.table_input import table_input


def render() -> None:
    session_results.drop_chapter("selection")
    st.subheader(_("Inputs"), anchor=False)
    tabs = st.tabs([_("Catalogue"), _("Losses and units"), _("Prices"), _("Season"), _("Read a marking")])
    with tabs[0]:
        catalogue = _catalogue()
    with tabs[1]:
        losses, most_units, standby = _limits(numbers := PageNumbers())
        edit_keys(("pipeline",), ("main_k",))
    with tabs[2]:
        st.caption(_("These count where the catalogue has prices."))
        edit_keys(("tariff",), ("price", "currency"))
        edit_keys(("economics",), ("life_years", "discount_rate", "maintenance_share", "drive_price_per_kw"))
        edit_keys(("economics",), ("building_cost_per_unit",))
        edit_keys(("schedule",), ("start_cost",))
    with tabs[3]:
        edit(("season",))
    with tabs[4]:
        marking_input("selection:marking", offer=False)
    with design_inputs.result():
        numbers.check()
        station = state.station()
        if catalogue is None:
            st.info(_("Give your catalogue above."))
            return
        brief = Brief.of(station, losses, most_units, standby)
        found = session_results.remembered(
            "selection",
            (brief, catalogue),
            lambda: parts.with_progress(
                _("Planning…"), lambda budget: select_pumps(brief, catalogue, budget), 120
            ),
        )
        _answer(station, found)


def _catalogue() -> Catalogue | None:
    titles = {"shipped": _("The shipped pumps"), "own": _("My own"), "both": _("Both")}
    source = page_choice(st.radio, _("Choose from"), titles, "selection:source", horizontal=True)
    st.caption(
        _(
            "A row is a pump's rated point: name, flow and head, and if known its efficiency, motor and price. "
            "Three or more rows of one name are its curve. The shipped pumps have no prices, efficiencies or curves."
        )
    )
    parts.offer_file(
        _("Download the shipped catalogue, to extend"),
        "catalogue.csv",
        lambda: plain_csv_for_excel(SHIPPED.read_bytes()),
    )
    if source == "shipped":
        return shipped_catalogue()
    own = table_input("selection:catalogue", read_catalogue, CATALOGUE)
    return shipped_catalogue().extended(own) if own and source == "both" else own


def _limits(numbers: PageNumbers) -> tuple[float | None, int, int]:
    with st.container(horizontal=True):
        losses = numbers.ask(
            _("Losses in a unit's own pipes, m"),
            state.key_for_station("selection:losses"),
            (0.0, 1000.0),
            help=_("At the unit's share of the greatest flow. Left blank, they are taken from the station."),
            width=280,
        )
        most = numbers.ask_whole(_("Most working units"), "selection:units", (1, 20), MOST_UNITS)
        standby = numbers.ask_whole(_("Standby units"), "selection:standby", (0, 10), 1)
    return losses, most, standby


def _answer(station: Station, found: Selection) -> None:
    # A new ranking has a new key, so it starts again from its best.
    key = f"selection:chosen:{hash(tuple((each.pump.name, each.pump.count) for each in found.candidates))}"
    place = chosen_on_page(key, 0)
    document = partial(selection_document, station, found, place)
    # Its charts plan the season, which is too slow to repeat at every click.
    shown = session_results.remembered(
        "selection_document", (station, found, place, current_language()), document
    )
    show_document(shown, partial(_choose, station, found, key))
    offer_document("selection", document)
    session_results.keep_chapter("selection", station, document)


def _choose(station: Station, found: Selection, key: str) -> None:
    if not (ranking := found.candidates):
        return
    place = 0
    if len(ranking) > 1:
        titles = {index: f"{index + 1}. {candidate.title}" for index, candidate in enumerate(ranking)}
        place = page_choice(st.selectbox, _("Look at"), titles, key, width=460)
    if station.pumps == (ranking[place].pump,):
        st.page_link(menu.page("plan"), label=_("These are now the station's pumps. See the plan."))
    else:
        st.button(
            _("Make these the station's pumps"),
            key="selection:adopt",
            help=_(
                "They replace the present pumps, with their own pipes and their outages. The axis level and the "
                "suction losses are kept."
            ),
            on_click=state.set_station,
            args=(adopted(station, found.brief, ranking[place]),),
            type="primary",
        )
