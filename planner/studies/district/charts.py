"""The district's chart."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import BLUE, GREY, HEIGHT, RED, alt, series_colour
from planner.studies.district.ranking import DistrictRanking
from planner.text.messages import _

_NAMED = 5
_MOST_POINTS = 3000


def efficiency_chart(ranking: DistrictRanking) -> alt.LayerChart:
    """Each station's efficiency against its lift, under the line of what is attainable with a short pipe."""
    stations, terms = ranking.stations[:_MOST_POINTS], ranking.terms
    wasting, sound, attainable = (
        _("Wastes energy"),
        _("At the attainable level"),
        _("Attainable with a short pipe"),
    )
    rows = pd.DataFrame(
        {
            "name": [each.title for each in stations],
            "lift": [round(each.metered.lift_m, 2) for each in stations],
            "efficiency": [round(100 * each.lift_efficiency, 1) for each in stations],
            "waste": [round(each.waste_kwh) for each in stations],
            "series": [wasting if each.waste_kwh else sound for each in stations],
        }
    )
    lifts = np.geomspace(max(rows["lift"].min(), 0.01) / 1.3, rows["lift"].max() * 1.3 + 0.01, 40)
    level = 100 * terms.attainable * lifts / (lifts + terms.local_loss_m)
    line = pd.DataFrame({"lift": lifts, "efficiency": level, "series": attainable})
    lift_title, efficiency_title = _("Geometric head, m"), _("Efficiency of the lift, %")
    ticks = [step * 10**power for power in range(-1, 4) for step in (1, 2, 5)]
    ticks = [tick for tick in ticks if lifts[0] <= tick <= lifts[-1]]
    axis = alt.Axis(values=ticks, format="~g") if len(ticks) > 2 else alt.Axis(format="~g")
    x = alt.X("lift:Q", title=lift_title, scale=alt.Scale(type="log", nice=False), axis=axis)
    y = alt.Y("efficiency:Q", title=efficiency_title, scale=alt.Scale(domain=[0, 100]))
    colour = series_colour({wasting: RED, sound: BLUE, attainable: GREY})
    sizes = alt.Scale(range=[30, 700] if len(rows) < 200 else [8, 250])
    points = (
        alt.Chart(rows)
        .mark_circle(opacity=0.6)
        .encode(
            x=x,
            y=y,
            color=colour,
            size=alt.Size("waste:Q", scale=sizes, legend=None),
            tooltip=[
                alt.Tooltip("name:N", title=_("Station")),
                alt.Tooltip("lift:Q", title=lift_title, format=".1f"),
                alt.Tooltip("efficiency:Q", title=efficiency_title, format=".0f"),
                alt.Tooltip("waste:Q", title=_("Waste, kWh"), format=",.3~r"),
            ],
        )
    )
    worst = rows[:_NAMED].assign(rank=range(1, min(len(rows), _NAMED) + 1)).query("waste > 0")
    ranks = alt.Chart(worst).mark_text(dy=-20, color=GREY, fontWeight="bold").encode(x=x, y=y, text="rank:N")
    limit = alt.Chart(line).mark_line(strokeDash=[6, 4]).encode(x=x, y=y, color=colour)
    return (points + limit + ranks).properties(height=HEIGHT + 60)
