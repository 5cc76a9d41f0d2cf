"""What the reader of an NPSH check must be told. `rows` are one pump type's in `CavitationCheck.periods`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.documents.amounts import rounded_down
from planner.formulas.rounding import significant
from planner.hydraulics.cavitation import site_npsh
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.explain import places
from planner.hydraulics.pipes import suction_resistance
from planner.hydraulics.pump_kind import is_axial
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.text.messages import Message, assumed, label, msg, urgent

_NEAR = 1.05
"""A flow within this factor of the last one with a given NPSH counts as that flow."""


def gives_npsh(pump: Pump) -> bool:
    points = pump.curve.points if pump.curve else (pump.rated,) if pump.rated else ()
    return any(point.npsh_m is not None for point in points)


def _periods(rows: pd.DataFrame) -> str:
    return places(rows["period"].tolist())


def lacking_npsh(station: Station, pump: Pump, rows: pd.DataFrame) -> Iterator[Message]:
    """With the axis where it is given: in the planned modes, and in those that the plan only passes through."""
    if len(lacking := rows[rows["planned_spare_m"] < 0]):
        yield urgent(
            "npsh.lacking",
            "Pump {pump} lacks up to {depth:.2f} m of NPSH, margin included. The plan avoids those duties.",
            pump=pump.name,
            depth=-rounded_down(lacking["planned_spare_m"].min(), 2),
        ).at(_periods(lacking))
    if len(lacking := rows[(rows["spare_m"] < 0) & ~rows["planned"]]):
        axis = rounded_down(rows["highest_axis_m"].min(), 2)
        cure = label("Lower its axis to {axis:.2f} m.", axis=axis)
        if not is_axial(pump) and (flow := _safe_flow(station, pump, lacking)):
            cure = label(
                "Lower its axis to {axis:.2f} m, or hold each unit under {flow:.3g} m³/s with its discharge valve.",
                axis=axis,
                flow=flow,
            )
        yield urgent(
            "npsh.start",
            "At a start or after a trip, when fewer units run, pump {pump} lacks up to {depth:.2f} m of NPSH, "
            "margin included, and risks cavitation. {cure}",
            pump=pump.name,
            depth=-rounded_down(lacking["spare_m"].min(), 2),
            cure=cure,
        ).at(_periods(lacking))


def _safe_flow(station: Station, pump: Pump, rows: pd.DataFrame) -> float:
    """The greatest flow that keeps the margin in all these rows. 0 where it lies below the preferred range."""
    flows = []
    for speed, blade, level, flow in rows[
        ["speed", "blade_angle_deg", "lower_level_m", "flow_m3s"]
    ].to_numpy():
        unit = unit_curve(pump).trace(speed, blade, points=501)
        spare = site_npsh(station, pump, unit.flow, np.array(level)) - unit.npsh - station.site.npsh_margin_m
        sound = (spare >= 0) & (unit.flow < flow) & (unit.best_ratio >= pump.preferred_range[0])
        flows.append(unit.flow[sound].max(initial=0))
    return significant(float(min(flows)), 3, "down")


def beyond_given_npsh(pump: Pump, rows: pd.DataFrame) -> Iterator[Message]:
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
            "Pump {pump} gives up to {flow:.3g} m³/s, beyond the last flow for which its NPSH is given. It needs "
            "more there, so the allowed axis is too high. Get the maker's NPSH for that flow.",
            pump=pump.name,
            flow=beyond["flow_m3s"].max(),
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
