"""Levels and heads along the season, and the axis of days that other charts share."""

from __future__ import annotations

import numpy as np
import pandas as pd

from planner.documents.chart_style import (
    BLUE,
    GREEN,
    GREY,
    HEIGHT,
    ORANGE,
    alt,
    series_colour,
)
from planner.hydraulics.heads import Heads
from planner.text.messages import _

_MOST_LABELS, _MOST_ON_A_LINE = 24, 12
_LEAST_NAME_PIXELS = 36


def period_spans(periods: pd.DataFrame) -> pd.DataFrame:
    end = periods["days"].cumsum()
    return pd.DataFrame({"period": periods["period"], "start": end - periods["days"], "end": end})


def days_axis(spans: pd.DataFrame) -> alt.X:
    ticks = [0, *spans["end"]] if len(spans) <= _MOST_LABELS else alt.Undefined
    axis = alt.Axis(values=ticks, format="d", grid=True, labelOverlap=True)
    scale = alt.Scale(domain=[0, float(spans["end"].iloc[-1])], nice=False)
    return alt.X("start:Q", title=_("Days from the start of the season"), axis=axis, scale=scale)


def period_names(spans: pd.DataFrame) -> alt.Chart:
    """Above the plot, each cut to its period's width. Among many, the last word goes under the others."""
    shown = spans.iloc[:: 1 + len(spans) // _MOST_LABELS].assign(start=lambda t: (t["start"] + t["end"]) / 2)
    # On a narrow chart only every second or third is named, with that much more room.
    every = f"ceil({_LEAST_NAME_PIXELS * len(shown)} / width)"
    limit, crowded = alt.ExprRef(expr=f"{every} * width / {len(shown)}"), len(shown) > _MOST_ON_A_LINE
    shown = shown.assign(place=range(len(shown)))
    if crowded:
        shown = shown.assign(period=["\n".join(name.rsplit(" ", 1)) for name in shown["period"]])
    names = alt.Chart(shown).mark_text(
        color=GREY,
        opacity=alt.ExprRef(expr=f"datum.place % {every} ? 0 : 1"),
        baseline="bottom",
        dy=-4 - 13 * crowded,
        lineBreak="\n",
        limit=limit,
        ellipsis=".",
        fontSize=12,
    )
    return names.encode(x="start:Q", y=alt.value(0), text="period:N")


def staircase_rows(spans: pd.DataFrame, series: dict[str, pd.Series[float]]) -> pd.DataFrame:
    """Each value at both ends of its period, so that a line through them is a staircase."""
    ends = spans[["start", "end"]].to_numpy().ravel()
    return pd.concat(
        pd.DataFrame(
            {
                "start": ends,
                "order": range(len(ends)),
                "value": np.repeat(values.to_numpy(), 2),
                "series": name,
            }
        )
        for name, values in series.items()
    )


def _staircases(
    heads: Heads, series: dict[str, pd.Series[float]], title: str, palette: tuple[str, ...]
) -> alt.LayerChart:
    spans = period_spans(heads.periods)
    lines = (
        alt.Chart(staircase_rows(spans, series))
        .mark_line(strokeWidth=2)
        .encode(
            x=days_axis(spans),
            y=alt.Y("value:Q", title=title, scale=alt.Scale(zero=False, padding=12)),
            order="order:Q",
            color=series_colour(dict(zip(series, palette, strict=False))),
            tooltip=alt.Tooltip("value:Q", title=title, format=".2f"),
        )
    )
    return alt.LayerChart(layer=[lines, period_names(spans)], height=HEIGHT + 40)


def levels_chart(heads: Heads) -> alt.LayerChart:
    """For a table that gives levels."""
    levels = {
        _("Upper level"): heads.periods["upper_level_m"],
        _("Lower level"): heads.periods["lower_level_m"],
    }
    return _staircases(heads, levels, _("Water level, m"), (BLUE, GREEN))


def heads_chart(heads: Heads) -> alt.LayerChart:
    lift = heads.periods["geometric_head_m"]
    mean = _("Weighted mean, {mean:.2f} m", mean=heads.weighted_mean_m)
    series = {_("Geometric head"): lift, mean: pd.Series(heads.weighted_mean_m, index=lift.index)}
    return _staircases(heads, series, _("Head, m"), (BLUE, ORANGE))
