"""The tornado, and the dry-year run."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import (
    BLUE,
    GREY,
    HEIGHT,
    ORANGE,
    RED,
    alt,
    money_axis,
    series_colour,
)
from planner.studies.risks.dry_year import DryYear
from planner.text.messages import _, with_decimal_mark


def tornado_chart(table: pd.DataFrame, currency: str) -> alt.LayerChart:
    """A star marks a change under which water is lost, so that its cost is that of less water."""
    lowered, raised = _("Input lowered"), _("Input raised")
    change, title = money_axis(table["cost_change"], _("Change in cost"), currency)
    rows = pd.DataFrame(
        {
            "input": table["input"].map(str),
            "change": change,
            "text": table["change"].map(with_decimal_mark) + np.where(table["shortfall_m3"] > 0, " *", ""),
            "series": np.where(table["raised"], raised, lowered),
        }
    )
    reach = 1.45 * float(change.abs().max()) or 1
    x = alt.X("change:Q", title=title, stack=None, scale=alt.Scale(domain=[-reach, reach]))
    y = alt.Y(
        "input:N",
        title=None,
        axis=alt.Axis(labelLimit=170),
        scale=alt.Scale(domain=list(dict.fromkeys(rows["input"]))),
    )
    base = alt.Chart(rows).encode(x=x, y=y, yOffset="series:N")
    colour = series_colour({lowered: BLUE, raised: ORANGE})
    side = alt.ExprRef(expr="datum.change < 0 ? 'right' : 'left'")
    text = base.mark_text(color=GREY, align=side, dx=alt.ExprRef(expr="datum.change < 0 ? -4 : 4"))
    bars = base.mark_bar().encode(color=colour, tooltip=alt.Tooltip("change:Q", title=title, format="+,.2f"))
    return alt.LayerChart(layer=[bars, text.encode(text="text:N")], height=HEIGHT + 40)


def chance_chart(run: DryYear) -> alt.Chart:
    rows = run.periods.assign(chance=100 * run.periods["shortfall_chance"])
    title = _("Chance of a shortfall, %")
    top = max(10, float(rows["chance"].max()))
    bars = alt.Chart(rows[["period", "chance"]], height=HEIGHT).mark_bar(color=RED)
    return bars.encode(
        x=alt.X("period:N", title=None, sort=None),
        y=alt.Y("chance:Q", title=title, stack=None, scale=alt.Scale(domain=[0, top])),
        tooltip=alt.Tooltip("chance:Q", title=title, format=".1f"),
    )


def cost_spread_chart(run: DryYear, currency: str) -> alt.LayerChart:
    values, title = money_axis(
        pd.Series([run.cost_p10, run.cost_p50, run.cost_p90, *run.costs]), _("Cost"), currency
    )
    count, edges = np.histogram(values[3:], bins=30 if np.ptp(values) > 1e-9 * values.max() else 1)
    x = alt.X("start:Q", title=title, scale=alt.Scale(zero=False))
    bars = alt.Chart(
        pd.DataFrame({"start": edges[:-1], "end": edges[1:], "share": 100 * count / run.samples})
    )
    marks = alt.Chart(pd.DataFrame({"start": values[:3], "text": ["P10", "P50", "P90"]})).encode(x=x)
    layers = [
        bars.mark_rect(color=BLUE).encode(
            x=x, x2="end:Q", y=alt.Y("share:Q", title=_("Seasons, %")), y2=alt.datum(0)
        ),
        marks.mark_rule(color=ORANGE, strokeWidth=2),
        marks.mark_text(color=GREY, baseline="bottom", dy=-3).encode(y=alt.value(0), text="text:N"),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT)
