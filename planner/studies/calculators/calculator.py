"""A calculator, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from planner.documents.working import Step
from planner.station.model import Model
from planner.station.season import Season
from planner.text.messages import InputError, Message, msg

Inputs = TypeVar("Inputs", bound=Model)
Points = list[dict[str, Any]]


@dataclass(frozen=True)
class Figure:
    title: Message
    value: float | str | Message
    spec: str
    """How a number is printed. Text has ""."""


Figures = dict[str, Figure]
"""By their names in JSON, each of which ends in its unit."""


@dataclass(frozen=True)
class Listing:
    title: Message
    rows: list[Figures]

    @property
    def columns(self) -> Figures:
        """One figure of each kind that any row has, in the order of the fullest row."""
        return {
            key: figure for row in sorted(self.rows, key=len, reverse=True) for key, figure in row.items()
        }

    def column(self, key: str) -> list[Any]:
        """The values of the rows that have this figure."""
        return [row[key].value for row in self.rows if key in row]


@dataclass(frozen=True)
class Result:
    answer: Message
    figures: Figures
    listings: dict[str, Listing]
    steps: tuple[Step, ...]
    warnings: tuple[Message, ...]
    curves: dict[str, Points] = field(default_factory=dict)
    """What the chart needs beside the figures and the listings."""
    duty: Season | None = None
    """A flow and a head for the planner, as a season of one period."""

    @property
    def values(self) -> dict[str, Any]:
        """Each figure's value, and each listing as a list of rows. What a row lacks is None."""
        rows = {
            key: [dict.fromkeys(listing.columns) | _values(row) for row in listing.rows]
            for key, listing in self.listings.items()
        }
        return _values(self.figures) | rows


def _values(figures: Figures) -> dict[str, Any]:
    return {key: figure.value for key, figure in figures.items()}


@dataclass(frozen=True, eq=False)
class Calculator(Generic[Inputs]):
    title: Message
    purpose: Message
    inputs: type[Inputs]
    calculate: Callable[[Inputs], Result]
    headline: tuple[str, ...]
    """The few figures that a page shows first."""
    example: Mapping[str, Any]
    """Illustrative input as a file holds it, with tables as CSV text."""

    @property
    def module(self) -> str:
        return self.calculate.__module__.rpartition(".")[2]

    @property
    def name(self) -> str:
        return self.module.replace("_", "-")

    def run(self, inputs: Inputs) -> Result:
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                return self.calculate(inputs)
        except ArithmeticError:
            fault = msg(
                "calc.scale", "The numbers are too large or too small to work with. Check their units."
            )
            raise InputError(fault) from None
