"""A district from stations that have files and ledgers of their own."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.formulas.constants import SECONDS_A_DAY
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.pipes import system_head
from planner.hydraulics.pump_kind import best_flow, pump_kind
from planner.operation.season.dispatch import Operation
from planner.operation.season.rationing import plan_within_limits
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.district.gathering import IDLE, by_month, screened
from planner.studies.district.records import District, DoubtfulRow, MeteredStation, PumpedPeriod, PumpGroup
from planner.studies.district.terms import USUAL_LOCAL_LOSS_M
from planner.studies.ledger.account import station_to_follow
from planner.studies.ledger.actuals import followed_station, read_actuals
from planner.text.messages import Message, PumpplanError, first_few, msg


@dataclass(frozen=True)
class FiledStation:
    name: str
    file: str
    station: Station | None = None
    rows: Sequence[dict[str, Any]] = ()
    """Of its ledger."""
    fault: Message | None = None
    """Why the station or its ledger cannot be read."""
    remarks: tuple[Message, ...] = ()
    id: str = ""
    """In the app's folder."""


def district_of(filed: Iterable[FiledStation]) -> District:
    stations, doubtful = list[MeteredStation](), list[DoubtfulRow]()
    for each in filed:
        try:
            stations += _metered(each, doubtful)
        except PumpplanError as error:
            doubtful.append(DoubtfulRow(each.name, each.file, error.messages[0]))
    warnings = []
    if names := [each.name for each in stations if each.water_from_hours]:
        warnings.append(
            msg(
                "district.from_hours",
                "With no flow meter, the water comes from hours and duty points, so these efficiencies are estimated: "
                "{names}.",
                names=first_few(names, 6),
            )
        )
    return District(tuple(stations), tuple(doubtful), tuple(warnings))


def _metered(filed: FiledStation, doubtful: list[DoubtfulRow]) -> Iterator[MeteredStation]:
    if filed.fault or not filed.station or not filed.rows:
        cause = filed.fault or msg("district.no_ledger", "it has no ledger.")
        doubtful.append(DoubtfulRow(filed.name, filed.file, cause))
        return
    station, before = filed.station, len(doubtful)
    actuals = read_actuals(followed_station(station, filed.rows), filed.rows, _planned(station, filed.rows))
    entries, periods, from_hours = actuals.by_entry().to_dict("records"), dict[str, PumpedPeriod](), False
    for entry in entries:
        first, last, volume, energy = (entry[name] for name in ("from", "to", "volume_m3", "energy_kwh"))
        dates = f"{first:%d.%m.%Y}–{last:%d.%m.%Y}"
        if math.isnan(volume + energy):
            cause = msg("district.half", "the water and the energy are not both recorded.")
            doubtful.append(DoubtfulRow(filed.name, filed.file, cause, period=dates))
        elif volume or energy:
            days, middle = (last - first).days + 1, first + (last - first) / 2
            month = middle.month if days <= 31 else None
            periods[dates] = PumpedPeriod(
                float(entry["geometric_head_m"]), float(volume), float(energy), month, middle.year, days
            )
            from_hours |= bool(entry["water_from_hours"])
    losses = _pipe_losses(station, list(periods.values()))
    for dates, why in zip(
        list(periods), screened(list(periods.values()), losses or USUAL_LOCAL_LOSS_M), strict=True
    ):
        if why:
            doubtful.append(DoubtfulRow(filed.name, filed.file, why, period=dates))
            del periods[dates]
    if periods:
        yield MeteredStation(
            filed.name,
            by_month(periods.values()),
            pumps=tuple(_group(pump) for pump in station.pumps if pump.count),
            losses_m=losses,
            rows_apart=len(doubtful) - before,
            remarks=tuple(each.at(filed.name) for each in (*filed.remarks, *actuals.questions[:3])),
            described=station,
            id=filed.id,
            water_from_hours=from_hours,
        )
    elif len(doubtful) == before:
        doubtful.append(DoubtfulRow(filed.name, filed.file, (*actuals.questions, IDLE)[0]))


def _planned(station: Station, rows: Sequence[dict[str, Any]]) -> Operation | None:
    """Hours give water at the plan's speeds and blade angles. No other ledger needs a plan."""
    has_hours = any(name.startswith("hours") for row in rows for name in row)
    if not (has_hours and any(pump.regulated for pump in station.pumps)):
        return None
    return plan_within_limits(station_to_follow(station, rows)).order.operation


def _group(pump: Pump) -> PumpGroup:
    """Its best point stands for the rated one."""
    flow, trace = best_flow(pump), unit_curve(pump).trace()
    head = float(np.interp(flow, trace.flow, trace.head))
    return PumpGroup(
        pump.name, pump.count, flow, head, pump_kind(pump), pump.motor_kw, pump.regulated, pump.trim < 1
    )


def _pipe_losses(station: Station, periods: Sequence[PumpedPeriod]) -> float | None:
    """In its own pipes, with as many units at their best flow as each period needs. None where it has no pipes."""
    pumps, volumes = (
        [pump for pump in station.pumps if pump.count],
        np.array([each.volume_m3 for each in periods]),
    )
    if not (pumps and volumes.any()):
        return None
    flows = volumes / (np.array([each.days for each in periods]) * SECONDS_A_DAY)
    capacities = [pump.count * best_flow(pump) for pump in pumps]
    losses = []
    for pump in pumps:
        units = np.clip(flows / best_flow(pump), 1, sum(capacities) / best_flow(pump))
        heads = [system_head(station, pump, each, np.array([each * best_flow(pump)]), 0)[0] for each in units]
        losses.append(np.average(heads, weights=volumes))
    return float(np.average(losses, weights=capacities)) or None
