"""The first estimate of losses, for a pipe that the user describes in whole or in part."""

from dataclasses import replace
from typing import NamedTuple

from planner.hydraulics.heads import FirstEstimate, Heads, first_estimate
from planner.station.station import LossEstimate, Station
from planner.text.messages import InputError, msg

_NO_ESTIMATE = msg("flag.estimate", "The first estimate of losses needs both --count and --length.")


class EstimatedHeads(NamedTuple):
    heads: Heads
    pipe: LossEstimate | None = None
    estimate: FirstEstimate | None = None


def estimate_losses(
    heads: Heads,
    station: Station | None,
    count: int | None,
    length_m: float | None,
    local_m: float | None,
    friction_m_per_km: float | None,
) -> EstimatedHeads:
    """A count and a length together describe another pipe. Otherwise each value changes the station's own."""
    given = {"length_m": length_m, "local_m": local_m, "friction_m_per_km": friction_m_per_km}
    keys, units = {key: value for key, value in given.items() if value is not None}, count
    if station and (count is None or length_m is None):
        keys = (station.loss_estimate.model_dump() if station.loss_estimate else {}) | keys
        units = count or station.working_units
    if units and "length_m" in keys:
        pipe = LossEstimate.checked(keys)
        return EstimatedHeads(heads, pipe, first_estimate(heads, units, pipe))
    if (count, length_m, friction_m_per_km) != (None, None, None):
        raise InputError(_NO_ESTIMATE)
    if local_m is not None:
        unused = msg("flag.unused", "is not used. {cause}", cause=_NO_ESTIMATE).at("--local-loss")
        heads = replace(heads, warnings=(unused, *heads.warnings))
    return EstimatedHeads(heads)
