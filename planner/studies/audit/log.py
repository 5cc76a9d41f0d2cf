"""An operating log as arrays. Meter totals become the mean flow and power of their period."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.limits import LARGEST, MAX_UNITS
from planner.station.station import Station
from planner.studies.audit.lift import lifts
from planner.text.messages import InputError, Message, msg

_UNIT_FIELDS = ("flow_m3s", "power_kw", "speed", "frequency_hz", "rpm", "energy_kwh", "volume_m3", "hours")
_BREAK = 1.75
"""A step this many times the usual one has rows missing from it."""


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


@dataclass(frozen=True)
class Readings:
    """One quantity: a column for each unit, and the station's own meter. NaN where there is no reading."""

    units: Array
    station: Array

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
        return np.where(np.isnan(self.units).all(axis=1), np.nan, np.nansum(self.units, axis=1))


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
    flow: Readings
    power: Readings
    speed: Array
    """Relative, or in rpm for the units that `in_rpm` marks."""
    in_rpm: Flags
    run_hours: Array
    basis: tuple[Message, ...]


def log_arrays(station: Station, frame: pd.DataFrame, settings: AuditSettings) -> Log:
    """`frame` is as the table reader gives it."""
    _check(settings)
    timed = "time" in frame and bool(frame["time"].notna().any())
    frame = (frame.sort_values("time", kind="stable") if timed else frame).reset_index(drop=True)
    units = _unit_names(station, frame)
    given = {str(name).partition(":")[0] for name in frame if frame[name].notna().any()}
    if not (given & {"flow_m3s", "volume_m3"} and given & {"power_kw", "energy_kwh"}):
        raise InputError(
            msg("audit.columns", "An audit needs the flow and the power, or the volume and the energy.")
        )
    totals = not timed or "power_kw" not in given
    hours, follows, missing = _row_lengths(station, frame, timed, totals)

    def readings(rate: str, amount: str, scale: Array) -> Readings:
        name, per = (rate, np.ones(len(frame))) if rate in given else (amount, scale)
        return Readings(_per_unit(frame, name, units) / per[:, None], column(frame, name) / per)

    speed = _per_unit(frame, "speed", units, common=True)
    for other, scale in (("frequency_hz", settings.frequency_hz), ("rpm", 1)):
        lacking = np.isnan(speed).all(axis=0)
        speed[:, lacking] = _per_unit(frame, other, units, common=True)[:, lacking] / scale
    lift, basis = lifts(station, frame, settings.upper_level_m, settings.lower_level_m)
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
        follows=follows,
        missing=missing,
        lift=lift,
        levels=tuple(column(frame, name) for name in ("lower_level_m", "upper_level_m", "geometric_head_m")),
        flow=readings("flow_m3s", "volume_m3", hours * 3600),
        power=readings("power_kw", "energy_kwh", hours),
        speed=speed,
        in_rpm=np.asarray(lacking & ~np.isnan(speed).all(axis=0)),
        run_hours=_per_unit(frame, "hours", units),
        basis=basis,
    )


def column(frame: pd.DataFrame, name: str) -> Array:
    values = frame[name].to_numpy(dtype=float) if name in frame else np.full(len(frame), np.nan)
    return np.where(np.abs(values) < LARGEST, values, np.nan)


def _per_unit(frame: pd.DataFrame, name: str, units: tuple[str, ...], common: bool = False) -> Array:
    """A column with no unit's name serves a lone unit, or all units where it is `common`."""
    bare = name if common or len(units) == 1 else ""
    columns = [column(frame, own if (own := f"{name}:{unit}") in frame else bare) for unit in units]
    return np.array(columns).reshape(len(units), len(frame)).T


def logged_units(frame: pd.DataFrame) -> tuple[str, ...]:
    """The units that have columns of their own."""
    parts = (str(name).partition(":") for name in frame)
    return tuple(dict.fromkeys(unit for name, _colon, unit in parts if unit and name in _UNIT_FIELDS))


def _unit_names(station: Station, frame: pd.DataFrame) -> tuple[str, ...]:
    units = logged_units(frame)
    if len(units) > MAX_UNITS:
        raise InputError(
            msg(
                "limit.units",
                "{units} units are more than the limit of {most}.",
                units=len(units),
                most=MAX_UNITS,
            )
        )
    first, *others = station.needs_pumps()
    return units or ((first.name,) if not others and first.count <= 1 else ())


def _row_lengths(
    station: Station, frame: pd.DataFrame, timed: bool, totals: bool
) -> tuple[Array, Flags, int]:
    apart = np.zeros(len(frame), dtype=bool)
    if totals and not np.isnan(days := column(frame, "days")).all():
        return np.where(days > 0, 24 * days, np.nan), apart, 0
    if not timed:
        known = (
            {period.name.casefold(): period.days for period in station.season.periods}
            if station.season
            else {}
        )
        days = np.array([known.get(str(name).casefold(), np.nan) for name in frame.get("period", [""])])
        if np.isnan(days).all():
            raise InputError(msg("audit.time", "A log needs a time in each row, or each period's days."))
        return 24 * days, apart, 0
    steps = frame["time"].diff().dt.total_seconds().to_numpy(dtype=float) / 3600
    if not (steps > 0).any():
        raise InputError(msg("audit.short", "A log needs rows for at least two different times."))
    usual = float(np.median(steps[steps > 0]))
    follows = steps <= _BREAK * usual
    ahead = np.append(steps[1:], np.nan)
    hours = np.where(ahead <= _BREAK * usual, ahead, usual)
    hours[(hours == 0) | frame["time"].isna().to_numpy()] = np.nan
    return hours, follows, int((np.round(steps[steps > _BREAK * usual] / usual) - 1).sum())


def _check(settings: AuditSettings) -> None:
    for level in (settings.upper_level_m, settings.lower_level_m):
        if level is not None and not abs(level) < 1e5:
            raise InputError(msg("audit.level", "{given:g} m cannot be a water level.", given=level))
    if not all(1 <= speed <= 1e5 for speed in (settings.frequency_hz, *settings.rpm.values())):
        raise InputError(msg("audit.nominal", "A curve's frequency or speed must be from 1 to 100,000."))
    if settings.days_a_year is not None and not 0 < settings.days_a_year <= 366:
        raise InputError(msg("audit.days", "The days a year must be above 0, and at most 366."))
