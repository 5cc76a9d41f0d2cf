"""The norm: the energy that the plan needs for the water really pumped, at the levels really seen."""

from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import lifting_kwh
from planner.operation.season.conditions import season_conditions
from planner.operation.season.dispatch import operate
from planner.station.season import Period, Season
from planner.station.station import Station
from planner.studies.ledger.actuals import Actuals
from planner.studies.ledger.days import DayAxis
from planner.studies.ledger.table import ROUGH_EFFICIENCY


def norms(station: Station, actuals: Actuals, planned_m3: Array, planned_kwh: Array) -> tuple[Array, Array]:
    """Each day's energy for its actual water: at the planned levels, and at those seen. NaN with no water known.

    The least-cost dispatch is scaled by what laying it on the clock adds in that period. So the plan's own water, at
    its own levels, has exactly the plan's energy for its norm.
    """
    axis, volume = actuals.axis, np.nan_to_num(actuals.volume)
    lift, lower = np.nan_to_num(axis.planned("lift_m")), axis.planned("lower_level_m")
    gained = lifting_kwh(planned_m3, lift).sum()
    efficiency = gained / planned_kwh.sum() if gained > 0 else ROUGH_EFFICIENCY

    def needed(water: Array, lift: Array, lower: Array) -> Array:
        per_m3 = _dispatched(station, axis, water, lift, lower)
        return np.where(np.isnan(per_m3), lifting_kwh(water, lift) / efficiency, per_m3 * water)

    ideal = np.bincount(axis.period + 1, needed(planned_m3, lift, lower))[axis.period + 1]
    ordered = np.bincount(axis.period + 1, planned_kwh)[axis.period + 1]
    scale = np.divide(ordered, ideal, out=np.ones(len(axis)), where=ideal > 0)
    scale[np.isnan(actuals.volume)] = np.nan
    # Days with no entry keep the plan's water, since they share a month's peak with the others.
    volume = np.where(np.isnan(actuals.volume), planned_m3, volume)
    at_planned = needed(volume, lift, lower)
    at_seen = needed(volume, actuals.lift, actuals.lower) if actuals.levelled.any() else at_planned
    return scale * at_planned, scale * at_seen


def _dispatched(station: Station, axis: DayAxis, volume: Array, lift: Array, lower: Array) -> Array:
    """kWh for a m³ on each day. Water beyond the station's reach takes as much as the rest. NaN with none."""
    figures = np.column_stack([axis.period, volume, lift, np.nan_to_num(lower)])
    changes = ~np.isclose(figures[1:], figures[:-1], rtol=1e-9).all(axis=1)
    edges, names = [0, *(np.flatnonzero(changes) + 1).tolist(), len(axis)], [*axis.season.season.names, "—"]

    def period(start: int, stop: int) -> Period:
        first, levels = (
            axis.day(start),
            {"lower_level_m": lower[start], "upper_level_m": lower[start] + lift[start]},
        )
        return Period.model_construct(
            name=names[axis.period[start]],
            days=stop - start,
            flow_m3s=volume[start] / SECONDS_A_DAY,
            geometric_head_m=lift[start],
            year=first.year,
            month=first.month,
            day=first.day,
            **(levels if np.isfinite(lower[start]) else {}),
        )

    season = Season.model_construct(periods=tuple(period(*pair) for pair in pairwise(edges)))
    rules = station.plan.model_copy(update={"accept_shortfall": 0})
    varied = station.model_copy(update={"season": season, "plan": rules})
    accounts = operate(varied, season_conditions(varied)).accounts
    delivered = np.where(accounts.delivered_m3 > 0, accounts.delivered_m3, np.nan)
    return np.repeat(accounts.energy_kwh / delivered, np.diff(edges))
