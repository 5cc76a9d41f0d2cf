"""The storage as an EPANET tank.

EPANET shuts a tank that touches one of its limits, and a schedule may run right up to them. So the tank has a
little room beyond both.
"""

from typing import Literal

import numpy as np

from planner.exchange.epanet.inp import InputFile, bore, elapsed_time
from planner.exchange.epanet.timeline import Timeline
from planner.formulas.arrays import Array
from planner.formulas.pipe_flow import circle_diameter
from planner.operation.hourly import Schedule
from planner.station.storage import Storage

BUFFER_DEPTH = 2.0
"""m. A canal buffer has no depth of its own."""
_ROOM = 0.001
"""As a share of the storage's range."""
_PLACE = (400, 60)


def _volumes(schedule: Schedule, times: Timeline, floor: float) -> tuple[Array, float]:
    """The first, least and greatest volume; and a sump, for a schedule that draws the storage down to its floor."""
    room, (lowest, highest) = _ROOM * (schedule.max_m3 - schedule.min_m3), times.volume_range
    sump = max(floor - lowest, 0) + room if lowest < floor + room else 0.0
    least = max(min(schedule.min_m3, lowest) - room, floor - sump)
    return np.array([schedule.initial_m3, least, max(schedule.max_m3, highest) + room]), sump


def add_tank(
    file: InputFile, storage: Storage, schedule: Schedule, times: Timeline, datum: float = 0
) -> None:
    """For a storage that sets the upper level. Heads count from `datum`."""
    rows = np.sort(storage.levels.volume_m3) if storage.levels else np.array([0, storage.max_m3])
    levels = storage.level_at(rows)
    volumes, sump = _volumes(schedule, times, rows[0])
    levels[0] -= sump * (levels[1] - levels[0]) / (rows[1] - rows[0])
    rows[0] -= sump
    if volumes[2] >= rows[-1]:
        rows[-1] = 2 * volumes[2] - storage.max_m3
        levels[-1] = storage.level_at(rows[-1])
    depths = np.interp(volumes, rows, levels - levels[0])
    curve = (
        [file.curve("VOLUME", levels - levels[0], rows + sump, "VOLUME: The storage")]
        if storage.levels
        else []
    )
    area = (volumes[2] - volumes[1]) / (depths[2] - depths[1])
    file.node("TANKS", "TANK", _PLACE, levels[0] - datum, *depths, circle_diameter(area), 0, *curve)


def add_buffer(file: InputFile, schedule: Schedule, times: Timeline, upper: Array, ground: float) -> None:
    """The water falls over a valve that holds the upper level, so the tank below it only counts the volume."""
    area, (volumes, sump) = schedule.max_m3 / BUFFER_DEPTH, _volumes(schedule, times, 0)
    remark = "It counts the stored volume, and does not set the upper level"
    file.node(
        "TANKS", "TANK", _PLACE, ground + 1, *(volumes + sump) / area, circle_diameter(area), 0, remark=remark
    )
    file.node("JUNCTIONS", "OUTLET", (300, 0), ground, 0)
    nodes, diameter = (file.own("OUTLET"), file.own("DEMAND")), 1000 * bore(schedule.steps["flow_m3s"].max())
    add_held_level(file, "UPPER", nodes, diameter, upper, ground, times)


def add_held_level(
    file: InputFile,
    side: Literal["LOWER", "UPPER"],
    nodes: tuple[str, str],
    diameter: float,
    levels: Array,
    ground: float,
    times: Timeline,
) -> None:
    """A valve that holds a level, with a control for each step in which that changes."""
    valve, kind = file.own(side), "PSV" if side == "UPPER" else "PRV"
    file.add(
        "VALVES",
        valve,
        *nodes,
        diameter,
        kind,
        levels[0] - ground,
        0,
        remark=f"It holds the {side.lower()} level",
    )
    for step in (np.flatnonzero(np.diff(levels)) + 1).tolist():
        cells = ("LINK", valve, levels[step] - ground, "AT TIME", elapsed_time(step * times.seconds / 60))
        file.add("CONTROLS", *cells, remark=f"{side.capitalize()} level {levels[step]:g} m")
