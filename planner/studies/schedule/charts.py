"""The hourly schedule on one time axis: units, storage, price and power."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from planner.documents.chart_style import BLUE, GREY, ORANGE, RED, SKY, alt, colours, legend
from planner.formulas.arrays import Array
from planner.operation.hourly import Schedule
from planner.operation.hourly.rules import has_sump_or_rules
from planner.station.station import Station
from planner.text.messages import _

MOST_STEPS = 1500
"""More would be narrower than a pixel each, so they are drawn day by day."""
_AXIS_WIDTH = 58
"""The same in every panel, so that they line up."""
_TICK_HOURS = (1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672)
_MOST_TICKS = 12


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
    return alt.VConcatChart(vconcat=schedule_panels(station, schedule, days), spacing=12).resolve_scale(
        color="independent"
    )


def schedule_panels(
    station: Station, schedule: Schedule, days: tuple[date, date] | None = None
) -> list[alt.LayerChart]:
    """All of the schedule, or the days from one to another, as charts that stand one above another."""
    steps, midnight = _steps(station, schedule), schedule.steps["time"].iloc[0].normalize()
    if days:
        first, last = ((day - midnight.date()).days for day in days)
        steps = steps[(steps["hour"] // 24).between(first, last)]
    span, daily = (float(steps["hour"].iloc[0]), float(steps["end"].iloc[-1])), len(steps) > MOST_STEPS
    x = alt.X("hour:Q", scale=alt.Scale(domain=span, nice=False, zero=False))
    ticks: dict[str, Any] = {"values": hour_ticks(*span), "grid": True}
    bare = x.axis(alt.Axis(title=None, labels=False, ticks=False, **ticks))
    title = _("Date and time") if schedule.dated else _("Day and time")
    labelled = x.axis(
        alt.Axis(
            title=_("Days, each with its mean and its range") if daily else title,
            labelExpr=time_labels(midnight if schedule.dated else None, span[1] - span[0]),
            labelOverlap=True,
            labelSeparation=8,
            **ticks,
        )
    )
    currency = station.tariff.currency
    price = _("{currency}/kWh", currency=currency) if currency else _("Price of a kWh")
    return [
        _units(station, steps, daily, bare),
        *([_flows(station, steps, daily, bare)] if has_sump_or_rules(station) else []),
        _storage(station, schedule, steps, daily, bare),
        alt.LayerChart(layer=_staircase(_spans(steps, "price", daily), bare, price, ORANGE), height=110),
        alt.LayerChart(
            layer=_staircase(_spans(steps, "power", daily), labelled, _("Power, kW"), RED), height=170
        ),
    ]


def _steps(station: Station, schedule: Schedule) -> pd.DataFrame:
    """Time is in hours from the first midnight, so that the browser's own time zone cannot move it."""
    steps = schedule.steps
    hour = (steps["time"] - steps["time"].iloc[0].normalize()) / pd.Timedelta(hours=1)
    end = hour + schedule.step_minutes / 60
    if (twice := hour.duplicated(keep=False)).any():
        # The two passes of an hour that the clock repeats share its place on the axis.
        begins = hour[twice].groupby(hour[twice] // 24).transform("min")
        hour[twice] = (begins + hour[twice]) / 2 + 0.5 * hour.duplicated()[twice]
        end = end.mask(twice, hour + schedule.step_minutes / 120)
    stored = _as_shown(station, np.array([schedule.initial_m3, *steps["volume_m3"]]))
    columns = {
        "hour": hour,
        "end": end,
        "stored": stored[:-1],
        "left": stored[1:],
    }
    for index, name in enumerate(station.pump_names):
        columns[f"units{index}"] = [units.get(name, 0) for units in steps["units"]]
    return pd.DataFrame(columns).assign(
        price=steps["price"], power=steps["power_kw"], flow=steps["flow_m3s"], demand=steps["demand_m3s"]
    )


def _as_shown(station: Station, volume: Array) -> Array:
    if station.basin is None:
        return volume - (station.schedule.canal_buffer_m3 or 0) / 2
    return station.basin.level_at(volume) if station.basin.sets_level else volume


def hour_ticks(first: float, last: float) -> list[int]:
    """
    >>> hour_ticks(7.5, 40)[:3], hour_ticks(0, 5136)[:2]
    ([9, 12, 15], [0, 672])
    """
    least = (last - first) / _MOST_TICKS
    step = next((hours for hours in _TICK_HOURS if hours >= least), 24 * int(np.ceil(least / 24)))
    return list(range(step * int(np.ceil(first / step)), int(last) + 1, step))


def time_labels(midnight: pd.Timestamp | None, hours: float) -> str:
    """A Vega expression. Dates are in figures, which need no translation; with no dates, days are counted."""
    clock = "utcFormat(datum.value * 3600000, '%H:%M')"
    if hours <= 24:
        return clock
    day = "1 + datum.value / 24"
    if midnight is not None:
        pattern = "%d.%m" if hours <= 8784 else "%d.%m.%y"
        day = f"utcFormat({midnight.timestamp() * 1000:.0f} + datum.value * 3600000, '{pattern}')"
    return f"datum.value % 24 == 0 ? {day} : {clock}"


def _value_axis(**keys: Any) -> alt.Axis:
    return alt.Axis(minExtent=_AXIS_WIDTH, maxExtent=_AXIS_WIDTH, tickCount=3, format=",~f", **keys)


def _spans(steps: pd.DataFrame, column: str, daily: bool) -> pd.DataFrame:
    """A row for each step or day, and one more that closes the last."""
    rows = pd.DataFrame({"hour": steps["hour"], "value": steps[column]})
    if daily:
        rows = rows.groupby(rows["hour"] // 24).agg(
            hour=("hour", "first"), value=("value", "mean"), least=("value", "min"), most=("value", "max")
        )
    return pd.concat([rows, rows.iloc[-1:].assign(hour=steps["end"].iloc[-1])], ignore_index=True)


def _units(station: Station, steps: pd.DataFrame, daily: bool, x: alt.X) -> alt.LayerChart:
    names, installed = station.pump_names, sum(pump.installed for pump in station.pumps)
    rows = pd.concat(
        _spans(steps, f"units{index}", daily)[["hour", "value"]].assign(pump=name, order=index)
        for index, name in enumerate(names)
    )
    key = legend()
    key["orient"] = "top"
    axis = _value_axis(values=list(range(0, installed + 1, 1 + installed // 5)))
    # The other panels' lines take a little room at the edge. An unseen outline takes the same.
    areas = alt.Chart(rows).mark_area(
        interpolate="step-after", opacity=0.8, stroke="transparent", strokeWidth=1.5
    )
    areas = areas.encode(
        x=x,
        y=alt.Y("value:Q", title=_("Units"), scale=alt.Scale(domain=[0, installed], nice=False), axis=axis),
        color=alt.Color("pump:N", scale=colours(names), legend=key if len(names) > 1 else None),
        order="order:Q",
    )
    return alt.LayerChart(layer=[areas], height=120 if len(names) == 1 else 170)


def _staircase(rows: pd.DataFrame, x: alt.X, title: str, hue: str) -> list[alt.Chart]:
    base, y = alt.Chart(rows).encode(x=x), alt.Y("value:Q", title=title, axis=_value_axis())
    area = base.mark_area(interpolate="step-after", color=hue, opacity=0.2)
    return [
        base.mark_line(interpolate="step-after", color=hue, strokeWidth=1.5).encode(y=y),
        area.encode(y=alt.Y("least:Q", title=title), y2="most:Q") if "least" in rows else area.encode(y=y),
    ]


def _flows(station: Station, steps: pd.DataFrame, daily: bool, x: alt.X) -> alt.LayerChart:
    """What is pumped, beside the inflow or the demand, under the cap on it."""
    shown, names = station.display.of_station, [_("Pumped"), _("Inflow") if station.sump else _("Demand")]
    rows = pd.concat(
        _spans(steps, column, daily)[["hour", "value"]].assign(name=name)
        for column, name in zip(("flow", "demand"), names, strict=True)
    )
    key = legend()
    key["orient"] = "top"
    y = alt.Y("value:Q", title=shown.heading(_("Flow, m³/s")), axis=_value_axis())
    lines = alt.Chart(rows.assign(value=rows["value"] * shown.factor)).mark_line(
        interpolate="step-after", strokeWidth=1.5
    )
    layers = [lines.encode(x=x, y=y, color=alt.Color("name:N", scale=colours(names), legend=key))]
    if most := station.schedule.max_flow_m3s:
        cap = alt.Chart(pd.DataFrame({"value": [most * shown.factor]}))
        layers.append(cap.mark_rule(color=GREY, strokeDash=[4, 3]).encode(y=y))
    return alt.LayerChart(layer=layers, height=160)


def _storage(
    station: Station, schedule: Schedule, steps: pd.DataFrame, daily: bool, x: alt.X
) -> alt.LayerChart:
    limits = _as_shown(station, np.array([schedule.min_m3, schedule.max_m3]))
    basin = station.basin
    title = _("Water level, m") if basin and basin.sets_level else _("Stored, m³")
    if station.sump and not station.sump.sets_level:
        title = _("In the sump, m³")
    title = title if basin else _("Pumped ahead, m³")
    rows = _spans(steps, "stored", daily)
    if not daily:
        rows.loc[len(rows) - 1, "value"] = steps["left"].iloc[-1]
    scale = alt.Scale(domain=limits.tolist(), zero=False, nice=False, padding=6)
    y = alt.Y("value:Q", title=title, scale=scale, axis=_value_axis())
    base = alt.Chart(rows).encode(x=x)
    layers = [
        base.mark_line(interpolate="step-after" if daily else "linear", color=BLUE, strokeWidth=1.5).encode(
            y=y
        ),
        alt.Chart(pd.DataFrame({"value": limits})).mark_rule(color=GREY, strokeDash=[4, 3]).encode(y=y),
    ]
    if basin and basin.empty_daily:
        mark = pd.DataFrame({"value": _as_shown(station, np.array([basin.empty_daily.to_m3]))})
        layers.append(alt.Chart(mark).mark_rule(color=ORANGE, strokeDash=[2, 2]).encode(y=y))
    if daily:
        band = base.mark_area(interpolate="step-after", color=SKY, opacity=0.3)
        layers.append(band.encode(y=alt.Y("least:Q", title=title), y2="most:Q"))
    return alt.LayerChart(layer=layers, height=140)
