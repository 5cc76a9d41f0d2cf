"""Pump selection for the station's season."""

import streamlit as st

from planner.documents.amounts import with_currency
from planner.operation.season.plan import plan_season
from planner.station.station import Station
from planner.studies.design_note import selection_section
from planner.studies.plan.charts import delivery_chart, duty_chart
from planner.studies.selection import document as grids
from planner.studies.selection.brief import MOST_UNITS, Brief, order_steps
from planner.studies.selection.candidate import Candidate, adopted, cost_steps
from planner.studies.selection.catalogue import Catalogue
from planner.studies.selection.catalogue_table import SHIPPED, read_catalogue, shipped_catalogue
from planner.studies.selection.ranking import Selection, select_pumps
from planner.supply.prices import priced
from planner.tables.kinds import CATALOGUE
from planner.text.messages import _
from planner.ui import design_parts, parts, shell, state
from planner.ui.fields import edit, edit_keys
from planner.ui.marking_input import marking_input
from planner.ui.table_input import table_input

_NOTE = "note:selection"
_LEADERS = 8


def render() -> None:
    st.session_state.pop(_NOTE, None)
    answer = st.container()
    st.subheader(_("Inputs"), anchor=False)
    tabs = st.tabs([_("Catalogue"), _("Losses and units"), _("Prices"), _("Season"), _("Read a marking")])
    with tabs[0]:
        catalogue = _catalogue()
    with tabs[1]:
        losses, most_units, standby = _limits()
        edit_keys(("pipeline",), ("main_k",))
    with tabs[2]:
        st.caption(_("These count where the catalogue has prices."))
        edit_keys(("tariff",), ("price", "currency"))
        edit_keys(("economics",), ("life_years", "discount_rate", "maintenance_share", "drive_price_per_kw"))
    with tabs[3]:
        edit(("season",))
    with tabs[4]:
        marking_input("selection:marking", offer=False)
    with design_parts.answering(answer):
        station = state.station()
        if catalogue is None:
            st.info(_("Give your catalogue below."))
            return
        brief = Brief.of(station, losses, most_units, standby)
        found = state.remembered(
            "selection",
            (brief, catalogue),
            lambda: parts.with_progress(
                _("Planning…"), lambda budget: select_pumps(brief, catalogue, budget), 120
            ),
        )
        _answer(station, found)


def _catalogue() -> Catalogue | None:
    titles = {"shipped": _("The shipped pumps"), "own": _("My own"), "both": _("Both")}
    source = st.radio(
        _("Choose from"),
        titles,
        format_func=titles.__getitem__,
        key="selection:source",
        horizontal=True,
        persist_state="session",
    )
    st.caption(
        _(
            "A row is a pump's rated point: name, flow and head, and if known its efficiency, motor and price. "
            "Three or more rows of one name are its curve. The shipped pumps have no prices, efficiencies or curves."
        )
    )
    parts.offer_file(
        _("Download the shipped catalogue, to extend"),
        "catalogue.csv",
        lambda: SHIPPED.read_text("utf-8-sig").encode("utf-8-sig"),
    )
    if source == "shipped":
        return shipped_catalogue()
    own = table_input("selection:catalogue", read_catalogue, CATALOGUE)
    return shipped_catalogue().extended(own) if own and source == "both" else own


def _limits() -> tuple[float | None, int, int]:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        losses = st.number_input(
            _("Losses in a unit's own pipes, m"),
            0.0,
            1000.0,
            None,
            0.1,
            key="selection:losses",
            help=_("At the unit's share of the greatest flow. Left blank, they are taken from the station."),
            persist_state="session",
            width=230,
        )
        most = st.number_input(
            _("Most working units"),
            1,
            20,
            MOST_UNITS,
            key="selection:units",
            persist_state="session",
            width=230,
        )
        standby = st.number_input(
            _("Standby units"), 0, 10, 1, key="selection:standby", persist_state="session", width=230
        )
    return losses, most, standby


def _answer(station: Station, found: Selection) -> None:
    parts.show_answer(grids.selection_sentence(found))
    st.caption(_("The catalogue, the losses and the prices are set at the foot of the page."))
    chosen = None
    if found.candidates:
        parts.show_grid(grids.ranking_grid(found, _LEADERS))
        st.caption(parts.plain(grids.ranking_basis(found)))
        _candidate(station, found, chosen := _chosen(found))
        with st.expander(_("The whole ranking")):
            parts.show_grid(grids.ranking_grid(found), download="ranking.csv")
    else:
        parts.show_grid(grids.order_grid(found))
        parts.show_warnings(found.warnings)
    if found.rejected:
        with st.expander(_("Why the others were rejected"), expanded=chosen is None):
            parts.show_grid(grids.rejected_grid(found))
    if chosen:
        with st.expander(_("The duty to ask a maker for")):
            st.markdown(parts.plain(grids.order_sentence(found)))
            parts.show_grid(grids.order_grid(found))
    design_parts.offer_note("selection", station, lambda: selection_section(found, chosen))
    st.session_state[_NOTE] = (station, lambda: [selection_section(found, chosen)])


def _chosen(found: Selection) -> Candidate:
    """A new ranking starts again from its best."""
    ranking = found.candidates
    if len(ranking) == 1:
        return ranking[0]
    place = st.selectbox(
        _("Look at"),
        range(len(ranking)),
        format_func=lambda index: f"{index + 1}. {ranking[index].title}",
        key=f"selection:chosen:{hash(tuple((each.pump.name, each.pump.count) for each in ranking))}",
        persist_state="session",
        width=460,
    )
    return ranking[place]


def _candidate(station: Station, found: Selection, chosen: Candidate) -> None:
    trial, currency = priced(found.brief.equipped(chosen.pump)), station.tariff.currency
    plan = state.remembered("selection_plan", trial, lambda: plan_season(trial))
    cost = chosen.life_cycle_cost
    parts.show_figures(
        *([] if cost is None else [(with_currency(_("Life-cycle cost"), currency), parts.short(cost))]),
        (_("Energy, kWh"), parts.short(chosen.energy_kwh)),
        (_("Efficiency, %"), f"{100 * chosen.efficiency:.1f}"),
        (_("Mismatch, %"), f"{100 * chosen.mismatch:.1f}"),
    )
    if station.pumps == (chosen.pump,):
        st.page_link(shell.page("plan"), label=_("These are now the station's pumps. See the plan."))
    else:
        st.button(
            _("Make these the station's pumps"),
            key="selection:adopt",
            help=_("They replace the present pumps, with their own pipes and their outages."),
            on_click=state.set_station,
            args=(adopted(station, found.brief, chosen),),
            type="primary",
        )
    steps, duties = st.tabs([_("Steps against the demand"), _("Duty points")])
    with steps:
        parts.show_chart(delivery_chart(trial, plan))
    with duties:
        parts.show_chart(duty_chart(trial, plan, chosen.pump.name))
    parts.show_warnings(found.warnings_with(chosen))
    with st.expander(_("The working")):
        design_parts.show_steps(
            [*order_steps(found.brief, chosen.pump.count), *cost_steps(found.brief, chosen)]
        )
