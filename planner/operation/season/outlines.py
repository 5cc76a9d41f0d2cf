"""Outlines of a cheap day: a mode for each slot, with the water only about right.

The water is given a price (a Lagrange multiplier). Dynamic programming then finds the cheapest day at prices around
that one, under several start penalties. An outline and a second one to lay over part of it make a day of exact water.
"""

from itertools import product

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.operation.season.day_problem import WATER_TOLERANCE, DayProblem
from planner.operation.season.days import SLOTS

Pair = tuple[Ints, Ints]
"""An outline, and one that is laid over a part of it: nowhere lower if water is lacking, else nowhere higher."""

_MOST_MODES = 20
_MOST_FIRST_MODES = 8
_WATER_PRICES = (0.97, 0.998, 1.002, 1.03)
_START_PENALTIES = (1e-6, 3e-4, 1e-3)
"""As shares of a day's cost."""
_LIMITED_PENALTIES = (0.01, 0.03, 0.1)
"""Tried too, where the starts of a day are limited."""


def outlines(problem: DayProblem) -> Ints:
    """A row for each: a mode all day, or modes that follow the tariff."""
    edges = problem.price_edges if len(problem.price_edges) else np.zeros(1, dtype=np.int64)
    lengths = np.diff(edges, append=edges[0] + SLOTS)
    price = _water_price(problem.cost[:, edges], lengths, problem.share, problem.need / problem.length)
    reduced = problem.cost[:, edges] - price * problem.share[:, None]
    cheapest = (reduced - reduced.min(axis=0)).min(axis=1).argsort(kind="stable")[:_MOST_MODES]
    modes = np.union1d(cheapest, neighbours(problem))
    steady = np.repeat(modes[:, None], SLOTS, axis=1)
    if len(edges) == 1:
        return steady
    longest = lengths.argmax()
    found = _cheapest_days(
        problem, modes, price, int(edges[longest] + lengths[longest] // 2), int(lengths.min())
    )
    return np.array(list({day.tobytes(): day for day in (*steady, *found)}.values()))


def neighbours(problem: DayProblem) -> tuple[int, int]:
    """The modes next below and next above the flow that is needed."""
    above = int(np.searchsorted(problem.share, problem.need / problem.length / SLOTS - 1e-9))
    above = min(max(above, 1), len(problem.share) - 1)
    return above - 1, above


def _water_price(cost: Array, lengths: Ints, share: Array, need: float) -> float:
    """The least at which the day that is cheapest, net of its water, gives what a day needs."""
    low, high = cost.max() / share.max() * np.array([1e-9, 1e4])
    for _ in range(4):
        prices = low * (high / low) ** np.linspace(0, 1, 33)
        water = share[(cost - prices[:, None, None] * share[:, None]).argmin(axis=1)] @ lengths
        enough = int(np.clip(np.searchsorted(water, need - WATER_TOLERANCE), 1, len(prices) - 1))
        low, high = prices[enough - 1], prices[enough]
    return float(high)


def _cheapest_days(problem: DayProblem, modes: Ints, price: float, first_slot: int, briefest: int) -> Ints:
    """The day is a ring, cut at `first_slot`. So a state is the mode at the cut, and the mode now."""
    rules, slots = problem.rules, (first_slot + np.arange(SLOTS)) % SLOTS
    step = problem.units[modes] - problem.units[modes][:, None]
    least = np.maximum(rules.min_run * (step > 0).any(axis=2), rules.min_rest * (step < 0).any(axis=2))
    least = np.maximum(least, min(rules.min_run, rules.min_rest))
    leasts = np.unique(least).tolist()
    shifts = [0] if briefest >= max(leasts) else [0, *leasts, *(-each for each in leasts)]
    nodes = np.union1d((problem.price_edges[:, None] + shifts - first_slot) % SLOTS, [0, SLOTS]).tolist()

    penalties = _START_PENALTIES + _LIMITED_PENALTIES * bool(rules.most_starts)
    factor, share = np.array(list(product(_WATER_PRICES, penalties))).T
    net = problem.cost[modes][:, slots] - (price * factor)[:, None, None] * problem.share[modes, None]
    spent = np.pad(net.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))[:, None, :, nodes]
    penalty = problem.start_cost + share * problem.cost[neighbours(problem)[1]].sum()
    switching = penalty[:, None, None, None] * problem.effort[np.ix_(modes, modes)]
    firsts = net[:, :, 0].mean(axis=0).argsort()[:_MOST_FIRST_MODES]

    value = np.broadcast_to(
        np.where(firsts[:, None] == np.arange(len(modes)), 0, np.inf), (len(net), len(firsts), len(modes))
    )
    waiting: list[tuple[int, int, Array, Ints]] = []
    trail: list[tuple[Ints, Ints]] = []
    for node in range(1, len(nodes)):
        for each in leasts if node > 1 else ():
            ways = value[..., None] + np.where(least == each, switching, np.inf)
            waiting.append((node - 1, each, ways.min(axis=2), ways.argmin(axis=2)))
        value = value + spent[..., node] - spent[..., node - 1]
        since, before = np.full(value.shape, node - 1), np.broadcast_to(np.arange(len(modes)), value.shape)
        due = [nodes[node] - nodes[start] >= each or nodes[node] == SLOTS for start, each, *_ in waiting]
        for (start, _, entered, source), is_due in zip(waiting, due, strict=True):
            if is_due:
                reached = entered + spent[..., node] - spent[..., start]
                better = reached < value
                value, since = np.where(better, reached, value), np.where(better, start, since)
                before = np.where(better, source, before)
        waiting = [each for each, is_due in zip(waiting, due, strict=True) if not is_due]
        trail.append((since, before))

    days = np.zeros((len(net), SLOTS), dtype=np.int64)
    for case, first in enumerate(value[:, np.arange(len(firsts)), firsts].argmin(axis=1)):
        node, mode = len(nodes) - 1, firsts[first]
        while node:
            start, earlier = (int(each[case, first, mode]) for each in trail[node - 1])
            days[case, slots[nodes[start] : nodes[node]]] = modes[mode]
            node, mode = start, earlier
    return days


