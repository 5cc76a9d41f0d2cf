"""The grade line, the cost of each diameter, and NPSH."""

import altair as alt
import pandas as pd

from planner.charts.style import BLUE, GREEN, GREY, HEIGHT, ORANGE, PINK, RED, colours, legend
from planner.design.diameter import EconomicDiameter
from planner.design.npsh import CavitationCheck
from planner.design.pipe_report import PipeReport
from planner.messages import _
from planner.station.station import Station


def _colour(hues: dict[str, str]) -> alt.Color:
    return alt.Color("series:N", scale=colours(list(hues), list(hues.values())), legend=legend())


def grade_chart(station: Station, report: PipeReport) -> alt.LayerChart:
    """For a report that has a grade line."""
    line, energy, piezometric, axis = (
        report.grade_line,
        _("Energy line"),
        _("Piezometric line"),
        _("Pipe's axis"),
    )
    levels, along, height = _("Water levels"), _("Distance from the pumps, m"), _("Elevation, m")
    drawn = {
        energy: line.rename(columns={"energy_m": "height"}),
        piezometric: line.rename(columns={"piezometric_m": "height"}),
    }
    hues = {energy: RED, piezometric: BLUE, levels: GREEN}
    if profile := station.pipeline.profile:
        points = [(point.distance_m, point.elevation_m) for point in profile]
        drawn[axis], hues[axis] = pd.DataFrame(points, columns=["distance_m", "height"]), GREY
    rows = pd.concat(
        frame[["distance_m", "height"]].dropna().assign(series=name) for name, frame in drawn.items()
    )
    encoding = {
        "x": alt.X(
            "distance_m:Q",
            title=along,
            scale=alt.Scale(padding=14, nice=False),
            axis=alt.Axis(tickCount=8, format="~f"),
        ),
        "y": alt.Y("height:Q", title=height, scale=alt.Scale(zero=False, padding=10)),
        "color": _colour(hues),
        "tooltip": [
            alt.Tooltip("distance_m:Q", title=along, format=",.0f"),
            alt.Tooltip("height:Q", title=height, format=".2f"),
        ],
    }
    ends = drawn[energy].iloc[[0, -1]][["distance_m", "height"]].assign(series=levels)
    layers = [
        alt.Chart(rows.assign(order=range(len(rows))))
        .mark_line(strokeWidth=2)
        .encode(order="order:Q", **encoding),
        alt.Chart(ends)
        .mark_point(shape="triangle-down", filled=True, size=140, opacity=1, yOffset=-5)
        .encode(**encoding),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT)


def diameter_chart(found: EconomicDiameter, with_parts: bool = False) -> alt.LayerChart:
    """The total, close up; or from zero with its two parts. Lines join only diameters that deliver all the water."""
    table = found.diameters.assign(mm=1000 * found.diameters["diameter_m"])
    names = {"yearly_cost": _("Total")}
    names |= {"energy_cost": _("Energy bill"), "capital_cost": _("Capital, a year")} if with_parts else {}
    least, short, formula = _("Least cost"), _("Falls short"), _("Short formula")
    enough, lacking = (table[(table["shortfall_m3"] > 0) == flag] for flag in (False, True))
    hues = dict(zip(names.values(), (BLUE, ORANGE, GREEN), strict=False)) | {least: RED, formula: GREY}
    colour = _colour(hues | ({short: PINK} if len(lacking) else {}))
    title = ", ".join(filter(None, (_("Yearly cost"), found.line.station.tariff.currency)))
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


def npsh_chart(station: Station, check: CavitationCheck, pump: str) -> alt.LayerChart:
    rows = check.periods[check.periods["pump"] == pump]
    series = {
        _("NPSH available"): (rows["npsh_available_m"], BLUE),
        _("Required, with the margin"): (rows["npsh_required_m"] + station.site.npsh_margin_m, RED),
        _("NPSH required"): (rows["npsh_required_m"], ORANGE),
    }
    # Two periods may bear one name.
    names = (
        rows["period"]
        if rows["period"].is_unique
        else (rows["period_index"] + 1).astype(str) + ". " + rows["period"]
    )
    known = {name: pair for name, pair in series.items() if pair[0].notna().any()}
    points = pd.concat(
        pd.DataFrame({"period": names, "npsh": values, "series": name})
        for name, (values, _hue) in known.items()
    )
    lines = (
        alt.Chart(points.dropna())
        .mark_line(point=True)
        .encode(
            x=alt.X("period:N", title=None, sort=None, axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            y=alt.Y("npsh:Q", title=_("NPSH, m")),
            color=_colour({name: hue for name, (_values, hue) in known.items()}),
            tooltip=[
                alt.Tooltip("period:N", title=_("Period")),
                alt.Tooltip("npsh:Q", title=_("NPSH, m"), format=".2f"),
            ],
        )
    )
    return alt.LayerChart(layer=[lines], height=HEIGHT)
