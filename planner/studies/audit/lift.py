"""The lift of each row of a log: from the user, else from the log, else from the station."""

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.station.station import Station
from planner.text.messages import InputError, Message, label, msg

_TITLES = {
    "upper_level_m": label("The upper level"),
    "lower_level_m": label("The lower level"),
    "lift_m": label("The geometric head"),
}


def lifts(
    station: Station, frame: pd.DataFrame, upper: float | None, lower: float | None
) -> tuple[Array, tuple[Message, ...]]:
    """The lifts, and where they come from."""
    logged = {name for name in frame if frame[name].notna().any()}
    given = {"upper_level_m": upper, "lower_level_m": lower}
    known = [name in logged or value is not None for name, value in given.items()]
    if "geometric_head_m" in logged and not all(known):
        lift, source = _source(station, frame.rename(columns={"geometric_head_m": "lift_m"}), "lift_m", None)
        return lift, (source,)
    if not any(known):
        lift, source = _source(station, frame, "lift_m", None)
        return lift, (source,)
    (top, of_top), (bottom, of_bottom) = (_source(station, frame, *level) for level in given.items())
    return top - bottom, (of_top, of_bottom)


def _source(station: Station, frame: pd.DataFrame, name: str, given: float | None) -> tuple[Array, Message]:
    what = _TITLES[name]
    if given is not None:
        source = msg("audit.given", "{what} is {level:g} m, as given.", what=what, level=given)
        return np.full(len(frame), given), source
    if name in frame and frame[name].notna().any():
        return frame[name].to_numpy(dtype=float), msg("audit.logged", "{what} is the log's.", what=what)
    if np.isnan(values := _from_station(station, frame, name)).any():
        fault = msg(
            "audit.no_level",
            "{what} is neither in the log nor in the station. Add it to the log, or give the levels "
            "(on the command line: --upper-level, --lower-level).",
            what=what,
        )
        raise InputError(fault)
    return values, msg(
        "audit.seasonal",
        "{what} is not in the log. It is taken from the station, {level:.2f} m on average, "
        "and any error in it shows as wear.",
        what=what,
        level=values.mean(),
    )


def _from_station(station: Station, frame: pd.DataFrame, name: str) -> Array:
    """From the season, else the hourly series' mean, else a storage that is half full. NaN if none has it."""
    if station.season and not np.isnan(station.season.column(name)).all():
        return _from_season(station, frame, name)
    if hourly := getattr(station.schedule.series, name, None):
        return np.full(len(frame), np.mean(hourly))
    if name == "upper_level_m" and (storage := station.storage):
        return np.full(len(frame), storage.level_at((storage.min_m3 + storage.max_m3) / 2))
    return np.full(len(frame), np.nan)


def _from_season(station: Station, frame: pd.DataFrame, name: str) -> Array:
    """The value of the period with the row's date or name. Other rows take the season's mean."""
    season = station.needs_season()
    values, days = season.column(name), season.column("days")
    known = ~np.isnan(values)
    found = np.full(len(frame), np.nan)
    if "time" in frame and season.dated:
        by_day = np.full(367, np.nan)
        for start, length, value in zip(season.starts(station.year), days, values, strict=True):
            by_day[(start.timetuple().tm_yday - 1 + np.arange(round(length))) % 365 + 1] = value
        found = by_day[frame["time"].dt.day_of_year.fillna(0).to_numpy(dtype=int)]
    elif "period" in frame:
        by_name = {period.casefold(): value for period, value in zip(season.names, values, strict=True)}
        found = np.array([by_name.get(str(period).casefold(), np.nan) for period in frame["period"]])
    return np.where(np.isnan(found), np.average(values[known], weights=days[known]), found)
