"""What the ledger's rows say of each day of the season. A row at fault is questioned, and stops no other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags
from planner.formulas.constants import SECONDS_A_DAY
from planner.formulas.pump_laws import lifting_kwh
from planner.limits import LARGEST
from planner.operation.outages import unit_names
from planner.operation.season.dispatch import Operation
from planner.station.station import Station
from planner.station.typed import TYPED, is_number, is_unread, typed_fault
from planner.studies.ledger.days import DAY, Dates, DayAxis, SeasonCalendar, in_year_of
from planner.studies.ledger.hours import DutyPoints, type_shares
from planner.studies.ledger.meters import AGREEING, Amount, Meter, PlacedRow
from planner.studies.ledger.rows import (
    MULTIPLIERS,
    READINGS,
    LedgerRow,
    column_names,
    heading,
    quantity,
    tag,
    tagged,
    unit_called,
)
from planner.studies.ledger.table import unplaced
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.text.messages import Message, label, msg

_FAR_LIFT, _FAR_M = 2.0, 2.0
"""Ours. A lift that is this many times off the plan's, and by so many metres, is a slip."""
_CLOCK_CHANGE_H = 1


@dataclass
class Actuals:
    """The arrays have a figure for each day: NaN where nothing is recorded."""

    station: Station
    """In the year of the entries."""
    axis: DayAxis
    volume: Array
    energy: Array
    lift: Array
    lower: Array
    """These two are the plan's where no level is recorded."""
    levelled: Flags
    from_hours: Flags
    hours: dict[str, Array]
    joined: Flags
    """Whether one figure of water or energy holds for this day and the one before it."""
    questions: list[Message] = field(default_factory=list)

    @cached_property
    def recorded(self) -> Flags:
        return np.asarray(np.isfinite(self.volume) | np.isfinite(self.energy))

    @cached_property
    def stretches(self) -> list[slice]:
        """The shortest runs of days for which the water and the energy are both known, as far as either is."""
        edges = np.append(np.flatnonzero(~self.joined), len(self.axis)).tolist()
        return [slice(start, stop) for start, stop in pairwise(edges) if self.recorded[start:stop].any()]

    def by_entry(self) -> pd.DataFrame:
        """from, to, volume_m3, energy_kwh, geometric_head_m, water_from_hours.

        An amount is NaN unless it is known for all the entry's days.
        """
        rows = []
        for days in self.stretches:
            taken = self.recorded[days]
            volume, energy, lift = (each[days][taken] for each in (self.volume, self.energy, self.lift))
            mean = np.average(lift, weights=volume if volume.sum() > 0 else None)
            rows.append(
                (*self.axis.dates(days), volume.sum(), energy.sum(), mean, self.from_hours[days].any())
            )
        return pd.DataFrame(rows, columns=["from", "to", "volume_m3", "energy_kwh", LIFT, "water_from_hours"])


def followed_station(station: Station, rows: Sequence[LedgerRow]) -> Station:
    """The station in the year that these rows are about."""
    days = SeasonCalendar.of(station)
    return in_year_of(station, list(filter(None, (days.dates(row.get("period", "")) for row in rows))))


def read_actuals(station: Station, rows: Sequence[LedgerRow], planned: Operation | None = None) -> Actuals:
    """`station` is the `followed_station`."""
    return _Reader(station, rows, planned).actuals()


