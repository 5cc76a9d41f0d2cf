"""What pumps are chosen for, and the duty to ask a maker for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from planner.formulas.pipe_flow import resistance_k
from planner.hydraulics.heads import Heads, first_estimate, season_heads
from planner.hydraulics.pipes import Resistance, branch_resistance, main_resistance, suction_resistance
from planner.station.pumps import Pump
from planner.station.scale.diagnosis import refuse_slips
from planner.station.station import Station
from planner.studies.pipes.flows import unit_shares
from planner.text.messages import InputError, Message, assumed, msg

ASSUMED_LOSSES_M = 1.5
"""The course's upper figure for local losses."""
LOSSES_ASSUMED = assumed(
    "select.losses_assumed",
    "Losses of {losses:g} m in each unit's own pipes are assumed: local losses only. Give the true ones.",
    losses=ASSUMED_LOSSES_M,
)
MOST_UNITS = 8
_KEPT = ("season", "year", "pipeline", "site", "tariff", "plan", "economics", "display")
_RUN_RULES = {"min_run_h", "min_rest_h", "max_starts_per_day", "start_cost"}


@dataclass(frozen=True)
class Brief:
    station: Station
    """With no pumps."""
    losses_m: float
    """In a unit's own pipes at q = Qmax/n, as in the course: the pipes are sized for the unit."""
    losses_from: Message | None
    """Where the user did not give them."""
    most_units: int
    standby: int
    present: Station | None
    """With the pumps that it has, all in service."""
    axis_level_m: float | None = None
    """Of the present pumps: the highest, where they differ."""
    suction_m: float = 0
    """The part of `losses_m` that lies before the pump, as the present pumps have it."""

    @classmethod
    def of(
        cls, station: Station, losses_m: float | None = None, most_units: int = MOST_UNITS, standby: int = 1
    ) -> Self:
        refuse_slips(station)
        source = None
        if losses_m is None:
            losses_m, source = _own_losses(station)
        if not 0 <= losses_m <= 1000:
            fault = msg(
                "select.losses", "The losses must be from 0 to 1,000 m, not {given:g}.", given=losses_m
            )
            raise InputError(fault)
        kept = {key: getattr(station, key) for key in _KEPT}
        kept["schedule"] = station.schedule.model_dump(include=_RUN_RULES, exclude_unset=True)
        # Choices are compared on the same water.
        bare = Station.checked(kept | {"plan": station.plan.changed(accept_shortfall=0)})
        present = bare.changed(pumps=station.pumps) if station.pumps else None
        axis = max(
            (pump.axis_level_m for pump in station.pumps if pump.axis_level_m is not None), default=None
        )
        suction = min(_greatest_loss(station, suction_resistance), losses_m)
        return cls(bare, losses_m, source, most_units, standby, present, axis, suction)

    @cached_property
    def heads(self) -> Heads:
        return season_heads(self.station.needs_season())

    @cached_property
    def peak_flow(self) -> float:
        return float(self.heads.periods["flow_m3s"].max())

    def branch_k(self, units: int) -> float:
        """The K of clean pipes. The losses are those in service, and the solver adds the fouling."""
        return resistance_k(self.losses_m, self.peak_flow / units) / (1 + self.station.pipeline.fouling)

    def in_place(self, pump: Pump) -> Pump:
        """As it would stand in the station: with its standby units, and the present axis and suction losses."""
        share = self.suction_m / self.losses_m if self.losses_m else 0
        return pump.changed(
            standby=self.standby, axis_level_m=self.axis_level_m, suction_k=share * pump.branch_k
        )

    def equipped(self, pump: Pump) -> Station:
        return self.station.changed(pumps=[pump])


def _greatest_loss(station: Station, line: Callable[[Station, Pump], Resistance]) -> float:
    """In this line of any present unit, at its share of the greatest flow."""
    flows = station.needs_season().column("flow_m3s").max() * unit_shares(station)
    losses = (float(line(station, pump)(flow)) for pump, flow in zip(station.pumps, flows, strict=True))
    return round(max(losses, default=0), 6)


def _own_losses(station: Station) -> tuple[float, Message]:
    heads, losses = season_heads(station.needs_season()), _greatest_loss(station, branch_resistance)
    if losses or (main_resistance(station) and not station.loss_estimate and station.pumps):
        return losses, assumed(
            "select.losses_kept",
            "Each unit's own pipes lose {losses:.2f} m, as this station's do.",
            losses=losses,
        )
    if station.loss_estimate:
        losses = first_estimate(heads, 1, station.loss_estimate).losses_m
        return losses, assumed(
            "select.losses_estimated",
            "Each unit's own pipes lose {losses:.2f} m, by the first estimate.",
            losses=losses,
        )
    return ASSUMED_LOSSES_M, LOSSES_ASSUMED


@dataclass(frozen=True)
class DutyToOrder:
    """One unit's duty, to ask a maker for."""

    units: int
    flow_m3s: float
    head_m: float
    """At the greatest lift, with every unit running."""
    least_head_m: float
    """At the least lift, with one unit running at that flow."""
    mean_head_m: float
    """Weighted by the volume pumped: the best efficiency should lie here."""


def duty_to_order(brief: Brief, units: int | None = None) -> DutyToOrder:
    """By default, so many units that one gives about the least demand: from two to four."""
    periods: pd.DataFrame = brief.heads.periods.query("flow_m3s > 0")
    if units is None:
        units = int(min(np.clip(round(brief.peak_flow / periods["flow_m3s"].min()), 2, 4), brief.most_units))
    main, flow = main_resistance(brief.station), brief.peak_flow / units
    running = np.maximum(periods["flow_m3s"].to_numpy(), flow)
    mean_main = float(np.average(main(running), weights=periods["volume_m3"]))
    return DutyToOrder(
        units,
        flow,
        head_m=brief.heads.max_m + brief.losses_m + float(main(np.array(brief.peak_flow))),
        least_head_m=brief.heads.min_m + brief.losses_m + float(main(np.array(flow))),
        mean_head_m=brief.heads.weighted_mean_m + brief.losses_m + mean_main,
    )
