"""The cascades that a user builds from their stations.

.pumpplan/cascades/ID/cascade.toml      it names each station by its ID, and so follows its changes and its name
.pumpplan/cascades/ID/versions/*.toml
.pumpplan/cascades/opened.json
"""

import secrets
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from planner.saved.draft_file import DraftData, copied, draft_content, parse_draft
from planner.saved.files import APP_FILES
from planner.saved.folder import StationFolder, first_free
from planner.saved.merge import merged
from planner.saved.records import Record
from planner.saved.remarks import with_remarks
from planner.saved.versions import Versions
from planner.station.cascade import Cascade, CascadeScenario, Reach
from planner.station.cascade_file import read_offtake
from planner.station.examples import EXAMPLES, translated_example
from planner.station.file import outline
from planner.station.keys import Typed
from planner.station.model import Model, Name, NonNegative, Positive, Priority
from planner.station.station import Station
from planner.station.tables.writing import columns_text
from planner.tables import TableSource
from planner.text.messages import InputError, Key, Message, _, label, msg

_CASCADES = APP_FILES / "cascades"
_OPENED = _CASCADES / "opened.json"


class OfftakeRow(Model):
    period: Annotated[Name, label("Period")]
    days: Annotated[Positive, label("Days")]
    flow_m3s: Annotated[NonNegative, label("Offtake")]


class SavedLift(Model):
    name: Annotated[Name, label("Name")]
    station: Annotated[Name, label("Station")]
    """The ID of one of the user's stations, or an example's name."""
    draws_from: Annotated[Name | None, label("Draws from")] = None
    priority: Annotated[
        Priority,
        label("Priority"),
        label(
            "In a shortage, an offtake with 2 loses twice the share of one with 1. One with 0 is cut last."
        ),
    ] = 1
    offtake: Annotated[tuple[OfftakeRow, ...], label("Offtake from its reach")] = ()
    reach: Annotated[Reach, label("Its reach")] = Field(default_factory=Reach)


class SavedCascade(Model):
    format: Literal[1] = 1
    name: Annotated[str, Field(max_length=200), label("Name")] = ""
    notes: Annotated[str, Field(max_length=5000), label("Notes")] = ""
    max_power_kw: Annotated[Positive | None, label("Power cap on all lifts"), Typed(label("none"))] = None
    lifts: Annotated[tuple[SavedLift, ...], label("Lifts")] = ()
    scenarios: Annotated[tuple[CascadeScenario, ...], label("Scenarios")] = ()


class _Opened(Record):
    cascade: str | None = None


