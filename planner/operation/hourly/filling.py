"""The storage filling or emptying under one mode: dV/dt = Q(V) − demand, solved in closed form.

Between two nodes the flow and the power are linear in the volume, so the surplus r = Q − demand decays as an
exponential. A cell from r₀ to r₁ takes the time ΔV·ln(r₁/r₀)/(r₁ − r₀). Those times are summed along the nodes,
and a volume is moved by looking its time up in that sum.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.formulas.arrays import Array, Ints

_FLAT = 1e-9
"""A surplus that changes by a smaller share is taken to change by this, which keeps 0/0 away."""


@dataclass(frozen=True)
class Filled:
    volume: Array
    """At the end."""
    mean: Array
    first: Array
    last: Array
    """These three have the rows that ride along with the flow."""
    first_surplus: Array
    last_surplus: Array

    def flows(self, demand: float) -> list[Array]:
        """At the start and at the end."""
        return [self.first_surplus + demand, self.last_surplus + demand]


@dataclass(frozen=True)
class TravelTimes:
    """For one demand. A cell that takes longer than a step, or holds an equilibrium, counts as two steps."""

    demand: float
    surplus: Array
    seconds: Array
    integrals: Array
    """The last two are summed up to each node."""


@dataclass(frozen=True)
class FillingCurves:
    """Each mode's flow against the volume, one mode after another, with end cells that no step can leave."""

    span_m3: float
    """How far each mode is shifted past the one before, in `axis`."""
    axis: Array
    volume: Array
    flow: Array
    rows: Array
    """Whatever else is linear between the nodes, such as the power."""
    step_seconds: float

    @cached_property
    def _widths(self) -> Array:
        return np.diff(self.volume)

    @cached_property
    def _rises(self) -> tuple[Array, Array]:
        return np.diff(self.flow), np.diff(self.rows)

    @cached_property
    def _slopes(self) -> tuple[Array, Array]:
        return self._rises[0] / self._widths, self._rises[1] / self._widths

    def near(self, mode: Ints, volume: Array, reach_m3: Array) -> "FillingCurves":
        """Only the nodes that these volumes, each under its mode, can pass within `reach_m3`."""
        places, count = mode * self.span_m3 + volume, len(self.axis)
        first = (self.axis.searchsorted(places - reach_m3, side="right") - 1).clip(0)
        end = (self.axis.searchsorted(places + reach_m3, side="right") + 1).clip(max=count)
        order = first.argsort()
        end = np.maximum.accumulate(end[order])
        first = np.maximum(first[order], np.append(0, end[:-1]))
        sizes = end - first
        nodes = np.arange(sizes.sum()) + (first - np.cumsum(sizes) + sizes).repeat(sizes)
        figures = self.axis[nodes], self.volume[nodes], self.flow[nodes], self.rows.take(nodes, axis=1)
        return FillingCurves(self.span_m3, *figures, self.step_seconds)

    def travel_times(self, demand: float) -> TravelTimes:
        surplus = self.flow - demand
        seconds, weight = _crossing(surplus[:-1], self._rises[0], self._widths)
        # An equilibrium on a node leaves 0·∞ or 0/0, and fmin takes the cap for a NaN too.
        seconds = np.fmin(np.abs(seconds), 2 * self.step_seconds)
        sums = np.zeros((1 + len(self.rows), len(surplus)))
        np.cumsum(seconds, out=sums[0, 1:])
        np.cumsum((self.rows[:, :-1] + self._rises[1] * weight) * seconds, axis=1, out=sums[1:, 1:])
        return TravelTimes(demand, surplus, sums[0], sums[1:])

    def follow(self, times: TravelTimes, mode: Ints, volume: Array, seconds: float) -> Filled:
        """Each volume under its mode, for up to a step.

        Q = 2 − V with no demand gives V = 2·(1 − e^−t), whose mean over the first second is 2/e:

        >>> nodes = np.array([-9, 0.5, 1, 9])
        >>> curves = FillingCurves(20, nodes, nodes, 2 - nodes, nodes[None], 1)
        >>> found = curves.follow(curves.travel_times(0), np.array([0]), np.array([0.0]), 1)
        >>> found.volume.round(8).tolist(), found.mean.round(8).tolist()
        ([1.26424112], [[0.73575888]])
        """
        flow_slope, slopes = self._slopes
        cell = self.axis.searchsorted(mode * self.span_m3 + volume, side="right") - 1
        offset = volume - self.volume.take(cell)
        surplus = first_surplus = times.surplus.take(cell) + flow_slope.take(cell) * offset
        first = self.rows.take(cell, axis=1) + slopes.take(cell, axis=1) * offset

        # Out of the first cell, by the node ahead.
        rising = surplus > 0
        node, direction = cell + rising, 2.0 * rising - 1
        taken, weight = _crossing(
            surplus, times.surplus.take(node) - surplus, self.volume.take(node) - volume
        )
        leaves = (taken := np.abs(taken)) < seconds
        taken = np.where(leaves, taken, 0)
        integral = (first + (self.rows.take(node, axis=1) - first) * weight) * taken

        # Across the whole cells that there is time for.
        clock = times.seconds.take(node) + direction * (seconds - taken)
        cell = np.where(leaves, times.seconds.searchsorted(clock, side="right") - 1, cell)
        entry = np.where(leaves, cell + ~rising, node)
        integral += direction * (times.integrals.take(entry, axis=1) - times.integrals.take(node, axis=1))
        left = direction * (clock - times.seconds.take(entry))

        # Into the last.
        surplus = np.where(leaves, times.surplus.take(entry), surplus)
        start = np.where(leaves, self.rows.take(entry, axis=1), first)
        exponent = _off_zero(flow_slope.take(cell) * left)
        growth = np.expm1(exponent)
        moved = surplus * left * (growth / exponent)
        change = slopes.take(cell, axis=1) * moved
        integral += (start + change * (1 / exponent - 1 / growth)) * left
        end = np.where(leaves, self.volume.take(entry), volume) + moved
        return Filled(end, integral / seconds, first, start + change, first_surplus, surplus * (1 + growth))


def _crossing(surplus: Array, rise: Array, width: Array) -> tuple[Array, Array]:
    """The time to cross a cell, or NaN or infinity past an equilibrium; and the share of it crossed on average."""
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = _off_zero(rise / surplus)
        exponent = np.log1p(growth)
        return width / surplus * (exponent / growth), np.fmin(np.fmax(1 / exponent - 1 / growth, 0), 1)


def _off_zero(values: Array) -> Array:
    values[np.abs(values) < _FLAT] = -_FLAT
    return values
