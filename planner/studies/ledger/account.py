"""The season's account: the plan, the actual and the norm of each day, and all that follows from them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.formulas.pump_laws import lifting_kwh
from planner.operation.season.plan import SeasonPlan
from planner.station.station import Station
from planner.studies.ledger.actuals import Actuals, followed_station, read_actuals
from planner.studies.ledger.condition import Condition, station_condition
from planner.studies.ledger.days import Dates, DayAxis
from planner.studies.ledger.forecast import Course, LimitReached, courses, limit_reached
from planner.studies.ledger.norm import norms
from planner.studies.ledger.questions import questioned
from planner.studies.ledger.rows import LedgerRow
from planner.supply.logged import billed_supply
from planner.supply.prices import has_price, priced
from planner.text.messages import Message, Text, label

OUTSIDE = label("Outside the plan's periods")
LIMITS = {"water": ("water_m3", "water_limit_m3"), "energy": ("energy_kwh", "energy_limit_kwh")}
"""The keys of the season's limit and of a period's."""


def station_to_follow(station: Station, rows: Sequence[LedgerRow]) -> Station:
    """The station whose plan these rows are set against."""
    return priced(followed_station(station, rows))


class DayBook:
    """A figure for each day, and their sums over any days."""

    def __init__(self, actuals: Actuals, plan: SeasonPlan) -> None:
        axis = actuals.axis
        planned_m3, planned_kwh = (
            axis.spread(plan.periods[name].to_numpy()) for name in ("delivered_m3", "energy_kwh")
        )
        at_planned, norm = norms(plan._planning.station, actuals, planned_m3, planned_kwh)
        compared = np.zeros(len(axis), dtype=bool)
        for days in actuals.stretches:
            both = np.isfinite(actuals.volume[days] + actuals.energy[days])
            compared[days] = both & (both == actuals.recorded[days]).all()
        self.actuals, self.compared = actuals, compared
        """The days of entries that give both water and energy, for the same days."""
        self.days = {
            "planned_m3": planned_m3,
            "actual_m3": actuals.volume,
            "planned_kwh": planned_kwh,
            "actual_kwh": actuals.energy,
            "norm_kwh": norm,
            "at_planned_levels_kwh": at_planned,
            "lifting_kwh": lifting_kwh(actuals.volume, actuals.lift),
        }

    def sums(self, chosen: slice | Flags) -> dict[str, float]:
        """The plan is that of the days for which the actual is known. NaN where none is."""
        days = {name: values[chosen] for name, values in self.days.items()}
        compared, water, energy = (
            self.compared[chosen],
            np.isfinite(days["actual_m3"]),
            np.isfinite(days["actual_kwh"]),
        )

        def total(name: str, among: Flags) -> float:
            return float(days[name][among].sum()) if among.any() else np.nan

        planned, at_planned, norm, actual, volume, gained = (
            total(name, compared)
            for name in (
                "planned_kwh",
                "at_planned_levels_kwh",
                "norm_kwh",
                "actual_kwh",
                "actual_m3",
                "lifting_kwh",
            )
        )
        thousands, unsplit = volume / 1000 or np.nan, energy & ~compared
        return {
            "days": int((water | energy).sum()),
            "planned_m3": total("planned_m3", water),
            "actual_m3": total("actual_m3", water),
            "planned_kwh": total("planned_kwh", energy),
            "actual_kwh": total("actual_kwh", energy),
            "norm_kwh": norm,
            "by_water_kwh": _clean(at_planned - planned, planned),
            "by_levels_kwh": _clean(norm - at_planned, planned),
            "by_station_kwh": _clean(actual - norm, planned),
            "unsplit_kwh": float((days["actual_kwh"] - days["planned_kwh"])[unsplit].sum()),
            "norm_kwh_per_1000_m3": norm / thousands,
            "actual_kwh_per_1000_m3": actual / thousands,
            "lifting_kwh": gained,
            "water_from_hours": bool(self.actuals.from_hours[chosen].any()),
        }


def _clean(difference: float, size: float) -> float:
    """Without the noise of the arithmetic."""
    return 0.0 if abs(difference) < 1e-9 * size else difference


@dataclass(frozen=True, eq=False)
class Ledger:
    given: Station
    plan: SeasonPlan
    book: DayBook
    entries: pd.DataFrame
    """period, from, to, questioned, and the sums of `DayBook`."""
    questions: list[Message]
    condition: Condition | None
    water: Course
    energy: Course

    @property
    def actuals(self) -> Actuals:
        return self.book.actuals

    @property
    def station(self) -> Station:
        return self.actuals.station

    @property
    def axis(self) -> DayAxis:
        return self.actuals.axis

    @cached_property
    def elapsed(self) -> int:
        """The days up to the last one that is recorded."""
        return int(np.flatnonzero(self.actuals.recorded).max(initial=-1)) + 1

    @property
    def last_day(self) -> date:
        return self.axis.day(self.elapsed - 1)

    @property
    def is_over(self) -> bool:
        return not self.book.days["planned_m3"][self.elapsed :].any()

    @cached_property
    def total(self) -> dict[str, float]:
        return self.book.sums(slice(None))

    def cost_of(self, energy_kwh: float) -> float:
        """At the plan's mean price of a kWh, without the demand charge. NaN where the tariff has no price."""
        total = self.plan.total
        cost = total.cost - total.demand_charge if has_price(self.given) else np.nan
        return float(billed_supply(cost, total.energy_kwh).energy_cost(energy_kwh))

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Every period of the season, with its whole plan, its limits and the sums from the season's start."""
        season, rows = self.axis.season, []
        places: list[tuple[Text, Dates, Flags]] = [
            (name, dates, self.axis.period == index)
            for index, (name, dates) in enumerate(zip(season.season.names, season.periods, strict=True))
        ]
        if len(outside := np.flatnonzero((self.axis.period < 0) & self.actuals.recorded)):
            places.append(
                (OUTSIDE, self.axis.dates(slice(outside[0], outside[-1] + 1)), self.axis.period < 0)
            )
        for name, dates, days in places:
            rows.append({"period": name, "from": dates.first, "to": dates.last} | self.book.sums(days))
        table = pd.DataFrame(rows).assign(
            period_days=[dates.days for _name, dates, _days in places],
            whole_planned_m3=self.plan.periods["delivered_m3"],
            whole_planned_kwh=self.plan.periods["energy_kwh"],
            limit_m3=pd.Series(season.season.column("water_limit_m3")),
            limit_kwh=pd.Series(season.season.column("energy_limit_kwh")),
        )
        for unit in ("m3", "kwh"):
            table[f"whole_planned_{unit}"] = table[f"whole_planned_{unit}"].fillna(0)
            idle = table[f"limit_{unit}"].isna() & (table[f"whole_planned_{unit}"] == 0)
            limit = table[f"limit_{unit}"].mask(idle & bool(table[f"limit_{unit}"].notna().any()), 0)
            table[f"cumulated_limit_{unit}"] = limit.cumsum(skipna=False)
            for name in ("planned", "actual"):
                table[f"cumulated_{name}_{unit}"] = table[f"{name}_{unit}"].cumsum()
        return table

    def season_limit(self, quantity: str) -> float:
        """The one given, or else the periods' together, where each has one. NaN where there is none."""
        of_periods = self.periods[
            "cumulated_limit_m3" if quantity == "water" else "cumulated_limit_kwh"
        ].iloc[-1]
        return float(getattr(self.station.limits, LIMITS[quantity][0]) or of_periods)

    @cached_property
    def limits(self) -> list[LimitReached]:
        """The season's, and those of the periods that have entries or are still to come."""
        return [each for quantity in LIMITS for each in self._limits(quantity)]

    def _limits(self, quantity: str) -> Iterator[LimitReached]:
        axis, season, course = self.axis, self.axis.season, getattr(self, quantity)
        if np.isfinite(limit := self.season_limit(quantity)):
            yield limit_reached(quantity, None, limit, course, axis, slice(0, len(axis)), self.elapsed)
        for period, dates in zip(season.season.periods, season.periods, strict=True):
            own, days = getattr(period, LIMITS[quantity][1]), axis.of(dates)
            if own is not None and (days.stop > self.elapsed or self.actuals.recorded[days].any()):
                yield limit_reached(quantity, period.name, own, course, axis, days, self.elapsed)

    def gaps(self, values: Array) -> list[Dates]:
        """The days before the last entry on which the plan pumps, and these are not known."""
        missing = (np.isnan(values) & (self.book.days["planned_m3"] > 0))[: self.elapsed]
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        return [self.axis.dates(slice(start, stop)) for start, stop in edges]


def follow_season(given: Station, rows: Sequence[LedgerRow], plan: SeasonPlan) -> Ledger:
    """`plan` is that of `station_to_follow`."""
    actuals = read_actuals(followed_station(given, rows), rows, plan._operation)
    book, axis = DayBook(actuals, plan), actuals.axis
    names = dict(zip(axis.season.periods, axis.season.season.names, strict=True))
    listed = []
    for days in actuals.stretches:
        dates = axis.dates(days)
        listed.append(
            {"period": names.get(dates, str(dates)), "from": dates.first, "to": dates.last} | book.sums(days)
        )
    entries = pd.DataFrame(listed, columns=["period", "from", "to", *book.sums(slice(0))])
    doubts = questioned(actuals, entries, float(book.days["planned_kwh"].max()))
    entries["questioned"] = entries.index.isin(list(doubts))
    condition = station_condition(entries)
    water, energy = courses(pd.DataFrame(book.days), entries, actuals.stretches, condition)
    return Ledger(
        given, plan, book, entries, [*actuals.questions, *doubts.values()], condition, water, energy
    )
