"""What each period asks of the station, as arrays."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.station.station import Station
from planner.supply.costing import BillingMonths, billing_months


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
    months: BillingMonths

    def __len__(self) -> int:
        return len(self.days)

    def standby_in(self, period: Ints, units: Ints) -> Ints:
        """How many standby units each mode needs."""
        return np.asarray(np.maximum(units - self.working[period], 0).sum(axis=1))


def season_conditions(station: Station) -> Conditions:
    season, pumps = station.needs_season(), station.needs_pumps()
    working, available = (np.zeros((len(season.periods), len(pumps)), dtype=np.int64) for _ in range(2))
    for index, pump in enumerate(pumps):
        named = np.zeros((len(season.periods), pump.installed), dtype=bool)
        unnamed = np.zeros(len(season.periods), dtype=np.int64)
        for outage in (outage for outage in station.outages if outage.pump == pump.name):
            touched = np.array(outage.touches(season, station.year))
            if outage.unit is None:
                unnamed += touched * outage.units
            else:
                named[:, outage.unit - 1] |= touched
        working[:, index] = np.maximum(pump.count - named[:, : pump.count].sum(axis=1) - unnamed, 0)
        available[:, index] = np.maximum(pump.installed - named.sum(axis=1) - unnamed, 0)
    days, demand, lift, lower = map(season.column, ("days", "flow_m3s", "lift_m", "lower_level_m"))
    return Conditions(
        days, demand, np.nan_to_num(lift), lower, working, available, billing_months(season, station.year)
    )
