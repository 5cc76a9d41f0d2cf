"""The grade line."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import (
    BLUE,
    GREEN,
    GREY,
    HEIGHT,
    RED,
    alt,
    series_colour,
)
from planner.station.station import Station
from planner.studies.pipes.losses import PipeReport
from planner.text.messages import _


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
        "color": series_colour(hues),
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
