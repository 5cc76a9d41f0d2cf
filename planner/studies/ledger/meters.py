"""What each meter counted, and over which days: from totals, or from running readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from planner.station.typed import number_text
from planner.studies.ledger.days import DAY, Dates
from planner.studies.ledger.rows import MULTIPLIERS, READINGS, STARTS, heading, quantity, tag, tagged
from planner.tables.registers import _turn
from planner.text.messages import Message, assumed, msg

AGREEING = 0.01
"""Two accounts of the same days that differ by more than this share are questioned."""


class Entry(NamedTuple):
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

    entry: Entry
    value: float


@dataclass
class Meter:
    name: str
    """The column of its totals, such as "energy_kwh:P-1"."""
    entries: Sequence[Entry]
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
        gains = list(self._gains())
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

    def _column(self, columns: dict[str, str]) -> str:
        return tagged(columns.get(quantity(self.name), "none"), tag(self.name))

    def _gains(self) -> Iterator[Amount]:
        reading, start = self._column(READINGS), self._column(STARTS)
        read = [each for each in self.entries if reading in each.cells]
        before: _Mark | None = None
        for index, (entry, factor) in enumerate(zip(read, self._multipliers(read), strict=True)):
            now, following = entry.cells[reading], read[index + 1 : index + 3]
            ahead = [each.cells[reading] for each in following if start not in each.cells][: len(following)]
            if start in entry.cells:
                if before and entry.cells[start] < before.value:
                    self._tell_replaced(entry, before.value, entry.cells[start])
                elif before and before.entry.dates.last + DAY < entry.dates.first:
                    between = Dates(before.entry.dates.last + DAY, entry.dates.first - DAY)
                    yield Amount(entry.name, between, (entry.cells[start] - before.value) * factor)
                elif before and entry.cells[start] > before.value:
                    self._tell_replaced(entry, before.value, entry.cells[start])
                dates, earlier = entry.dates, entry.cells[start]
            elif before and before.entry.dates.last < entry.dates.last:
                dates, earlier = Dates(before.entry.dates.last + DAY, entry.dates.last), before.value
            else:
                self._tell_first(entry, before)
                before = _Mark(entry, now)
                continue
            most = (
                2
                * dates.days
                * max(
                    self.usual_a_day / factor if self._is_multiplied or index < 2 else 0, self._fastest(read)
                )
            )
            turn = _turn(earlier, now, most)
            too_high = bool(ahead) and earlier <= ahead[0] < now and not _turn(now, ahead[0], most)
            too_high = too_high and start not in following[0].cells and ahead[-1] < now
            too_low = now < earlier and not turn
            if too_low or too_high:
                self._ask_backwards(entry, (now, ahead[0]) if too_high else (earlier, now), too_high)
                # After a slip the next reading follows the one before it. After a new meter it follows this one.
                if too_low and not (ahead and ahead[0] >= earlier and start not in entry.cells):
                    before = _Mark(entry, now)
                continue
            if turn:
                told = msg(
                    "table.roll_over",
                    "the meter goes from {before} to {after}, and is taken to have rolled over at {turn:,.0f}.",
                    before=number_text(earlier),
                    after=number_text(now),
                    turn=turn,
                )
                self.questions.append(told.at(heading(reading)).at(entry.name))
            yield Amount(entry.name, dates, (now - earlier + turn) * factor)
            before = _Mark(entry, now)

    @property
    def _multiplier_columns(self) -> tuple[str, str]:
        return self._column(MULTIPLIERS), MULTIPLIERS.get(quantity(self.name), "none")

    @property
    def _is_multiplied(self) -> bool:
        return any(name in each.cells for each in self.entries for name in self._multiplier_columns)

    def _multipliers(self, read: list[Entry]) -> list[float]:
        """One holds until another is given, and the first also before it."""
        own, common = self._multiplier_columns
        given = [(each.dates.last, each.cells.get(own) or each.cells.get(common)) for each in self.entries]
        known = [(last, factor) for last, factor in given if factor] or [(DAY, 1.0)]
        if len({factor for _last, factor in known}) == 1:
            return [known[0][1]] * len(read)
        places = np.searchsorted(
            [last for last, _factor in known], [each.dates.last for each in read], "right"
        )
        return [known[max(place - 1, 0)][1] for place in places]

    def _fastest(self, read: list[Entry]) -> float:
        """The gain of a busy day, in the meter's own counts. A slip's leap is left out."""
        if self._busy is None:
            values = np.array([each.cells[self._column(READINGS)] for each in read])
            days = np.diff([each.dates.last.toordinal() for each in read])
            rates = np.diff(values) / np.maximum(days, 1)
            self._busy = float(np.quantile(rates[rates > 0], 0.8, method="lower")) if (rates > 0).any() else 0
        return self._busy

    _busy: float | None = None

    def _tell_first(self, entry: Entry, before: _Mark | None) -> None:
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

    def _tell_replaced(self, entry: Entry, old: float, new: float) -> None:
        question = msg(
            "ledger.replaced",
            '"{title}" is {new}, but the meter last stood at {old}. It is taken to have been replaced.',
            title=heading(self._column(STARTS)),
            new=number_text(new),
            old=number_text(old),
        )
        self.questions.append(question.at(entry.name))

    def _ask_backwards(self, entry: Entry, fall: tuple[float, float], is_before: bool) -> None:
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
