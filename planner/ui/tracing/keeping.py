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

from pydantic import Field

from planner.saved.files import APP_FILES, Files
from planner.saved.records import Record
from planner.studies.tracing.marks import Tracing

_RECORD = "tracing.json"
_MOST_UNDONE = 30
_MOST_BOARDS = 8


class TracingRecord(Record):
    pump: str = ""
    place: int | None = None
    """The pump's name and its index, when the tracing was last changed."""
    booster: bool = False
    tracing: Tracing = Tracing()
    earlier: list[Tracing] = Field(default_factory=list)
    undone: list[Tracing] = Field(default_factory=list)
    taken: dict[str, int] = Field(default_factory=dict)
    """The number of the last act from each board in a browser, so that none is taken twice."""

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
    pumps: Sequence[str]
    """The names of all the station's pump types."""
    place: int
    booster: bool = False

    def read(self) -> TracingRecord:
        return self._found()[1]

    def picture(self, name: str) -> bytes | None:
        return self.files.read(self._found()[0] / Path(name).name) if name else None

    @contextmanager
    def changing(self) -> Iterator[TracingRecord]:
        """A picture goes once neither the tracing nor its undo has it."""
        with self.files.changing():
            folder, record = self._found()
            yield record
            record.pump, record.place, record.booster = self.pumps[self.place], self.place, self.booster
            self.files.write(folder / _RECORD, record.model_dump_json().encode())
            needed = {each.picture for each in (record.tracing, *record.earlier, *record.undone)}
            for name in self.files.names(folder):
                if name.endswith(".jpg") and name not in needed:
                    self.files.write(folder / name, None)

    def take_picture(self, picture: bytes) -> None:
        """Another picture starts without marks. The same one keeps them."""
        name = f"{hashlib.sha256(picture).hexdigest()[:16]}.jpg"
        with self.changing() as record:
            self.files.write(self._found()[0] / name, picture)
            kept = record.tracing if record.tracing.picture == name else Tracing(picture=name)
            record.change(kept.but(step="corners"))

    def _found(self) -> tuple[Path, TracingRecord]:
        """By the pump's name, or by its place once no pump has that name. One that cannot be read is left alone."""
        home = APP_FILES / "stations" / self.station / "tracings"
        records = {
            home / name: TracingRecord.read(self.files, home / name / _RECORD)
            for name in self.files.names(home)
        }
        alike = [
            pair for pair in records.items() if pair[1].place is not None and pair[1].booster == self.booster
        ]
        named = [pair for pair in alike if pair[1].pump == self.pumps[self.place]]
        renamed = [pair for pair in alike if pair[1].pump not in self.pumps and pair[1].place == self.place]
        if found := sorted(named, key=lambda pair: pair[1].place != self.place) or renamed:
            return found[0]
        folders = (home / str(number) for number in count(1))
        return next(each for each in folders if _RECORD not in self.files.names(each)), TracingRecord()
