"""The station file that an audit leaves: the fitted wear, with a pump block for each group of like units."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array
from planner.limits import MAX_PUMP_TYPES
from planner.station.outages import Outage
from planner.station.pumps import Pump
from planner.station.scenarios import PUMP_KEYS
from planner.station.station import Station
from planner.studies.audit.resistance import PipeFinding

ALIKE = 0.01
"""Units whose wear differs by less than this share a block."""
_MOST_MIXES = 1024
_MOST_REGULATED_MIXES = 128
"""The planner searches speeds and blade angles for each mix of units, so a station with those affords fewer."""


@dataclass(frozen=True)
class _Unit:
    name: str
    pump: int
    number: int
    """Its place in its type, from 1. The standby units come last."""
    wear: tuple[float, float]


_Group = list[_Unit]


def with_pipe(station: Station, pipe: PipeFinding) -> Station:
    if not pipe.fitted:
        return station
    return station.changed(pipeline=station.pipeline.changed(**{pipe.key: float(f"{pipe.value:.4g}")}))


def with_pipe_losses(station: Station, units: Station) -> Station:
    """With the `main_k` and each type's `branch_k` of these units, which bear their types' names."""
    own = {pump.name: float(f"{pump.branch_k:.4g}") for pump in units.pumps}
    return station.changed(
        pumps=[
            pump.changed(branch_k=max(own.get(pump.name, pump.branch_k), pump.suction_k))
            for pump in station.pumps
        ],
        pipeline=station.pipeline.changed(main_k=float(f"{units.pipeline.main_k:.4g}")),
    )


def worn_alike(station: Station, efficiency_wear: float) -> Station:
    return station.changed(
        pumps=[pump.changed(efficiency_wear=round(efficiency_wear, 4)) for pump in station.pumps]
    )


def worn_by_unit(station: Station, units: pd.DataFrame) -> tuple[Station, dict[str, str], float]:
    """The station, the block of each logged unit, and the most by which a block's wear misses one of its units'.

    `units` has the columns unit, pump, hours, head_wear and efficiency_wear.
    """
    blocks = _grouped(
        station, [[unit] for index in range(len(station.pumps)) for unit in _units(station, index, units)]
    )
    pumps = [_pump(station, block, blocks) for block in blocks]
    named = list(zip(blocks, pumps, strict=True))
    first = {station.pumps[block[0].pump].name: pump.name for block, pump in reversed(named)}
    scenarios = [
        scenario.changed(**{key: first[name] for key in PUMP_KEYS if (name := getattr(scenario, key))})
        for scenario in station.scenarios
    ]
    outages = [part for outage in station.outages for part in _outages(station, outage, named)]
    places = {
        (unit.pump, unit.number): (pump.name, i) for block, pump in named for i, unit in enumerate(block, 1)
    }
    records = [
        record.changed(pump=place[0], unit=place[1])
        for record in station.schedule.units
        if record.pump in first and (place := places.get((station.pump_index(record.pump), record.unit)))
    ]
    schedule = station.schedule.changed(units=records)
    homes = {unit.name: pump.name for block, pump in named for unit in block}
    missed = max(float(np.abs(_wears(block) - _wears(block).mean(axis=0)).max()) for block in blocks)
    return (
        station.changed(pumps=pumps, outages=outages, scenarios=scenarios, schedule=schedule),
        homes,
        missed,
    )


def _units(station: Station, index: int, units: pd.DataFrame) -> list[_Unit]:
    """A type's units. One that the log numbers keeps its number, and one that it lacks has the type's mean wear."""
    pump = station.pumps[index]
    own = units[units["pump"] == pump.name]
    if len(own) > pump.installed:
        own = own[own["hours"] != 0]
    wears = dict(zip(own["unit"], zip(own["head_wear"], own["efficiency_wear"], strict=True), strict=True))
    usual = np.mean(list(wears.values()) or [(pump.head_wear, pump.efficiency_wear)], axis=0)
    numbers = range(1, max(pump.installed, len(own)) + 1)
    names: dict[int, str] = {}
    for name in wears:
        if (found := re.fullmatch(r"\D*([0-9]{1,3})", name)) and int(found[1]) in numbers:
            names.setdefault(int(found[1]), name)
    free = [number for number in numbers if number not in names]
    names |= dict(zip(free, [name for name in wears if name not in names.values()], strict=False))
    return [
        _Unit(name := names.get(number, f"#{number}"), index, number, wears.get(name, tuple(usual)))
        for number in numbers
    ]


def _wears(block: _Group) -> Array:
    return np.array([unit.wear for unit in block])


def _grouped(station: Station, blocks: list[_Group]) -> list[_Group]:
    """Join the nearest blocks of a type while they are alike, or too many to plan with."""
    regulated = any(pump.regulated for pump in station.pumps)
    most = _MOST_REGULATED_MIXES if regulated else _MOST_MIXES
    blocks.sort(key=lambda block: (block[0].pump, sum(block[0].wear)))
    while pairs := [
        (float(np.ptp(_wears(one + other), axis=0).max()), i, j)
        for i, one in enumerate(blocks)
        for j, other in enumerate(blocks[i + 1 : i + 9], i + 1)
        if one[0].pump == other[0].pump
    ]:
        spread, i, j = min(pairs)
        few = len(blocks) <= MAX_PUMP_TYPES and math.prod(len(block) + 1 for block in blocks) <= most
        if spread >= ALIKE and few:
            break
        blocks[i] += blocks.pop(j)
    ordered = [sorted(block, key=lambda unit: unit.number) for block in blocks]
    return sorted(ordered, key=lambda block: (block[0].pump, block[0].number))


def _pump(station: Station, block: _Group, blocks: list[_Group]) -> Pump:
    pump = station.pumps[block[0].pump]
    name = pump.name
    if sum(other[0].pump == block[0].pump for other in blocks) > 1:
        stem = re.sub(r" \([^()]*\)$", "", name)[:80]
        name = f"{stem} ({', '.join(unit.name for unit in block)[:110]})"
        if len(block) == 1 and block[0].name.startswith(stem) and block[0].name not in station.pump_names:
            name = block[0].name[:200]
        elif name in station.pump_names:
            name = f"{pump.name[:80]} ({block[0].name[:110]})"
    working = sum(unit.number <= pump.count for unit in block)
    head, efficiency = _wears(block).mean(axis=0).round(4).tolist()
    return pump.changed(
        name=name, count=working, standby=len(block) - working, head_wear=head, efficiency_wear=efficiency
    )


def _outages(station: Station, outage: Outage, named: list[tuple[_Group, Pump]]) -> Iterator[Outage]:
    """The same outage in the new blocks. One that names no unit takes the type's first units."""
    index = station.pump_index(outage.pump)
    for block, pump in named:
        numbers = [unit.number for unit in block if unit.pump == index]
        if outage.unit in numbers:
            yield outage.changed(pump=pump.name, unit=numbers.index(outage.unit) + 1)
        elif outage.unit is None and (count := sum(number <= outage.units for number in numbers)):
            yield outage.changed(pump=pump.name, units=count)
