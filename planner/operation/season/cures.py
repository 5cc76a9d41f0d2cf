"""A lower speed or a trim for a pump with too much head. Each is offered only after the season is planned with it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import ceil, prod

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.formulas.rounding import significant
from planner.hydraulics.explain import places
from planner.hydraulics.modes import Modes
from planner.hydraulics.valving import open_speed, open_trim
from planner.operation.season.dispatch import Operation
from planner.operation.season.planning import plan_order
from planner.operation.season.run_outs import held_modes
from planner.station.station import Station
from planner.text.messages import InputError, Message, NoAnswerError, label, sentences

_MOST_STEPS = 4
"""Of one search, from the greatest value that may cure to lower ones."""
_FEWEST_PLANS, _MOST_PLANS, _MOST_CASES = 2, 24, 6000
"""For all of a plan's warnings together. A case is a mix of units in a period, so a large station gets fewer plans."""
_SAME_WATER = 1e-6
"""As a share of the demand."""


@dataclass(frozen=True)
class _Change:
    is_trim: bool
    percent: int
    shortfall_m3: Array
    """Of each period, in the plan with it."""
    frees: bool
    """The pump is then neither valved nor choked in the periods that were asked about."""
    more_standby_h: Array
    """Of each period: by how much it makes the standby units run longer, or 0."""


def _standby_hours(operation: Operation) -> Array:
    daily = operation.standby * operation.hours.sum(axis=1)
    return np.bincount(operation.period, daily, len(operation.conditions)) * operation.conditions.days


