"""Which figure is the odd one, and in which unit it fits the others."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planner.station.likely_values import PER_MINUTE
from planner.station.scale.inputs import DEMANDS, StationFigures, station_inputs
from planner.station.scale.mending import UnitMend
from planner.station.scale.misreadings import Misreading, misreadings
from planner.station.scale.proportions import Oddness, Proportion, proportions
from planner.station.scale.wording import STOP, WAY_ON, choice_title, offered, slip_messages, unexplained
from planner.station.series import PRICES_KEY
from planner.tables.kinds import LOWER
from planner.text.messages import InputError, Key, Message, msg

if TYPE_CHECKING:
    from planner.station.station import Station

_MOST_SLIPS = 12
_NEAR_TIE = 0.8
"""A misreading that fits within this of the best is offered too."""
_USUAL = 0.5
"""The rarity of a unit that tables commonly have."""
_Proportions = dict[tuple[str, tuple[Key, ...]], Proportion]


@dataclass(frozen=True)
class UnitSlip:
    keys: tuple[Key, ...]
    stops: bool
    messages: tuple[Message, ...]
    mends: tuple[UnitMend, ...] = field(default=(), compare=False)
    """One for each value that the messages offer."""

    @property
    def hourly_only(self) -> bool:
        return all(key[0] in ("storage", "schedule") or key[:2] == PRICES_KEY for key in self.keys)


@dataclass(frozen=True)
class Original:
    """The station as its user gave it. It is no part of a station's value, so all originals compare equal.

    A study's variants keep it: a hundredfold demand in a what-if, or a trial pipe, is nobody's slip.
    """

    station: "Station" = field(compare=False, repr=False)

    @cached_property
    def slips(self) -> tuple[UnitSlip, ...]:
        return find_slips(self.station)

    def slips_in(self, variant: "Station") -> tuple[UnitSlip, ...]:
        """Those that the variant has kept, and any in a series or a storage that was put in."""
        if variant is self.station:
            return self.slips
        if not self.slips and (variant.schedule, variant.storage) == (
            self.station.schedule,
            self.station.storage,
        ):
            return ()
        own, given = find_slips(variant), {key for slip in self.slips for key in slip.keys}
        left = {key for slip in own for key in slip.keys}
        kept = (slip for slip in self.slips if left.intersection(slip.keys))
        return (*kept, *(slip for slip in own if slip.hourly_only and given.isdisjoint(slip.keys)))


def refuse_slips(station: "Station", *, hourly: bool = False) -> None:
    """Stop a season's plan, or an hourly schedule, that would act on a figure which no real station has."""

    def acted_on(slip: UnitSlip) -> bool:
        if hourly:
            return (
                not (station.schedule.series and station.schedule.series.demand_m3s)
                or slip.keys != DEMANDS[:1]
            )
        return not slip.hourly_only

    if station.plan.allow_unusual:
        return
    if faults := [
        each for slip in station.unit_slips if slip.stops and acted_on(slip) for each in slip.messages
    ]:
        raise InputError(*(_other_datum(station) if hourly else ()), *faults, WAY_ON)


def _other_datum(station: "Station") -> Iterator[Message]:
    """A gauge's table counts from the storage's own bottom, which may seem to be a slip in the other levels."""
    storage, values = station.storage, station_inputs(station).values
    lower = [np.nanmin(column) for key, column in values.items() if key[-1] == LOWER]
    if storage and lower and (top := float(storage.level_at(storage.max_m3))) < min(lower):
        fault = msg(
            STOP,
            "its highest level, {top:g} m, lies below the lower level, {lower:g} m. If its levels are a gauge's, add "
            "the height of the gauge's zero to them. Otherwise see below.",
            top=top,
            lower=min(lower),
        )
        yield fault.under("storage")


@dataclass(frozen=True)
class _Explanation:
    misreading: Misreading
    inputs: StationFigures
    proportions: _Proportions
    misfit: float
    following: dict[Key, float]


