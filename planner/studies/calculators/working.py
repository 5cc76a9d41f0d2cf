"""The working of a calculation, written down as it goes."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from planner.documents import Step, Sum, worked
from planner.station.keys import unit_of
from planner.station.season import Season
from planner.studies.calculators.calculator import Points, Quantities, Quantity, QuantityTable, Solution
from planner.text.messages import Message


class Working:
    """Keeps the value of each symbol for the steps that follow, and gathers the solution.

    A key names a quantity of the solution and ends in its unit. One that starts with "_" is left out of it.

    >>> work = Working({"Q": 0.5, "ω": 0.2})
    >>> work.step("velocity_ms", Message("", "Velocity"), "v = Q/ω", 0.5 / 0.2)
    2.5
    >>> work.steps[0].numbers
    '0.5/0.2'
    """

    def __init__(self, symbols: Mapping[str, float | None]) -> None:
        self.symbols: dict[str, float | Sum] = {}
        self.steps: list[Step] = []
        self.warnings: list[Message] = []
        self.quantities: Quantities = {}
        self.tables: dict[str, QuantityTable] = {}
        self.place: Message | None = None
        self.let(symbols)

    def let(self, symbols: Mapping[str, float | Sum | None]) -> None:
        self.symbols |= {symbol: value for symbol, value in symbols.items() if value is not None}

    def step(self, key: str, title: Message, formula: str, value: float, spec: str = "") -> float:
        """Write down "symbol = expression", or a symbol alone for a value that is looked up or found by trial."""
        if not math.isfinite(value := float(value) + 0.0):
            raise OverflowError(formula)
        self.steps.append(
            step := worked(self._placed(title), formula, self.symbols, value, unit_of(key), spec)
        )
        self.symbols[formula.partition(" = ")[0]] = value
        self.state(key, title, value, step.spec)
        return value

    def total(self, key: str, title: Message, formula: str, terms: Iterable[float], spec: str = "") -> float:
        """A step whose whole expression is the sum of these terms."""
        added = list(terms)
        self.let({formula.partition(" = ")[2]: Sum.of(added)})
        return self.step(key, title, formula, math.fsum(added), spec)

    def state(self, key: str, title: Message, value: float | str | Message, spec: str = ".5g") -> None:
        """A quantity that needs no step."""
        if not key.startswith("_"):
            self.quantities[key] = Quantity(title, value, "" if isinstance(value, str | Message) else spec)

    def warn(self, warning: Message) -> None:
        self.warnings.append(self._placed(warning))

    @contextmanager
    def at(self, place: Message) -> Iterator[None]:
        """The steps and warnings inside belong to one place."""
        outer, self.place = self.place, place
        yield
        self.place = outer

    @contextmanager
    def row(self, key: str, title: Message, index: int | None, place: Message) -> Iterator[None]:
        """The quantities inside go to one row of a table, which may be taken up again. None adds a row."""
        rows = self.tables.setdefault(key, QuantityTable(title, [])).rows
        index = len(rows) if index is None else index
        rows.extend({} for _missing in range(len(rows), index + 1))
        outer, self.quantities = self.quantities, rows[index]
        with self.at(place):
            yield
        self.quantities = outer

    def solution(
        self, answer: Message, curves: dict[str, Points] | None = None, duty: Season | None = None
    ) -> Solution:
        warnings = tuple(dict.fromkeys(self.warnings))
        return Solution(answer, self.quantities, self.tables, tuple(self.steps), warnings, curves or {}, duty)

    def _placed(self, text: Message) -> Message:
        return text.at(self.place) if self.place else text
