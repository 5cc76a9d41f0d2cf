"""The modes that each period may use: those near its demand."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints, find_roots
from planner.hydraulics.duty import Duty, solve_duty
from planner.hydraulics.modes import Modes
from planner.hydraulics.valving import can_turn_down, cavitates_as_printed, held_back
from planner.operation.budget import Budget
from planner.operation.mixes import Sweeps, check_size, power_by_type, setting_sweeps, unit_mixes
from planner.operation.season.conditions import Conditions
from planner.station.station import Station
from planner.supply.costing import GRID

SAME = 1e-8
"""Flows this near, as a share of the demand, are equal."""
_SAMPLES = np.linspace(0, 1, 7)
_BAND_STEPS = np.array([-0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8])
_ROWS_AT_ONCE = 200_000


@dataclass(frozen=True)
class CandidateModes:
    """One period's modes, in rising order of flow."""

    modes: Modes
    share: Array
    """The flow over the demand."""
    weighted_kw: Array
    """The power, in a row for each of the supply's weightings."""

    def __getitem__(self, rows: Ints | Flags | slice) -> "CandidateModes":
        return CandidateModes(self.modes[rows], self.share[rows], self.weighted_kw[:, rows])

    @property
    def grid_kw(self) -> Array:
        return np.asarray(self.weighted_kw[GRID])

    def on_hull(self) -> "CandidateModes":
        """Without the modes whose flow, at any hour, two others give for less by sharing the time."""
        if len(self.share) < 3:
            return self
        return self[np.array(sorted({row for kw in self.weighted_kw for row in lower_hull(self.share, kw)}))]


def lower_hull(shares: Array, powers: Array) -> list[int]:
    """The rows on the lower convex hull of power against rising flow.

    >>> lower_hull(np.array([0, 1, 2, 2]), np.array([0, 5, 9, 8]))
    [0, 3]
    """
    share, power, hull = shares.tolist(), powers.tolist(), list[int]()
    for row in range(len(share)):
        if hull and share[row] - share[hull[-1]] < SAME / 10:
            if power[row] >= power[hull[-1]]:
                continue
            hull.pop()
        while len(hull) > 1:
            first, middle = hull[-2:]
            part = (share[middle] - share[first]) / (share[row] - share[first])
            if power[middle] <= (power[first] + part * (power[row] - power[first])) * (1 + 1e-9):
                break
            hull.pop()
        hull.append(row)
    return hull


def permitted(station: Station, conditions: Conditions, period: Ints, modes: Modes) -> tuple[Array, Array]:
    """Each mode's flow, and its power by meter, in its period. The flow is NaN where the mode may not be used."""
    return _within_limits(station, conditions, modes, conditions.duty(station, period, modes))


def permitted_as_printed(
    station: Station, conditions: Conditions, period: Ints, modes: Modes
) -> tuple[Array, Array]:
    """The same, but a lone unit must keep its NPSH at its printed setting too."""
    duty = conditions.duty(station, period, modes)
    flow, power = _within_limits(station, conditions, modes, duty)
    flow[
        cavitates_as_printed(station, modes, duty, conditions.lift[period], conditions.lower_level[period])
    ] = np.nan
    return flow, power


def _within_limits(station: Station, conditions: Conditions, modes: Modes, duty: Duty) -> tuple[Array, Array]:
    power = conditions.supply.metered(power_by_type(station, modes, duty))
    allowed = duty.usable & (power[GRID] <= (station.plan.max_power_kw or np.inf))
    return np.where(allowed, duty.flow, np.nan), power


def in_service(conditions: Conditions, periods: Ints, units: Ints) -> tuple[Ints, Ints]:
    """Every pair of a period and a row of `units` that the period has the units for."""
    period, row = np.nonzero((units <= conditions.available[periods, None]).all(axis=2))
    return periods[period], row