class Cures:
    """For one plan. Its warnings share the plans that are tried."""

    def __init__(self, station: Station, operation: Operation) -> None:
        self._station, self._operation = station, operation
        self._tried: dict[tuple[int, bool, int], tuple[Station, Operation] | None] = {}
        cases = prod(pump.installed + 1 for pump in station.pumps) * len(operation.conditions.parts)
        self._most_plans = min(max(_MOST_CASES // cases, _FEWEST_PLANS), _MOST_PLANS)

    def advice(self, index: int, period: Ints, modes: Modes, of_shortfall: bool = False) -> Message:
        """For a pump type that runs out in these modes. `of_shortfall`: a cure must end the shortfall too."""
        accounts = self._operation.accounts
        now, slack = accounts.shortfall_m3, _SAME_WATER * accounts.demand_m3
        firsts = {trim: self._greatest(self._station, index, trim, period, modes) for trim in (False, True)}
        if not any(firsts.values()) and not np.delete(modes.units, index, axis=1).any():
            return label(
                "No speed or trim cures it and still lifts the water: it is the wrong pump for this duty."
            )
        found = [each for trim, first in firsts.items() for each in self._search(index, trim, first, period)]
        if of_shortfall:
            found = [each for each in found if (each.shortfall_m3 < now - slack)[period].all()]
        else:
            found = [each for each in found if each.frees]
        harmless = [each for each in found if (each.shortfall_m3 <= now + slack).all()]
        enough = [each for each in harmless if not (of_shortfall and each.shortfall_m3[period].any())]
        if cures := [each for each in enough if each.frees]:
            cures = [each for each in cures if not each.more_standby_h.any()] or cures
            return self._with_reserve(self._offer(index, cures), index, cures)
        if enough:
            advice = label(
                "With {change}, the shortfall would end, though the pump would still have too much head.",
                change=self._words(index, enough[0]),
            )
            return self._with_reserve(advice, index, enough[:1])
        if harmless:
            best = min(harmless, key=lambda each: each.shortfall_m3[period].sum())
            advice = label(
                "With {change}, the shortfall would fall to {volume:,.0f} m³.",
                change=self._words(index, best),
                volume=best.shortfall_m3[period].sum(),
            )
            return self._with_reserve(advice, index, [best])
        if found:
            best = min(found, key=lambda each: np.maximum(each.shortfall_m3 - now, 0).sum())
            return label(
                "No speed or trim was found that cures it without a loss of water. With {change}, the periods that "
                "lose would get {volume:,.0f} m³ less.",
                change=self._words(index, best),
                volume=significant(np.maximum(best.shortfall_m3 - now, 0).sum(), 3, "up"),
            )
        if len(self._tried) >= self._most_plans:
            return label(
                "A lower speed or a trim may help, but not all were tried: plan the season with one to see."
            )
        return label("No speed or trim was found that cures it.")

    def _with_reserve(self, advice: Message, index: int, changes: list[_Change]) -> Message:
        """And what each change takes of the standby units."""
        names = np.array(self._station.needs_season().names)
        costs = (
            label(
                "But {change} uses up the reserve: standby units must run {hours:,.0f} h more ({periods}).",
                change=self._words(index, each),
                hours=ceil(each.more_standby_h.sum()),
                periods=places(names[each.more_standby_h > 0].tolist()),
            )
            for each in changes
            if each.more_standby_h.any()
        )
        return sentences([advice, *costs])

    def _greatest(
        self, station: Station, index: int, is_trim: bool, period: Ints, modes: Modes
    ) -> int | None:
        conditions, greatest = self._operation.conditions, open_trim if is_trim else open_speed
        return greatest(station, modes, conditions.lift[period], conditions.lower_level[period], index)

    def _search(self, index: int, is_trim: bool, percent: int | None, periods: Ints) -> Iterator[_Change]:
        """A changed pump is run in other modes, which may ask for a lower value still."""
        pump = self._station.pumps[index]
        present = pump.trim if is_trim else (pump.speed_range or (1, 1))[0]
        for _ in range(_MOST_STEPS):
            if (
                not percent
                or percent / 100 >= present
                or not (tried := self._planned(index, is_trim, percent))
            ):
                break
            station, operation = tried
            period, modes = held_modes(station, operation, index, periods)
            if operation.modes.units[np.isin(operation.period, periods), index].any():
                more = (_standby_hours(operation) - _standby_hours(self._operation)).clip(0).round(6)
                yield _Change(is_trim, percent, operation.accounts.shortfall_m3, not len(period), more)
            lower = self._greatest(station, index, is_trim, period, modes) if len(period) else None
            percent = lower if lower and lower < percent else None

    def _planned(self, index: int, is_trim: bool, percent: int) -> tuple[Station, Operation] | None:
        """None where the changed station has no plan, or enough have been made."""
        if (key := (index, is_trim, percent)) not in self._tried and len(self._tried) < self._most_plans:
            self._tried[key], pumps = None, list(self._station.pumps)
            change = {"trim": percent / 100} if is_trim else {"speed_range": self._speeds(index, percent)}
            with suppress(InputError, NoAnswerError):
                pumps[index] = pumps[index].changed(**change)
                station = self._station.changed(pumps=pumps)
                self._tried[key] = station, plan_order(station).order.operation
        return self._tried.get(key)

    def _speeds(self, index: int, percent: int) -> tuple[float, float]:
        return percent / 100, (self._station.pumps[index].speed_range or (1, 1))[1]

    def _range_as_typed(self, index: int, percent: int) -> str:
        return "speed_range = [{:g}, {:g}]".format(*self._speeds(index, percent))

    def _words(self, index: int, change: _Change) -> Message:
        if change.is_trim:
            return label("a trim of {trim} %", trim=change.percent)
        key = self._range_as_typed(index, change.percent)
        return label("a drive that slows it to {speed} % ({key})", speed=change.percent, key=key)

    def _offer(self, index: int, cures: list[_Change]) -> Message:
        """A speed comes before a trim."""
        first, last = cures[0], cures[-1]
        if first.is_trim:
            return label(
                "An impeller trimmed to {trim} % would cure it, and leave no period shorter of water.",
                trim=first.percent,
            )
        key = self._range_as_typed(index, first.percent)
        if not last.is_trim:
            return label(
                "A speed of {speed} % by a drive ({key}) would cure it, and leave no period shorter of water.",
                speed=first.percent,
                key=key,
            )
        return label(
            "A speed of {speed} % by a drive ({key}), or an impeller trimmed to {trim} %, would cure it, and leave no "
            "period shorter of water.",
            speed=first.percent,
            key=key,
            trim=last.percent,
        )
