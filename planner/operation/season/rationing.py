"""A plan within limits of water and energy: what each period gives up, so that the order keeps them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from planner.formulas.arrays import Array, Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.sharing import shares_kept
from planner.operation.budget import Budget
from planner.operation.season.planning import Cut, Planning, plan_order
from planner.station.season import Season
from planner.station.station import Station

_NEAR = 0.001
"""A plan that leaves no more than this share of a limit unused is final."""
_TRIES = 5
"""To come that near. After them, the first plan within the limits is final."""
_TIE = 1 + 1e-9


@dataclass(frozen=True)
class _Allowance:
    """Water, then energy. Where no limit is given, it is infinite."""

    season: Array
    periods: Array
    """A row for each of the two, and a column for each period."""

    @classmethod
    def of(cls, station: Station) -> Self:
        season, limits = station.needs_season(), station.limits
        given = np.array([limits.water_m3, limits.energy_kwh], dtype=float)
        own = np.array([season.column("water_limit_m3"), season.column("energy_limit_kwh")])
        return cls(*(np.where(np.isnan(each), np.inf, each) for each in (given, own)))

    def passed_by(self, used: Array) -> tuple[Flags, Flags]:
        return used.sum(axis=1) > self.season * _TIE, used > self.periods * _TIE


def plan_within_limits(station: Station, budget: Budget | None = None) -> Planning:
    """The order rounds water up, and kWh per m³ change with the flow. So each cut is planned, and then corrected."""
    if not station.has_limits:
        return plan_order(station, budget)
    free, allowance = station.without_limits(), _Allowance.of(station)
    planning, season = plan_order(free, budget), free.needs_season()
    unlimited = _used(planning)
    if not any(passed.any() for passed in allowance.passed_by(unlimited)):
        return planning
    need = season.column("flow_m3s") * season.column("days") * SECONDS_A_DAY
    priorities = np.nan_to_num(station.needs_season().column("priority"), nan=1)
    aims, margins, tries = need, _Allowance(np.zeros(2), np.zeros(unlimited.shape)), 0
    used, best = unlimited, None
    # A period that gets only what the station can give is not cut further until its share falls below that.
    most = np.where(unlimited[0] < need / _TIE, unlimited[0], np.inf)
    while True:
        tries += 1
        tightened = _Allowance(
            allowance.season * (1 - margins.season), allowance.periods * (1 - margins.periods)
        )
        aims = _next_aims(need, priorities, most, aims, used, unlimited, tightened)
        planning = plan_order(free.changed(season=_asking(season, aims, need)), budget)
        used = _used(planning)
        in_all, in_periods = allowance.passed_by(used)
        if not (in_all.any() or in_periods.any()):
            if best is None or used[0].sum() > _used(best)[0].sum():
                best = planning
            if _is_tight(used, allowance, aims < need):
                break
        if best is not None and tries >= _TRIES:
            break
        # The margins double until the limit is kept. At the last, they leave nothing to pump.
        margins = _Allowance(
            *(
                np.where(passed, np.maximum(2 * margin, _NEAR / 4), margin).clip(max=1 - 1e-12)
                for passed, margin in ((in_all, margins.season), (in_periods, margins.periods))
            )
        )
    return replace(best, cut=Cut(need, unlimited[0], unlimited[1]))


def _used(planning: Planning) -> Array:
    accounts = planning.order.operation.accounts
    return np.array([accounts.delivered_m3, accounts.energy_kwh])


def _next_aims(
    need: Array,
    priorities: Array,
    most: Array,
    aims: Array,
    used: Array,
    unlimited: Array,
    limits: _Allowance,
) -> Array:
    """Each period's water, were its rounding and its kWh per m³ to stay as in the plan for `aims`."""
    known = np.where(used[0] > 0, used, unlimited)
    per_m3 = np.divide(known, known[0], out=np.ones(known.shape), where=known[0] > 0)
    rounding = np.maximum(used[0] - aims, 0)
    own = (limits.periods / np.maximum(per_m3, 1e-300)).min(axis=0)
    ceiling = np.where(own < most, np.maximum(own - rounding, 0), np.inf)

    def aimed(severity: float) -> Array:
        return np.asarray(np.minimum(need * shares_kept(severity, priorities), ceiling))

    def fits(severity: float) -> bool:
        water = aimed(severity)
        return bool((per_m3 @ np.minimum(water + rounding * (water > 0), most) <= limits.season).all())

    mild, severe = 0.0, 0.0 if fits(0) else 1.0
    while severe - mild > 1e-12:
        middle = (mild + severe) / 2
        mild, severe = (mild, middle) if fits(middle) else (middle, severe)
    found = aimed(severe)
    return np.where(found >= most, need, np.where(found < 1e-6 * need, 0, found))


def _asking(season: Season, aims: Array, need: Array) -> Season:
    periods = [
        period.changed(flow_m3s=period.flow_m3s * aim / whole) if aim < whole else period
        for period, aim, whole in zip(season.periods, aims.tolist(), need.tolist(), strict=True)
    ]
    return season.changed(periods=periods)


def _is_tight(used: Array, allowance: _Allowance, is_cut: Flags) -> bool:
    """Whether every cut has a limit that leaves it no room."""
    in_all = (used.sum(axis=1) >= allowance.season * (1 - _NEAR)).any()
    return bool(in_all or (used >= allowance.periods * (1 - _NEAR))[:, is_cut].any(axis=0).all())