def find_slips(station: "Station") -> tuple[UnitSlip, ...]:
    """The oddest proportion first. Each slip is mended before the next is looked for, so that it is told once."""
    inputs, slips, strict = station_inputs(station), list[UnitSlip](), not station.plan.allow_unusual
    with np.errstate(all="ignore"):
        found, passed = _by_name(inputs), set[tuple[str, tuple[Key, ...]]]()
        while len(slips) < _MOST_SLIPS and (
            odd := [name for name, each in found.items() if each.oddness and name not in passed]
        ):
            passed.add(name := max(odd, key=lambda name: (found[name].oddness, name[0] == "capacity")))
            worst = found[name]
            if ranked := _explanations(inputs, found, worst):
                stops = strict and _is_near_certain(found, worst, ranked[0])
                best, *others = ranked = [_of_the_pumps_alone(inputs, each) for each in ranked]
                rivals = [each.misreading for each in others if _is_rival(each, best)]
                messages = slip_messages(inputs, worst, best.misreading, rivals, stops)
                following = {each.misreading: each.following for each in ranked}
                mends = tuple(
                    UnitMend(choice_title(inputs, each), each, following[each])
                    for each in offered(best.misreading, rivals)
                )
                slips.append(UnitSlip(best.misreading.keys, stops, messages, mends))
                inputs, found = best.inputs, best.proportions
            elif worst.oddness is Oddness.UNREAL and (worst.certain or worst.kind == "capacity"):
                stops = strict and worst.certain
                slips.append(UnitSlip(worst.keys[:1], stops, (unexplained(worst, stops),)))
    return tuple(slips)


def _of_the_pumps_alone(inputs: StationFigures, joint: _Explanation) -> _Explanation:
    """A nameplate and a table of demands seldom share a unit, so the table is asked about apart, afterwards."""
    keys = tuple(key for key in joint.misreading.keys if key not in DEMANDS)
    if keys in ((), joint.misreading.keys):
        return joint
    misreading = Misreading(keys, joint.misreading.unit)
    mended = inputs.with_values(misreading.mended(inputs) | joint.following)
    return _Explanation(misreading, mended, _by_name(mended), joint.misfit, joint.following)


def _is_rival(other: _Explanation, best: _Explanation) -> bool:
    """Pumps may have much to spare, so their size cannot tell a demand's unit: any that fits is offered."""
    of_demand = other.misreading.keys == best.misreading.keys and best.misreading.keys[0] in DEMANDS
    return (of_demand and other.misreading.unit.rarity <= _USUAL) or other.misfit < best.misfit + _NEAR_TIE


def _by_name(inputs: StationFigures) -> _Proportions:
    return {(each.kind, each.keys): each for each in proportions(inputs)}


def _explanations(inputs: StationFigures, before: _Proportions, odd: Proportion) -> list[_Explanation]:
    """The misreadings that bring this proportion back and upset no other, the best fit first."""
    found, tried, slack = [], set(), 1 if odd.kind == "capacity" else 0.2
    suspects = (key for key in odd.keys if key not in odd.blameless)
    for misreading in (each for key in suspects for each in misreadings(inputs, key)):
        rows = None if misreading.rows is None else misreading.rows.tobytes()
        if (identity := (misreading.keys, misreading.unit, rows)) in tried:
            continue
        tried.add(identity)
        following = _resistances_following(inputs, before, misreading)
        mended = inputs.with_values(misreading.mended(inputs) | following)
        after = _by_name(mended)
        result = after.get((odd.kind, odd.keys))
        # A doubt is raised only where the other unit would make the figure an ordinary one.
        if result is None or result.oddness or (odd.oddness is Oddness.DOUBTFUL and result.misfit > slack):
            continue
        upset = {each.kind for name, each in after.items() if each.oddness > before.get(name, each).oddness}
        # A motor or a cap in W seems to suit a flow in L/s, until that flow is mended.
        if upset <= ({"motor", "cap"} if odd.oddness is Oddness.UNREAL and odd.kind == "capacity" else set()):
            misfit = sum(each.misfit + 2 * each.oddness for each in after.values())
            rarity = misreading.rarity(inputs) + 0.7 * bool(following) + 0.05 * len(misreading.keys)
            found.append(_Explanation(misreading, mended, after, misfit + rarity, following))
    return sorted(found, key=lambda each: each.misfit)


def _resistances_following(
    inputs: StationFigures, before: _Proportions, misreading: Misreading
) -> dict[Key, float]:
    """A K that suits a misread flow was worked out from it, as a first station's is, and goes with it."""
    return {
        each.keys[0]: inputs.values[each.keys[0]] / misreading.unit.size**2
        for each in before.values()
        if each.kind == "K" and each.misfit < 2 and set(each.keys[1:]) <= set(misreading.keys)
    }


def _is_near_certain(before: _Proportions, odd: Proportion, best: _Explanation) -> bool:
    # Pumps that give a sixtieth of the demand are likelier than a demand in m³/min.
    by_chance = odd.kind == "capacity" and best.misreading.unit is PER_MINUTE
    return (odd.oddness is Oddness.UNREAL and not by_chance) or _motor_bears_out(before, best)


def _motor_bears_out(before: _Proportions, best: _Explanation) -> bool:
    """Two doubts that one misreading clears are no chance, where one is the motor's: so feet can be told."""
    cleared = {
        each.kind
        for name, each in before.items()
        if each.oddness and (after := best.proportions.get(name)) and after.misfit < 0.2
    }
    return "motor" in cleared and len(cleared) > 1
