"""pumpplan schedule."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner.commands.options import AsJson, Language, StationFile, open_station
from planner.commands.terminal import print_grid, print_json, say, warn
from planner.text.messages import InputError, Message, _, msg

if TYPE_CHECKING:
    from planner.operation.hourly import Schedule

_MOST_DAYS_SHOWN = 7
_MOST_DAYS_LISTED = 31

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
Day = Annotated[
    int | None,
    typer.Option("--day", metavar="N", min=1, help="Print the sheet of this day alone, counted from 1."),
]


def schedule(
    file: StationFile = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    day: Day = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Schedule the units hour by hour at least cost, and prove how near the best that is."""
    from planner.operation import hourly
    from planner.studies.schedule.example import canal_with_buffer

    station, added = open_station(file), list[Message]()
    if file is None:
        station, *added = canal_with_buffer()
    with progress_bar() as progress:
        found = hourly.schedule(station, gap=gap, time_limit=time_limit, progress=progress)
    found, currency = replace(found, warnings=(*added, *found.warnings)), station.tariff.currency
    if as_json:
        print_json({"name": station.name, "notes": station.notes, "currency": currency} | _answer(found))
    else:
        days = _days_to_show(found, day)
        if station.name:
            say(station.name)
        _print(found, currency, days)
        if station.notes:
            say(station.notes)
    warn(found.warnings)


@contextmanager
def progress_bar() -> Iterator[Callable[[float, float | None], None] | None]:
    """On standard error, where that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        searching = _("Looking for a schedule…")
        task = bar.add_task(searching, total=1)

        def report(share: float, gap: float | None) -> None:
            text = searching if gap is None else _("Within {gap:.3g} % of the best so far…", gap=100 * gap)
            bar.update(task, completed=share, description=text)

        yield report


def _answer(found: "Schedule") -> dict[str, Any]:
    """The rota goes into the steps, as the names of the running units."""
    answer = {field.name: getattr(found, field.name) for field in fields(found) if field.name != "rota"}
    names = found.rota.columns.to_numpy()
    return answer | {
        "steps": found.steps.assign(running=[names[row].tolist() for row in found.rota.to_numpy()])
    }


def _days_to_show(found: "Schedule", day: int | None) -> list[datetime]:
    days = list(found.steps["time"].dt.normalize().unique())
    if day is None:
        return days if len(days) <= _MOST_DAYS_SHOWN else days[:1]
    if day > len(days):
        raise InputError(
            msg("schedule.day", "the schedule has only {days} day(s).", days=len(days)).at("--day")
        )
    return [days[day - 1]]


def _print(found: "Schedule", currency: str, shown: list[datetime]) -> None:
    from planner.studies.schedule import document as grids

    days = found.steps["time"].dt.normalize().nunique()
    say(grids.schedule_sentence(found, currency))
    if saving := grids.saving_sentence(found, currency):
        say(saving)
    print_grid(grids.day_sheet_grid(found, None if len(shown) == days else shown[0]))
    if len(shown) < days:
        say(
            _(
                "This is the sheet of one day of {days}. --day N prints another, and --json has them all.",
                days=days,
            )
        )
    print_grid(grids.rota_grid(found))
    if days == 1:
        print_grid(grids.steps_grid(found, currency))
    else:
        print_grid(grids.days_grid(found, currency, by_month=days > _MOST_DAYS_LISTED))
    if found.start_cost or found.demand_charge:
        print_grid(grids.cost_grid(found, currency))
