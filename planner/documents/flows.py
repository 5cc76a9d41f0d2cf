"""Flows in a result, in the unit that the station's [display] names. The working stays in m³/s."""

from collections.abc import Iterable

from planner.documents.blocks import Figure
from planner.documents.table import Column
from planner.station.display import ShownFlow


def flow_column(shown: ShownFlow, header_in_si: str, flows: Iterable[float]) -> Column:
    return Column(shown.heading(header_in_si), (flow * shown.factor for flow in flows), shown.spec)


def flow_figure(shown: ShownFlow, title_in_si: str, flow: float) -> Figure:
    return Figure(shown.heading(title_in_si), flow * shown.factor, shown.spec)
