"""A week of the hourly schedule as a wall sheet."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from planner.documents import Column, Document
from planner.formulas.arrays import Flags
from planner.hydraulics.modes import describe_setting
from planner.operation.hourly import Schedule
from planner.station.station import Station
from planner.studies.schedule.charts import schedule_days
from planner.studies.schedule.document import WEEK
from planner.studies.schedule.rules import emptied_clocks
from planner.studies.schedule.tables import clock_times, day_names, events_of_day, stored_at_the_end
from planner.studies.wall_sheet.form import all_day, in_lines, order_words, running_hours, wall_sheet
from planner.text.messages import Message, _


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
        _("Between orders a unit stays as it is, over midnight too."),
        _emptyings(schedule, days),
        _at_the_end(schedule) if days[-1] == schedule_days(schedule)[-1] else "",
        running_hours(station, ran.tolist()),
    ]
    return wall_sheet(
        station,
        None,
        [Column(_("Day"), _days_and_ends(schedule, days), total=_("Total"))],
        [_orders(schedule, day, opening=day == days[0]) for day in days],
        [(_("Water, m³"), sums["water"].tolist()), (_("Energy, kWh"), sums["energy"].tolist())],
        remarks,
        _warnings(schedule, of_day.isin(days).to_numpy()),
        [_expected(station, steps.groupby(of_day).last().loc[days])],
    )


def _warnings(schedule: Schedule, steps: Flags) -> list[Message]:
    """Those of priming and NPSH are for these steps' own modes and levels."""
    whole = schedule._suction.warnings()
    return [*(each for each in schedule.warnings if each not in whole), *schedule._suction.warnings(steps)]


def _emptyings(schedule: Schedule, days: list[date]) -> str:
    times, clocks = schedule.steps["time"], emptied_clocks(schedule)
    steps = [step for step in clocks if times[step].date() in days]
    if not steps:
        return ""
    when = tuple(
        f"{day} {clocks[step]}" for step, day in zip(steps, day_names(schedule, times[steps]), strict=True)
    )
    return _("The daily emptying is reached at: {times}.", times=when)


def _at_the_end(schedule: Schedule) -> str:
    running = tuple(schedule.rota.columns[schedule.rota.iloc[-1]])
    if not running:
        return ""
    return _(
        "The schedule ends with {units} running. If the station then stands, stop each once it has had its least run.",
        units=running,
    )


def _expected(station: Station, last_steps: pd.DataFrame) -> Column:
    """For the shift to check the storage or the sump against."""
    if last_steps["level_m"].notna().any():
        return Column(_("Level at the end, m"), last_steps["level_m"], ".2f")
    return Column(*stored_at_the_end(station, last_steps), ",.0f")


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
    """`opening`: no row above says which units are running."""
    units: dict[str, list[str]] = defaultdict(list)
    events = events_of_day(schedule, day)
    events = events.assign(clock=clock_times(schedule, events))
    started = (events["action"] == "start").groupby(events["clock"].to_numpy()).cummax()
    if (late := started & (events["action"] == "stop")).any():
        in_turn = _in_turn(events.assign(late=late), opening)
        events = events[~events["unit"].isin(events["unit"][events["action"] != "run"])]
    else:
        in_turn = []
    serving = schedule._in_service[(schedule.steps["time"].dt.date == day).to_numpy()]
    for unit, out in zip(schedule.units["unit"], ~serving.T, strict=True):
        if out.any():
            units[_("out of service") if out.all() else _("out of service for part of the day")].append(unit)
        own = [
            (event["action"], event["clock"], _setting(event["speed"], event["blade_angle_deg"]))
            for event in events[events["unit"] == unit].to_dict("records")
        ]
        if [action for action, _time, _setting in own] == ["run"]:
            units[all_day(own[0][2])].append(unit)
        elif own:
            words = (
                order_words(action, time, setting)
                for action, time, setting in own
                if action != "run" or opening
            )
            units[", ".join(words)].append(unit)
    return "\n".join(filter(None, [in_lines(units), *in_turn])) or _("The station stands.")


def _in_turn(events: pd.DataFrame, opening: bool) -> list[str]:
    """The lines of the units that have orders. A `late` stop begins a new one, below the start that it waits for."""
    lines: list[tuple[str, list[str]]] = []
    latest: dict[str, list[str]] = {}
    ordered = events["unit"].isin(events["unit"][events["action"] != "run"])
    for event in events[ordered & (opening | (events["action"] != "run"))].to_dict("records"):
        if (unit := event["unit"]) not in latest or event["late"]:
            latest[unit] = []
            lines.append((unit, latest[unit]))
        setting = _setting(event["speed"], event["blade_angle_deg"])
        latest[unit].append(order_words(event["action"], event["clock"], setting))
    return [in_lines({", ".join(words): [unit]}) for unit, words in lines]


def _setting(speed: float, blade: float) -> str:
    return describe_setting(None if pd.isna(speed) else speed, None if pd.isna(blade) else blade, None)
