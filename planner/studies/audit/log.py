"""An operating log as arrays, with each row's lift. Meter totals become their period's mean flow and power."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags, Ints
from planner.limits import LARGEST, too_many_units
from planner.station.directions import Gaps
from planner.station.examples import DATA
from planner.station.station import Station
from planner.station.timeline import utc_taken_as_local, zone_clock
from planner.studies.audit.row_times import RowTimes, row_times
from planner.supply.prices import varies_by_hour
from planner.tables import TableSource
from planner.tables.times import OFFSET
from planner.text.messages import InputError, Message, label, msg, refuse

_UNIT_FIELDS = ("flow_m3s", "power_kw", "speed", "frequency_hz", "rpm", "energy_kwh", "volume_m3", "hours")
_LEVEL_TITLES = {
    "upper_level_m": label("The upper level"),
    "lower_level_m": label("The lower level"),
    "lift_m": label("The geometric head"),
}


@dataclass(frozen=True)
class AuditSettings:
    """What the user knows and the log does not say."""

    pumps: Mapping[str, str] = field(default_factory=dict)
    """A unit of the log -> its pump type."""
    upper_level_m: float | None = None
    lower_level_m: float | None = None
    frequency_hz: float = 50
    rpm: Mapping[str, float] = field(default_factory=dict)
    """Pump type -> the speed at which its curve holds."""
    days_a_year: float | None = None
    gaps: Gaps | None = None
    """What the station did while the log has no rows."""


@dataclass(frozen=True)
class LoggedQuantity:
    """One quantity: a column for each unit, and the station's own meter. NaN where there is no reading."""

    units: Array
    station: Array
    unlogged: Array
    """What units with no readings of their own add. NaN where one may have run."""

    @property
    def own(self) -> Flags:
        """The units that have a meter of their own."""
        return np.asarray(~np.isnan(self.units).all(axis=0))

    @property
    def shared(self) -> bool:
        """Whether the station's meter is needed, and there, for the units that have none."""
        return not (len(self.own) and self.own.all()) and not np.isnan(self.station).all()

    @property
    def total(self) -> Array:
        if self.shared:
            return self.station
        return np.where(
            np.isnan(self.units).all(axis=1), np.nan, np.nansum(self.units, axis=1) + self.unlogged
        )


@dataclass(frozen=True)
class Log:
    """A row for each time or period. A log of the whole station has no units."""

    units: tuple[str, ...]
    when: pd.Series
    """Times, or the names of periods."""
    totals: bool
    hours: Array
    """The length of each row; NaN where its time is missing or repeated."""
    follows: Flags
    """Whether the row comes straight after the one before."""
    missing: int
    """Rows that the times skip."""
    lift: Array
    levels: tuple[Array, ...]
    """The level sensors behind the lift."""
    flow: LoggedQuantity
    power: LoggedQuantity
    speed: Array
    """Relative, or in rpm for the units that `in_rpm` marks."""
    in_rpm: Flags
    run_hours: Array
    basis: tuple[Message, ...]
    table: pd.DataFrame
    """As it was read, in the order of these rows. With times, `steady` has them in seconds, less any offset."""
    idle_after: Array
    """The hours with no rows that follow each row, where they are taken as standing."""
    idle_hours: float = 0
    """With no rows, and taken as standing."""
    warnings: tuple[Message, ...] = ()
    absent: int = 0
    """Working units that have no readings, where no meter of the station shows whether they ran."""
    unlogged_estimated: bool = False
    """Whether the flow of units with no readings is known only from their power."""

    @property
    def day(self) -> Ints:
        """Of a log with times: each row's day, counted from the first row's."""
        return np.asarray((self.when - self.when.min()).dt.days.fillna(0), dtype=np.int64)

    @property
    def unlogged_ran(self) -> bool:
        return bool((self.flow.unlogged > 0).any())


def sample_log() -> TableSource:
    return TableSource.from_path(DATA / "field" / "log.csv")


