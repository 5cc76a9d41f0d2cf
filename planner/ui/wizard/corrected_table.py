"""A unit's correction of the pasted table, carried over to that table as it is edited."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from statistics import median

from planner.station.season import Season
from planner.station.tables.cells import with_remarks_of
from planner.station.tables.season import read_season
from planner.tables import Reading, TableSource
from planner.tables.kinds import LIFT, LOWER, UPPER
from planner.tables.reading import ColumnReading
from planner.tables.units import usual_units
from planner.text.messages import InputError, label

_COLUMNS = ("days", "flow_m3s", UPPER, LOWER, LIFT)


@dataclass(frozen=True)
class CorrectedSeason:
    pasted: Season
    season: Season
    """The one to plan with."""
    factors: Mapping[str, float] = field(default_factory=dict)
    """Of the columns that are corrected as a whole."""

    @property
    def is_corrected(self) -> bool:
        return self.season != self.pasted


@dataclass(frozen=True)
class TableCorrection:
    """The table as it was pasted when a correction was accepted, and as that made it. Blank where none was."""

    given: str = ""
    mended: str = ""
    overruled: Sequence[str] = ()
    """The fields whose column or unit has since been chosen by hand."""

    def __call__(self, source: TableSource) -> tuple[CorrectedSeason, Reading]:
        """As the reader of the pasted table."""
        pasted, reading = read_season(source)
        found = self._applied_to(pasted)
        factors = [found.factors.get(_season_column(each.field), 1) for each in reading.columns]
        columns = tuple(map(_in_corrected_unit, reading.columns, factors))
        notes = (
            label(
                '"{title}" is multiplied by {factor:,.6g}, as you accepted.', title=new.title, factor=factor
            )
            for old, new, factor in zip(reading.columns, columns, factors, strict=True)
            if factor != 1 and new == old
        )
        warnings = found.season.remarks.messages
        return found, replace(reading, columns=columns, notes=(*reading.notes, *notes), warnings=warnings)

    def _applied_to(self, pasted: Season) -> CorrectedSeason:
        """A corrected figure stays so while it stands, and a column while at least half its figures do."""
        with suppress(InputError):
            if self.given:
                overruled = set(map(_season_column, self.overruled))
                names = [name for name in _COLUMNS if name not in overruled]
                return _corrected(pasted, _season(self.given), _season(self.mended), names)
        return CorrectedSeason(pasted, pasted)


def _season_column(field: str | None) -> str:
    return "flow_m3s" if field == "volume_m3" else field or ""


def _in_corrected_unit(column: ColumnReading, factor: float) -> ColumnReading:
    if factor != 1 and column.unit:
        for unit in usual_units(column.unit.kind):
            if math.isclose(unit.size, column.unit.size * factor, rel_tol=1e-6):
                return replace(column, unit=unit, assumed=False)
    return column


@lru_cache(maxsize=8)
def _season(text: str) -> Season:
    return read_season(TableSource("", text))[0]


def _corrected(pasted: Season, given: Season, mended: Season, names: Sequence[str]) -> CorrectedSeason:
    periods, factors = [period.model_dump() for period in pasted.periods], dict[str, float]()
    for name in names:
        pairs = zip(given.column(name).tolist(), mended.column(name).tolist(), strict=True)
        figures = [(old, new) for old, new in pairs if old and not math.isnan(old + new)]
        changes = {old: new for old, new in figures if old != new}
        if changes and all(old != new for old, new in figures):
            standing = set(pasted.column(name).tolist())
            if 2 * sum(old in standing for old, _new in figures) < len(figures):
                continue
            factors[name] = median(new / old for old, new in figures)
        for period in periods:
            if (cell := period[name]) in changes:
                period[name] = changes[cell]
            elif cell and name in factors:
                period[name] = float(f"{cell * factors[name]:.12g}")
    for period, before in zip(periods, pasted.periods, strict=True):
        levels = (period[UPPER], period[LOWER])
        if None not in levels and levels != (before.upper_level_m, before.lower_level_m):
            # It would contradict the corrected levels.
            period[LIFT] = None
    season = with_remarks_of(Season.checked({"periods": periods}), pasted, factors)
    return CorrectedSeason(pasted, season, factors)
