"""A pump's curve, drawn as it is entered."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from planner.documents.chart_style import PALETTE, RED, alt
from planner.documents.drawing import chart_spec
from planner.hydraulics.diagram import pump_lines
from planner.station.pumps import Curve, Pump
from planner.station.tables.cells import table_rows
from planner.station.typed import Measure, is_number
from planner.text.language import current_language
from planner.text.messages import InputError, Key, _, key_text
from planner.ui import session_results, state

_COLUMNS = ["line", "flow", "head", "efficiency"]


def preview_curve(block: Key) -> None:
    """The points so far, and once they make a curve, the line that the plan will use."""
    source = {name: state.value_at((*block, name)) for name in ("curve", "rated")}
    flow = state.STATION.measure((*block, "rated", "flow_m3s"))
    inputs = (repr(source), flow, current_language())
    charts = session_results.remembered(f"preview:{key_text(block)}", inputs, lambda: _charts(source, flow))
    with st.container():
        for place, chart in zip(st.columns(2), charts, strict=False):
            place.vega_lite_chart(chart, width="stretch")
        if charts and source["rated"] is not None:
            st.caption(_("The line is estimated from the nameplate."))


def _charts(source: Mapping[str, Any], flow: Measure) -> list[dict[str, Any]]:
    rows = table_rows(Curve, source["curve"]) if source["rated"] is None else [source["rated"]]
    names = ("flow_m3s", "head_m", "efficiency")
    cells = [[0, *(row[name] if is_number(row.get(name)) else None for name in names)] for row in rows]
    points = pd.DataFrame(cells, columns=_COLUMNS, dtype=float)
    points["efficiency"] = points["efficiency"].where(points["efficiency"] < 10, points["efficiency"] / 100)
    if points[["flow", "head"]].dropna().empty:
        return []
    lines = points[:0]
    with suppress(InputError):
        pump = Pump.checked({"name": "P", **source})
        lines = pump_lines(pump, [(1, 1.0, angle) for angle in pump.blade_angles])[_COLUMNS]
    points, lines = (each.assign(flow=each["flow"] * flow.shown(1)) for each in (points, lines))
    x = alt.X("flow:Q", title=_("Pump's flow, {unit}", unit=flow.chosen), axis=alt.Axis(tickCount=6))
    charts = []
    for column, title, shape in (("head", _("Head, m"), "~r"), ("efficiency", _("Efficiency, %"), ".0%")):
        y = alt.Y(f"{column}:Q", title=title, axis=alt.Axis(format=shape))
        layers = [
            alt.Chart(lines).mark_line(color=PALETTE[0]).encode(x=x, y=y, detail="line:N"),
            alt.Chart(points).mark_point(filled=True, size=60, color=RED, opacity=1).encode(x=x, y=y),
        ]
        charts.append(chart_spec(alt.LayerChart(layer=layers, height=220)))
    return charts
