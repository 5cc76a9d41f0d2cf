"""The working of a calculation, written down as it goes."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from planner.documents.working import Step
from planner.formulas.constants import GRAVITY
from planner.station.season import Season
from planner.studies.calculators.calculator import Figure, Figures, Listing, Points, Result
from planner.studies.calculators.units import unit_of
from planner.text.messages import Message

_SYMBOL = re.compile("[A-Za-zΑ-ω][A-Za-zΑ-ω₀-₉′]*")


def shown(value: float) -> str:
    """A number as it is put into a formula: as it was typed, or with a digit more than results have.

    >>> shown(389.6125), shown(1 / 3), shown(1000 / 3), shown(-5)
    ('389.6125', '0.333333', '333.3333', '(−5)')
    """
    text = f"{value:.10g}"
    if not math.isclose(float(text), value, rel_tol=1e-13):
        whole_digits = len(f"{abs(value):.0f}")
        text = f"{value:.{min(max(6, whole_digits + 4), 8)}g}"
    return f"(−{text[1:]})" if text.startswith("-") else text


class Working:
    """Knows the value of each symbol, so that it can put the numbers into a formula.

    A key names a figure in the result and ends in its unit. One that starts with "_" is left out of the result.

    >>> work = Working({"Q": 0.5, "ω": 0.2})
    >>> work.step("velocity_ms", Message("", "Velocity"), "v = Q/ω", 0.5 / 0.2)
    2.5
    >>> work.steps[0].numbers
    '0.5/0.2'
    """

    def __init__(self, symbols: Mapping[str, float | None]) -> None:
        self.symbols: dict[str, float] = {"g": GRAVITY}
        self.steps: list[Step] = []
        self.warnings: list[Message] = []
        self.figures: Figures = {}
        self.listings: dict[str, Listing] = {}
        self.place: Message | None = None
        self.let(symbols)

    def let(self, symbols: Mapping[str, float | None]) -> None:
        self.symbols |= {symbol: value for symbol, value in symbols.items() if value is not None}

    def step(
        self, key: str, title: Message, formula: str, value: float, spec: str = "", numbers: str | None = None
    ) -> float:
        """Write down "symbol = expression", or a symbol alone for a value that is looked up or found by trial."""
        if not math.isfinite(value := float(value) + 0.0):
            raise OverflowError(formula)
        symbol, _sign, expression = formula.partition(" = ")
        if numbers is None:
            numbers = _SYMBOL.sub(self._number, expression)
        spec = spec or (",.0f" if abs(value) >= 1e4 else ".5g")
        # A Reynolds number's sixth digit would not follow from the numbers printed.
        printed = float(f"{value:.5g}") if abs(value) >= 1e5 else value
        self.steps.append(Step(self._placed(title), formula, numbers, printed, unit_of(key), spec))
        self.symbols[symbol] = value
        self.state(key, title, value, spec)
        return value

    def total(self, key: str, title: Message, formula: str, terms: Iterable[float], spec: str = "") -> float:
        added = list(terms)
        numbers = " + ".join(map(shown, added)) if len(added) > 1 else ""
        return self.step(key, title, formula, math.fsum(added), spec, numbers)

    def state(self, key: str, title: Message, value: float | str | Message, spec: str = ".5g") -> None:
        """A figure that needs no step."""
        if not key.startswith("_"):
            self.figures[key] = Figure(title, value, "" if isinstance(value, str | Message) else spec)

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
        """The figures inside go to one row of a listing, which may be taken up again. None adds a row."""
        rows = self.listings.setdefault(key, Listing(title, [])).rows
        index = len(rows) if index is None else index
        rows.extend({} for _missing in range(len(rows), index + 1))
        outer, self.figures = self.figures, rows[index]
        with self.at(place):
            yield
        self.figures = outer

    def result(
        self, answer: Message, curves: dict[str, Points] | None = None, duty: Season | None = None
    ) -> Result:
        warnings = tuple(dict.fromkeys(self.warnings))
        return Result(answer, self.figures, self.listings, tuple(self.steps), warnings, curves or {}, duty)

    def _placed(self, text: Message) -> Message:
        return text.at(self.place) if self.place else text

    def _number(self, found: re.Match[str]) -> str:
        return shown(self.symbols[found[0]]) if found[0] in self.symbols else found[0]
