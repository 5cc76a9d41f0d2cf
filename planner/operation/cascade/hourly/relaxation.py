"""The linear relaxation of the whole cascade: units may run for any share of a step, and keep no run limits.

It gives the lower bound, a plan for the lifts' searches to keep near, and the value of the water in each reach.
Within the programme, flows are shares of the greatest, and volumes are that flow's water in a step.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget
from planner.operation.cascade.hourly.corridor import RAMP_STEPS, LeadCorridor, Neighbours
from planner.operation.cascade.hourly.echelons import Echelon, echelons, unit_steps_ahead
from planner.operation.cascade.hourly.envelope import Envelope, envelope
from planner.operation.cascade.hourly.network import CascadeModel, Pumped
from planner.operation.cascade.hourly.programme import LinearSolution, Programme
from planner.operation.hourly.problem import SHORT_HORIZON
from planner.supply.costing import GRID

_LIFT_RATES = (0, 0.4, 0.7, 1, 1.3, 1.7)
_SPARE_FLOW = 0.12
"""The share of its capacity that a lift keeps in reserve, where the levels move its flow."""


@dataclass(frozen=True)
class RelaxedPlan:
    pumped: list[Array]
    power: list[Array]
    """Each lift's mean kW in each step."""
    solution: LinearSolution
    echelons: dict[int, Echelon]
    extremes: Neighbours
    """Both beside the lifts that were fixed."""

    def keep_echelon(self, corridor: LeadCorridor, planned: Pumped) -> None:
        if echelon := self.echelons.get(corridor.lift):
            steps = corridor.network.steps
            by_step = corridor.network.pumped_by(corridor.lift, planned, steps)
            corridor.limit(steps, echelon.least - by_step, echelon.most - by_step)


