"""The yearly cost of each diameter."""

from __future__ import annotations

import pandas as pd

from planner.documents.amounts import with_currency
from planner.documents.chart_style import (
    BLUE,
    GREEN,
    GREY,
    HEIGHT,
    ORANGE,
    PINK,
    RED,
    alt,
    series_colour,
)
from planner.studies.diameter.sizing import EconomicDiameter
from planner.text.messages import _


def diameter_chart(found: EconomicDiameter, with_parts: bool = False) -> alt.LayerChart:
    """The total, close up; or from zero with its two parts. Lines join only diameters that deliver all the water."""
    table = found.diameters.assign(mm=1000 * found.diameters["diameter_m"])
    names = {"yearly_cost": _("Total")}
    names |= {"energy_cost": _("Energy bill"), "capital_cost": _("Capital, a year")} if with_parts else {}
    least, short, formula = _("Least cost"), _("Falls short"), _("Short formula")
    enough, lacking = (table[(table["shortfall_m3"] > 0) == flag] for flag in (False, True))
    hues = dict(zip(names.values(), (BLUE, ORANGE, GREEN), strict=False)) | {least: RED, formula: GREY}
    colour = series_colour(hues | ({short: PINK} if len(lacking) else {}))
    title = with_currency(_("Yearly cost"), found.line.station.tariff.currency)
    scale = alt.Scale(zero=False, padding=12, nice=False)
    x = alt.X("mm:Q", title=_("Diameter, mm"), scale=scale, axis=alt.Axis(tickCount=8, format="~f"))
    y = alt.Y("cost:Q", title=title, scale=alt.Scale(zero=True) if with_parts else scale)
    tooltip = [
        alt.Tooltip("mm:Q", title=_("Diameter, mm"), format=",.0f"),
        alt.Tooltip("cost:Q", title=title, format=",.0f"),
    ]

    def series(rows: pd.DataFrame, column: str, name: str) -> alt.Chart:
        points = pd.DataFrame({"mm": rows["mm"], "cost": rows[column], "series": name})
        return alt.Chart(points).encode(x=x, y=y, color=colour, tooltip=tooltip)

    rule = pd.DataFrame({"mm": [1000 * found.short_formula_m], "series": formula})
    best = table[table["diameter_m"] == found.diameter_m]
    layers = [
        alt.Chart(rule).mark_rule(strokeDash=[5, 4], strokeWidth=1.5).encode(x=x, color=colour),
        *(series(enough, column, name).mark_line(point=True) for column, name in names.items()),
        series(lacking, "yearly_cost", short).mark_point(filled=True, size=50, opacity=1),
        series(best, "yearly_cost", least).mark_point(filled=True, size=160, opacity=1),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT)
