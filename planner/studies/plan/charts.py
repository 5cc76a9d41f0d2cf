"""Each pump type's curves, with the plan's duty points on them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import (
    GREEN,
    GREY,
    HEIGHT,
    PALETTE,
    RED,
    alt,
    series_colour,
)
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.diagram import pump_lines, system_lines
from planner.operation.season.plan import SeasonPlan
from planner.station.display import ShownFlow
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.text.messages import _

_MOST_LINES = 12


def _pump(station: Station, name: str) -> tuple[Pump, str, str]:
    """The pump type, its colour, and its curve's name, which says where it is estimated."""
    index = station.pump_index(name)
    pump = station.pumps[index]
    title = _("Pump curve (estimated)") if pump.estimated else _("Pump curve")
    return pump, PALETTE[index % len(PALETTE)], title


def _points(plan: SeasonPlan, pump: Pump, series: str, shown: ShownFlow) -> pd.DataFrame:
    duties = plan.duties[plan.duties["pump"] == pump.name]
    own = duties["flow_m3s"] * shown.factor
    return duties.assign(unit_flow=own, flow=duties["units"] * own, head=duties["head_m"], series=series)


def _settings(points: pd.DataFrame, usual: list[tuple[int, float, float]]) -> list[tuple[int, float, float]]:
    """The usual settings, then the others that the plan uses."""
    used = points[["units", "speed", "blade_angle_deg"]].itertuples(index=False, name=None)
    return list(dict.fromkeys([*usual, *used]))[: len(usual) + 2 * _MOST_LINES]


def _in_unit(rows: pd.DataFrame, shown: ShownFlow) -> pd.DataFrame:
    return rows.assign(flow=rows["flow"] * shown.factor)


def _tooltip(shown: ShownFlow) -> list[alt.Tooltip]:
    return [
        alt.Tooltip("period:N", title=_("Period")),
        alt.Tooltip("units:Q", title=_("Units")),
        alt.Tooltip("unit_flow:Q", title=shown.heading(_("Flow of one unit, m³/s")), format=".4~r"),
        alt.Tooltip("head_m:Q", title=_("Head, m"), format=".2f"),
        alt.Tooltip("efficiency:Q", title=_("Efficiency"), format=".1%"),
        alt.Tooltip("shaft_kw:Q", title=_("Shaft power, kW"), format=",.1f"),
    ]


def duty_chart(
    station: Station, plan: SeasonPlan, pump_name: str, base: SeasonPlan | None = None
) -> alt.LayerChart:
    """The curves of 1…n units over their system curves. `base` adds the points of the plan before a change."""
    pump, hue, curve = _pump(station, pump_name)
    preferred, system, duty, before = (
        _("Preferred range"),
        _("System: least to greatest lift"),
        _("Duty points"),
        _("Base case"),
    )
    points = _points(plan, pump, duty, shown := station.display.of_pump)
    counts = list(range(1, pump.installed + 1))[:: 1 + (pump.installed - 1) // _MOST_LINES]
    settings = _settings(points, [(units, 1.0, unit_curve(pump).design_angle) for units in counts])
    lines = _in_unit(pump_lines(pump, settings), shown)[["line", "units", "flow", "head", "preferred"]]
    full, heads = lines[lines["line"] < len(counts)], plan.heads
    systems = _in_unit(
        system_lines(station, pump, counts, (heads.min_m, heads.weighted_mean_m, heads.max_m)), shown
    )
    names = {curve: hue, preferred: hue + "55", system: GREY, duty: RED} | ({before: GREEN} if base else {})
    colour = series_colour(names)
    title = shown.heading(_("Flow of the running units of {pump}, m³/s", pump=pump.name))
    x = alt.X("flow:Q", title=title, scale=alt.Scale(domainMin=0))
    top = 1.08 * max(lines["head"].max(), heads.max_m)
    y = alt.Y(
        "head:Q",
        title=_("Head, m"),
        scale=alt.Scale(domain=[0.85 * min(lines["head"].min(), heads.min_m), top], nice=False, zero=False),
    )
    band = alt.Chart(systems.assign(series=system)).encode(x=x, color=colour, detail="units:N")
    labels = full.groupby("line").last().assign(text=lambda t: t["units"].astype(str) + "×")

    def drawn(rows: pd.DataFrame, series: str, width: float) -> alt.Chart:
        line = alt.Chart(rows.assign(series=series)).mark_line(strokeWidth=width, clip=True)
        return line.encode(x=x, y=y, color=colour, detail="line:N")

    layers = [
        band.mark_area(opacity=0.14, clip=True).encode(y=alt.Y("least:Q", title=_("Head, m")), y2="most:Q"),
        band.mark_line(strokeWidth=1, strokeDash=[4, 3], clip=True).encode(
            y=alt.Y("mean:Q", title=_("Head, m"))
        ),
        drawn(full[full["preferred"]], preferred, 9),
        drawn(lines[lines["line"] >= len(counts)], curve, 0.7),
        drawn(full, curve, 2),
        alt.Chart(labels)
        .mark_text(color=hue, align="left", dx=5, dy=-6, fontSize=13)
        .encode(x=x, y=y, text="text:N"),
    ]
    for rows, filled in [*([(_points(base, pump, before, shown), False)] if base else []), (points, True)]:
        marks = alt.Chart(rows).mark_point(filled=filled, size=60, opacity=0.9)
        layers.append(marks.encode(x=x, y=y, color=colour, tooltip=_tooltip(shown)))
    return alt.LayerChart(layer=layers, height=HEIGHT + 130)


def _unit_chart(
    station: Station, plan: SeasonPlan, pump_name: str, column: str, title: str, spec: str
) -> alt.LayerChart:
    pump, hue, curve = _pump(station, pump_name)
    duty = _("Duty points")
    points = _points(plan, pump, duty, shown := station.display.of_pump)
    usual = [(1, 1.0, float(angle)) for angle in pump.blade_angles]
    lines = _in_unit(pump_lines(pump, _settings(points.assign(units=1), usual)), shown).assign(series=curve)
    lines["width"] = np.where(lines["line"] < len(usual), 2, 0.7)
    colour = series_colour({curve: hue, duty: RED})
    x = alt.X(
        "flow:Q",
        title=shown.heading(_("Flow of one unit, m³/s")),
        scale=alt.Scale(zero=False),
        axis=alt.Axis(tickCount=6),
    )
    y = alt.Y(f"{column}:Q", title=title, axis=alt.Axis(format=spec))
    layers = [
        alt.Chart(lines[["line", "flow", column, "series", "width"]].dropna())
        .mark_line()
        .encode(x=x, y=y, color=colour, detail="line:N", strokeWidth=alt.StrokeWidth("width:Q", scale=None)),
        alt.Chart(points.assign(flow=points["unit_flow"]))
        .mark_point(filled=True, size=60)
        .encode(x=x, y=y, color=colour, tooltip=_tooltip(shown)),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT + 40)


def efficiency_chart(station: Station, plan: SeasonPlan, pump_name: str) -> alt.LayerChart:
    return _unit_chart(station, plan, pump_name, "efficiency", _("Efficiency, %"), ".0%")


def power_chart(station: Station, plan: SeasonPlan, pump_name: str) -> alt.LayerChart:
    return _unit_chart(station, plan, pump_name, "shaft_kw", _("Shaft power, kW"), ",~r")
