"""A station's heads, by the method of Uzbek and Russian irrigation courses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.heads import weighted_mean_head
from planner.formulas.pipe_flow import resistance_k, usual_friction
from planner.station.season import Season
from planner.station.station import LossEstimate, Station
from planner.text.messages import Message


@dataclass(frozen=True, eq=False)
class Heads:
    weighted_mean_m: float
    min_m: float
    max_m: float
    """Over the periods that have a flow."""
    volume_m3: float
    periods: pd.DataFrame
    """period, days, flow_m3s, upper_level_m, lower_level_m, geometric_head_m, qt, qht, volume_m3"""
    warnings: tuple[Message, ...]


@dataclass(frozen=True)
class FirstEstimate:
    """Losses and the system curve H = H0 + K·q², before any pipe is chosen."""

    units: int
    unit_flow_m3s: float
    friction_m_per_km: float
    losses_m: float
    total_min_m: float
    total_mean_m: float
    total_max_m: float
    k: float


def season_heads(season: Season) -> Heads:
    season.needs_flow()
    flow, days, lift = (season.column(name) for name in ("flow_m3s", "days", "lift_m"))
    flowing = flow > 0
    periods = pd.DataFrame(
        {
            "period": season.names,
            "days": days,
            "flow_m3s": flow,
            "upper_level_m": season.column("upper_level_m"),
            "lower_level_m": season.column("lower_level_m"),
            "geometric_head_m": lift,
            "qt": flow * days,
            "qht": np.where(flowing, flow * lift * days, 0),
            "volume_m3": flow * days * SECONDS_A_DAY,
        }
    )
    return Heads(
        weighted_mean_m=weighted_mean_head(flow[flowing], lift[flowing], days[flowing]),
        min_m=float(lift[flowing].min()),
        max_m=float(lift[flowing].max()),
        volume_m3=float(periods["volume_m3"].sum()),
        periods=periods,
        warnings=season.remarks.messages,
    )


def station_heads(station: Station) -> Heads:
    return replace(season_heads(station.needs_season()), warnings=station.season_remarks)


def first_estimate(heads: Heads, units: int, pipe: LossEstimate) -> FirstEstimate:
    """q = Qmax/n; Σh = local + f·L; H = Hg + Σh; K = Σh/q²."""
    greatest = float(heads.periods["flow_m3s"].max())
    friction = usual_friction(greatest) if pipe.friction_m_per_km is None else pipe.friction_m_per_km
    losses = pipe.local_m + friction * pipe.length_m / 1000
    least, mean, most = (lift + losses for lift in (heads.min_m, heads.weighted_mean_m, heads.max_m))
    flow = greatest / units
    return FirstEstimate(units, flow, friction, losses, least, mean, most, resistance_k(losses, flow))


def station_estimate(station: Station, heads: Heads) -> FirstEstimate | None:
    """The first estimate of losses, if the station gives its inputs and has working units."""
    units = station.working_units
    return first_estimate(heads, units, station.loss_estimate) if station.loss_estimate and units else None
