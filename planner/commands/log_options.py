"""The flags by which `audit` and `replay` read a log."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from planner.commands.options import numbers, pairs

if TYPE_CHECKING:
    from planner.station.station import Station
    from planner.studies.audit import AuditSettings
    from planner.studies.measured import Measured
    from planner.tables import TableSource

LoggedStation = Annotated[
    Path | None, typer.Argument(metavar="[STATION]", help="A station file. With no files: a sample.")
]
LogFile = Annotated[Path | None, typer.Argument(metavar="[LOG]", help="An operating log, or meter totals.")]
PumpFlags = Annotated[
    list[str] | None, typer.Option(metavar="UNIT=PUMP", help="The pump type of a unit of the log: 1.1=Small.")
]
UpperLevel = Annotated[
    float | None, typer.Option(metavar="M", help="The delivery level, in place of the log's.")
]
LowerLevel = Annotated[
    float | None, typer.Option(metavar="M", help="The suction level, in place of the log's.")
]
Frequency = Annotated[
    float | None, typer.Option(metavar="HZ", help="At which the curves hold. Left out: 50.")
]
RpmFlags = Annotated[
    list[str] | None, typer.Option(metavar="[PUMP=]N", help="At which a curve holds, for a log in rpm.")
]
DaysAYear = Annotated[
    float | None, typer.Option(metavar="DAYS", help="Days like the log's. Left out: by the season.")
]
GapsFlag = Annotated[
    Literal["idle", "unknown"] | None,
    typer.Option(help="What the station did while the log has no rows. Left out: by the log's pattern."),
]


def read_measured(station: "Station", source: "TableSource | None") -> "Measured":
    """The sample, where there is no source."""
    from planner.studies.audit.log import sample_log
    from planner.studies.measured import Measured
    from planner.tables import read_log

    directed = station.log.directing(source) if source else sample_log()
    return Measured(*read_log(directed), is_sample=source is None, source=directed)


def flagged(
    saved: "AuditSettings", station: "Station", pump: list[str] | None, rpm: list[str] | None, **flags: Any
) -> "AuditSettings":
    """The saved settings, with whatever the flags give in their place."""
    return replace(
        saved,
        pumps={**saved.pumps, **pairs(pump, "--pump")},
        rpm={**saved.rpm, **_curve_speeds(rpm or [], station)},
        **{name: each for name, each in flags.items() if each is not None},
    )


def _curve_speeds(given: list[str], station: "Station") -> Mapping[str, float]:
    """A speed with no pump's name is that of every pump."""
    texts = {name: text for text in given if "=" not in text for name in station.pump_names}
    return numbers(texts | pairs([text for text in given if "=" in text], "--rpm"), "--rpm")
