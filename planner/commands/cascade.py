"""pumpplan cascade"""

from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.commands.options import AsJson, Language, Out, only_with
from planner.commands.output import deliver
from planner.commands.schedule import Gap, TimeLimit, show_gap
from planner.commands.terminal import progress_bar, tell
from planner.text.messages import InputError, _, msg

if TYPE_CHECKING:
    from planner.operation.cascade.hourly import CascadeSchedule
    from planner.operation.cascade.plan import CascadePlan
    from planner.station.cascade import Cascade

CascadeFile = Annotated[
    Path | None, typer.Argument(metavar="[FILE]", help="A cascade file. Left out: the six-lift example.")
]
Hourly = Annotated[bool, typer.Option("--hourly", help="Schedule the cascade hour by hour.")]
FirstDay = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="DATE", help="A cascade's first scheduled day. Left out: the season's first."
    ),
]
ScheduledDays = Annotated[
    int | None,
    typer.Option(
        "--days",
        metavar="N",
        min=1,
        help="How many days of a cascade to schedule. Left out: to the season's end.",
    ),
]


def cascade(
    file: CascadeFile = None,
    hourly: Hourly = False,
    first_day: FirstDay = None,
    days: ScheduledDays = None,
    gap: Gap = None,
    time_limit: TimeLimit = 60,
    out: Out = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Plan a cascade of stations: each lift's flow and orders, and what its water costs."""
    if not hourly:
        only_with("--hourly", {"--from": first_day, "--days": days, "--gap": gap})
    opened = open_cascade(file)
    if hourly:
        from planner.studies.cascade.hourly import hourly_document, hourly_json

        found = scheduled(opened, first_day, days, gap, time_limit)
        deliver(lambda: hourly_document(opened, found), hourly_json(opened, found), as_json, out)
        return
    from planner.studies.cascade.document import cascade_document, cascade_json

    plan = planned(opened)
    deliver(lambda: cascade_document(opened, plan), cascade_json(opened, plan), as_json, out)


def names_a_cascade(path: Path | None) -> bool:
    from planner.disk import read_bytes
    from planner.station.cascade_file import is_cascade

    return path is not None and is_cascade(read_bytes(path))


def open_cascade(path: Path | None) -> "Cascade":
    from planner.station.cascade_file import load_cascade
    from planner.station.examples import example_cascade

    if path is None:
        tell(_("No cascade file was given, so this is the six-lift example."))
        return example_cascade()
    return load_cascade(path)


def planned(opened: "Cascade") -> "CascadePlan":
    from planner.operation.budget import Budget
    from planner.operation.cascade.plan import plan_cascade

    with progress_bar(_("Planning…")) as show:
        return plan_cascade(opened, Budget(progress=lambda share: show(share, "")))


def scheduled(
    opened: "Cascade", first_day: str | None, days: int | None, gap: float | None, time_limit: float
) -> "CascadeSchedule":
    from planner.operation.cascade.hourly import schedule_cascade

    first = None if first_day is None else _date(first_day)
    with progress_bar(_("Looking for a schedule…")) as show:
        return schedule_cascade(
            opened, first, days, gap=gap, time_limit=time_limit, progress=partial(show_gap, show)
        )


def _date(text: str) -> date:
    from planner.tables.dates import read_day

    if (day := read_day(text)) and day.year and day.month and day.day:
        with suppress(ValueError):
            return date(day.year, day.month, day.day)
    fault = msg("flag.date", 'write a date such as 2027-07-15 or 15.07.2027, not "{given}".', given=text[:40])
    raise InputError(fault.at("--from"))
