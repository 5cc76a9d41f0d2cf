"""The head wear to plan with: a unit differs from its type only as far as that lasts from day to day.

A unit that was clogged on two days of a short log is not a worn unit. This is the usual random-effects estimate:
the weight of a unit's own figure is τ²/(τ² + σ²/days), τ the spread between units and σ that between a unit's days.
A long or a steady log leaves every unit its own figure.
"""

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Ints
from planner.station.station import Station
from planner.studies.audit.fit import LEAST_ROWS, Ties, modelled
from planner.studies.audit.response import response, wear_of
from planner.studies.audit.spells import Spells


def lasting_head_wear(station: Station, spells: Spells, tied: Ties, day: Ints) -> Array:
    """`station` is the fitted one, and `day` is the day of each row of the log."""
    wear, daily = wear_of(station, "head_wear"), _daily_departures(station, spells, day)
    days = daily.groupby("unit").size().reindex(range(len(wear))).fillna(1).to_numpy()
    apart = daily["wear"] - daily.groupby("unit")["wear"].transform("mean")
    if (freedom := len(daily) - daily["unit"].nunique()) < 2:
        return wear
    doubt = float((apart**2).sum()) / freedom / days
    names, hours = np.array(station.pump_names), spells.hours @ spells.running
    kin = [like for name in dict.fromkeys(names) if (like := tied.own & (names == name)).sum() > 1]
    if not kin:
        return wear
    spread = np.average(
        [wear[like].var(ddof=1) - doubt[like].mean() for like in kin], weights=[k.sum() - 1 for k in kin]
    )
    weight = max(spread, 0) / np.maximum(max(spread, 0) + doubt, 1e-300)
    lasting = wear.copy()
    for like in kin:
        usual = np.average(wear[like], weights=hours[like])
        lasting[like] = usual + weight[like] * (wear[like] - usual)
    for unit in np.flatnonzero(~tied.own):
        if (like := tied.own & (names == names[unit])).sum() > 1:
            lasting[unit] = lasting[like].mean()
    return lasting


def _daily_departures(station: Station, spells: Spells, day: Ints) -> pd.DataFrame:
    """By how much each unit's head wear on each day differs from that of the whole log."""
    meters, flow = spells.flow, modelled(station, spells)[0]
    own = np.flatnonzero(meters.meter < len(station.pumps))
    slope = meters.read(response(station, spells, flow, "main_k").by_wear)[own, meters.meter[own]]
    error = (meters.reading - meters.read(flow))[own]
    rows = pd.DataFrame(
        {"unit": meters.meter[own], "day": day[meters.row[own]], "error": error, "slope": slope}
    )
    sums = rows.assign(rows=1).groupby(["unit", "day"], as_index=False).sum()
    sums["wear"] = sums["error"] / sums["slope"]
    return sums[sums["rows"] >= LEAST_ROWS]
