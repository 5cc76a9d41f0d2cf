"""A lift's order, laid out again so that it follows its neighbours, with as few kinds of day as will serve.

A period keeps the days that it has if they serve. Otherwise one plain day is repeated, if one fits. Failing that, each
day in turn is the first of these that serves: yesterday's; another of the period's; one of those with a switching
moved; a new one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from heapq import merge
from itertools import islice, pairwise, product

import numpy as np

from planner.formulas.arrays import Array, Flags, Ints
from planner.hydraulics.modes import Modes
from planner.operation.cascade.capacity import LiftCapacity
from planner.operation.cascade.corridor_day import FORBIDDEN, TIE, CorridorDay
from planner.operation.cascade.orders import STANDING, LiftOrder
from planner.operation.cascade.repeated_day import TwoModes
from planner.operation.cascade.timeline import PAUSE, SLOT_S
from planner.operation.season.days import (
    SLOTS,
    Day,
    DayRules,
    day_of,
    slots_of,
    switchings,
    too_brief,
    too_often,
)
from planner.operation.season.order import slot_minutes
from planner.supply.costing import GRID

_MOVES = (1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 36)
"""Slots by which a switching may be moved."""
_QUARTER_HOUR = 3
_FAR_MODE = 0.3
"""What a day in a mode is taken to cost more, in days of the dearest, for each step beyond those next to its flow."""
_TOO_FAST = 10.0
"""For a slot in which a reach's level falls too fast."""
_NEARLY_EVEN = 2.5
"""Slots of a unit. A day that gains or loses no more can be repeated for long."""
_SPARE = 0.25
"""Where a corridor is breached, it is widened by this share more, of the breach or of a unit's least run."""
_DRIFT = 0.005
"""Of its water: what a period's own days may add to a reach that has the room."""
_NEAREST_MODES = 3
"""On each side of a flow: those that a repeated day may use."""
_SHORT_DAYS = 3
_TRIED_ORDERS = 30
_TRIED_DAYS = 4
"""A repeated day may begin on one of a row's first days, after those that bring its reach to the right level.
It is tried again whenever a breach has widened the corridor."""


@dataclass(frozen=True, eq=False)
class SeasonCorridor:
    """What the rest of the cascade leaves a lift free to do. Volumes are m³ pumped by each slot's edge."""

    balancing: Array
    """With this, its reach holds what it did at the start."""
    least: Array
    most: Array
    least_m3s: Array
    most_m3s: Array
    most_kw: Array
    """These three are for each slot."""
    exact: Flags
    """The periods in which the lifts below have no water to spare for rounding."""
    uneven: Flags
    """The periods whose days do not all have the same flow."""
    may_wander: float
    """How far its water at midnight may stray from day to day, without upsetting the days of the lift below."""
    levels_m3s: Array
    """Rows of flows that it may have to match, with a column for each slot."""


@dataclass
class _Leeway:
    """What a search could not avoid is allowed for the rest of its period, so that the days can repeat."""

    below: float = 0
    above: float = 0
    """m³ outside the corridor."""
    fines: float = 0
    uneven_m3: float = 0
    most_m3: float = np.inf
    """A day's water, where a cap kept that too little."""
    short_days: int = 0
    """In a row, for which the search found too little water."""


def following(
    order: LiftOrder, capacity: LiftCapacity, corridor: SeasonCorridor, each_day: Callable[[], None]
) -> LiftOrder:
    walk = _Walk(order, capacity, corridor)
    for period in range(len(order.days.first)):
        if not walk.keeps_its_days(period):
            walk.lay_out(period, each_day)
    return replace(walk.order, rows=walk.rows)


