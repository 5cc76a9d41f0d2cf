"""The hourly schedule's tables."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from planner.documents import Column, Table
from planner.documents.amounts import with_currency
from planner.documents.flows import flow_column
from planner.hydraulics.modes import describe_mode
from planner.operation.hourly import Schedule
from planner.station.station import Station
from planner.studies.wall_sheet.form import unit_title
from planner.text.messages import _


def day_names(found: Schedule, times: "pd.Series[pd.Timestamp]") -> list[str]:
    """Dates, or "Day 1" where the input has none."""
    if found.dated:
        return list(times.dt.strftime("%Y-%m-%d"))
    numbers = (times.dt.normalize() - found.steps["time"].iloc[0].normalize()).dt.days + 1
    names = {number: _("Day {number}", number=number) for number in numbers.unique()}
    return [names[number] for number in numbers]


def clock_times(found: Schedule, rows: pd.DataFrame) -> list[str]:
    """Of steps or events. When the clock is put back, the second pass of that hour says so."""
    times = found.steps["time"]
    again = set(found.steps["hour"][times <= times.cummax().shift()])
    texts = zip(rows["time"].dt.strftime("%H:%M"), rows["hour"], strict=True)
    return [_("{time} (the second time)", time=text) if hour in again else text for text, hour in texts]


def _when(found: Schedule, rows: pd.DataFrame) -> list[Column]:
    return [Column(_("Day"), day_names(found, rows["time"])), Column(_("Time"), clock_times(found, rows))]


def day_sheet(found: Schedule, day: date | None = None) -> Table:
    """What the operator does, and when. One day's sheet begins with the units that are running at midnight."""
    events = _staggered(found) if day is None else events_of_day(found, day)
    actions = {
        "run": _("keep unit {unit} running", unit="{unit}"),
        "start": _("start unit {unit}", unit="{unit}"),
        "stop": _("stop unit {unit}", unit="{unit}"),
        "set": _("adjust unit {unit}", unit="{unit}"),
    }
    orders = zip(events["action"], events["unit"], strict=True)
    return Table.of_known(
        *_when(found, events),
        Column(_("Action"), (actions[action].format(unit=unit) for action, unit in orders)),
        Column(_("Speed, %"), 100 * events["speed"], ".1f"),
        Column(_("Blade angle, °"), events["blade_angle_deg"], "+.1f"),
        download="day-sheet.csv",
    )


def _staggered(found: Schedule) -> pd.DataFrame:
    events = found.events
    passed = pd.to_timedelta((3600 * events["hour"]).round(), "s") + (
        events["staggered_time"] - events["time"]
    )
    return events.assign(time=events["staggered_time"]).iloc[passed.argsort(kind="stable")]


def events_of_day(found: Schedule, day: date) -> pd.DataFrame:
    """At their staggered times, after a "run" for each unit that is running at midnight."""
    events, midnight = _staggered(found), pd.Timestamp(day)
    own: pd.DataFrame = events[events["time"].dt.normalize() == midnight]
    latest = events[events["time"] < midnight].drop_duplicates("unit", keep="last")
    carried = latest[
        (latest["action"] != "stop") & ~latest["unit"].isin(own["unit"][own["time"] == midnight])
    ]
    if carried.empty or midnight > found.steps["time"].iloc[-1]:
        return own
    return pd.concat([carried.sort_values("unit").assign(time=midnight, action="run"), own])


def rota_table(found: Schedule) -> Table:
    """Each unit's hours and starts."""
    units = found.units
    names = list(map(unit_title, units["unit"], units["standby"]))
    counters = [
        Column(_("Hours before"), units["hours_before"], ",.1f"),
        Column(_("Hours after"), units["hours_before"] + units["hours"], ",.1f"),
    ]
    return Table(
        Column(_("Pumping unit"), names),
        Column(_("Hours"), units["hours"], ",.1f"),
        Column(_("Starts"), units["starts"], ",d"),
        *(counters if units["hours_before"].any() else []),
    )


def steps_to_read(station: Station, found: Schedule) -> Table:
    steps = found.steps
    modes = map(describe_mode, steps["units"], steps["speed"], steps["blade_angle_deg"])
    return Table.of_known(*_when(found, steps), Column(_("Units"), modes), *_step_figures(station, found))


