"""A user's folder of stations.

    NAME.toml                               a station file
    .pumpplan/preferences.json              the language, and the station opened last
    .pumpplan/stations/ID/station.json      which file it is, and the changes that can be undone
    .pumpplan/stations/ID/versions/*.toml
    .pumpplan/stations/ID/tracings/         pictures of curves, and the marks on them
    .pumpplan/stations/ID/ledger/           the season's entries
    .pumpplan/forms/                        other drafts, and pasted tables

A station's ID outlasts its name, so whatever else belongs to a station goes under its ID.
"""

import hashlib
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count, product
from pathlib import Path
from urllib.parse import quote

from planner.disk import file_stem
from planner.saved.draft_file import UNFINISHED, DraftData, copied, draft_content, parse_draft
from planner.saved.files import APP_FILES, files_at
from planner.saved.records import Preferences, StationRecord, TableRecord
from planner.saved.remarks import updated_remarks
from planner.saved.versions import Versions, version_time
from planner.station.station import Station
from planner.station.toml_input import parse_toml
from planner.tables import TableSource
from planner.text.messages import InputError, Message, _

_STATIONS = APP_FILES / "stations"
_PREFERENCES = APP_FILES / "preferences.json"


@dataclass(frozen=True)
class ListedStation:
    id: str
    name: str
    changed: datetime
    file: str | None = None
    """None for one that was removed."""
    unfinished: bool = False
    faults: tuple[Message, ...] = ()
    """Why its file cannot be read."""