class _Walk:
    def __init__(self, order: LiftOrder, capacity: LiftCapacity, corridor: SeasonCorridor) -> None:
        self.order, self.capacity, self.corridor, self.days = order, capacity, corridor, order.days
        self.rules, self.rows, self.pumped = DayRules.of(order.station), order.rows.copy(), 0.0
        self.part, self.leeway = np.append(capacity.part, PAUSE), _Leeway()

    def keeps_its_days(self, period: int) -> bool:
        corridor, own = self.corridor, self.days.within(period)
        slots, edges = (
            slice(own.start * SLOTS, own.stop * SLOTS),
            slice(own.start * SLOTS + 1, own.stop * SLOTS + 1),
        )
        rows = self.rows[own].ravel()
        flow = self.order.flow[rows]
        water = self.pumped + flow.cumsum() * SLOT_S
        tie, step = 1e-9 * max(water[-1], 1), self._step(np.unique(rows))
        least, most = self._window(own.stop - 1, step)
        if not corridor.exact[period]:
            most = max(most + _DRIFT * (water[-1] - self.pumped), least + _DRIFT * water[-1])
            most = np.inf if np.isinf(corridor.most[edges]).all() else most
        ahead = (water - corridor.balancing[edges])[SLOTS - 1 :: SLOTS]
        serves = (
            not corridor.uneven[period]
            and np.ptp(ahead) <= max(corridor.may_wander, len(own) * step)
            and least - tie <= water[-1] <= most + tie
            and ((corridor.least[edges] - tie <= water) & (water <= corridor.most[edges] + tie)).all()
            and not self._fines(rows, slots).any()
            and self._may_follow(own.start, day_of(self.rows[own.start]), alone=False)
        )
        self.pumped = float(water[-1]) if serves else self.pumped
        return bool(serves)

    def lay_out(self, period: int, each_day: Callable[[], None]) -> None:
        choices, own, kinds = self._choices, self.days.within(period), defaultdict[int, list[Day]](list)
        for day in own:
            if (given := day_of(self.rows[day])) not in kinds[self.part[day]]:
                kinds[self.part[day]].append(given)
        self.leeway = _Leeway()
        laid, is_widened = own.start, False
        for day in own:
            each_day()
            if day < laid or day < (laid := self._repeat_from(day, is_widened)):
                kinds[self.part[day]], is_widened = [day_of(self.rows[day])], False
                continue
            known, modes = kinds[self.part[day]], choices[self.part[day]]
            problem = self._problem(day, modes)
            serving = partial(self._serving, day, problem, modes)
            moved = (kind for each in known[:3] for kind in _with_a_switching_moved(each))
            found = serving(known[:1]) or self._still_short(day, problem, modes, known[0])
            found = found or serving(known[1:]) or serving(list(moved))
            allowed = self.leeway.below
            if not found:
                found = self._searched(day, problem, modes)
                self._allow(problem, modes, found)
            is_widened = self.leeway.below > allowed
            known[:] = [found, *(each for each in known if each != found)]
            self.rows[day] = slots_of(found)
            self.pumped += float(self.order.flow[self.rows[day]].sum()) * SLOT_S
        self.leeway = _Leeway()

    def _repeat_from(self, day: int, is_widened: bool) -> int:
        """Lays out the days like this one, or all but their last. Gives the first that is still to be laid out."""
        alike = np.append((self.part[:-1] == self.part[day]) & (self.days.weight == 1), False)
        stop, since = day + int(alike[day:].argmin()), int(alike[day::-1].cumprod().sum())
        if self.corridor.uneven[self.days.period[day]] or (since > _TRIED_DAYS and not is_widened):
            return day
        modes = self._choices[self.part[day]]
        near = modes[self._near(day, modes)]
        # A lower mode may help, but a higher one might be a standby unit's.
        wider = modes[self.order.flow[modes] <= self.order.flow[near].max()]
        # With a delay, the last day already pumps for the next period.
        ends = [end for end in (stop, stop - 1) if end > day + 1]
        for among, end in product([near, wider][: 1 + (len(wider) > len(near))], ends):
            orders = (each.orders() for each in self._pairs(range(day, end), among))
            for _cost, rows in islice(merge(*orders, key=lambda each: each[0]), _TRIED_ORDERS):
                if self._keeps_the_rules(day, rows):
                    self.rows[day:end] = rows
                    self.pumped += float(self.order.flow[rows].sum()) * SLOT_S
                    return int(end)
        return day

    def _pairs(self, days: range, modes: Ints) -> Iterator[TwoModes]:
        """Of a mode below the days' mean flow, and one above it."""
        order, corridor, count = self.order, self.corridor, len(days) * SLOTS
        slots = slice(days.start * SLOTS, days.stop * SLOTS)
        edges, before = slice(slots.start + 1, slots.stop + 1), self._running_before(days.start)
        modes = modes[order.flow[modes].argsort(kind="stable")]
        mean = (corridor.balancing[slots.stop] - corridor.balancing[slots.start]) / (count * SLOT_S)
        split = int(np.clip(order.flow[modes].searchsorted(mean), 1, max(len(modes) - 1, 1)))
        for low, high in product(modes[:split][-_NEAREST_MODES:], modes[split:][:_NEAREST_MODES]):
            if not (step := float(order.flow[high] - order.flow[low]) * SLOT_S):
                continue
            base = self.pumped + order.flow[low] * SLOT_S * np.arange(1, count + 1)
            least, most = self._window(days[-1], step)
            if not corridor.exact[self.days.period[days.start]]:
                most = max(most, least + len(days) * step)
            yield TwoModes(
                modes=(low, high),
                cost=self._slot_costs[[low, high]],
                barred=self._fines(np.array([[low], [high]]), slots).reshape(2, -1, SLOTS),
                starts=(order.bits[low] ^ order.bits[high]).bit_count(),
                start_cost=order.conditions.supply.start_worth,
                hold=max(self.rules.min_run, self.rules.min_rest),
                goes_on=(order.bits[low] == before, order.bits[high] == before),
                least=((corridor.least[edges] - self.leeway.below - base) / step).reshape(-1, SLOTS),
                most=((corridor.most[edges] + self.leeway.above - base) / step).reshape(-1, SLOTS),
                window=((least - base[-1]) / step, (most - base[-1]) / step),
            )

    def _keeps_the_rules(self, first: int, rows: Ints) -> bool:
        """Lays the days out as far as they do."""
        for day, slots in enumerate(rows, first):
            if not self._may_follow(day, day_of(slots)):
                return False
            self.rows[day] = slots
        return True

    def _running_before(self, day: int) -> int:
        return self.order.bits[int(self.rows[day - 1, -1])] if day else 0

    def _allow(self, problem: CorridorDay, modes: Ints, searched: Day) -> None:
        leeway, slots = self.leeway, modes.searchsorted(slots_of(searched))
        water, unit = problem.flow[slots].cumsum(), self.order.flow[modes].max() * SLOT_S
        below, above = (float(each.max()) for each in problem.outside(water))
        if max(below, above) > TIE:
            spare = _SPARE * max(self.rules.min_run * problem.step, below + above)
            leeway.below += (max(below, 0) + spare) * unit
            leeway.above += (max(above, 0) + spare) * unit
        leeway.fines = max(leeway.fines, float(problem.fines[slots, np.arange(SLOTS)].sum()) % FORBIDDEN)
        is_short = water[-1] < problem.window[0] - problem.step
        leeway.short_days = leeway.short_days + 1 if is_short else 0
        if is_short:
            is_capped = (problem.fines[problem.flow.argmax()] > 0).mean() > 0.5
            leeway.most_m3 = water[-1] * unit if is_capped else np.inf
        elif water[-1] <= problem.window[1] + problem.step:
            leeway.uneven_m3 = max(leeway.uneven_m3, (abs(water[-1] - problem.aim) + problem.step / 2) * unit)

    def _still_short(self, day: int, problem: CorridorDay, modes: Ints, kind: Day) -> Day | None:
        """A lift that falls behind day after day has found its most, and another search would find no more."""
        slots = modes.searchsorted(slots_of(kind))
        serves = (
            self.leeway.short_days >= _SHORT_DAYS
            and problem.flow[slots].sum() < problem.window[0] - problem.step
            and problem.fines[slots, np.arange(SLOTS)].sum() <= self.leeway.fines
            and self._may_follow(day, kind)
        )
        return kind if serves else None

    def _serving(self, day: int, problem: CorridorDay, modes: Ints, kinds: list[Day]) -> Day | None:
        """Of those without a fault, the one that leaves the reach most nearly as it was."""
        if not kinds:
            return None
        slots, leeway = modes.searchsorted([slots_of(kind) for kind in kinds]), self.leeway
        (breach, miss), water = problem.faults(slots), problem.flow[slots].sum(axis=1)
        unit = (self.order.flow[modes].max() or 1) * SLOT_S
        could_be_nearer = (water < min(SLOTS * problem.flow.max(), leeway.most_m3 / unit) - TIE) | (
            water > problem.aim
        )
        off = np.abs(water - problem.aim) * could_be_nearer
        is_even = off <= max(leeway.uneven_m3 / unit, _NEARLY_EVEN * problem.step)
        serving = np.flatnonzero((breach <= leeway.fines) & (miss * could_be_nearer == 0) & is_even)
        ranked = (kinds[index] for index in serving[off[serving].round(6).argsort(kind="stable")])
        return next((kind for kind in ranked if self._may_follow(day, kind)), None)

    def _searched(self, day: int, problem: CorridorDay, modes: Ints) -> Day:
        """Among the modes next to the day's flow, with room to drift; and, if that does not do, among all."""
        near, unit = modes[self._near(day, modes)], self.order.flow[modes].max() * SLOT_S
        # A unit that runs on some days only would give the lift below other days too.
        must_be_even = self.rules.min_run * problem.step * unit > self.corridor.may_wander

        def best_of(kinds: list[Day]) -> tuple[float, float, Day]:
            slots = modes.searchsorted([slots_of(kind) for kind in kinds])
            off = np.abs(problem.flow[slots].sum(axis=1) - problem.aim).round(6)
            faults = np.add(*problem.faults(slots))
            ranked = np.lexsort((off, faults)).tolist()
            best = next((each for each in ranked if self._may_follow(day, kinds[each])), 0)
            return float(faults[best]), float(off[best]), kinds[best]

        def search(among: Ints, posed: CorridorDay, stride: int) -> tuple[float, float, Day]:
            kind = tuple((slot, int(among[row])) for slot, row in posed.best(stride))
            return best_of([kind, *_with_a_switching_moved(kind, _MOVES[:_QUARTER_HOUR])])

        found = search(near, self._problem(day, near).narrowed(), _QUARTER_HOUR)
        at_its_most = problem.flow[modes.searchsorted(slots_of(found[2]))].min() == problem.flow.max()
        if found[0] or (must_be_even and found[1] > _NEARLY_EVEN * problem.step and not at_its_most):
            found = min(found, search(modes, problem.narrowed(), _QUARTER_HOUR))
        if problem.faults(modes.searchsorted(slots_of(found[2]))[None])[0][0] > self.leeway.fines:
            found = min(found, search(modes, problem, 1))
        return found[2]

    def _near(self, day: int, modes: Ints) -> Flags:
        flow, balancing = self.order.flow[modes], self.corridor.balancing[self._edges(day)]
        mean = (balancing[-1] - balancing[0]) / (SLOTS * SLOT_S)
        below = flow[flow < mean * (1 - 1e-6)].max(initial=0)
        above = flow[flow > mean * (1 + 1e-6)].min(initial=np.inf)
        own = np.isin(modes, self.order.rows[self.part[:-1] == self.part[day]])
        return np.asarray(
            (own & ~self.corridor.uneven[self.days.period[day]]) | ((below <= flow) & (flow <= above))
        )

    def _problem(self, day: int, modes: Ints) -> CorridorDay:
        order, corridor, edges = self.order, self.corridor, self._edges(day)
        flow, cost = order.flow[modes], self._slot_costs[modes]
        unit, dearest = (flow.max() or 1) * SLOT_S, float(cost.sum(axis=1).max()) or 1
        fines = self._fines(modes[:, None], slice(edges.start, edges.stop - 1))
        fines += FORBIDDEN * (np.arange(SLOTS) < self._barred_until(day, modes)[:, None])
        near = modes[self._near(day, modes)]
        least, most = self._window(day, step := self._step(near))
        beyond = (
            np.abs(flow - flow.clip(order.flow[near].min(), order.flow[near].max())) * SLOT_S / (step or 1)
        )
        even = np.clip(
            self.pumped + corridor.balancing[edges][-1] - corridor.balancing[edges][0], least, most
        )
        ahead = slice(edges.start, edges.stop + SLOTS)
        return CorridorDay(
            rules=self.rules,
            bits=[order.bits[mode] for mode in modes.tolist()],
            flow=flow * SLOT_S / unit,
            cost=cost / dearest + _FAR_MODE / SLOTS * beyond[:, None] ** 2,
            start_cost=order.conditions.supply.start_worth / dearest,
            fines=fines,
            least=(corridor.least[ahead] - self.leeway.below - self.pumped) / unit,
            most=(corridor.most[ahead] + self.leeway.above - self.pumped) / unit,
            window=((least - self.pumped) / unit, (most - self.pumped) / unit),
            aim=(even - self.pumped) / unit,
            step=step / unit,
            before=self._running_before(day),
            closes=self.part[day + 1] != self.part[day],
            opens=self._service_changes(day),
        )

    def _window(self, day: int, step: float) -> tuple[float, float]:
        """What it may have pumped by the day's end: enough, and at most a least run or rest of a unit more."""
        corridor, period, end = self.corridor, self.days.period[day], (day + 1) * SLOTS
        is_last = day == self.days.within(period)[-1]
        width = step * (
            1 if is_last and corridor.exact[period] else max(self.rules.min_run, self.rules.min_rest, 2)
        )
        least, most = corridor.least[end] - self.leeway.below, corridor.most[end] + self.leeway.above
        start = max(min(corridor.balancing[end], most - min(width, (most - least) / (1 + is_last))), least)
        return start, min(start + width, most)

    def _step(self, modes: Ints) -> float:
        """The m³ that a slot of the largest step between these modes makes; of one unit, where there is one mode."""
        flow = np.unique(self.order.flow[modes])
        unit = flow[-1] / max(int(self.order.modes.units[modes].sum(axis=1).max()), 1)
        return float(np.diff(flow).max() if len(flow) > 1 else unit) * SLOT_S

    def _fines(self, modes: Ints, slots: slice) -> Array:
        corridor, flow, power = self.corridor, self.order.flow[modes], self.order.power[GRID, modes]
        too_fast = (flow < corridor.least_m3s[slots] - 1e-9) | (flow > corridor.most_m3s[slots] + 1e-9)
        return np.asarray(_TOO_FAST * too_fast + FORBIDDEN / SLOTS * (power > corridor.most_kw[slots] + 1e-6))

    def _edges(self, day: int) -> slice:
        return slice(day * SLOTS, (day + 1) * SLOTS + 1)

    def _service_changes(self, day: int) -> bool:
        """Whether other units are in service than yesterday, so that some change places at midnight."""
        parts, before, now = self.capacity.conditions.parts, self.part[day - 1], self.part[day]
        return PAUSE not in (before, now) and bool((parts[before].serving != parts[now].serving).any())

    def _lately(self, day: int) -> list[tuple[int, Day]]:
        earlier = range(day - self.rules.reach_days - 1, day)
        return [(each, day_of(self.rows[each]) if each >= 0 else ((0, STANDING),)) for each in earlier]

    def _barred_until(self, day: int, modes: Ints) -> Ints:
        """The slot until which a run or a rest that began before the day forbids each mode."""
        switched, until = switchings(self._lately(day), self.order.bits), np.zeros(len(modes), dtype=np.int64)
        for (_, before), (time, after) in pairwise(switched):
            for row, bits in enumerate(self.order.bits[mode] for mode in modes.tolist()):
                stops, starts = bool(after & ~before & ~bits), bool(before & ~after & bits)
                least = max(self.rules.min_run * stops, self.rules.min_rest * starts)
                until[row] = max(until[row], time + least - day * SLOTS)
        return until

    def _may_follow(self, day: int, kind: Day, alone: bool = True) -> bool:
        """Whether it keeps the least times and the limit on starts. `alone`: the next day is yet to be chosen."""
        cuts = {day} if alone and self._service_changes(day) else set()
        cuts |= {day + 1} if alone and self.part[day + 1] != self.part[day] else set()
        days = [*self._lately(day), (day, kind), (day + 1, ((0, kind[-1][1]),))]
        switched = switchings(days, self.order.bits, cuts)
        brief = (
            start >= day * SLOTS or end > day * SLOTS or not cuts & {day}
            for start, end in too_brief(switched, self.rules, cuts)
            if end >= day * SLOTS
        )
        return not any(brief) and not any(time >= day * SLOTS for time in too_often(switched, self.rules))

    @cached_property
    def _slot_costs(self) -> Array:
        supply = self.order.conditions.supply
        return np.asarray(supply.hour_worth(supply.weighted(self.order.power)) @ slot_minutes(supply).T / 60)

    @cached_property
    def _choices(self) -> list[Ints]:
        """For each part of a period: the modes that it has, and those next to each flow that it may have to match."""
        parts, part_of = self.capacity.conditions.parts, self.part[:-1]
        levels = self.corridor.levels_m3s.reshape(-1, len(self.days), SLOTS)
        wanted = []
        for index in range(len(parts)):
            own = levels[:, part_of == index]
            means = own[0].mean(axis=1)
            ends = [*own.min(axis=(1, 2)), *own.max(axis=(1, 2))]
            wanted.append([means.min(), means.max(), means.min() * 0.98, means.max() * 1.02, *ends])
        found: list[tuple[int, Modes]] = []
        for flows in np.unique(np.array(wanted).clip(min=0).round(9), axis=1).T:
            for index, (modes, share) in enumerate(self.capacity.near(flows)):
                beside = {*np.flatnonzero(share <= 1)[-1:], *np.flatnonzero(share >= 1)[:1]}
                found.append((index, modes[sorted(beside)]))
        part = np.repeat([index for index, _ in found], [len(modes) for _, modes in found])
        period = self.capacity.conditions.period_of_part[part]
        self.order, rows = self.order.with_modes(period, Modes.joined([modes for _, modes in found]))
        return [
            np.unique([STANDING, *rows[part == index], *np.unique(self.rows[part_of == index])])
            for index in range(len(parts))
        ]


def _with_a_switching_moved(day: Day, moves: tuple[int, ...] = _MOVES) -> Iterator[Day]:
    edges = [*(slot for slot, _ in day), SLOTS]
    for index, (slot, mode) in list(enumerate(day))[1:]:
        for moved in (slot + way * move for move in moves for way in (1, -1)):
            if edges[index - 1] < moved < edges[index + 1]:
                yield (*day[:index], (moved, mode), *day[index + 1 :])
