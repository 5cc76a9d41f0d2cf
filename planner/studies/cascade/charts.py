"""A reach along the season."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import BLUE, RED, alt
from planner.operation.cascade.plan import CascadePlan
from planner.operation.season.days import SLOTS
from planner.station.cascade import Cascade
from planner.text.messages import _


def reach_chart(cascade: Cascade, plan: CascadePlan, lift: int) -> alt.LayerChart:
    storage = cascade.lifts[lift].storage
    start = storage.initial_m3 if storage else plan.lifts[lift].reach.needed_at_start_m3
    volumes = start + plan.reach_gains(lift)[1:].reshape(-1, SLOTS)
    rows = pd.DataFrame(
        {"day": np.arange(1, len(volumes) + 1), "least": volumes.min(axis=1), "most": volumes.max(axis=1)}
    )
    band = (
        alt.Chart(rows)
        .mark_area(color=BLUE, opacity=0.6, interpolate="step", line=False)
        .encode(
            x=alt.X("day:Q", title=_("Day of the season"), scale=alt.Scale(nice=False)),
            y=alt.Y("least:Q", title=_("In its reach, m³")),
            y2="most:Q",
        )
    )
    limits = pd.DataFrame({"least": [storage.min_m3, storage.max_m3] if storage else [0.0]})
    lines = alt.Chart(limits).mark_rule(color=RED, strokeDash=[4, 3]).encode(y="least:Q")
    return alt.LayerChart(layer=[band, lines], height=200)
