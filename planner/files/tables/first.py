"""Clean CSV tables."""

import calendar
import io
import re
from typing import Any

import pandas as pd

from planner.files.tables.reading import Reading
from planner.files.tables.source import TableSource, decode_text
from planner.files.tables.spec import ColumnSpec, TableSpec
from planner.messages import InputError, Message, msg
from planner.station.pumps import Curve
from planner.station.season import Season
from planner.station.station import Station
from planner.station.storage import Levels, Series


def _spec(name: str, required: str, optional: str = "") -> TableSpec:
    columns = [
        ColumnSpec(
            n, Message("", n), "text" if n in ("period", "time") else "number", required=n in required.split()
        )
        for n in f"{required} {optional}".split()
    ]
    return TableSpec(name, Message("", name), tuple(columns))


SEASON = _spec(
    "season", "period days flow_m3s", "upper_level_m lower_level_m geometric_head_m month day year"
)
CURVE = _spec("curve", "flow_m3s head_m", "efficiency power_kw npsh_m blade_angle_deg")
SERIES = _spec("series", "time demand_m3s", "price lower_level_m upper_level_m")
LEVELS = _spec("levels", "level_m volume_m3")
LOG = _spec("log", "time")


def _frame(source: TableSource) -> tuple[pd.DataFrame, Reading]:
    text = source.content if isinstance(source.content, str) else decode_text(source.content)
    frame = pd.read_csv(
        io.StringIO(text.strip()),
        dtype={"period": str, "time": str},
        float_precision="round_trip",
        skipinitialspace=True,
    )
    return frame, Reading(source.name, rows=tuple(range(2, len(frame) + 2)))


def read_table(source: TableSource, spec: TableSpec) -> tuple[pd.DataFrame, Reading]:
    frame, reading = _frame(source)
    for column in spec.columns:
        if column.required and column.name not in frame:
            raise InputError(msg("table.column", "no column {name}.", name=column.name).at(source.name))
        if column.name in frame:
            cells = frame[column.name]
            frame[column.name] = (
                cells.fillna("").astype(str)
                if column.kind == "text"
                else pd.to_datetime(cells)
                if column.kind == "time"
                else cells.astype(float)
            )
    return frame[[c.name for c in spec.columns if c.name in frame]], reading


def _records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return [{k: v for k, v in row.items() if v == v} for row in frame.to_dict("records")]


def read_season(source: TableSource, year: int | None = None) -> tuple[Season, Reading]:
    frame, reading = read_table(source, SEASON)
    periods = _records(frame.rename(columns={"period": "name"}))
    for period in periods:
        if period["name"] in calendar.month_name[1:]:
            period.setdefault("month", list(calendar.month_name).index(period["name"]))
    return Season.checked({"periods": periods}), reading


def read_curve(source: TableSource) -> tuple[Curve, Reading]:
    frame, reading = read_table(source, CURVE)
    return Curve.checked({"points": _records(frame)}), reading


def read_series(source: TableSource) -> tuple[Series, Reading]:
    frame, reading = read_table(source, SERIES)
    dated = len(frame["time"][0]) > 8
    frame["time"] = pd.to_datetime(frame["time"] if dated else "2027-01-01 " + frame["time"])
    return Series.checked(
        {str(k): v for k, v in frame.to_dict("list").items()}
        | {"dated": dated, "time": [t.to_pydatetime() for t in frame["time"]]}
    ), reading


def read_levels(source: TableSource) -> tuple[Levels, Reading]:
    frame, reading = read_table(source, LEVELS)
    return Levels.checked({str(k): v for k, v in frame.to_dict("list").items()}), reading


def read_log(source: TableSource) -> tuple[pd.DataFrame, Reading]:
    frame, reading = _frame(source)
    names = {
        "Q_m3h_": "flow_m3s:",
        "P_kW_": "power_kw:",
        "f_Hz_": "frequency_hz:",
        "suction_level_m": "lower_level_m",
    }
    for old, new in names.items():
        if old == "Q_m3h_":
            frame[frame.filter(like=old).columns] /= 3600
        frame.columns = pd.Index([re.sub(f"^{old}", new, name) for name in frame.columns])
    if "time" in frame:
        frame["time"] = pd.to_datetime(frame["time"])
    return frame, reading


def season_frame(season: Season) -> pd.DataFrame:
    return (
        pd.DataFrame([p.model_dump() for p in season.periods])
        .rename(columns={"name": "period"})
        .dropna(axis=1, how="all")
    )


def table_text(table: Season | Curve | Series | Levels) -> str:
    if isinstance(table, Season):
        frame = season_frame(table)
    elif isinstance(table, Curve):
        frame = pd.DataFrame([p.model_dump() for p in table.points]).dropna(axis=1, how="all")
    else:
        frame = pd.DataFrame(table.model_dump(exclude_none=True, exclude={"dated"}))
    return frame.to_csv(index=False, lineterminator="\n")


def template(kind: TableSpec) -> str:
    return ",".join(column.name for column in kind.columns) + "\n"


def scale_warnings(station: Station) -> tuple[Message, ...]:
    return ()
