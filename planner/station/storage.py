"""What the hourly schedule needs: the storage, the series and the running limits."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from planner.limits import MAX_CURVE_POINTS, MAX_UNITS
from planner.station.model import Count, GivenTable, Model, Name, NonNegative, Number, Positive
from planner.station.series import Series
from planner.station.tariff import Hours
from planner.text.messages import InputError, Message, msg, refuse

Volume = Annotated[Number, Field(ge=1e-3)]
Duration = Annotated[NonNegative, Field(le=8784)]


def rise_faults(rows: Iterable[tuple[float, float]]) -> Iterator[tuple[int, Message]]:
    """Each row of level and volume that does not lie above the row before it, by its index."""
    for row, ((below, less), (above, more)) in enumerate(pairwise(rows), 1):
        if above <= below or more <= less:
            fault = msg(
                "table.storage",
                "the volume must rise with the level, but {less:,.10g} m³ at {below:g} m is followed by "
                "{more:,.10g} m³ at {above:g} m.",
                less=less,
                below=below,
                more=more,
                above=above,
            )
            yield row, fault


class Levels(GivenTable):
    """The storage's level against its volume. The rows may stand in any order."""

    level_m: Annotated[tuple[Number, ...], Field(max_length=MAX_CURVE_POINTS)]
    volume_m3: tuple[NonNegative, ...]

    @property
    def rows(self) -> list[tuple[float, float]]:
        """Level and volume, from the bottom up."""
        return sorted(zip(self.level_m, self.volume_m3, strict=True))

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if len(self.level_m) != len(self.volume_m3) or len(self.level_m) < 2:
            raise InputError(msg("levels.few", "give at least two rows, each with a level and a volume."))
        if first := next(rise_faults(self.rows), None):
            raise InputError(first[1])
        return self


class DailyEmptying(Model):
    to_m3: NonNegative
    below_inflow_m3s: Positive | None = None
    """It is due on the days whose mean inflow, or a storage's demand, is below this. Left out: on every day."""


class Storage(Model):
    """A pool or a tank on the delivery side."""

    key: ClassVar[str] = "storage"
    min_m3: NonNegative = 0
    """Left out: 0, or the least volume in `levels`."""
    max_m3: Volume
    initial_m3: NonNegative
    final_m3: NonNegative | None = None
    """A storage ends no emptier than this, and a sump no fuller. Left out: `initial_m3`."""
    bottom_m: Number | None = None
    area_m2: Volume | None = None
    levels: Levels | None = None
    empty_daily: DailyEmptying | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_the_tables_foot(cls, given: Any) -> Any:
        if isinstance(given, dict) and "min_m3" not in given and isinstance(given.get("levels"), Levels):
            return given | {"min_m3": min(given["levels"].volume_m3)}
        return given

    @property
    def end_m3(self) -> float:
        return self.initial_m3 if self.final_m3 is None else self.final_m3

    def mirrored(self, volume: ArrayLike) -> NDArray[np.float64]:
        """From the volume that pumping raises, as the search counts it, to the water that is held; and back."""
        return np.asarray(volume, dtype=float)

    @property
    def sets_level(self) -> bool:
        """Whether the level on its side follows the stored volume."""
        return self.area_m2 is not None or self.levels is not None

    def level_at(self, volume: ArrayLike) -> NDArray[np.float64]:
        """The water level, m, or NaN where the storage does not set it. Above a table, its last area holds."""
        volume = np.asarray(volume, dtype=float)
        if self.levels is not None:
            level, stored = np.array(self.levels.rows).T
            above = np.maximum(volume - stored[-1], 0) * (level[-1] - level[-2]) / (stored[-1] - stored[-2])
            return np.asarray(np.interp(volume, stored, level) + above)
        if self.bottom_m is None or self.area_m2 is None:
            return np.full(volume.shape, np.nan)
        return np.asarray(self.bottom_m + volume / self.area_m2)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        refuse(self._faults())
        return self

    def _faults(self) -> Iterator[Message]:
        if self.max_m3 <= self.min_m3:
            yield msg("storage.order", "must be above min_m3.").under("max_m3")
        else:
            volumes = {("initial_m3",): self.initial_m3, ("final_m3",): self.final_m3}
            emptied = {("empty_daily", "to_m3"): self.empty_daily.to_m3 if self.empty_daily else None}
            for key, volume in (*volumes.items(), *emptied.items()):
                if volume is not None and not self.min_m3 <= volume <= self.max_m3:
                    yield msg("storage.initial", "must lie between min_m3 and max_m3.").under(*key)
        if self.levels is not None:
            if self.bottom_m is not None or self.area_m2 is not None:
                fault = msg("storage.both", "give either this table or bottom_m and area_m2, and not both.")
                yield fault.under("levels")
            least, most = min(self.levels.volume_m3), max(self.levels.volume_m3)
            if self.min_m3 < least or self.max_m3 > most:
                yield msg(
                    "storage.cover",
                    "the table runs from {least:,.10g} to {most:,.10g} m³. It must cover min_m3 and max_m3.",
                    least=least,
                    most=most,
                ).under("levels")
        elif (self.bottom_m is None) != (self.area_m2 is None):
            fault = msg("storage.pair", "give bottom_m and area_m2 together, or neither.")
            yield fault.under("bottom_m" if self.bottom_m is None else "area_m2")


class Sump(Storage):
    """A storage on the suction side, which an inflow fills and the pumps empty."""

    key: ClassVar[str] = "sump"

    def mirrored(self, volume: ArrayLike) -> NDArray[np.float64]:
        """Pumping makes room, so the search sees the sump upside down, between the same two limits."""
        return np.asarray(self.min_m3 + self.max_m3 - np.asarray(volume, dtype=float))


class PowerCap(Hours):
    max_kw: NonNegative


class UnitRecord(Model):
    """One physical unit, as the schedule finds it."""

    pump: Name
    unit: Annotated[Count, Field(ge=1)] = 1
    hours: Annotated[NonNegative, Field(le=1e7)] = 0
    running: bool | None = None
    """Once any unit says whether it runs, those that do not say are stopped."""


class ScheduleRules(Model):
    series: Series | None = None
    step_minutes: Annotated[Count, Field(ge=15, le=120)] | None = None
    stepping: Literal["continuous", "step-start"] = "continuous"
    """With "step-start", a step's flow comes from the levels at its start, and the limits hold at its end."""
    canal_buffer_m3: Volume | None = None
    """Stands in for a storage: the canal may run ahead of the demand by half of this, or behind by half."""
    min_run_h: Duration = 0
    min_rest_h: Duration = 0
    max_starts_per_day: Annotated[Count, Field(le=1440)] | None = None
    start_cost: NonNegative = 0
    min_units: Annotated[Count, Field(le=MAX_UNITS)] = 0
    max_flow_m3s: Positive | None = None
    max_flow_change_m3s: Positive | None = None
    """Within any two hours."""
    power_caps: Annotated[tuple[PowerCap, ...], Field(max_length=96)] = ()
    units: Annotated[tuple[UnitRecord, ...], Field(max_length=MAX_UNITS)] = ()
    settings: Annotated[Count, Field(ge=2, le=101)] | None = None
    """How many speeds, and how many blade angles, each pump may choose from."""
