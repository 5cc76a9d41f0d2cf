"""The plan along the season: which units run at each hour of each day, and the water against the demand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from planner.documents.chart_style import BLUE, GREEN, HEIGHT, RED, SKY, alt, series_colour
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.season.days import SLOTS_AN_HOUR, Day, slot_time, stretches
from planner.operation.season.plan import SeasonPlan
from planner.station.display import IN_SI, ShownFlow
from planner.station.station import Station
from planner.studies.heads.charts import days_axis, period_names, period_spans, staircase_rows
from planner.text.messages import _

_PALE = "#D5EAF7"
_DARK_FROM = 0.6
"""Of the greatest flow. A darker block gets a white label."""


def _blocks(plan: SeasonPlan, period: str, day: Day, first: float, last: float) -> Iterator[dict[str, Any]]:
    """A block for each stretch in which something runs, over the days from `first` to `last`."""
    operation = plan._operation
    for start, end, row in stretches(day):
        if flow := float(operation.duty.flow[row]):
            yield {
                "period": period,
                "start": first,
                "end": last,
                "low": start / SLOTS_AN_HOUR,
                "high": end / SLOTS_AN_HOUR,
                "times": f"{slot_time(start)}–{slot_time(end)}",
                "units": "+".join(map(str, operation.modes.units[row])),
                "flow": flow,
            }


def _block_tables(plan: SeasonPlan, spans: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of every day; and of each period's commonest day, as if it filled the period."""
    every, usual = list[dict[str, Any]](), list[dict[str, Any]]()
    for span, days in zip(spans.to_dict("records"), plan._planning.order.days, strict=True):
        first = span["start"]
        usual += _blocks(plan, span["period"], Counter(days).most_common(1)[0][0], first, span["end"])
        for day, alike in groupby(days):
            last = min(first + len(list(alike)), span["end"])
            every += _blocks(plan, span["period"], day, first, last)
            first = last
    columns = ["period", "start", "end", "low", "high", "times", "units", "flow"]
    return pd.DataFrame(every, columns=columns), pd.DataFrame(usual, columns=columns)


def running_chart(station: Station, plan: SeasonPlan) -> alt.LayerChart:
    """Days run across, and the hours of each day run up."""
    spans = period_spans(plan.periods)
    shown = station.display.of_station
    title = shown.heading(_("Flow, m³/s"))
    blocks, usual = (each.assign(flow=each["flow"] * shown.factor) for each in _block_tables(plan, spans))
    hours = alt.Axis(values=list(range(0, 25, 4)), labelExpr="format(datum.value, '02d') + ':00'")
    y = alt.Y("low:Q", title=_("Time of day"), scale=alt.Scale(domain=[0, 24], nice=False), axis=hours)
    scale = alt.Scale(range=[_PALE, BLUE], domainMin=0, interpolate="rgb")
    colour = alt.Color(
        "flow:Q",
        title=title,
        scale=scale,
        legend=alt.Legend(orient="bottom", gradientLength=180, gradientThickness=10, offset=8),
    )
    tooltip = [
        alt.Tooltip("period:N", title=_("Period")),
        alt.Tooltip("times:N", title=_("Times")),
        alt.Tooltip("units:N", title=_("Units")),
        alt.Tooltip("flow:Q", title=title, format=".4~r"),
    ]
    labels = usual[usual["high"] - usual["low"] >= 1.5]
    labels = labels.assign(
        room=(labels["end"] - labels["start"])
        / spans["end"].iloc[-1]
        / labels["units"].astype(str).str.len(),
        start=(labels["start"] + labels["end"]) / 2,
        middle=(labels["low"] + labels["high"]) / 2,
        ink=["white" if flow > _DARK_FROM * blocks["flow"].max() else "#222" for flow in labels["flow"]],
    )
    # An outline of a block's own colour closes the hairline between it and the next.
    outline = alt.Stroke("flow:Q", scale=scale, legend=None)
    layers = [
        alt.Chart(blocks)
        .mark_rect(strokeWidth=0.7)
        .encode(
            x=days_axis(spans), x2="end:Q", y=y, y2="high:Q", color=colour, stroke=outline, tooltip=tooltip
        ),
        alt.Chart(labels[["start", "middle", "units", "ink", "room"]])
        # A label is left out where the chart is too narrow for it, as on a phone.
        .mark_text(
            fontWeight="bold", fontSize=13, opacity=alt.ExprRef(expr="datum.room * width > 8.5 ? 1 : 0")
        )
        .encode(x="start:Q", y="middle:Q", text="units:N", fill=alt.Fill("ink:N", scale=None)),
        period_names(spans),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT + 80)


def delivery_chart(plan: SeasonPlan, shown: ShownFlow = IN_SI) -> alt.LayerChart:
    """Each period's demand and mean delivery, within the least and the greatest flow that it has."""
    spans, operation = period_spans(plan.periods), plan._operation
    flows = pd.Series(operation.duty.flow * shown.factor).groupby(operation.period)
    between, demand, delivered = _("Least to greatest flow"), _("Demand"), _("Delivered, mean")
    ranges = spans.assign(value=flows.min(), most=flows.max(), series=between)
    seconds = plan.periods["days"] * SECONDS_A_DAY / shown.factor
    title = shown.heading(_("Flow, m³/s"))
    means = {demand: plan.periods["demand_m3"] / seconds, delivered: plan.periods["delivered_m3"] / seconds}
    colour, lines = (
        series_colour({between: SKY + "55", demand: RED, delivered: GREEN}),
        staircase_rows(spans, means),
    )
    y = alt.Y(
        "value:Q",
        title=title,
        scale=alt.Scale(domain=[0, 1.05 * max(*means[demand], *ranges["most"])]),
    )
    layers = [
        alt.Chart(ranges).mark_rect().encode(x=days_axis(spans), x2="end:Q", y=y, y2="most:Q", color=colour),
        *(
            alt.Chart(lines[lines["series"] == name])
            .mark_line(strokeWidth=2, strokeDash=dashes)
            .encode(x="start:Q", y="value:Q", order="order:Q", color=colour)
            for name, dashes in ((demand, [1, 0]), (delivered, [5, 5]))
        ),
        period_names(spans),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT)
