"""The scenarios' costs side by side, and a what-if beside the base case by period."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import BAR_ROW, BLUE, GREY, HEIGHT, RED, alt, money_axis, series_colour
from planner.operation.season.plan import SeasonPlan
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


def periods_chart(base: SeasonPlan, plan: SeasonPlan, column: str, title: str, unit: str) -> alt.Chart:
    """One column of the plan's periods, with the base case's beside it."""
    before, after = _("Base case"), _("What if")
    names = plan.periods["period"].tolist()
    amounts, title = money_axis(pd.concat([base.periods[column], plan.periods[column]]), title, unit)
    rows = pd.DataFrame(
        {
            # Periods may share a name, and each must keep its own bars.
            "place": [*range(len(names))] * 2,
            "period": names * 2,
            "amount": amounts.to_numpy(),
            "series": np.repeat([before, after], len(names)),
        }
    )
    axis = alt.Axis(
        labelExpr="names[datum.value]", labelAngle=-50, labelLimit=70, labelOverlap=len(names) > 12
    )
    bars = alt.Chart(
        rows, height=HEIGHT + 30, params=[alt.VariableParameter(name="names", value=names)]
    ).mark_bar()
    return bars.encode(
        x=alt.X("place:O", title=None, axis=axis),
        xOffset=alt.XOffset("series:N", sort=[before, after]),
        y=alt.Y("amount:Q", title=title, stack=None),
        color=series_colour({before: GREY, after: RED if column == "shortfall_m3" else BLUE}),
        tooltip=[
            alt.Tooltip("period:N", title=_("Period")),
            alt.Tooltip("amount:Q", title=title, format=",.3~r"),
        ],
    )