class Relaxation:
    def __init__(
        self, network: CascadeModel, budget: Budget, elastic: bool = False, halfway: bool = False
    ) -> None:
        """`elastic`: the reaches may be given water, or spill it, and the least of that is sought.

        `halfway`: the reaches' levels are taken to stay at their middle. That is quick to solve, but bounds nothing.
        """
        self.network, self._budget, self._programme = network, budget, Programme()
        self._mends: list[Ints] | None = [] if elastic else None
        lifts, self._count = range(len(network.lifts)), len(network.horizon)
        self.envelopes = [envelope(network, index, budget, halfway) for index in lifts]
        self._flow_unit = max(lift.most_flow for lift in network.lifts) or 1.0
        self._volume_unit = self._flow_unit * network.horizon.seconds
        self._power_unit = (
            1.01 * max(float(np.nanmax(lift.problem.table.power)) for lift in network.lifts) or 1.0
        )
        self.most_flows = [each.most_flow() for each in self.envelopes]
        for lift, most in zip(network.lifts, self.most_flows, strict=True):
            np.minimum(most, lift.flow_cap, out=most)
        self.unit_kw = [
            float((each.power[GRID] / np.maximum(each.units, 1)).max()) for each in self.envelopes
        ]
        """What each lift's largest unit draws, or near it."""
        self._shares: list[Ints] = []
        self._own_rows: list[Ints] = []
        self._wholes: list[Ints] = []
        """Each lift's rows that make its shares of a step add up to 1."""
        self._billed: list[Ints] = []
        """Each lift's columns that have a cost."""
        self._flows = [self._add_lift(index, self.envelopes[index]) for index in lifts]
        self._volumes: list[tuple[Ints, Array]] = []
        """Each reach's columns, and their times."""
        self._balances = [self._add_reach(index) for index in lifts]
        self.echelons, self.extremes = echelons(network, self.most_flows, {})
        self._pumped: dict[int, Ints] = {}
        """The columns of the water pumped so far, for the lifts whose limits are rounded to whole units."""
        if not elastic and self._count <= SHORT_HORIZON:
            self._add_cuts()
        self._cap = self._add_cap()
        self._levels = {at: self._add_levels(at) for at in lifts if network.lifts[at].moves and not halfway}
        self._limits = self._programme.columns[:2].copy()
        if elastic:
            self._programme.columns[2, np.concatenate(self._billed)] = 0

    @property
    def infeasible(self) -> bool:
        return self._programme.infeasible

    def solve(self, fixed: Mapping[int, Array] | None = None, reserve: float = 0) -> RelaxedPlan | None:
        """With these lifts' flows as given. The reaches that other lifts fill keep clear of their limits, by
        `reserve` times what a unit pumps in a step.
        """
        network, limits, fixed = self.network, self._programme.columns[:2], fixed or {}
        limits[:] = self._limits
        for index, lift in enumerate(network.lifts):
            if index in fixed:
                limits[:, self._flows[index]] = fixed[index] / self._flow_unit
            elif reserve:
                limits[1, self._flows[index]] *= 1 - _SPARE_FLOW * min(reserve, 1) * lift.moves
                columns, times = self._volumes[index]
                ramp = np.minimum(
                    np.maximum(times - lift.reach.delay_s, 0) / network.steps[1] / RAMP_STEPS, 1
                )
                room = np.minimum(
                    reserve * lift.grain_m3 / self._volume_unit, np.ptp(limits[:, columns], axis=0) / 3
                )
                limits[:, columns] += np.outer([1, -1], room * ramp)
        found, extremes = (
            echelons(network, self.most_flows, fixed) if fixed else (self.echelons, self.extremes)
        )
        for index in found.keys() & self._pumped.keys():
            own = np.array([found[index].least[1:], found[index].most[1:]])
            limits[:, self._pumped[index]] = own / self._volume_unit
        if self._cap is not None:
            open_kw = (kw for index, kw in enumerate(self.unit_kw) if index not in fixed)
            limits[:, self._unused_power] = reserve * max(open_kw, default=0) / self._power_unit
        if (solution := self._programme.solve(self._budget)) is None:
            return None
        flows = [solution.values[columns] * self._flow_unit for columns in self._flows]
        pairs = zip(self.envelopes, self._shares, strict=True)
        power = [
            np.bincount(each.step, each.power[GRID] * solution.values[shares]).astype(float)
            for each, shares in pairs
        ]
        return RelaxedPlan(
            [network.steadily(*each) for each in enumerate(flows)], power, solution, found, extremes
        )

    def bound_from(self, halfway: "Relaxation", plan: RelaxedPlan) -> float:
        """Without solving: the Lagrangian at the values of water that the plan at halfway levels has.

        A metre of lift is priced in proportion to the plan's cost, at the best of a few rates.
        """
        programme, best, by_metre = self._programme, -np.inf, {}
        for index in self._levels:
            duties, shares = halfway.envelopes[index], plan.solution.values[halfway._shares[index]]
            by_metre[index] = np.bincount(duties.step, duties.cost * shares / np.maximum(duties.height, 1))
        for rate in _LIFT_RATES:
            duals = np.zeros(programme.rows.shape[1])
            for own, theirs in zip(self._priced_rows, halfway._priced_rows, strict=True):
                duals[own[: len(theirs)]] = plan.solution.duals[theirs[: len(own)]]
            for index, rows in self._levels.items():
                duals[rows] = rate * by_metre[index]
            reduced = programme.reduced_costs(duals)
            for duties, columns, rows in zip(self.envelopes, self._shares, self._wholes, strict=True):
                duals[rows] = np.minimum.reduceat(
                    reduced[columns], duties.step.searchsorted(np.arange(self._count))
                )
            best = max(best, programme.lagrangian(duals))
        return best

    @property
    def _priced_rows(self) -> list[Ints]:
        return [*self._own_rows, *self._balances, *([] if self._cap is None else [self._cap])]

    def first_breach(self) -> tuple[int, int, float] | None:
        """If elastic: the reach, the step's edge, and the m³ that it lacks in all. What it spills is negative."""
        solution, breaches = self._programme.solve(self._budget), []
        for index, mends in enumerate(self._mends or [] if solution else []):
            assert solution
            for sign, volumes in zip((1, -1), solution.values[mends] * self._volume_unit, strict=True):
                if len(needed := np.flatnonzero(volumes > 100 * self.network.tolerance_m3[index])):
                    step = self.network.steps.searchsorted(self._volumes[index][1][needed[0] + 1])
                    breaches.append((index, int(step), sign * float(volumes.sum())))
        return min(breaches, key=lambda breach: breach[1], default=None)

    def water_price(self, plan: RelaxedPlan, lift: int, reaches: Collection[int]) -> Array:
        """What a m³ that a lift pumps in each step costs these reaches, less what it is worth to them."""
        duals = np.zeros(len(plan.solution.duals))
        for reach in reaches:
            duals[self._balances[reach]] = plan.solution.duals[self._balances[reach]]
        worth = self._programme.matrix.T @ duals
        later = np.cumsum(worth[self._pumped[lift]][::-1])[::-1] if lift in self._pumped else 0
        return np.asarray(-(worth[self._flows[lift]] + later) / self._volume_unit)

    def power_price(self, plan: RelaxedPlan) -> Array:
        """What a kW through each step costs the other lifts, under the cap on them all."""
        if self._cap is None:
            return np.zeros(self._count)
        return np.asarray(-plan.solution.duals[self._cap] / self._power_unit)

    def bill(self, plan: RelaxedPlan, lift: int) -> float:
        columns = self._billed[lift]
        return float(self._programme.columns[2, columns] @ plan.solution.values[columns])

    def _add_lift(self, index: int, duties: Envelope) -> Ints:
        programme, problem, count = self._programme, self.network.lifts[index].problem, self._count
        supply, shares = problem.supply, programme.add_columns(len(duties.step), 0, 1, duties.cost)
        flows = programme.add_columns(
            count,
            0,
            np.minimum(1.01 * self.most_flows[index], self.network.lifts[index].flow_cap) / self._flow_unit,
        )
        self._wholes.append(programme.add_rows(count, 1, 1))
        programme.put(self._wholes[-1][duties.step], shares, 1)
        mixed = programme.add_rows(count, 0, duties.flow_excess / self._flow_unit)
        programme.put(mixed[duties.step], shares, duties.flow / self._flow_unit)
        programme.put(mixed, flows, -1)
        self._own_rows.append(mixed)
        billed = [shares]
        if supply.demand_rate:
            months = int(problem.month[-1]) + 1
            billed.append(programme.add_columns(months, 0, 1, supply.demand_rate * self._power_unit))
            peaks = programme.add_rows(count, 0, np.inf)
            self._own_rows.append(peaks)
            programme.put(peaks, billed[-1][problem.month], 1)
            programme.put(peaks[duties.step], shares, -duties.power[GRID] / self._power_unit)
        if supply.start_cost:
            billed.append(programme.add_columns(count, 0, sum(problem.sizes), supply.start_cost))
            before = sum(problem.sizes) if problem.running is None else problem.running.sum()
            starts, earlier = (
                programme.add_rows(count, -before * np.eye(1, count)[0], np.inf),
                duties.step < count - 1,
            )
            self._own_rows.append(starts)
            programme.put(starts, billed[-1], 1)
            programme.put(starts[duties.step], shares, -duties.units)
            programme.put(starts[duties.step[earlier] + 1], shares[earlier], duties.units[earlier])
        self._shares.append(shares)
        self._billed.append(np.concatenate(billed))
        return flows

    def _add_reach(self, index: int) -> Ints:
        """Its volume at each step's edge and where the water of a step begins to arrive. Returns its rows."""
        network, programme, unit = self.network, self._programme, self._volume_unit
        reach, seconds = network.lifts[index].reach, network.horizon.seconds
        storage, times = reach.storage, self._times(index)
        slack = self._unevenness(index, times)
        least = np.append(np.full(len(times) - 2, storage.min_m3), storage.end_m3) - slack[1:]
        limits = np.array(
            [np.append(storage.initial_m3, each) for each in (least, storage.max_m3 + slack[1:])]
        )
        volumes = programme.add_columns(len(times), *(limits - storage.initial_m3) / unit)
        self._volumes.append((volumes, times))

        middles, share = (times[:-1] + times[1:]) / 2, np.diff(times) / seconds
        early = middles < reach.delay_s
        known = early * reach.efficiency * reach.first_flow * np.diff(times) - np.diff(
            np.interp(times, *reach.offtake)
        )
        balance = programme.add_rows(len(middles), known / unit, known / unit)
        programme.put(balance, volumes[1:], 1)
        programme.put(balance, volumes[:-1], -1)
        pumping = self._flows[index][network.step_of(middles[~early] - reach.delay_s)]
        programme.put(balance[~early], pumping, -reach.efficiency * share[~early])
        for each in network.next_lifts[index]:
            programme.put(balance, self._flows[each][network.step_of(middles)], share)
        rows = [balance]
        if self._mends is not None:
            # Sooner costs more, so that a breach is put off to when it must come.
            cost = np.tile(2 - middles / network.end, 2)
            self._mends.append(programme.add_columns(len(cost), 0, 1e6, cost).reshape(2, -1))
            programme.put(balance, self._mends[-1], np.array([[-1.0], [1.0]]))
        if reach.delay_s:
            least_m3 = reach.first_flow * min(reach.delay_s, network.end) - slack[-1] / reach.efficiency
            rows.append(programme.add_rows(1, (least_m3 - network.tolerance_m3[index]) / unit, np.inf))
            late = ((network.steps[1:] - network.end + reach.delay_s) / seconds).clip(0, 1)
            programme.put(rows[-1], self._flows[index], late)
        if reach.fall_m_per_s:
            edges = times.searchsorted(network.steps)
            for ends in [edges] if len(edges) == len(times) else [edges, np.arange(len(times))]:
                most_m3 = reach.fall_m_per_s * np.diff(times[ends]) / reach.rises.min()
                most_m3 += slack[ends[:-1]] + slack[ends[1:]]
                rows.append(programme.add_rows(len(most_m3), -most_m3 / unit, np.inf))
                programme.put(rows[-1], volumes[ends[1:]], 1)
                programme.put(rows[-1], volumes[ends[:-1]], -1)
        return np.concatenate(rows)

    def _times(self, index: int) -> Array:
        steps, part = (
            self.network.steps,
            self.network.lifts[index].reach.delay_s % self.network.horizon.seconds,
        )
        return np.union1d(steps, steps[:-1] + part)

    def _unevenness(self, index: int, times: Array) -> Array:
        """How far the real volume may lie from that of flows which hold through each step, and rounding."""
        network = self.network
        reach, seconds = network.lifts[index].reach, network.horizon.seconds
        slack = np.full(len(times), network.tolerance_m3[index])
        for lift, delay_s in [(index, reach.delay_s), *((each, 0.0) for each in network.next_lifts[index])]:
            when = np.maximum(times - delay_s, 0)
            share = when % seconds / seconds
            slack += share * (1 - share) * seconds * self.envelopes[lift].flow_swing[network.step_of(when)]
        return slack

    def _add_levels(self, index: int) -> Ints:
        """The mix's mean lift is the one that the two reaches give, within how far those stray from straight lines."""
        network, programme, duties = self.network, self._programme, self.envelopes[index]
        lift, terms = network.lifts[index], []
        least, most = lift.given_lifts.copy()
        for reach, sign in ((index, 1), (lift.feeder, -1)):
            if reach is None or not (own := network.lifts[reach].reach).storage.sets_level:
                continue
            (volumes, levels), (columns, times) = own.bends, self._volumes[reach]
            rise = np.ptp(levels) / own.range_m3
            beside = sign * (levels - rise * (volumes - own.storage.initial_m3))
            stray = rise * (self._unevenness(reach, times).max() + self._bulge(reach))
            least, most = least + beside.min() - stray, most + beside.max() + stray
            weight = sign * rise * self._volume_unit * np.diff(times) / network.horizon.seconds / 2
            step = network.step_of((times[:-1] + times[1:]) / 2)
            terms += [(step, columns[:-1], weight), (step, columns[1:], weight)]
        rows = programme.add_rows(self._count, least - duties.height.min(), most - duties.height.min())
        programme.put(rows[duties.step], self._shares[index], duties.height - duties.height.min())
        for step, columns, weight in terms:
            programme.put(rows[step], columns, -weight)
        return rows

    def _bulge(self, index: int) -> Array:
        """For each step, how far a reach's mean volume may lie from that of a straight line through it."""
        network = self.network
        times, drawn = network.lifts[index].reach.offtake
        chord = np.interp(times, network.steps, np.interp(network.steps, times, drawn))
        bulge = np.zeros(self._count)
        np.maximum.at(bulge, network.step_of(times), 2 * np.abs(drawn - chord))
        swing = sum(self.envelopes[each].flow_swing.max() for each in (index, *network.next_lifts[index]))
        return np.asarray(bulge + swing * network.horizon.seconds / 8)

    def _add_cuts(self) -> None:
        network, programme, unit = self.network, self._programme, self._volume_unit
        for index, echelon in self.echelons.items():
            if echelon.rounded or network.lifts[index].alike:
                pumped = programme.add_columns(self._count, echelon.least[1:] / unit, echelon.most[1:] / unit)
                sums, self._pumped[index] = programme.add_rows(self._count, 0, 0), pumped
                programme.put(sums, pumped, 1)
                programme.put(sums[1:], pumped[:-1], -1)
                programme.put(sums, self._flows[index], -1)
        for index in self._pumped:
            if ahead := unit_steps_ahead(network, index, self.echelons):
                edges, least, most = ahead
                rows, lift = programme.add_rows(len(edges), least - 1e-6, most + 1e-6), network.lifts[index]
                programme.put(rows, self._pumped[index][: len(edges)], unit / lift.grain_m3)
                for each in network.next_lifts[index]:
                    programme.put(rows, self._pumped[each][edges - 1], -unit / network.lifts[each].grain_m3)
                self._balances[index] = np.append(self._balances[index], rows)

    def _add_cap(self) -> Ints | None:
        if self.network.max_kw == np.inf:
            return None
        rows = self._programme.add_rows(
            self._count, -np.inf, self.network.max_kw * (1 + 1e-8) / self._power_unit
        )
        self._unused_power = self._programme.add_columns(1, 0, 0)
        self._programme.put(rows, self._unused_power, 1)
        for duties, shares in zip(self.envelopes, self._shares, strict=True):
            self._programme.put(rows[duties.step], shares, duties.power[GRID] / self._power_unit)
        return rows
