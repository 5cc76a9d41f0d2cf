"""Small cascades as plain figures, a checker of their schedules, and their enumeration. Nothing here imports planner.

A unit's head and shaft power are straight lines against its flow, so that a duty is the root of a quadratic.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np


@dataclass
class Lift:
    feeder: int | None = None
    units: int = 2
    size: float = 1.0
    """A unit's flow at a head of 20 m."""
    main_k: float = 0.0
    lower: float = 0.0
    upper: float = 20.0
    prices: tuple = (1, 1, 3, 3, 1, 2)
    """For each hour, again and again."""
    offtake: tuple = (0.0,)
    """For each period."""
    efficiency: float = 1.0
    delay_h: float = 0.0
    min_m3: float = 0.0
    max_m3: float = 12_000.0
    initial_m3: float = 5000.0
    area_m2: float | None = None
    """With it, the reach stands at `upper` when it holds `initial_m3`."""
    max_fall: float | None = None
    min_run_h: int = 0
    min_rest_h: int = 0
    max_starts: int | None = None
    start_cost: float = 0.0
    demand_charge: float = 0.0
    max_kw: float | None = None
    out: tuple | None = None
    """The hours between which the last unit is out of service."""

    def duty(self, count, lift):
        """H = 40 − 20·q/size, and the shaft takes (150 + 100·q/size)·size kW."""
        a, b = self.main_k * count**2, 20 / self.size
        flow = 2 * (40 - lift) / (b + math.sqrt(b * b + 4 * a * (40 - lift)))
        return count * flow, count * (150 * self.size + 100 * flow)


@dataclass
class Case:
    lifts: list
    hours: tuple = (6,)
    """Of each period."""
    max_kw: float | None = None
    keys: dict = field(default_factory=dict)

    def steady(self, index):
        above = sum(self.steady(each) for each, lift in enumerate(self.lifts) if lift.feeder == index)
        return (self.lifts[index].offtake[0] + above) / self.lifts[index].efficiency

    def offtake(self, index, hour):
        flows = self.lifts[index].offtake
        return flows[min(int(np.searchsorted(np.cumsum(self.hours), hour, side="right")), len(flows) - 1)]


