"""The district: its stations ranked by their waste, and the measures for a budget."""

from functools import partial
from math import inf
from typing import Annotated, Literal

import streamlit as st

from planner.district_folder import kept_district
from planner.saved.ledger import stamps
from planner.station.file import outline
from planner.studies.district.as_station import as_station
from planner.studies.district.document import district_document, ranking_table
from planner.studies.district.ranking import DistrictRanking, RankedStation, rank_district
from planner.studies.district.reading import EXAMPLE, example_district, read_district
from planner.studies.district.records import District
from planner.studies.district.seasons import PlannedSeason, plan_seasons
from planner.studies.district.terms import DistrictTerms
from planner.tables.district import DISTRICT
from planner.tables.excel_csv import plain_csv_for_excel
from planner.text.messages import InputError, _, label
from planner.ui import menu, parts, state, visitor
from planner.ui.document import offer_document, show_document
from planner.ui.downloads import offer_result
from planner.ui.draft import SessionDraft
from planner.ui.form import Form
from planner.ui.session_results import recalled, remembered
from planner.ui.sortable import sortable_table
from planner.ui.table_input import given_source, recall_table, table_input


class DistrictForm(DistrictTerms):
    source: Annotated[
        Literal["table", "ledgers"],
        label("Stations from"),
        {"table": label("A table"), "ledgers": label("My stations' ledgers")},
    ] = "table"


TERMS = SessionDraft("district:terms", DistrictForm, saved=True)
_TABLE = "district:table"


def render() -> None:
    recall_table(_TABLE, _TABLE)
    form = Form(TERMS)
    with st.expander(_("Your district's stations"), icon=":material/table:"):
        with st.container(width=300):
            form.edit(("source",))
        district = _from_ledgers() if TERMS.value_at(("source",)) == "ledgers" else _from_table()
    with st.expander(_("Attainable level, prices and budget"), icon=":material/tune:"):
        form.edit_keys((), ("attainable", "local_loss_m"))
        form.edit_keys((), ("price", "currency", "trim_price", "drive_price", "pump_price"))
        form.edit_keys((), ("budget", "longest_payback"))
    if district is None:
        st.info(_("The table cannot be used yet. Open the fold above to see why."))
        return
    try:
        terms = TERMS.checked()
    except InputError as error:
        parts.show_faults(map(form.worded, error.messages))
        return
    ranking = remembered("district", (district, terms), lambda: rank_district(district, terms))
    seasons = recalled("district:seasons", _planned_from(ranking)) or ()
    show_document(district_document(ranking, seasons, with_ranking=False), partial(_rank, ranking, seasons))
    offer_document("district", partial(district_document, ranking, seasons))


def _from_ledgers() -> District:
    folder = visitor.folder()
    return remembered("district:ledgers", stamps(folder), lambda: kept_district(folder))


def _from_table() -> District | None:
    st.caption(
        _(
            "A row for each station, or for each station and month: its name, geometric head, volume and energy. "
            "If you have them, add the pump marking, the number of units and the length of the discharge line."
        )
    )
    district = table_input(_TABLE, read_district, DISTRICT, kept_as=_TABLE, warns=False)
    if given_source(_TABLE):
        return district
    parts.offer_file(
        _("Download the sample (CSV)"), EXAMPLE.name, lambda: plain_csv_for_excel(EXAMPLE.read_bytes())
    )
    return remembered("district:example", None, example_district)


def _planned_from(ranking: DistrictRanking) -> object:
    """The page shows no plan's cost, so a change of prices keeps the plans."""
    return ranking.district, ranking.terms.attainable, ranking.terms.local_loss_m


def _rank(ranking: DistrictRanking, seasons: tuple[PlannedSeason, ...]) -> None:
    if not ranking.stations:
        return
    st.subheader(_("Ranking"), anchor=False)
    st.caption(_("Click a header to sort. Tick a row to open it as a station."))
    table = ranking_table(ranking)
    # Other rows make another table, in which nothing is chosen.
    key = f"district:ranking:{hash(tuple(each.title for each in ranking.stations))}"
    chosen = ranking.stations[sortable_table(table, key, pinned=2) or 0]
    with st.container(horizontal=True):
        title = parts.plain(_("Open {name} as a station", name=chosen.title))
        opens = st.button(title, "district:open", type="primary")
        plans = not seasons and st.button(_("Plan a season for each station"), "district:plan")
        offer_result(_("Download the table (CSV)"), table.download, table.csv)
    if opens:
        _open(chosen, ranking)
    if plans:
        work = partial(
            parts.with_progress, _("Planning…"), lambda budget: plan_seasons(ranking, budget.report), inf
        )
        remembered("district:seasons", _planned_from(ranking), work)
        st.rerun()


def _open(chosen: RankedStation, ranking: DistrictRanking) -> None:
    try:
        if chosen.metered.id:
            state.open_station(chosen.metered.id)
        else:
            state.add_station(outline(as_station(chosen, ranking.terms, ranking.district.illustrative)))
    except InputError as error:
        parts.show_faults(error.messages)
        return
    st.switch_page(menu.page("plan"))
