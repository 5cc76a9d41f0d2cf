"""pumpplan replay"""

from dataclasses import replace
from typing import Annotated

import typer

from planner.commands.log_options import (
    Frequency,
    GapsFlag,
    LogFile,
    LoggedStation,
    LowerLevel,
    PumpFlags,
    RpmFlags,
    UpperLevel,
    flagged,
    read_measured,
)
from planner.commands.options import (
    AsJson,
    ColumnFlags,
    Language,
    Out,
    SheetFlag,
    UnitFlags,
    ValueFlags,
    open_station,
    source_from_flags,
)
from planner.commands.output import deliver
from planner.commands.schedule import Gap, TimeLimit
from planner.commands.terminal import progress_bar
from planner.text.messages import InputError, _, msg

BestFlag = Annotated[
    bool, typer.Option("--best", help="Also find the cheapest schedule for the same water, with hindsight.")
]


def replay(
    station: LoggedStation = None,
    log: LogFile = None,
    best: BestFlag = False,
    gap: Gap = None,
    time_limit: TimeLimit = 50,
    pump: PumpFlags = None,
    upper_level: UpperLevel = None,
    lower_level: LowerLevel = None,
    frequency: Frequency = None,
    rpm: RpmFlags = None,
    days_a_year: Annotated[float | None, typer.Option(hidden=True)] = None,
    gaps: GapsFlag = None,
    out: Out = None,
    sheet: SheetFlag = None,
    column: ColumnFlags = None,
    unit: UnitFlags = None,
    value: ValueFlags = None,
    as_json: AsJson = False,
    lang: Language = "en",
) -> None:
    """Run a log through the station's model: metered beside modelled, and what it cost."""
    from planner.station.examples import example_station
    from planner.studies.measured import SAMPLE_STATION
    from planner.studies.replay import replay_log
    from planner.studies.replay.best import best_schedule
    from planner.studies.replay.document import replay_document, replay_json
    from planner.studies.replay.example import with_a_buffer
    from planner.studies.replay.reading import price_currency, replay_settings

    if station and not log:
        raise InputError(
            msg("replay.files", "Give the station file and then the log: pumpplan replay STATION LOG.")
        )
    described = open_station(station) if station else example_station(SAMPLE_STATION)
    measured = read_measured(described, source_from_flags(log, sheet, column, unit, value) if log else None)
    levels = {"upper_level_m": upper_level, "lower_level_m": lower_level}
    # --days-a-year is taken so that the audit's flags serve here too. A replay has no year.
    flags = {"frequency_hz": frequency, "days_a_year": days_a_year, "gaps": gaps}
    settings = flagged(replay_settings(described, measured), described, pump, rpm, **levels, **flags)
    described, *added = with_a_buffer(described) if best and not station else (described,)
    found, hindsight = replay_log(described, measured.frame, settings, price_currency(measured)), None
    found = replace(found, warnings=(*added, *found.warnings))
    if best:
        with progress_bar(_("Looking for a schedule…")) as show:
            hindsight = best_schedule(
                described, found, gap=gap, time_limit=time_limit, progress=lambda share, _gap: show(share, "")
            )
    parts = (described, measured, found, hindsight)
    deliver(lambda: replay_document(*parts), replay_json(*parts), as_json, out)
