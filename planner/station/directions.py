"""Directions for reading a table, as a station file holds them."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field, NaiveDatetime

from planner.station.model import Count, Model, NonNegative, Number
from planner.tables import TableSource

Gaps = Literal["idle", "unknown"]


class Directions(Model):
    sheet: str | None = None
    columns: dict[str, str] | None = None
    units: dict[str, str] | None = None
    values: dict[str, str] | None = None

    def directing(self, source: TableSource, for_earlier: bool = True) -> TableSource:
        """What the source says already comes first, and a column that it has chosen is no longer free.

        `for_earlier`: these were given for an earlier table, which may have had other columns.
        """
        taken = set(source.columns.values()) - {""}
        columns = {name: column for name, column in (self.columns or {}).items() if column not in taken}
        saved = [("columns", name) for name in columns if name not in source.columns]
        saved += [("units", name) for name in self.units or {} if name not in source.units]
        return replace(
            source,
            saved=frozenset(saved) if for_earlier else frozenset(),
            sheet=source.sheet or self.sheet,
            columns=columns | dict(source.columns),
            units=(self.units or {}) | dict(source.units),
            values=(self.values or {}) | dict(source.values),
        )


class DailyErrors(Model):
    """Of a day's metered amount against its prediction by a fit that left that day out."""

    days: Annotated[Count, Field(ge=2, le=100_000)]
    error: NonNegative
    """The root mean square, as a share of the prediction."""
    correlation: Annotated[Number, Field(ge=0, lt=1)] = 0
    """Of one day's error with the next day's."""


class CloggingRecord(Model):
    """As `studies.audit.clogging.Clogging`, for one pump type."""

    k: NonNegative
    power: Annotated[Number, Field(ge=-0.5, le=0.5)] = 0
    mean: Annotated[Number, Field(ge=0, le=1)]
    low_k: NonNegative = 0
    low_mean: Annotated[Number, Field(ge=0, le=1)] = 0


class FitRecord(Model):
    """What an audit leaves for the replay of later logs."""

    first: NaiveDatetime | None = None
    last: NaiveDatetime | None = None
    """The times of the first and the last row of the log that was fitted."""
    periods: tuple[str, str] | None = None
    """In their place, the first and the last day of a log of daily totals."""
    lift_m: tuple[Number, Number]
    """Its least and its greatest lift."""
    flow_m3s: Annotated[Number, Field(ge=0)] = 0
    main_k_error: Annotated[Number, Field(ge=0)] = 0
    """Its usual flow, and by how much the main's resistance may be off, with head wear making up for it there."""
    pumps: dict[str, str] | None = None
    """A unit of that log -> its pump type."""
    energy: DailyErrors | None = None
    volume: DailyErrors | None = None
    clogging: dict[str, CloggingRecord] | None = None
    """By pump type."""
    low_levels_m: tuple[Number, Number] | None = None
    check: Annotated[tuple[Number, ...], Field(max_length=20)]
    """Figures of the fitted pumps and pipes, which show whether those have been changed since."""

    def __hash__(self) -> int:
        return hash(self.check)


class LogRules(Directions):
    """How the station's operating log is read, so that the next export needs no directions."""

    pumps: dict[str, str] | None = None
    """A unit of the log -> its pump type."""
    upper_level_m: Number | None = None
    lower_level_m: Number | None = None
    frequency_hz: Annotated[Number, Field(ge=1, le=1e5)] | None = None
    rpm: dict[str, Number] | None = None
    """Pump type -> the speed at which its curve holds."""
    days_a_year: Annotated[Number, Field(gt=0, le=366)] | None = None
    gaps: Gaps | None = None
    """What the station did while the log has no rows. Left out, the log's pattern decides."""
    fit: FitRecord | None = None

    def __hash__(self) -> int:
        # A station is hashed, and dicts cannot be.
        return hash(self.sheet)
