"""The season plan."""

from planner.studies.heads.document import station_heads_document
from planner.studies.plan.document import plan_document
from planner.ui import state
from planner.ui.document import show_document
from planner.ui.wall_sheet import offer_season_sheet


def render() -> None:
    station, plan = state.station(), state.plan()
    document = plan_document(station, plan).with_chapter(station_heads_document(station, plan.heads))
    show_document(document, lambda: offer_season_sheet(station, plan))
