"""Names for the units that a schedule counts, chosen so as to even out their running hours."""

from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby

import numpy as np

from planner.formulas.arrays import Flags, Ints
from planner.formulas.constants import SECONDS_A_DAY
from planner.operation.hourly.model import StationProblem
from planner.operation.hourly.replay import Replay

_HANDOVER_AT_S = 8 * 3600
_HANDOVER_LEAD_H = 48
"""A unit this far ahead of an idle one hands over to it, where a start costs nothing."""
_LONG_AGO = -(10**9)


class _RotaRule(Enum):
    """Tried in this order, each day. Taking turns keeps every limit that the counts keep in sum."""

    HAND_OVER = auto()
    BY_HOURS = auto()
    TAKE_TURNS = auto()


@dataclass
class _CrewUnit:
    index: int
    hours: float
    """Up to its last start, if it runs."""
    running: bool
    since: int = _LONG_AGO
    starts: int = 0


def build_rota(problem: StationProblem, found: Replay) -> Flags:
    """Whether each unit (column) runs in each step.

    An outage splits like units into groups. The rota shares the work across those too, where that costs nothing.
    """
    fleet, counts = problem.model.fleet, problem.counts[found.choices]
    running = np.zeros(fleet.in_service.shape, dtype=bool)
    kinds = [(fleet.pump[group[0]], fleet.standby[group[0]]) for group in problem.groups]
    for kind in dict.fromkeys(kinds):
        groups = [index for index, each in enumerate(kinds) if each == kind]
        if len(groups) > 1:
            units = np.sort(np.concatenate([problem.groups[index] for index in groups]))
            shared = _Crew(problem, units, counts[:, groups].sum(axis=1)).rota()
            if shared is not None and (
                not problem.supply.start_cost
                or starts_in(problem, shared).sum() <= found.starts[:, groups].sum()
            ):
                running |= shared
                continue
        for index in groups:
            own = _Crew(problem, problem.groups[index], counts[:, index]).rota()
            assert own is not None
            running |= own
    return running


def starts_in(problem: StationProblem, running: Flags) -> Flags:
    before = problem.model.fleet.running
    return running & ~np.vstack([running[0] if before is None else before, running[:-1]])


class _Crew:
    def __init__(self, problem: StationProblem, units: Ints, counts: Ints) -> None:
        self.problem, self.counts, self.fleet = problem, counts, problem.model.fleet
        fleet, horizon = self.fleet, problem.horizon
        if fleet.running is None:
            first = set(
                units[np.lexsort((fleet.hours[units], ~fleet.in_service[0, units]))][: counts[0]].tolist()
            )
        else:
            first = set(np.flatnonzero(fleet.running).tolist())
        self.units = [_CrewUnit(unit, float(fleet.hours[unit]), unit in first) for unit in units.tolist()]
        self.outages = not fleet.in_service[:, units].all()
        time_of_day = horizon.local % SECONDS_A_DAY
        # A handover's least run and rest must be over by midnight, so that it cannot bind the next day.
        over = time_of_day + max(problem.min_run, problem.min_rest) * horizon.seconds <= SECONDS_A_DAY
        self.handover = (
            (time_of_day >= _HANDOVER_AT_S) & (time_of_day < _HANDOVER_AT_S + horizon.seconds) & over
        )
        self.handover &= not problem.supply.start_cost
        self.handover[0] = False
        changes = np.diff(np.column_stack([counts, fleet.in_service[:, units]]), axis=0, prepend=-1).any(
            axis=1
        )
        self.steps = np.flatnonzero(changes | self.handover).tolist()

    def rota(self) -> Flags | None:
        switches = np.zeros(self.fleet.in_service.shape, dtype=bool)
        switches[0, [unit.index for unit in self.units if unit.running]] = True
        for _, of_day in groupby(self.steps, self.problem.day.tolist().__getitem__):
            steps, morning = list(of_day), self.units
            for rule in _RotaRule:
                self.units = [_CrewUnit(unit.index, unit.hours, unit.running, unit.since) for unit in morning]
                made: list[tuple[int, int]] = []
                if all(self._staff(step, rule, made) for step in steps):
                    break
            else:
                return None
            for step, unit in made:
                switches[step, unit] ^= True
        return np.logical_xor.accumulate(switches, axis=0)

    def _staff(self, step: int, rule: _RotaRule, made: list[tuple[int, int]]) -> bool:
        """Bring the running units to the step's count. False where the limits leave no way."""
        out = [unit for unit in self.units if unit.running and not self.fleet.in_service[step, unit.index]]
        if any(step - unit.since < self.problem.min_run for unit in out):
            return False
        self._switch(out, step, made)
        change = int(self.counts[step]) - sum(unit.running for unit in self.units)
        if change:
            free = self._free(step, rule, running=change < 0)
            if len(free) < abs(change):
                return False
            self._switch(free[: abs(change)], step, made)
        if rule is _RotaRule.HAND_OVER and self.handover[step]:
            for tired, fresh in zip(
                self._free(step, rule, True), self._free(step, rule, False), strict=False
            ):
                if self._hours(tired, step) - fresh.hours >= _HANDOVER_LEAD_H:
                    self._switch([tired, fresh], step, made)
        return True

    def _free(self, step: int, rule: _RotaRule, running: bool) -> list[_CrewUnit]:
        """The units that may stop, or may start, with the one that should go first."""
        problem = self.problem
        least = problem.min_run if running else problem.min_rest
        free = [unit for unit in self.units if unit.running == running and step - unit.since >= least]
        if not running and problem.max_starts is not None:
            free = [unit for unit in free if unit.starts < problem.max_starts]
        if not running and self.outages:
            free = [
                unit
                for unit in free
                if self.fleet.in_service[step : step + problem.min_run, unit.index].all()
            ]
        if rule is _RotaRule.TAKE_TURNS:
            return sorted(free, key=lambda unit: (unit.since, unit.starts))
        return sorted(free, key=lambda unit: -self._hours(unit, step) if running else unit.hours)

    def _hours(self, unit: _CrewUnit, step: int) -> float:
        return unit.hours + unit.running * (step - max(unit.since, 0)) * self.problem.horizon.hours

    def _switch(self, units: list[_CrewUnit], step: int, made: list[tuple[int, int]]) -> None:
        for unit in units:
            unit.hours, unit.since, unit.running = self._hours(unit, step), step, not unit.running
            unit.starts += unit.running
            made.append((step, unit.index))
