"""Standby units run only where the working ones cannot do."""

from collections.abc import Iterator

import numpy as np

from planner.formulas.arrays import Ints
from planner.operation.hourly.clock import Clock
from planner.operation.hourly.problem import Plant, Problem
from planner.operation.hourly.search import Search


def best_search(plant: Plant, gap: float | None, clock: Clock) -> tuple[Search, bool]:
    """The first search that finds a schedule, or else the last; and whether those before it proved there is none."""
    proved = True
    for problem, last in _problems(plant, clock):
        search = Search(problem, clock)
        search.run(gap, rounds=1)
        with clock.keeping(0 if last else max(clock.left, 0) / 2):
            search.run(gap, until_first=True)
        if search.best:
            search.run(gap)
            break
        proved &= search.impossible or last
    return search, proved


def _problems(plant: Plant, clock: Clock) -> Iterator[tuple[Problem, bool]]:
    """No standby units; then as many as each step's demand needs; then any."""
    spare = bool(plant.fleet.standby.any())
    yield Problem(plant, np.zeros(len(plant.horizon), dtype=np.int64)), not spare
    if spare:
        free = Problem(plant, None)
        if (needed := _needed(free, clock)).any():
            yield Problem(plant, needed), False
        yield free, True


def _needed(problem: Problem, clock: Clock) -> Ints:
    """The fewest standby units with which each step's demand is met, at half-full storage, or else most nearly."""
    standby, middle = (
        problem.counts @ problem.is_standby,
        (problem.storage.min_m3 + problem.storage.max_m3) / 2,
    )
    most = np.zeros((len(problem.firsts), standby.max() + 1))
    for row, step in zip(most, problem.firsts.tolist(), strict=True):
        clock.tick()
        np.fmax.at(row, standby, problem.duties(step, middle)[0])
    flows = most[problem.situation]
    wanted = np.minimum(problem.horizon.demand, flows.max(axis=1))
    return np.asarray((flows >= wanted[:, None] * (1 - 1e-9)).argmax(axis=1))
