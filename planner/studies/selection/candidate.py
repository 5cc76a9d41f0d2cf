"""One choice of pumps, planned over the whole season and priced over its life."""

from dataclasses import dataclass

import numpy as np

from planner.hydraulics.curves import unit_curve
from planner.operation.season.trial import ideal_operation
from planner.station.pumps import Pump
from planner.station.scenarios import PUMP_KEYS
from planner.station.station import Station
from planner.studies.selection.axis import AxisNeed, lower_axis_needed
from planner.studies.selection.brief import LOSSES_ASSUMED, Brief
from planner.studies.selection.catalogue import CatalogueEntry
from planner.studies.selection.performance import ASSUMED_EFFICIENCY_SHARE, Performance, performance
from planner.studies.selection.screening import Trial, falls_short, too_many
from planner.text.messages import Message, label, msg

MIN_EFFICIENCY_RATIO = 0.8
"""A pump whose mean efficiency is a smaller share of its best is the wrong pump, though it delivers."""


@dataclass(frozen=True, kw_only=True)
class Candidate(Performance):
    """Its `station` has the working units alone, and no axis: it is ranked as if it stood low enough."""

    entry: CatalogueEntry
    pump: Pump
    """As it would stand in the station file."""
    axis_need: AxisNeed | None = None
    """Where the present axis is too high for it."""

    @property
    def sound(self) -> bool:
        """Its starts were counted, and nothing speaks against it."""
        return bool(self.starts and self.starts.sound and not self.axis_need)

    @property
    def building_cost(self) -> float:
        """The part of the capital that is for the building and the valves."""
        return self.pump.installed * (self.station.economics.building_cost_per_unit or 0)

    @property
    def uncertainty(self) -> float:
        return ASSUMED_EFFICIENCY_SHARE if self.entry.efficiency_assumed else self.curve_uncertainty

    @property
    def control(self) -> Message:
        if self.pump.speed_range:
            return label("speed drives")
        if self.pump.trim < 1:
            return label("trimmed to {share:.0f} %", share=100 * self.pump.trim)
        return label("adjustable blades") if len(self.pump.blade_angles) > 1 else label("fixed speed")

    @property
    def title(self) -> Message:
        values = (("units", self.pump.count), ("pump", self.pump.name), ("control", self.control))
        return Message("", "{units} × {pump} ({control})", values)


def capital_of(brief: Brief, trial: Trial, shaft_kw: float) -> float | None:
    """Of all the units, standby included. A drive is sized for the motor, or else for `shaft_kw`."""
    per_kw = brief.station.economics.drive_price_per_kw if trial.pump.speed_range else 0
    if trial.entry.price is None or per_kw is None:
        return None
    each = (
        trial.entry.price
        + per_kw * (trial.pump.motor_kw or shaft_kw)
        + (brief.station.economics.building_cost_per_unit or 0)
    )
    return (trial.pump.count + brief.standby) * each


def judged(brief: Brief, trial: Trial) -> Candidate | Message:
    """The candidate, or why it is rejected. It must deliver all the water with its working units alone."""
    station, season = brief.equipped(trial.pump), brief.station.needs_season()
    operation, units = ideal_operation(station), trial.pump.count
    accounts, duty, demand = operation.accounts, operation.duty, season.column("flow_m3s")
    if accounts.shortfall_m3.any():
        missed = accounts.shortfall_m3 / np.maximum(accounts.demand_m3, 1e-300)
        worst = int(missed.argmax())
        return falls_short(units, (1 - missed[worst]) * demand[worst], demand[worst], season.names[worst])
    if operation.modes.units.max() < units:
        return too_many(units)
    found = performance(station, operation, capital_of(brief, trial, float(np.nanmax(duty.shaft_kw))))
    best = float(np.nanmax(unit_curve(trial.entry.pump).trace().efficiency))
    if found.efficiency < MIN_EFFICIENCY_RATIO * best:
        return msg(
            "select.off_best",
            "Far from its best point: its mean efficiency would be {mean:.0f} %, against its best of {best:.0f} %.",
            mean=100 * found.efficiency,
            best=100 * best,
        )
    pump = brief.in_place(trial.pump)
    need = None if pump.axis_level_m is None else lower_axis_needed(brief.equipped(pump), operation)
    return Candidate(**vars(found), entry=trial.entry, pump=pump, axis_need=need)


def adopted(station: Station, brief: Brief, candidate: Candidate) -> Station:
    """The station with this candidate as its pumps. The old units' records go, and its notes say what is assumed."""
    name = candidate.pump.name
    scenarios = [
        each.changed(**{key: name for key in PUMP_KEYS if getattr(each, key)}) for each in station.scenarios
    ]
    assumed = (*candidate.entry.doubts, *([LOSSES_ASSUMED] if brief.losses_from == LOSSES_ASSUMED else []))
    doubts = " ".join(text for text in map(str, assumed) if text not in station.notes)
    notes = f"{station.notes[: 4999 - len(doubts)]} {doubts}".strip() if doubts else station.notes
    return station.changed(
        pumps=[candidate.pump],
        outages=(),
        scenarios=scenarios,
        schedule=station.schedule.changed(units=()),
        notes=notes,
    )
