"""What each meter counted, and over which days: from totals, or from running readings."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import takewhile
from statistics import median_low
from typing import NamedTuple

import numpy as np

from planner.formulas.arrays import with_neighbours
from planner.station.typed import number_text
from planner.studies.ledger.days import DAY, Dates
from planner.studies.ledger.rows import MULTIPLIERS, READINGS, STARTS, heading, quantity, tag, tagged
from planner.tables.registers import roll_over
from planner.text.messages import Message, assumed, msg

_BUSIER = 2
"""No meter is taken to gain this many times as fast as on a busy day."""
AGREEING = 0.01
"""Two accounts of the same days that differ by more than this share are questioned."""


class PlacedRow(NamedTuple):
    """A row whose days are known, with those of its cells that are numbers."""

    name: str
    dates: Dates
    cells: dict[str, float]


class Amount(NamedTuple):
    entry: str
    dates: Dates
    value: float


class _Mark(NamedTuple):
    """Where a meter stood at the end of an entry."""

    entry: PlacedRow
    value: float


@dataclass
class Meter:
    name: str
    """The column of its totals, such as "energy_kwh:P-1"."""
    entries: Sequence[PlacedRow]
    """In the order of their last days."""
    usual_a_day: float
    """The most that the season should take in a day, by which a roll-over is told while there is no other gain."""
    questions: list[Message] = field(default_factory=list)

    def amounts(self) -> list[Amount]:
        """A total stands before the readings of its own row."""
        totals = [
            Amount(each.name, each.dates, each.cells[self.name])
            for each in self.entries
            if self.name in each.cells
        ]
        own = {each.dates: each.value for each in totals}
        gains = self._as_the_totals(list(self._gains()), own)
        for gain in gains:
            if abs(own.get(gain.dates, gain.value) - gain.value) > AGREEING * gain.value:
                question = msg(
                    "ledger.disagree",
                    '"{title}" is {total:,.0f}, but the meter\'s readings give {gain:,.0f}. The total is counted.',
                    title=heading(self.name),
                    total=own[gain.dates],
                    gain=gain.value,
                )
                self.questions.append(question.at(gain.entry))
        return [*totals, *(gain for gain in gains if gain.dates not in own)]

    def _as_the_totals(self, gains: list[Amount], totals: dict[Dates, float]) -> list[Amount]:
        """A sheet may leave its multiplier unwritten, and give the totals that follow from it."""
        ratios = [totals[each.dates] / each.value for each in gains if each.value and totals.get(each.dates)]
        factor = median_low(ratios or [1])
        agreeing = sum(abs(ratio / factor - 1) < AGREEING for ratio in ratios)
        if factor < 2 or agreeing < 2 or set(self._multipliers(list(self.entries))) != {1}:
            return gains
        told = assumed(
            "ledger.multiplier",
            'The multiplier of "{title}" is taken as {factor:,.0f}, going by the totals beside it.',
            title=heading(self._column(READINGS)),
            factor=factor,
        )
        self.questions.append(told)
        return [each._replace(value=each.value * factor) for each in gains]

    def _column(self, columns: dict[str, str]) -> str:
        return tagged(columns.get(quantity(self.name), "none"), tag(self.name))

    def _gains(self) -> Iterator[Amount]:
        reading, start = self._column(READINGS), self._column(STARTS)
        read = [each for each in self.entries if reading in each.cells]
        factors, busy = self._multipliers(read), self._busy_day(read)
        before: _Mark | None = None
        for index, (entry, factor) in enumerate(zip(read, factors, strict=True)):
            now, usual = entry.cells[reading], self.usual_a_day / factor
            if start in entry.cells:
                dates, earlier = entry.dates, entry.cells[start]
                yield from self._between(before, entry, earlier, factor) if before else ()
            elif before and before.entry.dates.last < entry.dates.last:
                dates, earlier = Dates(before.entry.dates.last + DAY, entry.dates.last), before.value
            else:
                self._tell_first(entry, before)
                before = _Mark(entry, now)
                continue
            # Counts that are far below the season's amounts lack their multiplier.
            most = _BUSIER * dates.days * (busy if 0 < busy < usual / 20 else max(busy, usual))
            ahead = [
                each.cells[reading]
                for each in takewhile(lambda each: start not in each.cells, read[index + 1 : index + 3])
            ]
            turn = _roll_over(earlier, now, most)
            if now < earlier and not turn:
                self._ask_backwards(entry, (earlier, now), is_before=False)
                # After a slip the next reading follows the one before it. After a new meter it follows this one.
                if start in entry.cells or self.name in entry.cells or not (ahead and ahead[0] >= earlier):
                    before = _Mark(entry, now)
            elif ahead and earlier <= ahead[0] and max(ahead) < now and now - earlier > most:
                self._ask_backwards(entry, (now, ahead[0]), is_before=True)
                before = _Mark(entry._replace(dates=Dates(dates.first - DAY, dates.first - DAY)), earlier)
            else:
                if turn:
                    self._tell_rolled_over(entry, earlier, now, turn)
                yield Amount(entry.name, dates, (now - earlier + turn) * factor)
                before = _Mark(entry, now)

    def _between(self, before: _Mark, entry: PlacedRow, start: float, factor: float) -> Iterator[Amount]:
        """From one entry's last reading to the next one's first."""
        first = before.entry.dates.last + DAY
        if start >= before.value and first < entry.dates.first:
            yield Amount(entry.name, Dates(first, entry.dates.first - DAY), (start - before.value) * factor)
        elif start != before.value:
            self._tell_replaced(entry, before.value, start)

    def _multipliers(self, read: list[PlacedRow]) -> list[float]:
        """One holds until another is given, and the first also before it."""
        own, common = self._column(MULTIPLIERS), MULTIPLIERS.get(quantity(self.name), "none")
        given = [(each.dates.last, each.cells.get(own) or each.cells.get(common)) for each in self.entries]
        known = [(last, factor) for last, factor in given if factor] or [(date.min, 1.0)]
        places = (bisect_right(known, each.dates.last, key=lambda pair: pair[0]) for each in read)
        return [known[max(place - 1, 0)][1] for place in places]

    def _busy_day(self, read: list[PlacedRow]) -> float:
        """Its gain in the meter's own counts, without the leaps beside a slip. 0 where that is not known."""
        days = np.diff([each.dates.last.toordinal() for each in read])
        rates = np.diff([each.cells[self._column(READINGS)] for each in read]) / np.maximum(days, 1)
        sound = rates[(rates > 0) & ~with_neighbours(rates < 0)] if len(rates) else rates
        return float(np.quantile(sound, 0.8, method="lower")) if len(sound) else 0

    def _tell_rolled_over(self, entry: PlacedRow, before: float, after: float, turn: float) -> None:
        told = msg(
            "table.roll_over",
            "the meter goes from {before} to {after}, and is taken to have rolled over at {turn:,.0f}.",
            before=number_text(before),
            after=number_text(after),
            turn=turn,
        )
        self.questions.append(told.at(heading(self._column(READINGS))).at(entry.name))

    def _tell_first(self, entry: PlacedRow, before: _Mark | None) -> None:
        title = heading(self._column(READINGS))
        if before and before.value != entry.cells[self._column(READINGS)]:
            question = msg(
                "ledger.twice",
                '"{title}" is given twice for these days. The later row is counted.',
                title=title,
            )
            self.questions.append(question.at(entry.name))
        elif not before and self.name not in entry.cells:
            told = assumed(
                "ledger.first_reading",
                '"{title}" only starts the count. To count these days too, give the reading at their start.',
                title=title,
            )
            self.questions.append(told.at(entry.name))

    def _tell_replaced(self, entry: PlacedRow, old: float, new: float) -> None:
        question = msg(
            "ledger.replaced",
            '"{title}" is {new}, but the meter last stood at {old}. It is taken to have been replaced.',
            title=heading(self._column(STARTS)),
            new=number_text(new),
            old=number_text(old),
        )
        self.questions.append(question.at(entry.name))

    def _ask_backwards(self, entry: PlacedRow, fall: tuple[float, float], is_before: bool) -> None:
        values = {
            "title": heading(self._column(READINGS)),
            "high": number_text(fall[0]),
            "low": number_text(fall[1]),
        }
        question = msg(
            "ledger.backwards",
            '"{title}" runs backwards, from {high} to {low}, so this reading is not counted. Correct it; or, if the '
            "meter was replaced, give this row's total, or the new meter's reading at the start.",
            **values,
        )
        if is_before:
            question = msg(
                "ledger.backwards",
                '"{title}" runs backwards after this row, from {high} to {low}, so this reading is not counted. '
                "Check it and the next one.",
                **values,
            )
        if is_before or self.name not in entry.cells:
            self.questions.append(question.at(entry.name))


def _roll_over(before: float, after: float, most: float) -> float:
    """A reading that is only a little lower is a slip, however much the meter may have gained."""
    return roll_over(before, after, most) if after < before / 2 else 0