def candidate_modes(
    station: Station, conditions: Conditions, budget: Budget | None = None
) -> list[CandidateModes]:
    mixes = Modes.unregulated(station, unit_mixes(station))
    check_size(station, mixes.units, len(conditions), len(_SAMPLES))
    sweeps = setting_sweeps(station, mixes.units)
    idle = CandidateModes(mixes[:1], np.ones(1), np.zeros((len(conditions.supply.weightings.weights), 1)))
    candidates = [idle] * len(conditions)
    flowing = np.flatnonzero(conditions.demand > 0)
    size = max(_ROWS_AT_ONCE // (len(mixes) + len(sweeps.start) * len(_SAMPLES)), 1)
    for first in (budget or Budget()).over(range(0, len(flowing), size)):
        periods = flowing[first : first + size]
        period, mix = in_service(conditions, periods, mixes.units)
        found = list(_unregulated(station, conditions, period, mixes[mix]))
        whole_units = sum(len(part[0]) for part in found)
        if len(sweeps.start):
            found += _SettingSearch(station, conditions, sweeps, periods).settings()
        period, flow, power = (
            np.concatenate([part[column] for part in found], axis=-1) for column in (0, 2, 3)
        )
        modes = Modes.joined([part[1] for part in found])
        share, standby = flow / conditions.demand[period], conditions.standby_in(period, modes.units)
        for target in (1 - station.plan.flow_band, 1 + station.plan.flow_band, 1):
            share[np.abs(share - target) < SAME] = target
        weighted = conditions.supply.weighted(power)
        share[_needless_valving(period, modes, share, standby)] = np.nan
        share[_needless_at_this_setting(station, period, modes, share, standby)] = np.nan
        plain = np.where(np.arange(len(period)) < whole_units, _like_mixes(station, modes.units), -1)
        rows = _kept(period, share, standby, plain, weighted, station.plan.flow_band)
        kept = CandidateModes(modes, share, weighted)[rows]
        edges = [*np.searchsorted(period[rows], periods).tolist(), len(rows)]
        for index, (start, end) in zip(periods, pairwise(edges), strict=True):
            candidates[index] = kept[start:end]
    return candidates


def _unregulated(
    station: Station, conditions: Conditions, period: Ints, modes: Modes
) -> Iterator[tuple[Ints, Modes, Array, Array]]:
    """The mixes as they run with nothing set; and, where they have too much head, held back just enough."""
    duty = conditions.duty(station, period, modes)
    yield period, modes, *_within_limits(station, conditions, modes, duty)
    if len(rows := np.flatnonzero(duty.runs_out.any(axis=1))):
        at = period[rows]
        source, held = held_back(station, modes[rows], conditions.lift[at], conditions.lower_level[at])
        yield at[source], held, *permitted(station, conditions, at[source], held)


def _like_mixes(station: Station, units: Ints) -> Ints:
    """One number for the mixes that differ only in which of like pumps run, as where each has its own wear."""
    makes = [pump.make for pump in station.pumps]
    first = np.array([makes.index(make) for make in makes])
    sizes = np.bincount(first, [pump.installed for pump in station.pumps]).astype(np.int64) + 1
    return np.asarray(units @ (sizes.cumprod() // sizes)[first])


def _needless_valving(period: Ints, modes: Modes, share: Array, standby: Ints) -> Flags:
    """A valve is the last resort, but it comes before more units that only choke the first.

    So a valved mode is needless where open ones serve on its side of the demand, unless the nearest of them is the
    same units and more.
    """
    valved, needless = modes.valve.any(axis=1), np.zeros(len(period), dtype=bool)
    for each in np.unique(period[valved]):
        own = (period == each) & (share > 0)
        rows, rivals = np.flatnonzero(own & valved), np.flatnonzero(own & ~valved & (standby == 0))
        if len(above := rivals[share[rivals] >= 1]):
            nearest = modes.units[above[share[above].argmin()]]
            choked = (modes.units[rows] <= nearest).all(axis=1) & (modes.units[rows] < nearest).any(axis=1)
            needless[rows] = np.where(share[rows] >= 1, ~choked, (share[rivals] < 1).any())
    return needless


def _needless_at_this_setting(
    station: Station, period: Ints, modes: Modes, share: Array, standby: Ints
) -> Flags:
    """A unit that could be turned down is valved only for water that no other mode gives with as few standby units."""
    early = ((modes.valve > 0) & can_turn_down(station, modes)).any(axis=1)
    fewest, enough = np.full(period.max() + 1, np.inf), ~early & (share >= 1)
    np.minimum.at(fewest, period[enough], standby[enough])
    return np.asarray(early & (standby >= fewest[period]))


def _kept(period: Ints, share: Array, standby: Ints, plain: Ints, weighted: Array, band: float) -> Ints:
    """The rows that are worth running under some weighting, by period and then by flow."""
    keep, rounded = np.zeros(len(period), dtype=bool), share.round(9)
    for power in weighted:
        order = np.lexsort((standby, power.round(7), rounded, period))
        order = order[~np.isnan(share[order])]
        for rows in np.split(order, np.flatnonzero(np.diff(period[order])) + 1):
            rows = rows[_near_demand(share[rows], power[rows], standby[rows], plain[rows], band)]
            keep[rows[_worth_running(share[rows], power[rows])]] = True
    return np.asarray(order[keep[order]])


def _near_demand(share: Array, power: Array, standby: Ints, plain: Ints, band: float) -> Flags:
    """Within the band or next to the demand, with no more standby units than the demand needs.

    The unregulated modes next to it count too, so that a drive never takes on/off running away. `plain` gives those
    one number where they differ only in which of like pumps run, and is −1 for a regulated mode. The most efficient
    of each number stands for it, or worn pumps would be run for being nearest the demand.
    """
    reach = min(share.max() - SAME, 1)
    allowed = standby <= standby[share >= reach].min()
    if reach < 1 - SAME:
        return np.asarray(allowed & (share >= reach))
    near = np.abs(share - 1) <= band + SAME
    rows = np.flatnonzero(allowed & (plain >= 0))
    rows = rows[(power[rows] / np.maximum(share[rows], SAME)).argsort(kind="stable")]
    efficient = np.isin(np.arange(len(share)), rows[np.unique(plain[rows], return_index=True)[1]])
    for among in (allowed, allowed & (plain >= 0), efficient):
        below, above = share[among & (share <= 1)].max(), share[among & (share >= 1)].min(initial=np.inf)
        near |= among & (share >= below - SAME) & (share <= above + SAME)
    return np.asarray(allowed & near)


def _worth_running(share: Array, power: Array) -> Ints:
    """Leave out a mode that lies between two of less power, or repeats a cheaper one's flow.

    One that meets the demand stays, as it needs no switching.
    """
    rows = np.flatnonzero(np.diff(share.round(9), prepend=-1) > 0)
    power = power[rows]
    before = np.concatenate([[np.inf], np.minimum.accumulate(power)[:-1]])
    after = np.concatenate([np.minimum.accumulate(power[::-1])[-2::-1], [np.inf]])
    return np.asarray(rows[(before > power) | (after >= power) | (share[rows] == 1)])


class _SettingSearch:
    """Settings along each sweep: samples, the edges of the usable range, and flows across the band."""

    def __init__(self, station: Station, conditions: Conditions, sweeps: Sweeps, periods: Ints) -> None:
        self.station, self.conditions, self.sweeps = station, conditions, sweeps
        self.period, self.sweep = in_service(conditions, periods, sweeps.start.units)

    def tried(self, path: Ints, place: Array) -> tuple[Ints, Modes, Array, Array]:
        period, modes = self.period[path], self.sweeps.at(self.sweep[path], place)
        return period, modes, *permitted_as_printed(self.station, self.conditions, period, modes)

    def share(self, path: Ints, place: Array) -> Array:
        period, _, flow, _ = self.tried(path, place)
        return flow / self.conditions.demand[period]

    def settings(self) -> Iterator[tuple[Ints, Modes, Array, Array]]:
        path = np.repeat(np.arange(len(self.period)), len(_SAMPLES))
        place = np.tile(_SAMPLES, len(self.period))
        yield (sampled := self.tried(path, place))
        share = sampled[2] / self.conditions.demand[sampled[0]]
        window = self.window(path, share)
        left = np.flatnonzero((place < 1) & ~(np.isnan(share) & np.isnan(np.roll(share, -1))))
        path, ends, shares = path[left], place[[left, left + 1]], share[[left, left + 1]]

        side, cut = np.nonzero(np.isnan(shares))
        near = self.may_reach(window, path[cut], ends[1 - side, cut], side == 1)
        side, cut = side[near], cut[near]
        ends[side, cut] = self.edge(path[cut], ends[1 - side, cut], ends[side, cut])
        yield (edges := self.tried(path[cut], ends[side, cut]))
        shares[side, cut] = edges[2] / self.conditions.demand[edges[0]]

        band = self.station.plan.flow_band
        for targets, exact in ((np.unique([1 - band, 1, 1 + band]), True), (1 + band * _BAND_STEPS, False)):
            target, cell = np.nonzero((shares[0] - targets[:, None]) * (shares[1] - targets[:, None]) < 0)
            (start, end), (low, high) = ends[:, cell], shares[:, cell] - targets[target]
            found = start - low * (end - start) / (high - low)
            if exact:
                found = find_roots(
                    lambda x, rows, wanted: self.share(rows, x) - wanted,
                    (start, end),
                    (low, high),
                    [path[cell], targets[target]],
                    tolerance=SAME / 10,
                )
            yield self.tried(path[cell], found)

    def window(self, path: Ints, share: Array) -> Array:
        """For each period, the least and greatest share that can still matter, given the samples' shares."""
        band, period = self.station.plan.flow_band, self.period[path]
        working = self.conditions.standby_in(period, self.sweeps.start.units[self.sweep[path]]) == 0
        below, above = np.zeros(len(self.conditions)), np.full(len(self.conditions), np.inf)
        np.maximum.at(below, period, np.where(working & (share <= 1), share, 0))
        np.minimum.at(above, period, np.where(working & (share >= 1), share, np.inf))
        return np.array([np.minimum(below, 1 - band), np.maximum(above, 1 + band)])

    def may_reach(self, window: Array, path: Ints, place: Array, rising: Flags) -> Flags:
        """Whether the flow can enter the window, going up the sweep from `place` or down it.

        Going down, the station keeps at least the flow of the units that the sweep does not move.
        """
        period, sweep = self.period[path], self.sweep[path]
        start, end, modes = self.sweeps.start[sweep], self.sweeps.end[sweep], self.sweeps.at(sweep, place)
        flows = np.nan_to_num(solve_duty(self.station, modes, self.conditions.lift[period]).unit_flow)
        shares = modes.units * flows / self.conditions.demand[period, None]
        kept = (shares * ((start.speed == end.speed) & (start.blade == end.blade))).sum(axis=1)
        (least, most), share = window[:, period], shares.sum(axis=1)
        return np.asarray(np.where(rising, share <= most, (share >= least) & (kept <= most)))

    def edge(self, path: Ints, good: Array, bad: Array) -> Array:
        """The last usable setting between a usable one and one that is not.

        An upper edge is the most that the station can give, so it is found more closely than a lower one.
        """
        good, bad, rounds = good.copy(), bad.copy(), np.where(bad > good, 18, 7)
        for done in range(rounds.max(initial=0)):
            rows = np.flatnonzero(rounds > done)
            middle = (good[rows] + bad[rows]) / 2
            fails = np.isnan(self.share(path[rows], middle))
            good[rows[~fails]], bad[rows[fails]] = middle[~fails], middle[fails]
        return good