class _Reader:
    def __init__(self, station: Station, rows: Sequence[LedgerRow], planned: Operation | None) -> None:
        self.station, self.season, self.planned = station, SeasonCalendar.of(station), planned
        self.questions: list[Message] = []
        placed = sorted(self._entries(rows), key=lambda each: each.dates.last)
        self.entries = [each for each in placed if self.season.holds(each.dates)]
        others = [each for each in placed if not self.season.holds(each.dates)]
        opening = self._opening(others)
        self.entries = sorted([opening, *self.entries], key=lambda each: each.dates.last)
        if others := [each for each in others if not each.cells.keys() <= opening.cells.keys()]:
            told = msg(
                "ledger.other_season",
                "Entries of another season are kept, but not counted: {count:,}, the latest of them {entry}. "
                "To follow that season, change the station's year.",
                count=len(others),
                entry=others[-1].name,
            )
            self.questions.append(told)
        spans = [self.season.whole, *(each.dates for each in self.entries if each is not opening)]
        self.axis = DayAxis(self.season, Dates(min(spans).first, max(each.last for each in spans)))
        flow, days = map(self.season.season.column, ("flow_m3s", "days"))
        demand = flow * days * SECONDS_A_DAY
        self.weights = {"volume_m3": self.axis.spread(planned.accounts.delivered_m3 if planned else demand)}
        rough = lifting_kwh(self.weights["volume_m3"], np.nan_to_num(self.axis.planned("lift_m")))
        self.weights["energy_kwh"] = self.axis.spread(planned.accounts.energy_kwh) if planned else rough
        self.joined, self.unsure_hours = np.zeros((2, len(self.axis)), dtype=bool)

    def _opening(self, others: list[PlacedRow]) -> PlacedRow:
        """What earlier seasons hand on: the multipliers, and the readings of the day before this one."""
        eve = min([self.season.whole, *(each.dates for each in self.entries)]).first - DAY
        cells: dict[str, float] = {}
        for each in (each for each in others if each.dates.last <= eve):
            handed = (*MULTIPLIERS.values(), *(READINGS.values() if each.dates.last == eve else ()))
            cells |= {name: cell for name, cell in each.cells.items() if quantity(name) in handed}
        return PlacedRow(str(Dates(eve, eve)), Dates(eve, eve), cells)

    def actuals(self) -> Actuals:
        lift, lower, levelled = self._levels()
        hours = self._hours()
        estimate = self._from_hours(hours, lift)
        volume = self._total("volume_m3", estimate[0])
        from_hours = np.isnan(volume) & np.isfinite(estimate[0])
        volume = np.where(from_hours, estimate[0], volume)
        self.joined |= estimate[1] & from_hours & np.roll(from_hours, 1)
        energy = self._total("energy_kwh", volume * lift)
        # A meter that was read long before the season gives the days between a share of nothing.
        idle = (self.axis.period < 0) & np.isnan(volume + energy) & (np.fmax(volume, energy) == 0)
        volume[idle] = energy[idle] = np.nan
        self.joined &= ~(idle | np.append(False, idle[:-1]))
        return Actuals(
            self.station,
            self.axis,
            volume,
            energy,
            lift,
            lower,
            levelled,
            from_hours,
            {name: daily for name, (daily, _joined) in hours.items()},
            self.joined,
            list({str(each): each for each in self.questions}.values()),
        )

    def _entries(self, rows: Sequence[LedgerRow]) -> Iterator[PlacedRow]:
        for number, row in enumerate(rows, 1):
            text = str(row.get("period", ""))
            name, cells = text or str(label("row {name}", name=number)), {}
            for column in column_names(row):
                cell, signed = row[column], column in (UPPER, LOWER, LIFT)
                if is_unread(cell):
                    self.questions.append(typed_fault(cell[TYPED]).at(heading(column)).at(name))
                elif is_number(cell) and (-LARGEST if signed else 0) <= cell < LARGEST:
                    cells[column] = float(cell)
                elif is_number(cell):
                    self.questions.append(typed_fault(f"{cell:g}").at(heading(column)).at(name))
            if dates := self.season.dates(text):
                if 1 <= cells.get("days", 0) < dates.days:
                    dates = Dates(dates.first, dates.first + (round(cells["days"]) - 1) * DAY)
                for column in [column for column in cells if quantity(column) == "flow_m3s"]:
                    cells.setdefault(
                        tagged("volume_m3", tag(column)), cells[column] * dates.days * SECONDS_A_DAY
                    )
                yield PlacedRow(text, dates, cells)
            elif text:
                self.questions.append(unplaced(self.station, text))
            else:
                self.questions.append(
                    msg("ledger.period", "the period is blank, so the row is not counted.").at(name)
                )

    def _levels(self) -> tuple[Array, Array, Flags]:
        """A shorter entry's stand before a longer one's. A lone level is taken with the plan's other."""
        planned = self.axis.planned("lift_m")
        levels = {name: self.axis.planned(name) for name in (UPPER, LOWER)}
        lift, levelled = planned.copy(), np.zeros(len(planned), dtype=bool)
        for name, dates, cells in sorted(self.entries, key=lambda each: -each.dates.days):
            if cells.keys().isdisjoint((UPPER, LOWER, LIFT)):
                continue
            days = self.axis.of(dates)
            upper, lower = (np.full(dates.days, cells.get(key, levels[key][days])) for key in (UPPER, LOWER))
            own = (
                upper - lower
                if LIFT not in cells or {UPPER, LOWER} <= cells.keys()
                else np.full(dates.days, cells[LIFT])
            )
            seen, usual = float(own.mean()), float(planned[days].mean())
            if np.isnan(seen):
                question = msg("ledger.level", "one level gives no geometric head here. Give the other too.")
            elif seen < 0 or (
                abs(seen - usual) > _FAR_M and not usual / _FAR_LIFT < seen < usual * _FAR_LIFT
            ):
                question = msg(
                    "ledger.level",
                    "the levels give a geometric head of {seen:.2f} m, against the plan's {usual:.2f} m. Check them: "
                    "the plan's are used in their place.",
                    seen=seen,
                    usual=usual,
                )
            else:
                lift[days], levelled[days], levels[UPPER][days], levels[LOWER][days] = own, True, upper, lower
                continue
            self.questions.append(question.at(name))
        return np.nan_to_num(lift), levels[LOWER], levelled

    def _meters(self, totals: str) -> dict[str, list[Amount]]:
        """By pumping unit; the station's own under an empty name."""
        names = (
            name
            for each in self.entries
            for name in each.cells
            if quantity(name) in (totals, READINGS[totals])
        )
        usual, found = float(self.weights[totals].max()) if totals in self.weights else 24, {}
        for unit in dict.fromkeys(map(tag, names)):
            meter = Meter(tagged(totals, unit), self.entries, usual)
            found[unit] = meter.amounts()
            self.questions += meter.questions
        return found

    def _daily(self, name: str, amounts: list[Amount], *guides: Array) -> tuple[Array, Flags]:
        """Each amount over its days, in proportion to the first guide that knows them all; and the days so joined.

        Of an amount whose days hold shorter ones, what those leave goes to its other days.
        """
        daily, joined = np.full(len(self.axis), np.nan), np.zeros(len(self.axis), dtype=bool)
        done = list[Dates]()
        latest_first = amounts[::-1]
        for entry, dates, value in sorted(latest_first, key=lambda each: each.dates.days):
            days = self.axis.of(dates)
            free, within = np.isnan(daily[days]), float(np.nansum(daily[days]))
            crossed = not free.all() and any(
                not each.apart(dates) and (each.first < dates.first or each.last > dates.last)
                for each in done
            )
            if not free.all() and dates in done:
                question = msg(
                    "ledger.twice",
                    '"{title}" is given twice for these days. The later row is counted.',
                    title=heading(name),
                )
            elif crossed:
                question = msg(
                    "ledger.overlap",
                    'these days overlap those of another entry, so "{title}" is not counted.',
                    title=heading(name),
                )
            elif within > value * (1 + AGREEING) or (not free.any() and within < value * (1 - AGREEING)):
                question = msg(
                    "ledger.disagree",
                    '"{title}" is {total:,.0f}, but the shorter entries within these days come to {within:,.0f}. '
                    "They are counted.",
                    title=heading(name),
                    total=value,
                    within=within,
                )
            else:
                if free.any():
                    shares = (each[days][free] for each in (*guides, np.ones(len(daily))))
                    share = next(each for each in shares if each.sum() > 0)
                    daily[days][free] = max(value - within, 0) * share / share.sum()
                    first, last = np.flatnonzero(free)[[0, -1]] + days.start
                    joined[first + 1 : last + 1] = True
                done.append(dates)
                continue
            self.questions.append(question.at(entry))
        return daily, joined

    def _total(self, totals: str, guide: Array) -> Array:
        """The station's own meter, or else the sum of the units'."""
        meters = {
            unit: self._daily(tagged(totals, unit), amounts, guide, self.weights[totals])
            for unit, amounts in self._meters(totals).items()
        }
        total, joined = meters.pop(
            "", (np.full(len(self.axis), np.nan), np.zeros(len(self.axis), dtype=bool))
        )
        self.joined |= joined
        summed, joined = self._summed(totals, meters)
        self.joined |= joined & np.isnan(total)
        return np.where(np.isnan(total), summed, total)

    def _summed(self, totals: str, meters: dict[str, tuple[Array, Flags]]) -> tuple[Array, Flags]:
        """A unit with a blank total stood still. But one whose meter was read before and after may have run."""
        total, joined = np.full(len(self.axis), np.nan), np.zeros(len(self.axis), dtype=bool)
        unknown = joined.copy()
        for unit, (daily, own) in meters.items():
            total, joined = np.where(np.isnan(daily), total, np.nan_to_num(total) + daily), joined | own
            reading = tagged(READINGS[totals], unit)
            if read := [each.dates.last for each in self.entries if reading in each.cells]:
                days = self.axis.of(Dates(read[0] + DAY, read[-1]))
                unknown[days] |= np.isnan(daily[days])
        return np.where(unknown, np.nan, total), joined

    def _hours(self) -> dict[str, tuple[Array, Flags]]:
        """By the station's own name of a unit, or of a pump type for all its units together."""
        station, found = self.station, {}
        for called, amounts in self._meters("hours").items():
            column, possible = tagged("hours", called), []
            unit = (
                unit_called(station, called) if called else station.pump_names[0] * (len(station.pumps) == 1)
            )
            units = station.pumps[station.pump_index(unit)].installed if unit in station.pump_names else 1
            for amount in amounts:
                most = units * (24 * amount.dates.days + _CLOCK_CHANGE_H * (amount.dates.days > 1))
                if unit and unit not in found and amount.value <= most:
                    possible.append(amount)
                    continue
                self.unsure_hours[self.axis.of(amount.dates)] |= amount.value > 0
                question = msg(
                    "ledger.hours",
                    '"{title}" is {hours:g}, which is more than these days have. It is not counted.',
                    title=heading(column),
                    hours=amount.value,
                ).at(amount.entry)
                if not unit or unit in found:
                    question = msg(
                        "ledger.unit",
                        '"{title}" is not counted, as it names no one unit of the station. Its units are: {units}.',
                        title=heading(column),
                        units=tuple(unit_names(station)),
                    )
                self.questions.append(question)
            if possible and unit:
                found[unit] = self._daily(column, possible)
        return found

    def _from_hours(self, hours: dict[str, tuple[Array, Flags]], lift: Array) -> tuple[Array, Flags]:
        total, joined = self._summed("hours", hours)
        volume, days = np.full(len(total), np.nan), np.flatnonzero(np.isfinite(total) & ~self.unsure_hours)
        if not len(days):
            return volume, joined
        station = self.station
        running = np.array([type_shares(station, self._shares(hours, day)) for day in days.tolist()])
        running = np.minimum(running, [pump.installed for pump in station.pumps])
        alike, back = np.unique(
            np.column_stack([running, self.axis.nearest[days], lift[days]]), axis=0, return_inverse=True
        )
        flows = DutyPoints(station, self.planned).mean_flows(
            alike[:, :-2], alike[:, -2].astype(np.int64), alike[:, -1]
        )
        volume[days] = flows[back.ravel()] * SECONDS_A_DAY
        if len(lacking := days[np.isnan(volume[days])]):
            told = msg(
                "ledger.no_duty",
                "the units have no duty point at a geometric head of {lift:.2f} m, so their hours give no water. "
                "Such days: {count}.",
                lift=lift[lacking[0]],
                count=len(lacking),
            )
            self.questions.append(told.at(f"{self.axis.day(lacking[0]):%d.%m.%Y}"))
        return volume, joined

    def _shares(self, hours: dict[str, tuple[Array, Flags]], day: int) -> dict[str, float]:
        """A type's hours beside those of its own units are their sum, and are not counted again."""
        shares = {
            name: float(daily[day]) / 24
            for name, (daily, _joined) in hours.items()
            if np.isfinite(daily[day])
        }
        listed = {name.rpartition("-")[0] for name in shares if name not in self.station.pump_names}
        return {name: share for name, share in shares.items() if name not in listed}
