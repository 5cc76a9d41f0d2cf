"""NPSH through the season."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import (
    BLUE,
    HEIGHT,
    ORANGE,
    RED,
    alt,
    series_colour,
)
from planner.station.station import Station
from planner.studies.cavitation.npsh import CavitationCheck
from planner.text.messages import _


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
            color=series_colour({name: hue for name, (_values, hue) in known.items()}),
            tooltip=[
                alt.Tooltip("period:N", title=_("Period")),
                alt.Tooltip("npsh:Q", title=_("NPSH, m"), format=".2f"),
            ],
        )
    )
    return alt.LayerChart(layer=[lines], height=HEIGHT)
