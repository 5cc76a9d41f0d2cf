"""The season along a time axis: demand and delivery, levels, heads."""

import altair as alt
import numpy as np
import pandas as pd

from planner.documents.chart_style import BLUE, GREEN, GREY, HEIGHT, ORANGE, RED, SKY, colours, legend
from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.heads import Heads
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.text.messages import _

_MOST_LABELS = 24


def _spans(periods: pd.DataFrame) -> pd.DataFrame:
    end = periods["days"].cumsum()
    return pd.DataFrame({"period": periods["period"], "start": end - periods["days"], "end": end})


def _days(spans: pd.DataFrame) -> alt.X:
    ticks = [0, *spans["end"]] if len(spans) <= _MOST_LABELS else alt.Undefined
    axis = alt.Axis(values=ticks, format="d", grid=True, labelOverlap=True)
    scale = alt.Scale(domain=[0, float(spans["end"].iloc[-1])], nice=False)
    return alt.X("start:Q", title=_("Days from the start of the season"), axis=axis, scale=scale)


def _period_names(spans: pd.DataFrame) -> alt.Chart:
    """Above the plot, each cut to its period's width."""
    shown = spans.iloc[:: 1 + len(spans) // _MOST_LABELS].assign(start=lambda t: (t["start"] + t["end"]) / 2)
    limit = alt.ExprRef(expr=f"width / {len(shown)}")
    names = alt.Chart(shown).mark_text(
        color=GREY, baseline="bottom", dy=-4, limit=limit, ellipsis=".", fontSize=12
    )
    return names.encode(x="start:Q", y=alt.value(0), text="period:N")


def _steps(spans: pd.DataFrame, series: dict[str, "pd.Series[float]"]) -> pd.DataFrame:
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


def delivery_chart(station: Station, plan: SeasonPlan) -> alt.LayerChart:
    """Each period is split among its modes by their hours, so a bar's area is the water that it delivers."""
    spans, modes = _spans(plan.periods), plan.modes
    index = modes["period_index"].to_numpy(dtype=int)
    length = modes["hours"].to_numpy(dtype=float) / 24
    end = spans["start"].to_numpy()[index] + pd.Series(length).groupby(index).cumsum().to_numpy()
    running, demand, delivered = _("Running units"), _("Demand"), _("Delivered, daily mean")
    bars = pd.DataFrame(
        {
            "period": modes["period"],
            "start": end - length,
            "end": end,
            "middle": end - length / 2,
            "value": modes["flow_m3s"],
            "hours": modes["hours_per_day"],
            "units": [
                "+".join(str(units.get(name, 0)) for name in station.pump_names) for units in modes["units"]
            ],
            "series": running,
        }
    )
    seconds = plan.periods["days"] * SECONDS_A_DAY
    flows = {demand: plan.periods["demand_m3"] / seconds, delivered: plan.periods["delivered_m3"] / seconds}
    colour = alt.Color(
        "series:N", scale=colours([running, demand, delivered], (SKY + "55", RED, GREEN)), legend=legend()
    )
    flow = alt.Y(
        "value:Q",
        title=_("Flow, m³/s"),
        scale=alt.Scale(domainMax=1.1 * max(*flows[demand], *bars["value"], 0)),
    )
    tooltip = [
        alt.Tooltip("period:N", title=_("Period")),
        alt.Tooltip("units:N", title=_("Units")),
        alt.Tooltip("value:Q", title=_("Flow, m³/s"), format=".4~r"),
        alt.Tooltip("hours:Q", title=_("Hours a day"), format=".2f"),
    ]
    lines = _steps(spans, flows)
    wide = bars[bars["end"] - bars["start"] > spans["end"].iloc[-1] * 0.012 * len(station.pumps)]
    layers = [
        alt.Chart(bars)
        .mark_rect()
        .encode(x=_days(spans), x2="end:Q", y=flow, y2=alt.datum(0), color=colour, tooltip=tooltip),
        *(
            alt.Chart(lines[lines["series"] == name])
            .mark_line(strokeWidth=2, strokeDash=dashes)
            .encode(x="start:Q", y="value:Q", order="order:Q", color=colour)
            for name, dashes in ((demand, [1, 0]), (delivered, [5, 5]))
        ),
        alt.Chart(wide)
        .mark_text(color=GREY, fontWeight="bold", fontSize=13, baseline="bottom", dy=-5)
        .encode(x="middle:Q", y=alt.datum(0), text="units:N"),
        _period_names(spans),
    ]
    return alt.LayerChart(layer=layers, height=HEIGHT + 80)


def _staircases(
    heads: Heads, series: dict[str, "pd.Series[float]"], title: str, palette: tuple[str, ...]
) -> alt.LayerChart:
    spans = _spans(heads.periods)
    lines = (
        alt.Chart(_steps(spans, series))
        .mark_line(strokeWidth=2)
        .encode(
            x=_days(spans),
            y=alt.Y("value:Q", title=title, scale=alt.Scale(zero=False, padding=12)),
            order="order:Q",
            color=alt.Color("series:N", scale=colours(list(series), palette), legend=legend()),
            tooltip=alt.Tooltip("value:Q", title=title, format=".2f"),
        )
    )
    return alt.LayerChart(layer=[lines, _period_names(spans)], height=HEIGHT + 40)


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