def promising_pairs(problem: DayProblem, days: Ints) -> list[Pair]:
    """The pairs that could cost least, those that could start fewer units for little more, and the two neighbours."""
    edges = np.union1d(
        np.flatnonzero((days != np.roll(days, 1, axis=1)).any(axis=0)), [0, *problem.price_edges]
    )
    lengths, base = np.diff(edges, append=SLOTS), days[:, None, edges]
    lacking = problem.need / problem.length - problem.share[base] @ lengths
    over = np.where(lacking[..., None] > 0, np.maximum(base, base[:, 0]), np.minimum(base, base[:, 0]))
    water = np.abs(problem.share[over] - problem.share[base]) * lengths
    price = (problem.cost[over, edges] - problem.cost[base, edges]) * lengths / np.maximum(water, 1e-300)
    order = price.argsort(axis=2)
    water, price = np.take_along_axis(water, order, 2), np.take_along_axis(price, order, 2)
    moved = np.clip(np.abs(lacking)[..., None] - (water.cumsum(axis=2) - water), 0, water)
    cost = problem.cost[base, edges] @ lengths + (moved * price).sum(axis=2)

    own, laid = (problem.effort[each, np.roll(each, 1, axis=2)].sum(axis=2) for each in (base, over))
    starts = np.maximum(np.maximum(own, laid), 2 * problem.effort[base, over].max(axis=2)).round()
    enough = (water.sum(axis=2) >= np.abs(lacking) - WATER_TOLERANCE) & (np.abs(lacking) > WATER_TOLERANCE)
    if most := problem.rules.most_starts:
        enough &= (_most_starts(problem, base) <= most) | (_most_starts(problem, over) <= most)
    cost = np.where(enough, cost + problem.start_cost * starts, np.inf)

    low, high = (np.full(SLOTS, mode) for mode in neighbours(problem))
    pairs = {(one.tobytes(), other.tobytes()): (one, other) for one, other in ((low, high), (high, low))}
    least, taken = max(cost.min(), 1e-300), list[float]()
    for flat in np.lexsort((starts.ravel(), (cost.ravel() / least).round(7))) if enough.any() else ():
        row, column = divmod(int(flat), len(days))
        if cost[row, column] > least * 1.05 or len(taken) == 14:
            break
        if len(taken) < 6 or sum(each <= starts[row, column] for each in taken) < 2:
            laid_over = (np.maximum if lacking[row, 0] > 0 else np.minimum)(days[row], days[column])
            if (key := (days[row].tobytes(), laid_over.tobytes())) not in pairs:
                pairs[key] = days[row], laid_over
                taken.append(starts[row, column])
    return list(pairs.values())


def _most_starts(problem: DayProblem, days: Ints) -> Ints:
    """Of any one unit, in days that run along the last axis."""
    counts = problem.units[days][..., None] > np.arange(problem.units.max())
    return np.asarray((counts & ~np.roll(counts, 1, axis=-3)).sum(axis=-3).max(axis=(-2, -1)))
