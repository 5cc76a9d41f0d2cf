"""Each period's operating conditions, as arrays: its demand, its levels, its units in service and its supply."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.outages import OutageCalendar, installed_units
from planner.station.station import Station
from planner.supply.costing import SeasonSupply
from planner.supply.prices import season_supply


@dataclass(frozen=True)
class Conditions:
    days: Array
    demand: Array
    lift: Array
    lower_level: Array
    working: Ints
    """Working units in service: a row for each period, a column for each pump type."""
    available: Ints
    """The same with the standby units."""
    supply: SeasonSupply

    def __len__(self) -> int:
        return len(self.days)

    def standby_in(self, period: Ints, units: Ints) -> Ints:
        """How many standby units each mode needs."""
        return np.asarray(np.maximum(units - self.working[period], 0).sum(axis=1))


def season_conditions(station: Station) -> Conditions:
    season, (pump, _, standby) = station.needs_season(), installed_units(station)
    serving = np.ones((len(season.periods), len(pump)), dtype=bool)
    if station.outages:
        serving, _taken = OutageCalendar.by_period(station).in_service()
    of_type = np.eye(len(station.pumps), dtype=np.int64)[pump]
    working, available = (serving & ~standby) @ of_type, serving @ of_type
    days, demand, lift, lower = map(season.column, ("days", "flow_m3s", "lift_m", "lower_level_m"))
    return Conditions(days, demand, np.nan_to_num(lift), lower, working, available, season_supply(station))
