"""A calculator, and its solution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from planner.documents import Step
from planner.documents.chart_style import Drawing
from planner.station.keys import KeySpec, key_spec
from planner.station.model import Model
from planner.station.season import Season
from planner.text.messages import InputError, Message, msg

Inputs = TypeVar("Inputs", bound=Model)
Points = list[dict[str, Any]]


@dataclass(frozen=True)
class Quantity:
    title: Message
    value: Any
    """A number, or a name."""
    spec: str
    """How a number is printed. A name has ""."""


Quantities = dict[str, Quantity]
"""By their names in JSON, each of which ends in its unit."""


@dataclass(frozen=True)
class QuantityTable:
    """The quantities found for each node, pipe or reading."""

    title: Message
    rows: list[Quantities]

    @property
    def columns(self) -> Quantities:
        """One quantity of each kind that any row has, in the order of the fullest row."""
        return {key: each for row in sorted(self.rows, key=len, reverse=True) for key, each in row.items()}

    def column(self, key: str) -> list[Any]:
        """The values of the rows that have this quantity."""
        return [row[key].value for row in self.rows if key in row]

    def records(self) -> Points:
        """What a row lacks is None."""
        blank = dict.fromkeys(self.columns)
        return [blank | _values(row) for row in self.rows]


@dataclass(frozen=True)
class Solution:
    answer: Message
    quantities: Quantities
    tables: dict[str, QuantityTable]
    steps: tuple[Step, ...]
    warnings: tuple[Message, ...]
    curves: dict[str, Points] = field(default_factory=dict)
    """What the chart needs beside the quantities and the tables."""
    duty: Season | None = None
    """A flow and a head for the planner, as a season of one period."""

    @property
    def values(self) -> dict[str, Any]:
        """Each quantity's value, and each table as a list of rows."""
        return _values(self.quantities) | {key: table.records() for key, table in self.tables.items()}


def _values(quantities: Quantities) -> dict[str, Any]:
    return {key: quantity.value for key, quantity in quantities.items()}


@dataclass(frozen=True, eq=False)
class Calculator(Generic[Inputs]):
    name: str
    """On the command line."""
    title: Message
    purpose: Message
    inputs: type[Inputs]
    """Its fields carry their own titles, as `planner.station.keys` describes. A tuple of models is a table."""
    calculate: Callable[[Inputs], Solution]
    headline: tuple[str, ...]
    """The few numbers that are shown first."""
    example: Mapping[str, Any]
    """Illustrative input as a file holds it, with tables as CSV text."""
    chart: Callable[[Solution], Drawing] | None = None
    charted: tuple[str, ...] = ()
    """Where one of the solution's tables holds the whole chart: the column of x, then those of its lines."""

    @property
    def value_keys(self) -> list[KeySpec]:
        return [spec for spec in key_spec(self.inputs).keys.values() if spec.is_value]

    @property
    def table_keys(self) -> list[KeySpec]:
        return [spec for spec in key_spec(self.inputs).keys.values() if not spec.is_value]

    def run(self, inputs: Inputs) -> Solution:
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                return self.calculate(inputs)
        except ArithmeticError:
            fault = msg(
                "calc.scale", "The numbers are too large or too small to work with. Check their units."
            )
            raise InputError(fault) from None
