"""A cascade: stations in a chain or a tree. Each lift fills a reach, from which an offtake and the next lifts draw."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from planner.formulas.arrays import Array
from planner.limits import MAX_PERIODS
from planner.station.keys import Typed
from planner.station.model import (
    Efficiency,
    GivenTable,
    Model,
    Name,
    NonNegative,
    Number,
    Positive,
    Priority,
    repeated_names,
)
from planner.station.scenarios import Factor
from planner.station.season import Period, Season
from planner.station.station import Station
from planner.station.storage import Levels, Storage, Volume
from planner.text.messages import InputError, Message, first_few, label, msg, refuse, unknown_name

CASCADE_FORMAT = 1
MAX_LIFTS = 50


class OfftakePeriod(Model):
    name: Name
    days: Annotated[Positive, Field(le=3660)]
    flow_m3s: NonNegative
    month: Annotated[int, Field(ge=1, le=12)] | None = None
    day: Annotated[int, Field(ge=1, le=31)] = 1


class Offtake(GivenTable):
    periods: Annotated[tuple[OfftakePeriod, ...], Field(min_length=1, max_length=MAX_PERIODS)]


class Reach(Model):
    efficiency: Annotated[
        Efficiency,
        label("Efficiency, %"),
        label("The share of the pumped water that arrives."),
        Typed(in_percent=True),
    ] = 1
    delay_h: Annotated[NonNegative, Field(le=240), label("Delay, h")] = 0
    min_m3: Annotated[NonNegative, label("Least volume, m³")] = 0
    max_m3: Annotated[Volume | None, label("Greatest volume, m³"), Typed(label("not known"))] = None
    initial_m3: Annotated[NonNegative | None, label("Volume at the start, m³"), Typed(label("halfway"))] = (
        None
    )
    bottom_m: Annotated[Number | None, label("Bottom level")] = None
    area_m2: Annotated[Volume | None, label("Water surface")] = None
    levels: Annotated[Levels | None, label("Storage levels")] = None
    max_fall_m_per_h: Annotated[Positive | None, label("Greatest fall, m/h")] = None

    @property
    def storage(self) -> Storage | None:
        """None where its volume is not stated."""
        if self.max_m3 is None:
            return None
        keys = ("min_m3", "max_m3", "bottom_m", "area_m2", "levels")
        initial = (self.min_m3 + self.max_m3) / 2 if self.initial_m3 is None else self.initial_m3
        return Storage.checked({key: getattr(self, key) for key in keys} | {"initial_m3": initial})

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        storage = self.storage
        given = (self.min_m3 or None, self.initial_m3, self.bottom_m, self.area_m2, self.levels)
        if storage is None and any(each is not None for each in given):
            fault = msg("reach.volume", "is needed, since the reach has other volumes or levels.")
            raise InputError(fault.under("max_m3"))
        if self.max_fall_m_per_h and not (storage and storage.sets_level):
            fault = msg("reach.fall", "needs the reach's levels: its bottom and its area, or a table.")
            raise InputError(fault.under("max_fall_m_per_h"))
        return self


class Lift(Model):
    name: Name
    station: Station
    draws_from: Name | None = None
    """The lift whose reach it draws from. Left out: the source."""
    offtake: Offtake | None = None
    priority: Priority = 1
    """Of its offtake in a shortage, as `formulas.sharing.shares_kept` takes it."""
    reach: Reach = Field(default_factory=Reach)

    @property
    def storage(self) -> Storage | None:
        """What its reach holds. Where the reach does not say, the station's own storage."""
        return self.reach.storage or self.station.storage


class CascadeScenario(Model):
    name: Name
    lift: Name | None = None
    """Where the changes are made. Left out: at every lift."""
    demand_factor: Factor = 1
    price_factor: Factor = 1
    efficiency: Efficiency | None = None
    unit_out: Name | None = None
    """The pump type that loses a unit."""