def unit_faults(lift, running):
    """`running` has a row for each hour, and a column for each unit. A run or rest at either end may be short."""
    for unit, column in enumerate(np.transpose(running)):
        spells = [(state, len(list(hours))) for state, hours in itertools.groupby(column)]
        for state, hours in spells[1:-1]:
            if hours < (lift.min_run_h if state else lift.min_rest_h):
                yield f"unit {unit} keeps no least run or rest"
        starts = np.flatnonzero(column[1:] & ~column[:-1]) + 1
        if lift.max_starts is not None and np.bincount(starts // 24, minlength=1).max() > lift.max_starts:
            yield f"unit {unit} starts too often"
    if lift.out and running[lift.out[0] : lift.out[1], -1].any():
        yield "a unit runs in its outage"


def _duties(lifts, counts, volumes):
    levels = [
        lift.upper + (volume - lift.initial_m3) / (lift.area_m2 or math.inf)
        for lift, volume in zip(lifts, volumes, strict=True)
    ]
    given = {at: level for at, level in enumerate(levels) if lifts[at].area_m2}
    lowers = [given.get(lift.feeder, lift.lower) for lift in lifts]
    return [lift.duty(counts[at], levels[at] - lowers[at]) for at, lift in enumerate(lifts)]


def replayed(case, rotas, parts=20, first_fault=False):
    """The cost, the faults, and the volumes at each hour's end. Delays must be whole parts of an hour."""
    lifts, seconds, hours = case.lifts, 3600 / parts, len(rotas[0])
    counts = [rota.sum(axis=1).tolist() for rota in rotas]
    lags = [round(lift.delay_h * parts) for lift in lifts]
    sent = [[case.steady(index)] * lag for index, lag in enumerate(lags)]
    volume, path, cost = [lift.initial_m3 for lift in lifts], [], 0.0
    peaks, faults = (
        [0.0] * len(lifts),
        {fault for each in zip(lifts, rotas, strict=True) for fault in unit_faults(*each)},
    )

    def gains(part, found):
        net = [
            lift.efficiency * (sent[at][part] if lags[at] else found[at][0]) - offtakes[at]
            for at, lift in enumerate(lifts)
        ]
        for lift, (flow, _) in zip(lifts, found, strict=True):
            if lift.feeder is not None:
                net[lift.feeder] -= flow
        return [each * seconds for each in net]

    for part in range(hours * parts):
        hour = part // parts
        offtakes = [case.offtake(at, (part + 0.5) / parts) for at in range(len(lifts))]
        first = _duties(lifts, [each[hour] for each in counts], volume)
        halfway = [held + gain / 2 for held, gain in zip(volume, gains(part, first), strict=True)]
        middle = _duties(lifts, [each[hour] for each in counts], halfway)
        if case.max_kw and sum(power for _, power in first) > case.max_kw * (1 + 1e-6):
            faults.add("the common cap is passed")
        for at, (lift, gain) in enumerate(zip(lifts, gains(part, middle), strict=True)):
            volume[at] += gain
            sent[at].append(middle[at][0])
            cost += middle[at][1] * lift.prices[hour % len(lift.prices)] / parts
            peaks[at] = max(peaks[at], first[at][1], middle[at][1])
            if not lift.min_m3 - 0.01 <= volume[at] <= lift.max_m3 + 0.01:
                faults.add(f"reach {at} passes a limit")
            if lift.max_fall and -gain / lift.area_m2 * parts > lift.max_fall * (1 + 1e-6):
                faults.add(f"reach {at} falls too fast")
        if faults and first_fault:
            break
        if part % parts == parts - 1:
            path.append(list(volume))
    for at, (lift, rota) in enumerate(zip(lifts, rotas, strict=True)):
        cost += lift.demand_charge * peaks[at] + lift.start_cost * (rota[1:] & ~rota[:-1]).sum()
        under_way = (sum(sent[at][hours * parts :]) - case.steady(at) * lags[at]) * seconds
        kept = {
            f"reach {at} ends too low": volume[at] >= lift.initial_m3 - 0.01,
            f"too little is under way in reach {at}": under_way >= -0.01,
            f"lift {at} passes its cap": peaks[at] <= (lift.max_kw or math.inf) * (1 + 1e-6),
        }
        faults |= {fault for fault, holds in kept.items() if not holds}
    return cost, sorted(faults), np.array(path)


def _rotas(lift, hours):
    """For each sequence of counts that the units' limits allow, the rota with the fewest starts."""
    best = {}
    for cells in itertools.product((False, True), repeat=hours * lift.units):
        rota = np.array(cells).reshape(hours, lift.units)
        starts, counts = (rota[1:] & ~rota[:-1]).sum(), tuple(rota.sum(axis=1))
        if (counts not in best or starts < best[counts][0]) and not any(unit_faults(lift, rota)):
            best[counts] = (starts, rota)
    return [rota for _, rota in best.values()]


def least_cost(case, parts=4):
    """Over every way to switch every unit; infinite where none keeps the limits.

    Only those are replayed in which each lift pumps about enough in all, since the others end too low.
    """
    hours, options = round(sum(case.hours)), []
    for index, lift in enumerate(case.lifts):
        need = sum(case.offtake(index, hour + 0.5) for hour in range(hours))
        options.append([rota for rota in _rotas(lift, hours) if rota.sum() * lift.size * 1.3 >= need])
    found = (
        replayed(case, rotas, parts, True) for rotas in itertools.product(*options) if _balances(case, rotas)
    )
    return min((cost for cost, faults, _ in found if not faults), default=math.inf)


def _balances(case, rotas):
    """A quick test that only turns down what the replay would: no reach may lose water over the whole time."""
    slack = 1.3 if any(lift.area_m2 or lift.main_k for lift in case.lifts) else 1 + 1e-6
    pumped = [
        rota.sum() * lift.duty(1, lift.upper - lift.lower)[0]
        for lift, rota in zip(case.lifts, rotas, strict=True)
    ]
    return all(
        slack * pumped[at] * lift.efficiency
        >= sum(pumped[each] for each, above in enumerate(case.lifts) if above.feeder == at)
        for at, lift in enumerate(case.lifts)
    )
