"""An audit's losses, its logged duties against the curves, and the rows that it used."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.amounts import with_currency
from planner.documents.chart_style import BLUE, GREY, HEIGHT, ORANGE, PALETTE, alt, colours, legend
from planner.hydraulics.curves import unit_curve
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.audit import Audit
from planner.studies.audit.screening import Verdict
from planner.text.messages import _

_MOST_MARKS = 1500


def loss_chart(station: Station, audit: Audit) -> alt.LayerChart:
    """Solid up to the low end, and pale on to the high one. The audited `station`'s pump types give the colours."""
    units = audit.units.dropna(subset="loss")
    priced = not np.isnan(audit.price)
    title = with_currency(_("Loss a year"), station.tariff.currency) if priced else _("Lost a year, kWh")
    name = "yearly_loss_cost" if priced else "yearly_loss_kwh"
    rows = units[["unit", "pump"]].assign(low=units[f"{name}_low"], high=units[f"{name}_high"])
    title = _("{amount} (pale: its range)", amount=title)
    base = alt.Chart(rows).encode(
        y=alt.Y("unit:N", title=_("Pumping unit"), sort=list(rows["unit"])),
        color=alt.Color("pump:N", scale=colours(station.pump_names), legend=legend()),
        tooltip=[
            alt.Tooltip("low:Q", title=_("At least"), format=",.0f"),
            alt.Tooltip("high:Q", title=_("At most"), format=",.0f"),
        ],
    )
    axis = alt.Axis(format=",~r", tickCount=4)
    layers = [
        base.mark_bar(opacity=opacity).encode(x=alt.X(f"{end}:Q", title=title, axis=axis))
        for end, opacity in (("low", 1), ("high", 0.35))
    ]
    return alt.LayerChart(layer=layers, height=130 + 30 * len(rows))


def logged_duty_chart(pump: Pump, points: pd.DataFrame) -> alt.LayerChart:
    """The logged duties of a pump type's units, under its curve."""
    new = unit_curve(pump.changed(head_wear=0, efficiency_wear=0)).trace(points=121)
    curve = _("Pump curve (estimated)") if pump.estimated else _("Pump curve")
    units = sorted(points["unit"].unique())
    hues = [PALETTE[index % len(PALETTE)] for index in range(len(units))]
    channels = (
        alt.X(
            "flow_m3s:Q",
            title=_("Flow of {pump} at the curve's speed, m³/s", pump=pump.name),
            scale=alt.Scale(zero=False),
            axis=alt.Axis(tickCount=6),
        ),
        alt.Y("head_m:Q", title=_("Head, m"), scale=alt.Scale(zero=False)),
        alt.Color("unit:N", scale=colours([curve, *units], [GREY, *hues]), legend=legend()),
    )
    line = pd.DataFrame({"flow_m3s": new.flow, "head_m": new.head, "unit": curve})
    line = line[line["flow_m3s"].between(0.7 * points["flow_m3s"].min(), 1.3 * points["flow_m3s"].max())]
    layers = [
        alt.Chart(line).mark_line().encode(*channels),
        alt.Chart(points[["flow_m3s", "head_m", "unit"]]).mark_circle(size=18, opacity=0.6).encode(*channels),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT + 60)


def history_chart(audit: Audit) -> alt.Chart:
    rows = audit.history.dropna()
    rows = rows.iloc[:: len(rows) // _MOST_MARKS + 1]
    names = [_("Used"), _("Set aside"), _("All units stopped")]
    kind = np.select(
        [rows["verdict"] == Verdict.USED, rows["verdict"] == Verdict.STOPPED], names[::2], names[1]
    )
    rows = rows[["when", "flow_m3s"]].assign(kind=kind)
    if pd.api.types.is_datetime64_any_dtype(rows["when"]):
        # As UTC, so that the browser's time zone leaves the log's clock alone.
        rows["when"] = rows["when"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
        span = audit.history["when"].max() - audit.history["when"].min()
        axis = alt.Axis(format="%d.%m" if span.days > 4 else "%d.%m %H:%M", tickCount=5)
        when = alt.X("when:T", title=_("Time"), axis=axis, scale=alt.Scale(type="utc"))
    else:
        when = alt.X("when:N", title=_("Period"), sort=None)
    return (
        alt.Chart(rows, height=HEIGHT)
        .mark_circle(size=18 if len(rows) > 100 else 70, opacity=0.9)
        .encode(
            x=when,
            y=alt.Y("flow_m3s:Q", title=_("Flow, m³/s")),
            color=alt.Color("kind:N", scale=colours(names, (BLUE, ORANGE, GREY)), legend=legend()),
        )
    )
