"""A cascade's schedule on one time axis: each lift's running units, how full each reach is, and the power of all."""

from __future__ import annotations

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from planner.documents.chart_style import RED, alt
from planner.operation.cascade.hourly import CascadeSchedule
from planner.station.cascade import Cascade
from planner.studies.schedule.charts import hour_ticks, time_labels
from planner.text.messages import _

_AXIS_WIDTH = 76
_ROW_HEIGHT, _LEGEND_HEIGHT = 20, 135


def cascade_chart(cascade: Cascade, found: CascadeSchedule, days: tuple[date, date]) -> alt.VConcatChart:
    """From one day to another. The source is at the foot of each panel, and the last lift at its top."""
    names = [cascade.names[index] for index in reversed(cascade.upwards)]
    first = found.lifts[names[0]]
    midnight = first.steps["time"].iloc[0].normalize()
    hour = (first.steps["time"] - midnight) / pd.Timedelta(hours=1)
    shown = first.steps["time"].dt.date.between(*days)
    rows = pd.concat(
        pd.DataFrame(
            {
                "lift": name,
                "hour": hour,
                "end": hour + own.step_minutes / 60,
                "units": own.rota.sum(axis=1),
                "full": (100 * (own.steps["volume_m3"] - own.min_m3) / (own.max_m3 - own.min_m3)).round(1),
                "power": own.steps["power_kw"],
            }
        )[shown]
        for name, own in found.lifts.items()
    )
    span = (float(rows["hour"].min()), float(rows["end"].max()))
    x = alt.X("hour:Q", scale=alt.Scale(domain=span, nice=False, zero=False))
    times: dict[str, Any] = {
        "values": hour_ticks(*span),
        "labelExpr": time_labels(midnight if first.dated else None, span[1] - span[0]),
        "labelOverlap": True,
        "labelSeparation": 8,
    }
    extent: dict[str, Any] = {"minExtent": _AXIS_WIDTH, "maxExtent": _AXIS_WIDTH}

    def strips(column: str, title: str, scale: alt.Scale) -> alt.Chart:
        chart = alt.Chart(
            rows[["lift", "hour", "end", column]], height=_ROW_HEIGHT * len(names) + _LEGEND_HEIGHT
        )
        drawn: alt.Chart = chart.mark_rect().encode(
            x=x.axis(alt.Axis(title=None, grid=False, **times)),
            x2="end:Q",
            y=alt.Y(
                "lift:N",
                sort=names,
                scale=alt.Scale(paddingInner=0.12),
                axis=alt.Axis(title=_("Lift"), labelOverlap=False, labelLimit=_AXIS_WIDTH - 8, **extent),
            ),
            color=alt.Color(
                f"{column}:Q",
                scale=scale,
                legend=alt.Legend(title=title, orient="top", format="d", tickMinStep=1, titleLimit=320),
            ),
            tooltip=[alt.Tooltip("lift:N", title=_("Lift")), alt.Tooltip(f"{column}:Q", title=title)],
        )
        return drawn

    total = rows.groupby(level=0).agg(hour=("hour", "first"), power=("power", "sum"))
    total = pd.concat([total, total.iloc[-1:].assign(hour=span[1])])
    power = alt.Chart(total, height=170).mark_area(
        interpolate="step-after", color=RED, opacity=0.3, line={"color": RED}
    )
    panels = [
        strips(
            "units",
            _("Running units"),
            alt.Scale(scheme="oranges", domain=[0, max(int(np.max(rows["units"])), 1)]),
        ),
        strips("full", _("Reach filled, % of its range"), alt.Scale(scheme="blues", domain=[0, 100])),
        power.encode(
            x=x.axis(alt.Axis(title=_("Date and time") if first.dated else _("Day and time"), **times)),
            y=alt.Y(
                "power:Q",
                title=_("Power, kW"),
                stack=None,
                axis=alt.Axis(tickCount=3, format=",~f", **extent),
            ),
        ),
    ]
    return alt.VConcatChart(vconcat=panels, spacing=12, resolve={"scale": {"color": "independent"}})
