"""A pump's tracing in the user's folder, beside its station's versions.

.pumpplan/stations/ID/tracings/N/tracing.json     the marks, and those before the last changes
.pumpplan/stations/ID/tracings/N/*.jpg
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from pydantic import Field

from planner.saved.files import APP_FILES, Files
from planner.saved.records import Record
from planner.studies.tracing.marks import Tracing

_RECORD = "tracing.json"
_MOST_UNDONE = 30
_MOST_BOARDS = 8
_MOST_SOURCES = 20


class PumpSigns(NamedTuple):
    """A pump has no ID, so it is known by these. One change of a station alters only one of them."""

    name: str
    source: str = ""
    """A digest of its curve or its rated point. Blank where it has neither."""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


class TracingRecord(Record):
    pump: str = ""
    place: int | None = None
    """The pump's name and its index, when it was last seen."""
    sources: list[str] = Field(default_factory=list)
    """Those that the pump has had."""
    made: str = ""
    """The source that this tracing last gave it."""
    others: list[PumpSigns] = Field(default_factory=list)
    """The station's other pumps, which may have the same curve."""
    booster: bool = False
    tracing: Tracing = Tracing()
    earlier: list[Tracing] = Field(default_factory=list)
    undone: list[Tracing] = Field(default_factory=list)
    taken: dict[str, int] = Field(default_factory=dict)
    """The number of the last act from each board in a browser, so that none is taken twice."""

    def likeness(self, pump: PumpSigns) -> int:
        """0 for another pump. Its curve tells more than its name, which may pass to another."""
        has_source = (
            bool(pump.source) and pump.source in (*self.sources, self.made) and pump not in self.others
        )
        return 2 * has_source + (pump.name == self.pump)

    def note_pump(self, pumps: Sequence[PumpSigns], place: int) -> None:
        (self.pump, source), self.place = pumps[place], place
        self.sources = [*(each for each in self.sources if each != source), source][-_MOST_SOURCES:]
        self.others = [each for each in pumps if each != pumps[place]]

    def change(self, tracing: Tracing) -> None:
        """Going to another step or blade, or turning the snapping off, is nothing to take back."""
        now = self.tracing
        if tracing.but(step=now.step, blade=now.blade, snaps=now.snaps) != now and now.picture:
            self.earlier, self.undone = [*self.earlier, now][-_MOST_UNDONE:], []
        self.tracing = tracing

    def undo_or_redo(self, back: bool) -> None:
        source, target = (self.earlier, self.undone) if back else (self.undone, self.earlier)
        if source:
            target.append(self.tracing)
            self.tracing = source.pop().but(snaps=self.tracing.snaps)

    def note_taken(self, board: str, number: int) -> None:
        others = [each for each in self.taken.items() if each[0] != board]
        self.taken = dict([*others, (board, number)][-_MOST_BOARDS:])


@dataclass(frozen=True)
class KeptTracing:
    files: Files
    station: str
    pumps: Sequence[PumpSigns]
    """All the station's pump types, or their boosters."""
    place: int
    booster: bool = False

    def read(self) -> TracingRecord:
        return self._found()[1]

    def follow_the_pump(self) -> None:
        """Note a new name or a new curve, so that the pump is still known once the other has changed too."""
        if (record := self.read()).place is not None:
            (noted := record.model_copy()).note_pump(self.pumps, self.place)
            if noted != record:
                with self.changing():
                    pass

    def picture(self, name: str) -> bytes | None:
        return self.files.read(self._found()[0] / Path(name).name) if name else None

    @contextmanager
    def changing(self) -> Iterator[TracingRecord]:
        """A picture goes once neither the tracing nor its undo has it."""
        with self.files.changing():
            folder, record = self._found()
            yield record
            record.note_pump(self.pumps, self.place)
            record.booster = self.booster
            self.files.write(folder / _RECORD, record.model_dump_json().encode())
            needed = {each.picture for each in (record.tracing, *record.earlier, *record.undone)}
            for name in self.files.names(folder):
                if name.endswith(".jpg") and name not in needed:
                    self.files.write(folder / name, None)

    def take_picture(self, picture: bytes) -> None:
        """Another picture starts without marks. The same one keeps them."""
        name = f"{digest(picture)}.jpg"
        with self.changing() as record:
            self.files.write(self._found()[0] / name, picture)
            kept = record.tracing if record.tracing.picture == name else Tracing(picture=name)
            record.change(kept.but(step="corners"))

    def _found(self) -> tuple[Path, TracingRecord]:
        """Each tracing goes to one pump, the likest pairs first. One that cannot be read is left alone."""
        home = APP_FILES / "stations" / self.station / "tracings"
        records = {
            home / name: TracingRecord.read(self.files, home / name / _RECORD)
            for name in self.files.names(home)
        }
        pairs = [
            (-likeness, record.place != place, place, folder)
            for folder, record in records.items()
            if record.place is not None and record.booster == self.booster
            for place, pump in enumerate(self.pumps)
            if (likeness := record.likeness(pump))
        ]
        given: dict[int, Path] = {}
        for *_, place, folder in sorted(pairs):
            if folder not in given.values():
                given.setdefault(place, folder)
        if self.place in given:
            return given[self.place], records[given[self.place]]
        folders = (home / str(number) for number in count(1))
        return next(each for each in folders if _RECORD not in self.files.names(each)), TracingRecord()
