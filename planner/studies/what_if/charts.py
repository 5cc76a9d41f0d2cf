"""The scenarios' costs, side by side."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import BAR_ROW, BLUE, RED, alt, money_axis, series_colour
from planner.studies.what_if.comparison import Comparison
from planner.text.messages import _


def comparison_chart(comparison: Comparison, currency: str) -> alt.Chart:
    cases, met, short = comparison.cases, _("Meets the demand"), _("Falls short")
    cost, title = money_axis(cases["cost"], _("Cost"), currency)
    rows = pd.DataFrame(
        {"name": cases["name"], "cost": cost, "series": np.where(cases["shortfall_m3"] > 0, short, met)}
    )
    bars = alt.Chart(rows, height=alt.Step(BAR_ROW)).mark_bar()
    return bars.encode(
        x=alt.X("cost:Q", title=title, stack=None),
        y=alt.Y("name:N", title=None, sort=None),
        color=series_colour({met: BLUE, short: RED}),
        tooltip=[
            alt.Tooltip("name:N", title=_("Scenario")),
            alt.Tooltip("cost:Q", title=title, format=",.2f"),
        ],
    )
