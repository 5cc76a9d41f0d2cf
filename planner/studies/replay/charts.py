"""Metered beside modelled, day by day."""

from __future__ import annotations

import pandas as pd

from planner.documents.chart_style import BLUE, HEIGHT, ORANGE, alt, series_colour
from planner.studies.replay.result import AMOUNTS, LogReplay
from planner.text.messages import _

_MOST_LABELS = 8


def days_chart(replayed: LogReplay, name: str, title: str) -> alt.LayerChart:
    """`name` is "energy" or "volume". A bar for each day's meters, and a point with its interval for the model."""
    days, metered, modelled = replayed.days, _("Metered"), _("Modelled")
    amount, margin = days[f"modelled_{name}_{AMOUNTS[name]}"], days[f"{name}_margin"]
    rows = pd.DataFrame(
        {
            "place": range(len(days)),
            "day": [day if isinstance(day, str) else f"{day:%d.%m}" for day in days["day"]],
            "metered": days[f"metered_{name}_{AMOUNTS[name]}"],
            "modelled": amount,
            "low": amount * (1 - margin).clip(lower=0),
            "high": amount * (1 + margin),
        }
    )
    # A long log, or a list of periods, may have a label twice. Spaces keep them apart.
    rows["day"] += [" " * count for count in rows.groupby("day").cumcount()]
    axis = alt.Axis(
        values=list(rows["day"][:: -(-len(rows) // _MOST_LABELS)]), labelAngle=0, labelOverlap=True
    )
    base = alt.Chart(rows).encode(
        x=alt.X(
            "day:N",
            title=_("Day") if replayed.rows.timeline else _("Period"),
            sort=list(rows["day"]),
            axis=axis,
        ),
        tooltip=[
            alt.Tooltip("metered:Q", title=metered, format=",.0f"),
            alt.Tooltip("modelled:Q", title=modelled, format=",.0f"),
        ],
    )
    colour = series_colour({metered: BLUE, modelled: ORANGE})
    of_meters, of_model = (
        base.transform_calculate(series=alt.expr.toString(each)).encode(color=colour)
        for each in (metered, modelled)
    )
    layers = [
        of_meters.mark_bar(opacity=0.6).encode(
            y=alt.Y("metered:Q", title=title, axis=alt.Axis(format=",~r"))
        ),
        of_model.mark_rule(strokeWidth=2).encode(y=alt.Y("low:Q", title=title), y2="high:Q"),
        of_model.mark_circle(size=60 if len(rows) < 40 else 15, opacity=1).encode(
            y=alt.Y("modelled:Q", title=title)
        ),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT)