def steps_to_calculate_with(station: Station, found: Schedule) -> Table:
    """With a column of numbers for each pump's units and settings. The first column is a chart's axis."""
    steps, currency = found.steps, station.tariff.currency
    columns = [Column(_("Time"), steps["time"] if found.dated else steps["time"].dt.strftime("%H:%M"))]
    if not found.dated:
        columns.insert(
            0, Column(_("Hours from the start"), found.step_minutes / 60 * np.arange(len(steps)), "g")
        )
    for name in station.pump_names:
        columns += [
            Column(_("Units of {pump}", pump=name), (each.get(name, 0) for each in steps["units"]), "d"),
            Column(_("Speed of {pump}", pump=name), (each.get(name) for each in steps["speed"]), ".3f"),
            Column(
                _("Blades of {pump}, °", pump=name),
                (each.get(name) for each in steps["blade_angle_deg"]),
                ".1f",
            ),
        ]
    return Table.of_known(
        *columns,
        Column(_("Geometric head, m"), steps["lift_m"], ".2f"),
        *_step_figures(station, found),
        Column(_("Energy, kWh"), found._bill.step_energy_kwh, ",.1f"),
        Column.of_amounts(with_currency(_("Cost of energy"), currency), found._bill.step_energy_cost),
    )


def _step_figures(station: Station, found: Schedule) -> Iterator[Column]:
    steps, currency, shown = found.steps, station.tariff.currency, station.display.of_station
    yield flow_column(shown, _("Inflow, m³/s") if found.sump else _("Demand, m³/s"), steps["demand_m3s"])
    yield flow_column(shown, _("Flow, m³/s"), steps["flow_m3s"])
    yield Column(_("Power, kW"), steps["power_kw"], ",.1f")
    yield Column.of_amounts(with_currency(_("Price of a kWh"), currency), steps["price"])
    yield Column.of_amounts(*stored_at_the_end(station, steps))
    yield Column(_("Level at the end, m"), steps["level_m"], ".2f")


def stored_at_the_end(station: Station, steps: pd.DataFrame) -> tuple[str, "pd.Series[float]"]:
    """A title and its values. A canal's buffer counts from its middle, where the canal is level with the demand."""
    if station.storage is None and (buffer := station.schedule.canal_buffer_m3):
        return _("Pumped ahead of the demand at the end, m³"), steps["volume_m3"] - buffer / 2
    return _("In the sump at the end, m³") if station.sump else _("Stored at the end, m³"), steps["volume_m3"]


def days_table(found: Schedule, currency: str, by_month: bool = False) -> Table:
    """Water, energy and its cost for each day or month."""
    steps, hours = found.steps, found.step_minutes / 60
    names = pd.Series(day_names(found, steps["time"]))
    if by_month:
        of_month = names.groupby(steps["time"].dt.to_period("M"))
        names = (
            names.str[:7] if found.dated else of_month.transform("first") + " – " + of_month.transform("last")
        )
    amounts = {
        _("Inflow, m³") if found.sump else _("Demand, m³"): steps["demand_m3s"] * hours * 3600,
        _("Pumped, m³"): steps["flow_m3s"] * hours * 3600,
        _("Energy, kWh"): found._bill.step_energy_kwh,
        with_currency(_("Cost of energy"), currency): found._bill.step_energy_cost,
    }
    sums = pd.DataFrame(amounts).groupby(names, sort=False).sum()
    return Table(
        Column(_("Period") if by_month else _("Day"), sums.index, total=_("Total")),
        *(Column.of_amounts(title, sums[title], sums[title].sum()) for title in amounts),
        Column.of_amounts(_("Peak, kW"), steps["peak_kw"].groupby(names, sort=False).max(), found.peak_kw),
        download="months.csv" if by_month else "days.csv",
    )


def cost_table(found: Schedule, currency: str) -> Table:
    """What the cost is made of."""
    parts = {
        _("Cost of energy"): found.energy_cost,
        _("Cost of starts"): found.start_cost,
        _("Demand charge"): found.demand_charge,
    }
    amounts = Column.of_amounts(with_currency(_("Amount"), currency), parts.values(), found.cost)
    return Table(Column(_("Cost"), parts, total=_("Total")), amounts)
