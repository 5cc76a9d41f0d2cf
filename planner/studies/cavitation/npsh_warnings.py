"""What the reader of an NPSH check must be told. `rows` are one pump type's in `CavitationCheck.periods`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.documents.amounts import rounded_down
from planner.hydraulics.explain import places
from planner.hydraulics.levels import WorkingLevels
from planner.hydraulics.pipes import suction_resistance
from planner.hydraulics.priming import (
    HOW_TO_PRIME,
    axis_warnings,
    lowest_water,
    submergence,
    submergence_assumed,
    submergence_rule,
)
from planner.hydraulics.pump_kind import kind_assumed
from planner.operation.season.dispatch import Operation
from planner.operation.season.start_cases import StartCases
from planner.operation.season.suction_warnings import NO_LACK_M, lone_unit_warnings
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.text.messages import Message, assumed, msg, urgent

_NEAR = 1.05
"""A flow within this factor of the last one with a given NPSH counts as that flow."""


def gives_npsh(pump: Pump) -> bool:
    points = pump.curve.points if pump.curve else (pump.rated,) if pump.rated else ()
    return any(point.npsh_m is not None for point in points)


def _periods(rows: pd.DataFrame) -> str:
    return places(rows["period"].tolist())


def lacking_npsh(station: Station, plan: Operation, index: int, rows: pd.DataFrame) -> Iterator[Message]:
    """With the axis where it is given: in the duties that the plan avoids, and then in the plan's own words."""
    of_plan = list(lone_unit_warnings(station, StartCases.within(station, [plan]), index))
    told = rows["period_index"].isin([period for _warning, periods in of_plan for period in periods])
    spare = rows["spare_m"].where(~told, rows["planned_spare_m"])
    if (lacking := spare < -NO_LACK_M).any():
        yield urgent(
            "npsh.lacking",
            "Pump {pump} lacks up to {depth:.2f} m of NPSH, margin included. The plan avoids those duties.",
            pump=station.pumps[index].name,
            depth=-rounded_down(spare.min(), 2),
        ).at(_periods(rows[lacking]))
    yield from (warning for warning, _where in of_plan)


def filling_warnings(station: Station, index: int, allowed_lift: float) -> Iterator[Message]:
    """`allowed_lift` is the advised axis over the lowest water, for a pump whose own axis is not given."""
    pump = station.pumps[index]
    if pump.axis_level_m is not None and not np.isnan(lowest_water(station)):
        yield from axis_warnings(WorkingLevels.of_season(station), pump)
    elif submergence(pump) is not None:
        yield submergence_rule(pump)
    elif allowed_lift > 0:
        yield msg(
            "axis.priming",
            "At its highest axis pump {pump} stands above the water, so it must be primed before each start: {how}. "
            "With its whole casing under the lowest water it fills by itself.",
            pump=pump.name,
            how=HOW_TO_PRIME,
        )
    yield from submergence_assumed(station, index)
    yield from (warning.under("pumps", index) for warning in kind_assumed(pump))


def beyond_given_npsh(station: Station, pump: Pump, rows: pd.DataFrame) -> Iterator[Message]:
    """The last NPSH given stands for all greater flows, though the true one rises steeply there."""
    if pump.curve:
        curves = pump.curve.by_angle().values()
        ends = [
            max((p.flow_m3s for p in points if p.npsh_m is not None), default=np.nan) for points in curves
        ]
    else:
        ends = [pump.rated.flow_m3s if pump.rated else np.nan]
    given = np.interp(rows["blade_angle_deg"], pump.blade_angles, ends) * rows["speed"] * pump.trim
    if len(beyond := rows[rows["flow_m3s"] > _NEAR * given]):
        yield msg(
            "npsh.beyond",
            "Pump {pump} gives up to {flow}, beyond the last flow for which its NPSH is given. It needs "
            "more there, so the allowed axis is too high. Get the maker's NPSH for that flow.",
            pump=pump.name,
            flow=station.display.of_pump.words(beyond["flow_m3s"].max(), 3),
        ).at(_periods(beyond))


def unplanned_periods(pump: Pump, alone: pd.DataFrame) -> Iterator[Message]:
    """`alone` is one unit in the periods whose plan does without its type."""
    if len(rows := alone[alone["spare_m"] < 0]):
        yield msg(
            "npsh.unplanned",
            "The plan does not run pump {pump} then. To stand in for another unit, alone and at full speed, it would "
            "need an axis as low as {axis:.2f} m.",
            pump=pump.name,
            axis=rounded_down(rows["highest_axis_m"].min(), 2),
        ).at(_periods(rows))


def input_gaps(station: Station) -> Iterator[Message]:
    """Each input that is lacking or assumed, under its key."""
    for index, pump in enumerate(station.pumps):
        if not gives_npsh(pump):
            warning = msg(
                "npsh.unknown", "give the NPSH that the pump requires. Without it, nothing is checked."
            )
            yield warning.under("pumps", index, "rated" if pump.rated else "curve", "npsh_m")
            continue
        if pump.rated:
            yield assumed(
                "npsh.level",
                "Pump {pump}: one NPSH is taken for all flows. It is greater at high flow.",
                pump=pump.name,
            )
        if pump.axis_level_m is None:
            warning = msg(
                "npsh.no_axis", "give the level of the pump's axis, and the plan will avoid cavitation."
            )
            yield warning.under("pumps", index, "axis_level_m")
        if not suction_resistance(station, pump):
            warning = msg(
                "npsh.no_suction", "no suction losses are given, so the allowed axis is too high by them."
            )
            yield warning.under("pumps", index, "suction_k")
    if not any(map(gives_npsh, station.pumps)):
        return
    no_levels = any(each.flow_m3s and each.lower_level_m is None for each in station.needs_season().periods)
    if no_levels:
        warning = msg(
            "npsh.no_level", "give the lower water level of every period, to check the pump's axis."
        )
        yield warning.under("season")
    if station.site.altitude_m is None:
        if no_levels:
            warning = msg("npsh.no_altitude", "give the height above the sea, which sets the air pressure.")
        else:
            warning = assumed(
                "npsh.altitude", "is left out, so the lower level is taken as the height above the sea."
            )
        yield warning.under("site", "altitude_m")