def log_arrays(station: Station, frame: pd.DataFrame, settings: AuditSettings, metered: bool = True) -> Log:
    """`frame` is as the table reader gives it. A log that need not be `metered` may lack flows and powers."""
    _check(settings)
    timed = "time" in frame and bool(frame["time"].notna().any())
    frame, of_clock = _by_station_clock(station, frame) if timed else (frame.reset_index(drop=True), ())
    units = _unit_names(station, frame)
    given = {str(name).partition(":")[0] for name in frame if frame[name].notna().any()}
    if metered and not (given & {"flow_m3s", "volume_m3"} and given & {"power_kw", "energy_kwh"}):
        raise InputError(
            msg("audit.columns", "An audit needs the flow and the power, or the volume and the energy.")
        )
    totals = not timed or ("power_kw" not in given and bool(given & {"energy_kwh", "volume_m3", "hours"}))
    times = _row_lengths(station, frame, timed, totals, settings.gaps)
    hours = times.hours

    def readings(rate: str, amount: str, scale: Array) -> LoggedQuantity:
        name, per = (rate, np.ones(len(frame))) if rate in given else (amount, scale)
        return LoggedQuantity(
            _per_unit(frame, name, units) / per[:, None], _column(frame, name) / per, np.zeros(len(frame))
        )

    speed = _per_unit(frame, "speed", units, common=True)
    for other, scale in (("frequency_hz", settings.frequency_hz), ("rpm", 1)):
        lacking = np.isnan(speed).all(axis=0)
        speed[:, lacking] = _per_unit(frame, other, units, common=True)[:, lacking] / scale
    lift, basis = _lifts(station, frame, settings.upper_level_m, settings.lower_level_m)
    if "frequency_hz" in given:
        basis += (
            msg("audit.frequency", "The curves are taken to hold at {hz:g} Hz.", hz=settings.frequency_hz),
        )
    names = frame["period"] if "period" in frame else pd.Series(frame.index + 1)
    return Log(
        units=units,
        when=frame["time"] if timed else names.astype(str),
        totals=totals,
        hours=hours,
        follows=times.follows,
        missing=times.missing,
        idle_hours=times.idle_hours,
        warnings=(*times.warnings, *of_clock),
        lift=lift,
        levels=tuple(_column(frame, name) for name in ("lower_level_m", "upper_level_m", "geometric_head_m")),
        flow=readings("flow_m3s", "volume_m3", hours * 3600),
        power=readings("power_kw", "energy_kwh", hours),
        speed=speed,
        in_rpm=np.asarray(lacking & ~np.isnan(speed).all(axis=0)),
        run_hours=_per_unit(frame, "hours", units),
        basis=basis,
        table=frame,
        idle_after=times.idle_after + np.zeros(len(frame)),
    )


def _by_station_clock(station: Station, frame: pd.DataFrame) -> tuple[pd.DataFrame, tuple[Message, ...]]:
    """Sorted, with the times that the station's clock shows, and as `hour` the hours of a clock that never jumps."""
    local = (frame["time"] - pd.Timestamp(0)).dt.total_seconds().to_numpy(dtype=float)
    offsets = 3600 * np.nan_to_num(_column(frame, OFFSET))
    steady, warnings = local - offsets, tuple[Message, ...]()
    if OFFSET in frame and (clock := zone_clock(station, np.nanmin(steady), np.nanmax(steady))):
        frame = frame.assign(time=frame["time"] + pd.to_timedelta(clock.offset_at(steady) - offsets, "s"))
    elif OFFSET in frame and not offsets.any() and varies_by_hour(station):
        warnings = (utc_taken_as_local(),)
    frame = frame.assign(steady=steady, hour=(steady - np.nanmin(steady)) / 3600)
    return frame.sort_values("hour", kind="stable").reset_index(drop=True), warnings


def _column(frame: pd.DataFrame, name: str) -> Array:
    values = frame[name].to_numpy(dtype=float) if name in frame else np.full(len(frame), np.nan)
    return np.where(np.abs(values) < LARGEST, values, np.nan)


def _per_unit(frame: pd.DataFrame, name: str, units: tuple[str, ...], common: bool = False) -> Array:
    """A column with no unit's name serves a lone unit, or all units where it is `common`."""
    bare = name if common or len(units) == 1 else ""
    columns = [_column(frame, own if (own := f"{name}:{unit}") in frame else bare) for unit in units]
    return np.array(columns).reshape(len(units), len(frame)).T


def logged_units(frame: pd.DataFrame) -> tuple[str, ...]:
    """The units that have columns of their own."""
    parts = (str(name).partition(":") for name in frame)
    return tuple(dict.fromkeys(unit for name, _colon, unit in parts if unit and name in _UNIT_FIELDS))


