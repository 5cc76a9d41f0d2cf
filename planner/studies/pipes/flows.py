"""The flows at which a station's pipes are checked."""

from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array
from planner.hydraulics.explain import assumptions, places
from planner.hydraulics.pump_kind import best_flow
from planner.limits import LARGEST
from planner.operation.season.trial import ideal_operation
from planner.station.station import Station
from planner.text.messages import InputError, Message, msg


@dataclass(frozen=True, eq=False)
class PipeFlows:
    """A row for each way in which the pipes are loaded."""

    period: list[str]
    lift: Array
    lower_level: Array
    flow: Array
    unit_flow: Array
    """A column for each pump type: NaN where it does not run."""
    warnings: tuple[Message, ...]


def planned_flows(station: Station) -> PipeFlows:
    """Every running mode of the season's plan. Where nothing can run, the demand stands in."""
    if station.season is None:
        raise InputError(msg("pipes.flow", "this needs a season table, or a flow to try.").under("season"))
    season = station.season
    season.needs_flow()
    demand, lift, lower = map(season.column, ("flow_m3s", "lift_m", "lower_level_m"))
    period, flow, unit_flow = np.arange(0), np.zeros(0), np.zeros((0, len(station.pumps)))
    warnings = list(station.remarks)
    if station.pumps:
        operation = ideal_operation(station)
        running = operation.duty.flow > 0
        period, duty = operation.period[running], operation.duty[running]
        flow, unit_flow = duty.flow, duty.unit_flow
        warnings += assumptions(station)
        if len(short := np.flatnonzero(operation.accounts.shortfall_m3)):
            warning = msg(
                "pipes.short",
                "The pumps fall short of the demand. The pipes are shown at the flow that the pumps give, "
                "or at the demand where they give none.",
            )
            warnings.append(warning.at(places([season.names[index] for index in short.tolist()])))
    idle = np.setdiff1d(np.flatnonzero(demand > 0), period)
    period, flow = np.concatenate([period, idle]), np.concatenate([flow, demand[idle]])
    unit_flow = np.concatenate([unit_flow, np.outer(demand[idle], unit_shares(station))])
    order = np.argsort(period, kind="stable")
    period, names = period[order], np.array(season.names)
    return PipeFlows(
        names[period].tolist(), lift[period], lower[period], flow[order], unit_flow[order], tuple(warnings)
    )


def given_flow(station: Station, flow: float, period: str | None) -> PipeFlows:
    """One flow, shared by the working units, at the levels of a period: by default that of greatest demand."""
    if not 1e-9 <= flow < LARGEST:
        raise InputError(msg("pipes.given_flow", "The flow must be above 0, not {flow:g}.", flow=flow))
    name, lift, lower = "", np.nan, np.nan
    if station.season:
        named = [each for each in station.season.periods if each.name == period]
        peak = max(named or station.season.periods, key=lambda each: each.flow_m3s)
        name, lift, lower = (
            peak.name,
            peak.lift_m,
            np.nan if peak.lower_level_m is None else peak.lower_level_m,
        )
    unit_flow = flow * unit_shares(station)[None]
    return PipeFlows(
        [name], np.array([lift]), np.array([lower]), np.array([flow]), unit_flow, station.remarks
    )


def unit_shares(station: Station) -> Array:
    """One unit's share of the station's flow: 1/n for like units, and by best-efficiency flow for unlike ones."""
    best = np.array([best_flow(pump) for pump in station.pumps])
    counts = np.array([pump.count for pump in station.pumps])
    counts = counts if counts.any() else np.array([pump.installed for pump in station.pumps])
    return np.asarray(best / (best @ counts)) if len(best) else best
