"""The station's drawing, as a block of any document."""

from __future__ import annotations

from functools import partial

from planner.documents import Alternatives, Chart, Section
from planner.documents.chart_style import alt
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.studies.sketch.canvas import Canvas
from planner.studies.sketch.side_view import draw_side_view
from planner.studies.sketch.situation import unit_states, water_levels
from planner.studies.sketch.top_view import draw_top_view
from planner.text.messages import _


def sketch_section(station: Station, plan: SeasonPlan | None = None) -> Section:
    """For any valid station, however little it has. With a plan, the running units are marked.

    A page chooses the period. On paper it is that of the greatest demand.
    """
    caption = _("From the side and from above. Only the heights that are given are to scale.")
    if plan is not None:
        caption += " " + _("The units are those of the wall sheet, with their mean hours.")

    def drawn(period: int | None) -> Chart:
        return Chart(partial(sketch_chart, station, period, plan), caption)

    title = _("The station's layout")
    if station.season is None:
        return Section(title, [drawn(None)])
    periods = [Section(name, [drawn(period)]) for period, name in enumerate(station.season.names)]
    return Section(
        title, [Alternatives(_("Period"), periods, int(station.season.column("flow_m3s").argmax()))]
    )


def sketch_chart(station: Station, period: int | None, plan: SeasonPlan | None = None) -> alt.LayerChart:
    canvas = Canvas()
    height = draw_side_view(canvas, station, water_levels(station, period))
    if station.pumps:
        height = draw_top_view(canvas, station, unit_states(station, period, plan), height + 8)
    return canvas.chart(height + 4)