def _unit_names(station: Station, frame: pd.DataFrame) -> tuple[str, ...]:
    units = logged_units(frame)
    refuse(too_many_units(len(units)))
    first, *others = station.needs_pumps()
    return units or ((first.name,) if not others and first.count <= 1 else ())


def _row_lengths(
    station: Station, frame: pd.DataFrame, timed: bool, totals: bool, gaps: str | None
) -> RowTimes:
    apart = np.zeros(len(frame), dtype=bool)
    if totals and not np.isnan(days := _column(frame, "days")).all():
        return RowTimes(np.where(days > 0, 24 * days, np.nan), apart)
    if not timed:
        known = (
            {period.name.casefold(): period.days for period in station.season.periods}
            if station.season
            else {}
        )
        days = np.array([known.get(str(name).casefold(), np.nan) for name in frame.get("period", [""])])
        if np.isnan(days).all():
            raise InputError(msg("audit.time", "A log needs a time in each row, or each period's days."))
        return RowTimes(24 * days, apart)
    amounts = ("power_kw", "flow_m3s", "energy_kwh", "volume_m3")
    names = [name for name in map(str, frame) if name.startswith(amounts) and frame[name].notna().any()]
    names = names or [name for name in map(str, frame) if name.startswith(_UNIT_FIELDS)]
    readings = np.column_stack([_column(frame, name) for name in names])
    return row_times(
        frame["hour"].to_numpy(), np.asarray(is_on(readings, mixed_quantities=True).any(axis=1)), gaps
    )


def is_on(values: Array, mixed_quantities: bool = False) -> Flags:
    """Whether a reading is above what a sensor shows at rest. With a column for each unit, each has its own scale.

    With `mixed_quantities`, the columns are not all of one quantity.
    """
    usual = high_readings(values)
    return np.asarray(
        values > np.maximum(0.05 * usual, 0 if mixed_quantities else 0.005 * usual.max(initial=0))
    )


def high_readings(values: Array) -> Array:
    columns = values.reshape(len(values), -1).T
    return np.array([np.quantile(each[each > 0], 0.9) if (each > 0).any() else 0 for each in columns])


def _check(settings: AuditSettings) -> None:
    for level in (settings.upper_level_m, settings.lower_level_m):
        if level is not None and not abs(level) < 1e5:
            raise InputError(msg("audit.level", "{given:g} m cannot be a water level.", given=level))
    if not all(1 <= speed <= 1e5 for speed in (settings.frequency_hz, *settings.rpm.values())):
        raise InputError(msg("audit.nominal", "A curve's frequency or speed must be from 1 to 100,000."))
    if settings.days_a_year is not None and not 0 < settings.days_a_year <= 366:
        raise InputError(msg("audit.days", "The days a year must be above 0, and at most 366."))


def _lifts(
    station: Station, frame: pd.DataFrame, upper: float | None, lower: float | None
) -> tuple[Array, tuple[Message, ...]]:
    """Each row's lift: from the user, else from the log, else from the station. And which it was."""
    logged = {name for name in frame if frame[name].notna().any()}
    given = {"upper_level_m": upper, "lower_level_m": lower}
    known = [name in logged or value is not None for name, value in given.items()]
    if "geometric_head_m" in logged and not all(known):
        lift, source = level_of(station, frame.rename(columns={"geometric_head_m": "lift_m"}), "lift_m", None)
        return lift, (source,)
    if not any(known):
        lift, source = level_of(station, frame, "lift_m", None)
        return lift, (source,)
    (top, of_top), (bottom, of_bottom) = (level_of(station, frame, *level) for level in given.items())
    return top - bottom, (of_top, of_bottom)


def level_of(station: Station, frame: pd.DataFrame, name: str, given: float | None) -> tuple[Array, Message]:
    """A level, or the lift, in each row, and where it comes from."""
    what = _LEVEL_TITLES[name]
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
    """From the season, else the hourly series' mean, else a storage or a sump that is half full. NaN if none has it."""
    if station.season and not np.isnan(station.season.column(name)).all():
        return _from_season(station, frame, name)
    if hourly := getattr(station.schedule.series, name, None):
        return np.full(len(frame), np.mean(hourly))
    if storage := {"upper_level_m": station.storage, "lower_level_m": station.sump}.get(name):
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
