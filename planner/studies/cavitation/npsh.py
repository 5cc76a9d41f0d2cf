"""NPSH in each period, the highest allowed pump axis, and what the lack of margin costs.

The planner avoids a mode that would cavitate or overload its motor, so its own plan always looks sound.
The duties judged here are those of the plan that the station would follow without those two limits.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from planner.formulas import water
from planner.formulas.heads import allowed_suction_lift, npsh_available
from planner.hydraulics.cavitation import atmosphere_at
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.explain import assumptions, places
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import suction_resistance
from planner.operation.season.dispatch import Operation
from planner.operation.season.trial import planned
from planner.station.pumps import Pump
from planner.station.station import Station
from planner.studies.cavitation.motors import Motor, size_motors
from planner.text.messages import Message, assumed, msg, urgent


@dataclass(frozen=True)
class AxisLimit:
    """How high a pump type may stand. A figure that lacks an input is NaN."""

    pump: str
    period: str
    """The worst one."""
    highest_axis_m: float
    suction_lift_m: float
    """The same, above that period's lower level. Below zero, the pump must stand under the water."""
    axis_level_m: float | None


@dataclass(frozen=True, eq=False)
class CavitationCheck:
    periods: pd.DataFrame
    """Each pump type's worst duty in each period in which it runs: period_index, period, pump, flow_m3s,
    lower_level_m, atmosphere_m, suction_loss_m, npsh_available_m, npsh_required_m, spare_m (beyond the margin),
    suction_lift_m, highest_axis_m."""
    settings: tuple[AxisLimit, ...]
    """For the types whose NPSH is known."""
    motors: tuple[Motor, ...]
    water_lost_m3: float
    """What the plan gives up to keep the NPSH margin."""
    warnings: tuple[Message, ...]


def check_cavitation(station: Station) -> CavitationCheck:
    station.needs_season().needs_flow()
    free = _without(station, "axis_level_m", "motor_kw")
    plan = planned(free)
    periods = pd.concat(_worst_duties(station, plan, index) for index in range(len(station.pumps)))
    periods = periods.sort_values("period_index", kind="stable", ignore_index=True)
    motors, doubts = size_motors(station, plan)
    lost, avoided = _cost_of_margin(station, periods)
    warnings = [*avoided, *doubts, *_gaps(station, periods), *station.economics.assumed("motor_reserve")]
    return CavitationCheck(
        periods,
        tuple(_settings(station, periods)),
        tuple(motors),
        lost,
        (*warnings, *station.remarks, *assumptions(station)),
    )


def _without(station: Station, *keys: str) -> Station:
    return station.changed(pumps=[pump.changed(**dict.fromkeys(keys)) for pump in station.needs_pumps()])


def _worst_duties(station: Station, plan: Operation, index: int) -> pd.DataFrame:
    """A type that the plan never runs is judged running alone."""
    season, pump, period, duty = station.needs_season(), station.pumps[index], plan.period, plan.duty
    if not plan.modes.units[:, index].any():
        period = np.flatnonzero(season.column("flow_m3s") > 0)
        duty = solve_duty(station, Modes.named(station, {pump.name: 1}), season.column("lift_m")[period])
    running = ~np.isnan(duty.unit_flow[:, index])
    period, flow, required = (
        period[running],
        duty.unit_flow[running, index],
        duty.npsh_required[running, index],
    )
    lower = season.column("lower_level_m")[period]
    air, loss = atmosphere_at(station, lower), suction_resistance(station, pump)(flow)
    vapour = water.vapour_head(station.site.water_temperature_c)
    axis = np.nan if pump.axis_level_m is None else pump.axis_level_m
    available = npsh_available(air, vapour, lower, axis, loss)
    allowed = allowed_suction_lift(air, vapour, loss, required, station.site.npsh_margin_m)
    duties = pd.DataFrame(
        {
            "period_index": period,
            "period": np.array(season.names)[period],
            "pump": pump.name,
            "flow_m3s": flow,
            "lower_level_m": lower,
            "atmosphere_m": air,
            "suction_loss_m": loss,
            "npsh_available_m": available,
            "npsh_required_m": required,
            "spare_m": available - required - station.site.npsh_margin_m,
            "suction_lift_m": allowed,
            "highest_axis_m": lower + allowed,
        }
    )
    worst_first = np.lexsort((-flow, -(loss + np.nan_to_num(required))))
    return duties.iloc[worst_first].drop_duplicates("period_index")


def worst_period(periods: pd.DataFrame, pump: str) -> "pd.Series[float] | None":
    """The row that sets a pump type's axis."""
    rows = periods[periods["pump"] == pump].dropna(subset="suction_lift_m")
    return rows.sort_values(["highest_axis_m", "suction_lift_m"]).iloc[0] if len(rows) else None


def _settings(station: Station, periods: pd.DataFrame) -> Iterator[AxisLimit]:
    for pump in station.pumps:
        if (row := worst_period(periods, pump.name)) is not None:
            heights = (float(row["highest_axis_m"]), float(row["suction_lift_m"]))
            yield AxisLimit(pump.name, str(row["period"]), *heights, pump.axis_level_m)


def _cost_of_margin(station: Station, periods: pd.DataFrame) -> tuple[float, list[Message]]:
    lacking = periods[periods["spare_m"] < 0]
    if lacking.empty:
        return 0.0, []
    warnings = [
        urgent(
            "npsh.lacking",
            "Pump {pump} lacks up to {depth:.2f} m of NPSH, margin included. The plan avoids those duties.",
            pump=pump,
            depth=-rows["spare_m"].min(),
        ).at(places(rows["period"].tolist()))
        for pump, rows in lacking.groupby("pump", sort=False)
    ]
    kept, ignored = planned(station).accounts, planned(_without(station, "axis_level_m")).accounts
    lost = np.maximum(kept.shortfall_m3 - ignored.shortfall_m3, 0)
    if lost.any():
        names = np.array(station.needs_season().names)[lost > 0].tolist()
        warning = urgent(
            "npsh.water", "Avoiding cavitation costs {volume:,.0f} m³ of water.", volume=lost.sum()
        )
        warnings.append(warning.at(places(names)))
    return float(lost.sum()), warnings


def gives_npsh(pump: Pump) -> bool:
    points = pump.curve.points if pump.curve else (pump.rated,) if pump.rated else ()
    return any(point.npsh_m is not None for point in points)


def _gaps(station: Station, periods: pd.DataFrame) -> Iterator[Message]:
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
    if periods["lower_level_m"].isna().any():
        warning = msg(
            "npsh.no_level", "give the lower water level of every period, to check the pump's axis."
        )
        yield warning.under("season")
    if station.site.altitude_m is None:
        if periods["lower_level_m"].isna().any():
            warning = msg("npsh.no_altitude", "give the height above the sea, which sets the air pressure.")
        else:
            warning = assumed(
                "npsh.altitude", "is left out, so the lower level is taken as the height above the sea."
            )
        yield warning.under("site", "altitude_m")
