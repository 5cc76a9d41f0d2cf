"""A pump test's readings and fitted curves, over the catalogue's."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, GREEN, GREY, HEIGHT, RED, alt, series_colour
from planner.station.display import IN_SI, ShownFlow
from planner.studies.pump_test.result import PumpTest
from planner.text.messages import _


def _flow(shown: ShownFlow) -> alt.X:
    title = shown.heading(_("Flow, m³/s"))
    return alt.X("flow:Q", title=title, scale=alt.Scale(domainMin=0), axis=alt.Axis(tickCount=6))


def _against_flow(rows: pd.DataFrame, column: str, shown: ShownFlow) -> pd.DataFrame:
    return pd.DataFrame({"flow": rows["flow_m3s"] * shown.factor, column: rows[column]}).dropna()


def _curves(test: PumpTest, shown: ShownFlow, column: str, title: str, spec: str) -> alt.LayerChart:
    measured = _("Measured")
    lines = {_("Fitted"): (test.tested.trace(), BLUE)}
    if test.rig.arrangement != "single":
        lines[_("One pump")] = (test.one_pump.trace(), GREEN)
    if test.pump:
        lines[_("Catalogue (estimated)") if test.pump.rated else _("Catalogue")] = (test.catalogue, GREY)
    hues = {measured: RED} | {name: hue for name, (_rows, hue) in lines.items()}
    channels = (
        _flow(shown),
        alt.Y(f"{column}:Q", title=title, axis=alt.Axis(format=spec)),
        series_colour(hues),
    )

    def layer(rows: pd.DataFrame, series: str) -> alt.Chart:
        return alt.Chart(_against_flow(rows, column, shown).assign(series=series)).encode(*channels)

    drawn = [
        layer(rows, name).mark_line(strokeDash=[6, 4] if hue == GREY else [1, 0])
        for name, (rows, hue) in lines.items()
    ]
    tooltip = [
        alt.Tooltip("flow:Q", title=shown.heading(_("Flow, m³/s")), format=".4~r"),
        alt.Tooltip(f"{column}:Q", title=title, format=".1%" if column == "efficiency" else ".4~r"),
    ]
    points = layer(test.points, measured).mark_point(filled=True, size=55, opacity=1).encode(tooltip=tooltip)
    return alt.LayerChart(layer=[*drawn, points], height=HEIGHT + 60)


def head_chart(test: PumpTest, shown: ShownFlow = IN_SI) -> alt.LayerChart:
    return _curves(test, shown, "head_m", _("Head, m"), "~r")


def efficiency_chart(test: PumpTest, shown: ShownFlow = IN_SI) -> alt.LayerChart:
    return _curves(test, shown, "efficiency", _("Efficiency, %"), ".0%")


def power_chart(test: PumpTest, shown: ShownFlow = IN_SI) -> alt.LayerChart:
    return _curves(test, shown, "shaft_kw", _("Shaft power, kW"), ",~r")


def residual_chart(test: PumpTest, shown: ShownFlow = IN_SI) -> alt.LayerChart:
    """Measured less fitted. A pattern in them, and not a scatter, asks for a higher degree."""
    rows = alt.Chart(_against_flow(test.points, "head_residual_m", shown).round(9))
    rows = rows.encode(x=_flow(shown), y=alt.Y("head_residual_m:Q", title=_("Head residual, m")))
    stems = rows.mark_rule(color=GREY).encode(y2=alt.datum(0))
    return alt.LayerChart(
        layer=[stems, rows.mark_point(filled=True, size=55, color=RED, opacity=1)], height=HEIGHT
    )