class Cascade(Model):
    format: Literal[1] = 1
    name: Annotated[str, Field(max_length=200)] = ""
    notes: Annotated[str, Field(max_length=5000)] = ""
    max_power_kw: Positive | None = None
    """Of all the lifts together."""
    lifts: Annotated[tuple[Lift, ...], Field(min_length=1)]
    scenarios: Annotated[tuple[CascadeScenario, ...], Field(max_length=50)] = ()

    @property
    def names(self) -> list[str]:
        return [lift.name for lift in self.lifts]

    @property
    def season(self) -> Season:
        """The first lift's. Every other has the same periods."""
        return self.lifts[0].station.needs_season()

    @property
    def year(self) -> int | None:
        return next(filter(None, (_stated_year(lift.station) for lift in self.lifts)), None)

    @property
    def feeders(self) -> list[int | None]:
        """For each lift, the one whose reach it draws from."""
        index = {name: place for place, name in enumerate(self.names)}
        return [index[lift.draws_from] if lift.draws_from else None for lift in self.lifts]

    def next_lifts(self, lift: int) -> list[int]:
        """Those that draw from its reach."""
        return [index for index, feeder in enumerate(self.feeders) if feeder == lift]

    def route(self, lift: int) -> list[int]:
        """The lifts that its water passes, from the source up to itself."""
        feeders, route = self.feeders, [lift]
        while (feeder := feeders[route[0]]) is not None:
            route.insert(0, feeder)
        return route

    @property
    def upwards(self) -> list[int]:
        """The lifts, each after the one that feeds it, branch by branch."""
        return sorted(range(len(self.lifts)), key=self.route)

    @property
    def offtakes_m3s(self) -> Array:
        """A row for each lift, a column for each period."""
        flows = np.zeros((len(self.lifts), len(self.season.periods)))
        for index, lift in enumerate(self.lifts):
            if table := lift.offtake or (None if self.next_lifts(index) else lift.station.season):
                flows[index] = [period.flow_m3s for period in table.periods]
        return flows

    def station_for(self, lift: int, flows_m3s: Sequence[float] | Array) -> Station:
        """The lift's station, with these flows as its season's."""
        own = self.lifts[lift]
        season, periods = own.station.needs_season(), []
        for period, flow in zip(season.periods, flows_m3s, strict=True):
            try:
                periods.append(period.changed(flow_m3s=float(flow)))
            except InputError as error:
                faults = (fault.at(period.name).at(own.name) for fault in error.messages)
                raise InputError(*faults) from None
        return own.station.changed(season=season.changed(periods=periods), year=own.station.year or self.year)

    @model_validator(mode="before")
    @classmethod
    def _is_not_too_long(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(lifts := given.get("lifts"), list | tuple):
            refuse(too_many_lifts(len(lifts)))
        return given

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        refuse([*repeated_names(self.names, "lifts", "name"), *self._unknown_feeders(), *self._unfinished()])
        refuse([*self._loops(), *self._season_faults(), *self._scenario_faults()])
        return self

    def _unknown_feeders(self) -> Iterator[Message]:
        for index, lift in enumerate(self.lifts):
            if lift.draws_from and lift.draws_from not in self.names:
                others = [name for name in self.names if name != lift.name]
                yield unknown_name(lift.draws_from, others).under("lifts", index, "draws_from").at(lift.name)

    def _unfinished(self) -> Iterator[Message]:
        for index, lift in enumerate(self.lifts):
            for need in (lift.station.needs_season, lift.station.needs_pumps):
                try:
                    need()
                except InputError as error:
                    yield error.messages[0].under("lifts", index, "station").at(lift.name)

    def _loops(self) -> Iterator[Message]:
        feeders = self.feeders
        for index in range(len(feeders)):
            passed = [index]
            while (feeder := feeders[passed[-1]]) is not None and feeder not in passed:
                passed.append(feeder)
            if feeder == index == min(passed):
                yield msg(
                    "cascade.loop",
                    "the water goes round in a loop: {lifts}. One of these lifts must draw from the source.",
                    lifts=" → ".join(self.names[each] for each in (index, *reversed(passed))),
                ).under("lifts", index, "draws_from")

    def _season_faults(self) -> Iterator[Message]:
        first = self.lifts[0]
        dated = next((lift for lift in self.lifts if _stated_year(lift.station)), first)
        for index, lift in enumerate(self.lifts):
            tables = {"station": lift.station.season, "offtake": lift.offtake}
            for key, table in tables.items():
                if table and (cause := _mismatch(table.periods, self.season.periods)):
                    values = {"lift": lift.name, "other": first.name, "cause": cause}
                    fault = (
                        msg(
                            "cascade.seasons",
                            'the season of "{lift}" does not match that of "{other}": {cause}',
                            **values,
                        )
                        if key == "station"
                        else msg(
                            "cascade.seasons",
                            'the offtake of "{lift}" does not match the season of "{other}": {cause}',
                            **values,
                        )
                    )
                    yield fault.under("lifts", index, key)
            if (year := _stated_year(lift.station)) and year != self.year:
                yield msg(
                    "cascade.seasons",
                    'the season of "{lift}" is in {year}, but that of "{other}" is in {other_year}.',
                    lift=lift.name,
                    year=str(year),
                    other=dated.name,
                    other_year=str(self.year),
                ).under("lifts", index, "station")

    def _scenario_faults(self) -> Iterator[Message]:
        yield from repeated_names([scenario.name for scenario in self.scenarios], "scenarios", "name")
        for index, scenario in enumerate(self.scenarios):
            if scenario.lift and scenario.lift not in self.names:
                yield unknown_name(scenario.lift, self.names).under("scenarios", index, "lift")
            elif scenario.unit_out and not scenario.lift:
                fault = msg("cascade.where", "name the lift that loses the unit.")
                yield fault.under("scenarios", index, "lift")
            elif scenario.unit_out and scenario.lift:
                pumps = self.lifts[self.names.index(scenario.lift)].station.pump_names
                if scenario.unit_out not in pumps:
                    yield unknown_name(scenario.unit_out, pumps).under("scenarios", index, "unit_out")


def too_many_lifts(count: int) -> Iterator[Message]:
    if count > MAX_LIFTS:
        yield msg(
            "limit.lifts", "{count} lifts are more than the limit of {most}.", count=count, most=MAX_LIFTS
        ).under("lifts")


def _stated_year(station: Station) -> int | None:
    return station.needs_season().periods[0].year or station.year


def same_period(one: Period | OfftakePeriod, other: Period | OfftakePeriod) -> bool:
    """By the calendar where both are in it, so that July is Июль. Otherwise by name."""
    if one.month and other.month:
        return (one.month, one.day) == (other.month, other.day)
    return one.name.strip().casefold() == other.name.strip().casefold()


def _mismatch(own: Sequence[Period | OfftakePeriod], others: Sequence[Period]) -> Message | None:
    for one, other in zip(own, others, strict=False):
        if not same_period(one, other):
            return label('it has "{period}" in place of "{other}".', period=one.name, other=other.name)
        if abs(one.days - other.days) > 1e-6:
            return label(
                '"{period}" has {days:g} days in place of {other:g}.',
                period=one.name,
                days=one.days,
                other=other.days,
            )
    if len(own) < len(others):
        return label("it lacks {periods}.", periods=first_few([each.name for each in others[len(own) :]]))
    if len(own) > len(others):
        return label("it also has {periods}.", periods=first_few([each.name for each in own[len(others) :]]))
    return None
