"""pumpplan schedule."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.output import deliver
from planner.commands.terminal import progress_bar, say
from planner.text.messages import InputError, Message, _, msg

if TYPE_CHECKING:
    from planner.operation.hourly import Schedule
    from planner.station.station import Station


Gap = Annotated[
    float | None,
    typer.Option(
        "--gap",
        metavar="FRACTION",
        help="Stop once the cost is proved this near the best: 0.01 is 1 %. "
        "Left out: 1 %, and nearer while that is quick.",
    ),
]
TimeLimit = Annotated[
    float, typer.Option("--time-limit", metavar="SECONDS", help="Then give the best schedule so far.")
]
DayFlag = Annotated[
    int | None,
    typer.Option("--day", metavar="N", min=1, help="Print the sheet of this day alone, counted from 1."),
]


def schedule(
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    day: DayFlag = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Schedule the units hour by hour at least cost, and prove how near the best that is."""
    from planner.studies.schedule.charts import schedule_days
    from planner.studies.schedule.document import WEEK, schedule_document, schedule_json

    station, added = open_scheduled(file)
    found = search(station, gap, time_limit)
    found, days = replace(found, warnings=(*added, *found.warnings)), schedule_days(found)
    if day and day > len(days) and not as_json:
        raise InputError(
            msg("schedule.day", "the schedule has only {days} day(s).", days=len(days)).at("--day")
        )
    deliver(
        lambda: schedule_document(station, found, days[day - 1] if day else None),
        schedule_json(station, found),
        as_json,
    )
    if len(days) > WEEK and not (day or as_json):
        say(_("--day N prints another day's sheet, and --json has them all."))


def open_scheduled(file: Path | None) -> tuple["Station", list[Message]]:
    """The station, and what was added to the example to give it a schedule."""
    from planner.studies.schedule.example import canal_with_buffer

    station, added = open_station(file), list[Message]()
    if file is None:
        station, *added = canal_with_buffer()
    return station, added


def search(station: "Station", gap: float | None, time_limit: float) -> "Schedule":
    from planner.operation import hourly

    with progress_bar(_("Looking for a schedule…")) as show:
        return hourly.schedule(station, gap=gap, time_limit=time_limit, progress=partial(show_gap, show))


def show_gap(show: Callable[[float, str], None], share: float, gap: float | None) -> None:
    show(share, "" if gap is None else _("Within {gap:.3g} % of the best so far…", gap=100 * gap))