class CascadeFolder:
    def __init__(self, folder: StationFolder) -> None:
        self.folder, self.files = folder, folder.files

    def names(self, removed: bool = False) -> dict[str, str]:
        """By ID, the oldest first."""
        found = []
        for each in self.files.names(_CASCADES):
            if (versions := self.versions(each).names()) and removed != self._exists(each):
                found.append((versions[0], each, str(self.latest(each).get("name") or "—")))
        return {each: name for _first, each, name in sorted(found)}

    def add(self, data: DraftData) -> str:
        """A new cascade, under a name that no other has. Its ID."""
        with self.files.changing():
            taken, name = set(self.names().values()), str(data.get("name") or _("My cascade"))[:190]
            self.write(cascade := secrets.token_hex(5), data | {"name": first_free(name, taken)})
            return cascade

    def add_whole(self, cascade: Cascade) -> str:
        """Its stations join the user's own, but for those that the user has already."""
        with self.files.changing():
            known, lifts = dict[Station, str](), []
            for listed in self.folder.stations():
                with suppress(InputError):
                    known[self._station(listed.id)[0]] = listed.id
            for lift in cascade.lifts:
                if lift.station not in known:
                    known[lift.station] = self.folder.add_named({"name": lift.name} | outline(lift.station))
                lifts.append(
                    outline(lift) | {"station": known[lift.station], "offtake": offtake_rows(lift.offtake)}
                )
            return self.add(outline(cascade) | {"lifts": lifts})

    def remove(self, cascade: str) -> None:
        with self.files.changing():
            self._keep_what_is_there(cascade)
            self.files.write(self._path(cascade), None)

    def write(self, cascade: str, data: DraftData) -> None:
        """No content is replaced before it is a version: an InputError where the file cannot be read."""
        with self.files.changing():
            self._keep_what_is_there(cascade)
            content, versions = draft_content(SavedCascade, copied(data)), self.versions(cascade)
            versions.add(content)
            self.files.write(self._path(cascade), content)
            versions.thin_out(len(content), ())

    def stored(self, cascade: str) -> DraftData | None:
        """None once it is removed. An InputError where its file cannot be read."""
        content = self.files.read(self._path(cascade))
        return None if content is None else _parsed(content)

    def latest(self, cascade: str) -> DraftData:
        """What its file holds, or else the last version that can be read."""
        with suppress(InputError):
            if (stored := self.stored(cascade)) is not None:
                return stored
        for version in reversed(self.versions(cascade).names()):
            with suppress(InputError):
                return self.version(cascade, version)
        return {}

    def version(self, cascade: str, version: str) -> DraftData:
        return _parsed(self.versions(cascade).content(version) or b"")

    def versions(self, cascade: str) -> Versions:
        return Versions(self.files, _CASCADES / cascade / "versions")

    @property
    def opened(self) -> str | None:
        return _Opened.read(self.files, _OPENED).cascade

    def note_opened(self, cascade: str) -> None:
        _Opened(cascade=cascade).write(self.files, _OPENED)

    def station(self, station: str) -> Station:
        return self._station(station)[0]

    def whole(self, saved: SavedCascade) -> tuple[Cascade, list[Message]]:
        """With its stations as they are now, and a warning for each that is taken from an earlier version."""
        if not saved.lifts:
            raise InputError(msg("cascade.empty", "The cascade has no lifts yet."))
        lifts, faults, warnings = [], list[Message](), []
        for lift in saved.lifts:
            try:
                station, is_removed = self._station(lift.station)
                lifts.append(dict(lift) | {"station": station, "offtake": _offtake(lift, station)})
            except InputError as error:
                faults += (fault.at(lift.name) for fault in error.messages)
                continue
            if is_removed:
                warning = msg(
                    "cascade.removed",
                    'Its station "{station}" has been removed, and is used as it was last saved. Put it back under '
                    "My stations, or choose another.",
                    station=station.name,
                )
                warnings.append(warning.at(lift.name))
        if faults:
            raise InputError(*faults)
        try:
            return Cascade.checked(dict(saved) | {"lifts": lifts}), warnings
        except InputError as error:
            raise InputError(*(replace(fault, key=()) for fault in error.messages)) from None

    def _station(self, station: str) -> tuple[Station, bool]:
        """And whether it has been removed."""
        if station in EXAMPLES:
            return translated_example(station), False
        content = current = self.folder.content(station) if self.folder.knows(station) else None
        if current is None and self.folder.knows(station):
            versions = self.folder.versions(station)
            content = next((versions.content(last) for last in versions.names()[-1:]), None)
        if content is None:
            raise InputError(msg("cascade.gone", "Its station is not among yours. Choose another."))
        record = self.folder.record(station)
        data = with_remarks(self.folder.parse(content, record.file or ""), record.remarks)
        try:
            return Station.checked(data), current is None
        except InputError:
            fault = msg(
                "cascade.unfinished",
                'Its station "{station}" is unfinished. Open it, and complete it.',
                station=data.get("name", ""),
            )
            raise InputError(fault) from None

    def _path(self, cascade: str) -> Path:
        return _CASCADES / cascade / "cascade.toml"

    def _exists(self, cascade: str) -> bool:
        return "cascade.toml" in self.files.names(_CASCADES / cascade)

    def _keep_what_is_there(self, cascade: str) -> None:
        if content := self.files.read(self._path(cascade)):
            self.versions(cascade).add(content)


class CascadeCopy:
    """One tab's hold on a cascade. A change to one that was removed elsewhere brings it back."""

    def __init__(self, cascades: CascadeFolder, cascade: str) -> None:
        self.cascades, self.folder, self.id = cascades, cascades.folder, cascade
        self.base = self._stored = cascades.latest(cascade)
        self.clashes: list[Key] = []
        """The keys that were changed both here and elsewhere."""

    @property
    def unsaved(self) -> bool:
        """Whether changes wait in this tab, because the file cannot be read."""
        return self.base != self._stored

    def sync(self, mine: DraftData) -> "CascadeCopy":
        if mine == self._stored:
            self.base = self._stored = self.cascades.latest(self.id) or self._stored
            return self
        self.base = copied(mine)
        with self.folder.files.changing(), suppress(InputError):
            both, clashes = merged(self._stored, self.base, self.cascades.latest(self.id) or self._stored)
            self.cascades.write(self.id, both)
            self.base = self._stored = both
            self.clashes += clashes
        return self


def offtake_rows(table: Any) -> list[dict[str, Any]] | None:
    """Of an offtake, or of a season."""
    return table and [
        {"period": each.name, "days": each.days, "flow_m3s": each.flow_m3s} for each in table.periods
    ]


def _parsed(content: bytes) -> DraftData:
    return parse_draft(SavedCascade, content, "cascade.toml", {})


def _offtake(lift: SavedLift, station: Station) -> Any:
    if not lift.offtake:
        return None
    text = columns_text(
        {name: [getattr(row, name) for row in lift.offtake] for name in OfftakeRow.model_fields}
    )
    return read_offtake(TableSource(_("Offtake"), text), station.year)[0]