class StationFolder:
    def __init__(self, root: Path, is_owners: bool = True) -> None:
        """A folder that is not the computer's owner's is a visitor's, and no path in its files is ever opened."""
        self.files, self.is_owners = files_at(root), is_owners

    def stations(self) -> list[ListedStation]:
        """The latest first. Any station file that is put in the folder is one."""
        found = [self._listed(station, file) for file, station in self._ids().items()]
        return sorted(found, key=lambda each: each.changed, reverse=True)

    def removed(self) -> list[ListedStation]:
        """Those whose file is gone, by the app or otherwise, and of which a version is left."""
        present, found = set(self._ids().values()), []
        for station in self.files.names(_STATIONS):
            if station not in present and (last := self.versions(station).names()[-1:]):
                content = self.versions(station).content(last[0]) or b""
                found.append(ListedStation(station, _name_in(content) or "—", version_time(last[0])))
        return sorted(found, key=lambda each: each.changed, reverse=True)

    def knows(self, station: str) -> bool:
        """Only an ID that passes this may be given to the other methods."""
        return station in self.files.names(_STATIONS) or station in self._ids().values()

    def add(self, data: DraftData) -> str:
        """A new station, which replaces none. Its ID."""
        with self.files.changing():
            file = self._free_file(str(data.get("name", "")))
            station = self._free_id(file)
            record = StationRecord(file=file, remarks=updated_remarks({}, data))
            self.write(station, record, draft_content(Station, copied(data)))
            return station

    def add_named(self, data: DraftData) -> str:
        """`add`, under a name that no other station has."""
        return self.add(data | {"name": self.free_name(str(data.get("name") or _("My station")))})

    def free_name(self, name: str) -> str:
        taken = {each.name for each in self.stations()}
        return next(each for each in _numbered(name[:190]) if each not in taken)

    def remove(self, station: str) -> None:
        with self.files.changing():
            record = self.record(station)
            if record.file and (content := self.content(station)) is not None:
                self.versions(station).add(content)
                self.files.write(Path(record.file), None)
            record.file = None
            self.write_record(station, record)

    def put_back(self, station: str) -> None:
        with self.files.changing():
            versions = self.versions(station)
            if self.content(station) is None and (content := versions.content(versions.names()[-1])):
                self.write(station, self.record(station), content)

    def record(self, station: str) -> StationRecord:
        record = self._read_record(station)
        if "file" not in record.model_fields_set:
            record.file = next((file for file, each in self._ids().items() if each == station), None)
        return record

    def write_record(self, station: str, record: StationRecord) -> None:
        record.write(self.files, _STATIONS / station / "station.json")

    def versions(self, station: str) -> Versions:
        return Versions(self.files, _STATIONS / station / "versions")

    def content(self, station: str) -> bytes | None:
        file = self.record(station).file
        if file and (content := self.files.read(Path(file))) is not None:
            return content
        renamed = (
            next((name for name, each in self._ids().items() if each == station), None) if file else None
        )
        return self.files.read(Path(renamed)) if renamed else None

    def parse(self, content: bytes, name: str) -> DraftData:
        return parse_draft(Station, content, name, self.files.root if self.is_owners else {})

    def write(
        self, station: str, record: StationRecord, content: bytes, was_named: str | None = None
    ) -> None:
        """A file that has the station's name follows it to a new one. A file that the user has named stays."""
        old, name = record.file, _name_in(content) if was_named is not None or not record.file else ""
        renamed = was_named is not None and file_stem(name).casefold() != file_stem(was_named).casefold()
        if old is None or (renamed and _is_named_for(old, was_named or "")):
            record.file = self._free_file(name)
        self.versions(station).add(content)
        self.files.write(Path(record.file or ""), content)
        self.write_record(station, record)
        if old and old != record.file:
            self.files.write(Path(old), None)

    def preferences(self) -> Preferences:
        return Preferences.read(self.files, _PREFERENCES)

    def prefer(self, **changes: str | None) -> None:
        if any(getattr(self.preferences(), name) != value for name, value in changes.items()):
            with self.files.changing():
                self.preferences().model_copy(update=changes).write(self.files, _PREFERENCES)

    def form_path(self, name: str, ending: str) -> Path:
        return APP_FILES / "forms" / f"{quote(name.replace(':', '.'), safe='[]')}.{ending}"

    def pasted(self, name: str) -> TableSource | None:
        return TableRecord.read(self.files, self.form_path(name, "json")).source()

    def keep_pasted(self, name: str, source: TableSource | None) -> None:
        if source:
            TableRecord.of(source).write(self.files, self.form_path(name, "json"))
        else:
            self.files.write(self.form_path(name, "json"), None)

    def _read_record(self, station: str) -> StationRecord:
        record = StationRecord.read(self.files, _STATIONS / station / "station.json")
        return record if record.file is None or record.file == Path(record.file).name else StationRecord()

    def _claims(self) -> dict[str, str]:
        return {file: each for each in self.files.names(_STATIONS) if (file := self._read_record(each).file)}

    def _ids(self) -> dict[str, str]:
        """By file name."""
        claims = self._claims()
        files = [name for name in self.files.names(Path()) if name.lower().endswith(".toml")]
        for gone in claims.keys() - files:
            if renamed := self._renamed(claims[gone], [file for file in files if file not in claims]):
                claims[renamed] = claims.pop(gone)
        return {file: claims.get(file) or self._free_id(file) for file in files}

    def _renamed(self, station: str, unclaimed: list[str]) -> str | None:
        """A file that was renamed outside the app holds the station's last version. It gets its history back."""
        versions = self.versions(station)
        for file, last in product(unclaimed, versions.names()[-1:]):
            with suppress(InputError), self.files.changing():
                if self.files.read(Path(file)) == versions.content(last):
                    self.write_record(station, self._read_record(station).model_copy(update={"file": file}))
                    return file
        return None

    def _free_id(self, file: str) -> str:
        """From the file's name, so that a file has an ID before anything is noted about it."""
        ids = (hashlib.sha256(each.encode(errors="replace")).hexdigest()[:10] for each in _numbered(file))
        return next(each for each in ids if "file" not in self._read_record(each).model_fields_set)

    def _free_file(self, name: str) -> str:
        taken = {file.casefold() for file in (*self.files.names(Path()), *self._claims())}
        files = (f"{stem}.toml" for stem in _numbered(station_stem(name)))
        return next(file for file in files if file.casefold() not in taken)

    def _listed(self, station: str, file: str) -> ListedStation:
        changed, stem = self.files.changed_at(Path(file)), Path(file).stem
        try:
            content = self.files.read(Path(file)) or b""
            name = str(parse_toml(content, file).get("name") or stem)
        except InputError as error:
            return ListedStation(station, stem, changed, file, faults=error.messages)
        return ListedStation(station, name, changed, file, content.startswith(UNFINISHED))


def station_stem(name: str) -> str:
    return file_stem(name) or "station"


def first_free(name: str, taken: Container[str]) -> str:
    """The name itself, or else "name (2)", and so on."""
    return next(each for each in _numbered(name) if each not in taken)


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name} ({number})" for number in count(2))


def _is_named_for(file: str, name: str) -> bool:
    return bool(re.fullmatch(re.escape(station_stem(name)) + r"( \(\d+\))?\.toml", file, re.IGNORECASE))


def _name_in(content: bytes) -> str:
    with suppress(InputError):
        return str(parse_toml(content, "").get("name", ""))
    return ""
