"""The hourly schedule on one time axis: units, storage, price and power."""

from datetime import date, timedelta
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from planner.charts.style import BLUE, GREY, ORANGE, RED, SKY, colours, legend
from planner.hydraulics.arrays import Array
from planner.messages import _
from planner.planning.hourly import Schedule
from planner.station.station import Station

MOST_STEPS = 1500
"""More would be narrower than a pixel each, so they are drawn day by day."""
_DAY_MS = 86_400_000
_AXIS_WIDTH = 58


def schedule_days(schedule: Schedule) -> list[date]:
    """The days on which a step starts."""
    return list(schedule.steps["time"].dt.normalize().drop_duplicates().dt.date)


def days_around(schedule: Schedule, day: date, count: int) -> tuple[date, date]:
    """The first and last of `count` days from `day` on, moved back where the schedule ends sooner."""
    first, last = (time.date() for time in schedule.steps["time"].iloc[[0, -1]])
    start = max(min(day, last - timedelta(count - 1)), first)
    return start, min(start + timedelta(count - 1), last)


def schedule_chart(
    station: Station, schedule: Schedule, days: tuple[date, date] | None = None
) -> alt.VConcatChart:
    """All of the schedule, or the days from one to another."""
    steps = _steps(station, schedule)
    if days:
        first, last = (pd.Timestamp(day).as_unit("ns").value // 1_000_000 for day in days)
        steps = steps[steps["time"].between(first, last + _DAY_MS - 1)]
    span = [float(steps["time"].iloc[0]), float(steps["end"].iloc[-1])]
    daily = len(steps) > MOST_STEPS
    x = alt.X("time:T", scale=alt.Scale(type="utc", domain=span, nice=False), axis=_time_axis(schedule, span))
    unlabelled = x.axis(_time_axis(schedule, span, labels=False))
    currency = station.tariff.currency
    price = _("Price, {currency}/kWh", currency=currency) if currency else _("Price of a kWh")
    if daily:
        x = x.axis(_time_axis(schedule, span, _("Each day's mean (line) and range (band)")))
    panels = [
        _units(station, steps, daily).encode(x=unlabelled),
        _storage(station, schedule, steps, daily, unlabelled),
        _staircase(steps, "price", price, ORANGE, daily).encode(x=unlabelled).properties(height=90),
        _staircase(steps, "power", _("Power, kW"), RED, daily).encode(x=x).properties(height=110),
    ]
    return alt.vconcat(*panels, spacing=14)


def _steps(station: Station, schedule: Schedule) -> pd.DataFrame:
    """Times are milliseconds of a clock drawn as UTC, so that the browser's own time zone cannot move them."""
    steps = schedule.steps
    time = steps["time"].to_numpy(dtype="datetime64[ms]").astype(float)
    stored = _as_shown(station, np.array([schedule.initial_m3, *steps["volume_m3"]]))
    return pd.DataFrame(
        {
            "time": time,
            "end": time + 60_000 * schedule.step_minutes,
            "stored": stored[:-1],
            "stored_at_end": stored[1:],
            "price": steps["price"].to_numpy(),
            "power": steps["power_kw"].to_numpy(),
        }
        | {
            index: [units.get(name, 0) for units in steps["units"]]
            for index, name in enumerate(station.pump_names)
        }
    )


def _as_shown(station: Station, volume: Array) -> Array:
    return station.storage.level_at(volume) if station.storage and station.storage.sets_level else volume


def _time_axis(schedule: Schedule, span: list[float], title: str = "", labels: bool = True) -> alt.Axis:
    """Dates are in figures, which need no translation."""
    origin = schedule.steps["time"].iloc[0].normalize().as_unit("ns").value // 1_000_000
    day = (
        "utcFormat(datum.value, '%d.%m')"
        if schedule.dated
        else f"1 + round((datum.value - {origin}) / {_DAY_MS})"
    )
    midnight = f"toNumber(datum.value) % {_DAY_MS} == 0 && {span[1] - span[0]} > {_DAY_MS}"
    title = title or (_("Date and time") if schedule.dated else _("Day and time"))
    return alt.Axis(
        title=title if labels else None,
        labels=labels,
        ticks=labels,
        grid=True,
        labelOverlap=True,
        labelSeparation=8,
        tickCount=10,
        labelExpr=f"{midnight} ? {day} : utcFormat(datum.value, '%H:%M')",
    )


def _value_axis(**keys: Any) -> alt.Axis:
    return alt.Axis(minExtent=_AXIS_WIDTH, tickCount=4, **keys)


def _spans(steps: pd.DataFrame, column: str | int, daily: bool) -> pd.DataFrame:
    """A row for each step or day, and one more that closes the last."""
    rows = pd.DataFrame({"time": steps["time"], "value": steps[column]})
    if daily:
        rows = rows.groupby(rows["time"] // _DAY_MS).agg(
            time=("time", "first"), value=("value", "mean"), least=("value", "min"), most=("value", "max")
        )
    return pd.concat([rows, rows.iloc[-1:].assign(time=steps["end"].iloc[-1])], ignore_index=True)


def _units(station: Station, steps: pd.DataFrame, daily: bool) -> alt.Chart:
    names = station.pump_names
    rows = pd.concat(
        _spans(steps, index, daily)[["time", "value"]].assign(pump=name, order=index)
        for index, name in enumerate(names)
    )
    key = legend().copy()
    key["orient"] = "top"
    installed = sum(pump.installed for pump in station.pumps)
    axis = _value_axis(format="d", values=list(range(0, installed + 1, 1 + installed // 6)))
    return (
        alt.Chart(rows, height=110)
        .mark_area(interpolate="step-after")
        .encode(
            y=alt.Y(
                "value:Q",
                title=_("Running units"),
                scale=alt.Scale(domain=[0, installed], nice=False),
                axis=axis,
            ),
            color=alt.Color("pump:N", scale=colours(names), legend=key if len(names) > 1 else None),
            order="order:Q",
        )
    )


def _staircase(steps: pd.DataFrame, column: str, title: str, hue: str, daily: bool) -> alt.LayerChart:
    base = alt.Chart(_spans(steps, column, daily))
    line = base.mark_line(interpolate="step-after", color=hue, strokeWidth=1.5)
    area = base.mark_area(interpolate="step-after", color=hue, opacity=0.2)
    y = alt.Y("value:Q", title=title, axis=_value_axis(format=",~f"))
    band = area.encode(y=alt.Y("least:Q", title=title), y2="most:Q") if daily else area.encode(y=y)
    return alt.LayerChart(layer=[line.encode(y=y), band])


def _storage(
    station: Station, schedule: Schedule, steps: pd.DataFrame, daily: bool, x: alt.X
) -> alt.LayerChart:
    limits = _as_shown(station, np.array([schedule.min_m3, schedule.max_m3]))
    title = _("Storage level, m") if station.storage and station.storage.sets_level else _("Stored, m³")
    rows = _spans(steps, "stored", daily)
    if not daily:
        rows.loc[len(rows) - 1, "value"] = steps["stored_at_end"].iloc[-1]
    scale = alt.Scale(domain=limits.tolist(), zero=False, nice=False, padding=6)
    y = alt.Y("value:Q", title=title, scale=scale, axis=_value_axis(format=",~f"))
    base, shape = alt.Chart(rows).encode(x=x), "step-after" if daily else "linear"
    layers = [
        base.mark_line(interpolate=shape, color=BLUE, strokeWidth=1.5).encode(y=y),
        alt.Chart(pd.DataFrame({"value": limits})).mark_rule(color=GREY, strokeDash=[4, 3]).encode(y=y),
    ]
    if daily:
        band = base.mark_area(interpolate=shape, color=SKY, opacity=0.3)
        layers.append(band.encode(y=alt.Y("least:Q", title=title), y2="most:Q"))
    return alt.LayerChart(layer=layers, height=130)
