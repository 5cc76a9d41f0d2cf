"""A week of the hourly schedule as a wall sheet."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from planner.documents import Column, Document
from planner.hydraulics.modes import describe_setting
from planner.operation.hourly import Schedule
from planner.station.station import Station
from planner.studies.schedule.charts import schedule_days
from planner.studies.schedule.document import WEEK
from planner.studies.schedule.tables import day_names, events_of_day
from planner.studies.wall_sheet.form import all_day, in_lines, order_words, running_hours, wall_sheet
from planner.text.messages import _


def week_wall_sheet(station: Station, schedule: Schedule, first: date) -> Document:
    """Seven days from `first` on, or as many as the schedule has. The times are the day sheet's."""
    days = [day for day in schedule_days(schedule) if first <= day < first + timedelta(WEEK)]
    steps, hours = schedule.steps, schedule.step_minutes / 60
    of_day = steps["time"].dt.date
    amounts = pd.DataFrame(
        {"water": 3600 * hours * steps["flow_m3s"], "energy": schedule._bill.step_energy_kwh}
    )
    sums, ran = amounts.groupby(of_day).sum().loc[days], hours * schedule.rota[of_day.isin(days)].sum()
    remarks = [
        _("A unit whose first order is not to start is already running, and one that is not named stands."),
        running_hours({str(unit): each for unit, each in ran.round(1).items()}),
    ]
    return wall_sheet(
        station,
        _("Order of pumping"),
        [Column(_("Day"), _days_and_ends(schedule, days), total=_("Total"))],
        [_orders(schedule, day, opening=day == days[0]) for day in days],
        (sums["water"].tolist(), sums["energy"].tolist()),
        remarks,
        schedule.warnings,
    )


def _days_and_ends(schedule: Schedule, days: list[date]) -> Iterator[str]:
    """A day on which the schedule begins or ends has its hours, too."""
    begins = schedule.steps["time"].iloc[0]
    ends = schedule.steps["time"].iloc[-1] + pd.Timedelta(minutes=schedule.step_minutes)
    midnights = pd.Series(pd.to_datetime(days))
    for name, midnight in zip(day_names(schedule, midnights), midnights, strict=True):
        since = f"{max(begins, midnight):%H:%M}"
        until = f"{ends:%H:%M}" if ends.normalize() == midnight else "24:00"
        yield name if (since, until) == ("00:00", "24:00") else f"{name}\n{since}–{until}"


def _orders(schedule: Schedule, day: date, opening: bool) -> str:
    """`opening`: no row above says how the running units are set."""
    units: dict[str, list[str]] = defaultdict(list)
    events = events_of_day(schedule, day)
    for unit in schedule.units["unit"]:
        own = [
            (event["action"], f"{event['time']:%H:%M}", _setting(event["speed"], event["blade_angle_deg"]))
            for event in events[events["unit"] == unit].to_dict("records")
        ]
        if [action for action, _time, _setting in own] == ["run"]:
            units[all_day(own[0][2])].append(unit)
        elif own:
            words = (
                order_words("set" if action == "run" else action, time, setting)
                for action, time, setting in own
                if action != "run" or (opening and setting)
            )
            units[", ".join(words)].append(unit)
    return in_lines(units) or _("The station stands.")


def _setting(speed: float, blade: float) -> str:
    return describe_setting(None if pd.isna(speed) else speed, None if pd.isna(blade) else blade, None)
