"""Units whose readings no pump can give, however worn. A meter is at fault, and is left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.formulas.arrays import Flags
from planner.formulas.pump_laws import water_power
from planner.station.pumps import Pump
from planner.studies.audit.by_duty import Assessment
from planner.studies.audit.log import Log, LoggedQuantity
from planner.studies.audit.screening import Screening
from planner.text.messages import Message, msg

# These limits are our own.
_MOST_MOTOR_LOAD = 1.15
_MOST_DRAWN = 1.45
"""Times the power that the curve gives at the unit's flow."""
_MOST_EFFICIENCY_WEAR = 0.4
_MOST_EFFICIENCY = 0.95
_USUAL_HEAD_WEAR = (-0.05, 0.2)
"""With an absurd efficiency and a head wear beyond these, the flow is taken to be wrong, and not the power."""


@dataclass(frozen=True)
class FaultyMeters:
    flow: Flags
    power: Flags
    warnings: tuple[Message, ...]

    def with_flows_blamed(self, found: Assessment) -> "FaultyMeters":
        """`found` is without these meters. A unit whose flow beats its curve there has that meter at fault instead."""
        flow = self.power & (found.units["head_wear"].to_numpy() < _USUAL_HEAD_WEAR[0])
        return replace(self, flow=self.flow | flow, power=self.power & ~flow)

    def left_out_of(self, log: Log) -> Log:
        return replace(log, flow=_without(log.flow, self.flow), power=_without(log.power, self.power))


def _without(readings: LoggedQuantity, faulty: Flags) -> LoggedQuantity:
    shared = (faulty & ~readings.own).any() or (faulty.any() and len(faulty) == 1)
    return replace(
        readings,
        units=np.where(faulty, np.nan, readings.units),
        station=np.where(shared, np.nan, readings.station),
    )


def more_work_than_power(screening: Screening) -> FaultyMeters:
    """The power meters of the units that mostly give the water more than they draw. If all do, a level is wrong."""
    log = screening.log
    steady = screening.running & ~screening.switching & (log.power.units > 0) & (log.flow.units > 0)
    beyond = steady & (water_power(log.flow.units, log.lift[:, None]) > log.power.units)
    units = beyond.sum(axis=0) > steady.sum(axis=0) / 2
    units &= (steady.any(axis=0) & ~units).any()
    warning = msg(
        "audit.more_work",
        "Unit {units} gives the water more power than it draws. The likely cause is a wrong multiplier of its power "
        "meter or its flow meter. Check both.",
        units=tuple(np.array(log.units)[units].tolist()),
    )
    return FaultyMeters(np.zeros_like(units), units, (warning,) * bool(units.any()))


def faulty_meters(pumps: Sequence[Pump], found: Assessment) -> FaultyMeters:
    """`pumps` has the type of each unit of the log."""
    units, names = found.units, np.array(found.screening.log.units)
    head_wear, efficiency_wear, hours, energy, volume, head = (
        units[name].to_numpy(dtype=float)
        for name in ("head_wear", "efficiency_wear", "hours", "energy_kwh", "volume_m3", "head_m")
    )
    shaft_kwh = energy * [pump.wire_to_shaft for pump in pumps]
    with np.errstate(invalid="ignore", divide="ignore"):
        load = shaft_kwh / hours / [pump.motor_kw or np.nan for pump in pumps]
        efficiency = water_power(volume / 3600, head) / shaft_kwh
    drawn, judged = (1 - head_wear) / (1 - efficiency_wear), units["own"].to_numpy(dtype=bool)
    # A motor too small for its pump is overloaded at the curve's own power.
    overloaded = (load > _MOST_MOTOR_LOAD) & ((drawn > _MOST_MOTOR_LOAD) | ~judged)
    wasteful = (efficiency_wear > _MOST_EFFICIENCY_WEAR) | ((drawn > _MOST_DRAWN) & found.by_duty)
    frugal = judged & (efficiency > _MOST_EFFICIENCY) & (efficiency_wear < -0.05)
    # Where all units do too well, a level or a pipe is the likelier cause.
    absurd = ((judged & wasteful) | (frugal & (judged & ~frugal).any())) & ~overloaded
    flow = absurd & ((head_wear < _USUAL_HEAD_WEAR[0]) | (head_wear > _USUAL_HEAD_WEAR[1]))

    def warnings() -> Iterator[Message]:
        for unit in np.flatnonzero(overloaded):
            yield msg(
                "audit.over_motor",
                "Unit {unit} shows {load:.0%} of its motor's rating, which no motor bears for long. The likely cause "
                "is a wrong multiplier of its power meter, such as the current transformer's ratio. That reading is "
                "left out.",
                unit=str(names[unit]),
                load=load[unit],
            )
        for unit in np.flatnonzero(absurd):
            yield msg(
                "audit.absurd",
                "Unit {unit} shows a pump efficiency of {efficiency:.0%}, which wear does not explain. The likely "
                "cause is a wrong multiplier of its power meter or its flow meter. Check both.",
                unit=str(names[unit]),
                efficiency=efficiency[unit],
            )

    return FaultyMeters(flow, (overloaded | absurd) & ~flow, tuple(warnings()))
