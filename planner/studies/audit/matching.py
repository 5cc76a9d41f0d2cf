"""Which pump type each unit of a log belongs to, and its speed as a share of that type's."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from planner.formulas.arrays import Array
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.modes import Modes
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.audit.log import AuditSettings, Log
from planner.studies.audit.screening import Screening
from planner.text.messages import InputError, msg, refuse, unknown_name

_LOOKALIKES = str.maketrans("аевкмнорстх", "aebkmhopctx")
_SURPLUS_PENALTY = 0.7
"""The misfit of a unit beyond a type's count. A unit of twice the type's size has a misfit of 1.4."""


@dataclass(frozen=True)
class UnitMatch:
    pump: int
    by: str
    """"given", "name", "only" (the station has one type), "curve" (best fit) or "room" (it never ran)."""


def match_units(station: Station, screening: Screening, settings: AuditSettings) -> list[UnitMatch]:
    units = screening.log.units
    refuse(unknown_name(unit, list(units)) for unit in settings.pumps if unit not in units)
    refuse(unknown_name(name, station.pump_names) for name in settings.rpm if name not in station.pump_names)
    found = {unit: UnitMatch(station.pump_index(name), "given") for unit, name in settings.pumps.items()}
    named = {
        unit: pump for unit in units if unit not in found and (pump := named_type(station, unit)) is not None
    }
    # P1 … P4 may mean "pump 1 … 4" at a station whose types are P and R.
    crowded = Counter(named.values())
    found |= {
        unit: UnitMatch(pump, "name")
        for unit, pump in named.items()
        if crowded[pump] <= station.pumps[pump].installed
    }
    if rest := [unit for unit in units if unit not in found]:
        if len(station.pumps) == 1:
            found |= dict.fromkeys(rest, UnitMatch(0, "only"))
        else:
            taken = Counter(match.pump for match in found.values())
            found |= _best_fits(station, screening, settings, rest, taken)
    return [found[unit] for unit in units]


def named_type(station: Station, unit: str) -> int | None:
    """The type that a unit's name points to: P for "P-2", and "P (1, 3)", as an audit writes it, for "3"."""

    def key(name: str) -> str:
        return re.sub(r"[\W_]", "", name.casefold().translate(_LOOKALIKES))

    for index, name in enumerate(station.pump_names):
        if (listed := re.search(r"\(([^()]*)\)$", name)) and unit in listed[1].split(", "):
            return index
    fits = [
        (len(stem), index)
        for index, stem in enumerate(map(key, station.pump_names))
        if stem and re.fullmatch(re.escape(stem) + r"\d*", key(unit))
    ]
    numbered = [
        index
        for index, pump in enumerate(station.pumps)
        if unit.isdecimal() and pump.installed == 1 and re.fullmatch(rf"\D+{unit}", pump.name)
    ]
    return max(fits)[1] if fits else numbered[0] if len(numbered) == 1 else None


def relative_speed(log: Log, unit: int, pump: Pump, settings: AuditSettings) -> Array:
    """NaN where the unit has a drive and the log does not give its speed."""
    speed = log.speed[:, unit]
    if log.in_rpm[unit] and pump.name in settings.rpm:
        return speed / settings.rpm[pump.name]
    if not log.in_rpm[unit] and not np.isnan(speed).all():
        return speed
    return np.full(len(speed), np.nan if pump.speed_range else 1.0)


def relative_speeds(station: Station, log: Log, matches: list[UnitMatch], settings: AuditSettings) -> Array:
    speeds = np.ones(log.speed.shape)
    for unit, match in enumerate(matches):
        pump = station.pumps[match.pump]
        speeds[:, unit] = relative_speed(log, unit, pump, settings)
        if log.in_rpm[unit] and pump.speed_range and pump.name not in settings.rpm:
            fault = msg(
                "audit.rpm",
                "The log gives speeds in rpm. Give the speed at which the curve of pump {pump} holds "
                "(on the command line: --rpm).",
                pump=pump.name,
            )
            raise InputError(fault)
    return speeds


def _best_fits(
    station: Station, screening: Screening, settings: AuditSettings, units: list[str], taken: Counter[int]
) -> dict[str, UnitMatch]:
    """The least misfit over all units, within each type's count as far as that is reasonable."""
    columns = [screening.log.units.index(unit) for unit in units]
    misfit = np.array(
        [[_misfit(station, screening, settings, unit, pump) for pump in station.pumps] for unit in columns]
    )
    places = [
        (index, 0.0 if place < pump.installed - taken[index] else _SURPLUS_PENALTY)
        for index, pump in enumerate(station.pumps)
        for place in range(len(units))
    ]
    types, extra = (np.array(each) for each in zip(*places, strict=True))
    chosen = types[linear_sum_assignment(misfit[:, types] + extra)[1]]
    return {
        unit: UnitMatch(int(pump), "curve" if row.any() else "room")
        for unit, pump, row in zip(units, chosen, misfit, strict=True)
    }


def _misfit(station: Station, screening: Screening, settings: AuditSettings, unit: int, pump: Pump) -> float:
    """How far the unit's usual flow and power lie from those of this type, in logarithms."""
    log, rows = screening.log, screening.used
    if not len(rows := rows[screening.running[rows, unit]]):
        return 0
    share = log.run_hours[rows, unit] / log.hours[rows] if log.totals else 1
    seen = np.array([np.median(each.units[rows, unit] / share) for each in (log.flow, log.power)])
    speed = np.nan_to_num(np.median(relative_speed(log, unit, pump, settings)[rows]), nan=1).clip(0.1, 2)
    mode = Modes.named(station, {pump.name: 1}, {pump.name: float(speed)})
    duty = solve_duty(station, mode, np.median(log.lift[rows]))
    if duty.exists[0]:
        return float(np.nansum(np.abs(np.log(seen / [duty.flow[0], duty.power_kw[0]]))))
    curve = unit_curve(pump).trace(float(speed))
    best = np.argmax(np.nan_to_num(curve.efficiency))
    return float(np.nansum(np.abs(np.log(seen / [curve.flow[best], curve.power_kw[best]])))) + 0.5
