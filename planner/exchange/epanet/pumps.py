"""The units as EPANET pumps.

An EPANET pump has one curve, whose head must fall all along. So a unit becomes one pump for each blade angle,
and for each falling stretch of a humped curve, that the schedule uses. At most one of them runs at a time.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from planner.exchange.epanet.inp import knots
from planner.formulas.arrays import Array, Ints
from planner.formulas.pump_laws import affinity_power, loss_growth
from planner.hydraulics.curves import unit_curve
from planner.hydraulics.modes import Modes
from planner.hydraulics.pipes import branch_resistance, main_resistance
from planner.station.station import Station

_SAMPLES = 4001


@dataclass(frozen=True)
class PumpCurve:
    """One curve of a pump type, and the steps in which its running units follow it."""

    steps: Ints
    speed: Array
    """What EPANET is to set in those steps."""
    blade: float
    flow: Array
    head: Array
    efficiency: Array
    """From the wire to the water."""
    past_branch: bool = False
    past_main: bool = False
    """Whether the loss in those pipes is taken off the head, so that the pump must deliver beyond them."""


def pump_curves(station: Station, index: int, modes: Modes, flow: Array) -> list[PumpCurve]:
    """`flow` is that of one unit of pump type `index`, in each step."""
    curves, running = [], np.flatnonzero(modes.units[:, index])
    for blade in np.unique(modes.blade[running, index]).tolist():
        steps = running[modes.blade[running, index] == blade]
        own = list(_own_curves(station, index, blade, steps, modes.speed[steps, index], flow[steps]))
        rising = np.setdiff1d(steps, [step for curve in own for step in curve.steps]).astype(np.int64)
        curves += [*own, *_net_curves(station, index, blade, rising, modes[rising], flow[rising])]
    return curves


def idle_curve(station: Station, index: int) -> PumpCurve:
    """For a unit that never runs: the last falling stretch at the design angle."""
    curve = unit_curve(station.pumps[index])
    whole = curve.trace()
    last_fall = whole.flow[np.flatnonzero(np.diff(whole.head) < 0)[-1] + np.arange(2)].mean(keepdims=True)
    found = next(_own_curves(station, index, curve.design_angle, np.arange(1), np.ones(1), last_fall))
    return PumpCurve(np.arange(0), np.ones(0), found.blade, found.flow, found.head, found.efficiency)


def _own_curves(
    station: Station, index: int, blade: float, steps: Ints, speed: Array, flow: Array
) -> Iterator[PumpCurve]:
    pump = station.pumps[index]
    read, span = _reader(station, index, 1, blade)
    for on, flows in _falling_stretches(lambda at: read(at)[0], span, flow / speed):
        head, efficiency = read(flows)
        # EPANET lowers the whole efficiency with the speed, and we lower only the pump's part of it. This
        # makes the two agree at the mean speed, weighted by power.
        lowered = np.average(loss_growth(speed[on]), weights=affinity_power(1, speed[on]))
        whole = 1 - (1 - pump.wire_to_shaft * (1 - (1 - efficiency) * lowered)) / lowered
        yield PumpCurve(steps[on], speed[on], blade, flows, head, whole)


def _net_curves(
    station: Station, index: int, blade: float, steps: Ints, modes: Modes, flow: Array
) -> Iterator[PumpCurve]:
    """For duties where the head rises with flow. Less the pipes' losses it falls there, as the duty is stable."""
    pump, main = station.pumps[index], main_resistance(station)
    branch, alone = branch_resistance(station, pump), (modes.units > 0).sum(axis=1) == 1
    settings = np.column_stack([modes.speed[:, index], modes.units[:, index] * alone * bool(main)])
    for speed, sharing in np.unique(settings, axis=0).tolist():
        rows = np.flatnonzero((settings == (speed, sharing)).all(axis=1))
        read, span = _reader(station, index, speed, blade)

        def net(
            at: Array, read: Callable[[Array], tuple[Array, Array]] = read, sharing: float = sharing
        ) -> Array:
            return read(at)[0] - branch(at) - main(sharing * at)

        for on, flows in _falling_stretches(net, span, flow[rows], anywhere=True):
            head, efficiency = read(flows)
            kept = pump.wire_to_shaft * efficiency * net(flows) / np.maximum(head, 1e-9)
            yield PumpCurve(
                steps[rows[on]], np.ones(len(on)), blade, flows, net(flows), kept, True, bool(sharing)
            )


def _reader(
    station: Station, index: int, speed: float, blade: float
) -> tuple[Callable[[Array], tuple[Array, Array]], Array]:
    """Head and efficiency at given flows, and flows close together along the whole curve."""
    curve = unit_curve(station.pumps[index])

    def read(flow: Array) -> tuple[Array, Array]:
        unit = curve.at(flow, np.full(len(flow), speed), np.full(len(flow), blade))
        return unit.head, np.nan_to_num(unit.efficiency)

    first, width = curve.flow_range(np.array([speed]), np.array([blade]))
    return read, first + width * np.linspace(0, 1, _SAMPLES)


def _falling_stretches(
    head: Callable[[Array], Array], span: Array, duties: Array, anywhere: bool = False
) -> Iterator[tuple[Ints, Array]]:
    """The duties on each stretch of falling head, and its knots. `anywhere` gives every duty the nearest stretch."""
    falls = np.diff(head(span)) < -1e-9
    edges = np.flatnonzero(np.diff(falls, prepend=False, append=False))
    least, most = span[edges[::2]], span[edges[1::2]]
    if not len(least):
        return
    outside = np.maximum(least - duties[:, None], duties[:, None] - most)
    stretch = np.where(anywhere | (outside.min(axis=1) <= 1e-9 * span[-1]), outside.argmin(axis=1), -1)
    for number in np.unique(stretch[stretch >= 0]).tolist():
        on = np.flatnonzero(stretch == number)
        flows = knots(float(least[number]), float(most[number]), duties[on])
        heads = head(flows)
        # By a hump's top, neighbouring heads may be written as one number.
        above_the_rest = heads[:-1] > np.maximum.accumulate(heads[:0:-1])[::-1] + 1e-8
        yield on, flows[np.append(above_the_rest, True)]
