"""A station's ledger in the user's folder.

    .pumpplan/stations/ID/ledger/TIME.toml

Each change is a new file, and the newest that can be read is the ledger. So no file is ever written over.
"""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from planner.saved.draft_file import DraftData, copied
from planner.saved.files import APP_FILES
from planner.saved.folder import StationFolder
from planner.saved.merge import merged
from planner.saved.versions import Versions
from planner.station.toml_input import parse_toml
from planner.station.typed import TYPED, is_number, is_unread
from planner.text.messages import InputError, Message, msg

Rows = list[dict[str, Any]]

FORMAT = 1
_CARRIED = b"# ledger 1: "
"""Begins a line of a station file that carries a row. As a comment, it troubles no reader of the station."""


class LedgerCopy:
    """One tab's hold on a ledger. It saves the tab's changes, and takes in those made elsewhere."""

    def __init__(self, folder: StationFolder, station: str) -> None:
        self.folder, self.id = folder, station
        self.versions = Versions(folder.files, _ledger_path(station))
        self.damaged: list[str] = []
        """The versions that were passed over, as they hold no ledger."""
        self.out_of_reach: tuple[Message, ...] = ()
        """Why the newest cannot be read just now, or by this release. Changes then wait in the tab."""
        self.clashes: list[str] = []
        """The periods that were changed both here and elsewhere."""
        self._stored: Rows = []
        self._version, self._seen = "", list[str]()
        self._read()
        self._stored = self._stored if self._version else self._brought()
        self.base: DraftData = {"rows": copied(self._stored)}

    @property
    def rows(self) -> Rows:
        return list(self.base["rows"])

    @property
    def damage(self) -> Message:
        return msg(
            "ledger.damaged",
            "The ledger's latest file is damaged, so these are the entries as they were before it. Check that the "
            "last ones are there. The damaged file is kept: {file}.",
            file=(self.versions.folder / f"{self.damaged[0]}.toml").as_posix(),
        )

    def sync(self, mine: DraftData) -> "LedgerCopy":
        mine = {"rows": copied(mine.get("rows", []))}
        if mine == self.base and self.versions.names() == self._seen and not self.out_of_reach:
            return self
        with self.folder.files.changing():
            before = self._stored
            self._read()
            rows, clashes = merged(_by_period(before), _by_period(mine["rows"]), _by_period(self._stored))
            self.base = {"rows": list(rows.values())}
            self.clashes += [str(key[0]).rpartition("#")[0] for key in clashes]
            is_gone = self._version and self._version not in self._seen
            if (self.rows != self._stored or is_gone) and not self.out_of_reach:
                self._save()
        return self

    def go_on(self) -> None:
        """With these entries, though a later file is damaged."""
        with self.folder.files.changing():
            if not self.sync(self.base).out_of_reach:
                self._save()
                self.damaged = []

    def _save(self) -> None:
        folder = self.folder
        # Without a record and a version, a station file that is renamed outside the app would lose its ID.
        with suppress(InputError):
            if not folder.versions(self.id).names() and (station := folder.content(self.id)):
                folder.write_record(self.id, folder.record(self.id))
                folder.versions(self.id).add(station)
        # Under a name of its own, a damaged file outlasts the thinning of the versions.
        for version in self.damaged:
            with suppress(InputError):
                if spoilt := self.versions.content(version):
                    folder.files.write(self.versions.folder / f"{version} damaged.toml", spoilt)
        content = tomli_w.dumps({"format": FORMAT, "rows": self.rows, "end": {"rows": len(self.rows)}})
        self._version = self.versions.add(content.encode())
        self.versions.thin_out(len(content), ())
        self._stored, self._seen = self.rows, self.versions.names()

    def version(self, version: str) -> Rows | None:
        """None where it is damaged. An InputError where it is out of reach."""
        content = self.versions.content(version) or b""
        try:
            data = parse_toml(content, version)
        except InputError:
            return None
        if isinstance(data.get("format"), int) and data["format"] > FORMAT:
            raise InputError(msg("draft.format", "it is from a newer pumpplan.").at(f"{version}.toml"))
        rows = data.get("rows")
        # The count stands last, so that a file that was cut short is known.
        return rows if _are_rows(rows) and data.get("end") == {"rows": len(rows or ())} else None

    def _read(self) -> None:
        """Only what is newer than this tab's own version, which it knows better than the disk may."""
        self._seen, self.out_of_reach = self.versions.names(), ()
        for version in reversed([each for each in self._seen if each > self._version]):
            try:
                rows = self.version(version)
            except InputError as error:
                self.out_of_reach = error.messages
                continue
            if rows is not None:
                self._stored, self._version = rows, version
                return
            self.damaged += [version] * (version not in self.damaged)

    def _brought(self) -> Rows:
        """What the station's file carried when it was put in the folder."""
        versions = self.folder.versions(self.id)
        with suppress(InputError):
            first = next(map(versions.content, versions.names()), None) or self.folder.content(self.id)
            return carried_rows(first or b"")
        return []


def _by_period(rows: Rows) -> dict[str, dict[str, Any]]:
    seen, found = Counter[str](), {}
    for row in rows:
        seen[period := row.get("period", "")] += 1
        found[f"{period}#{seen[period]}"] = row
    return found


def _are_rows(rows: Any) -> bool:
    def fits(name: str, cell: Any) -> bool:
        if name in ("period", "note"):
            return isinstance(cell, str)
        return is_number(cell) or isinstance(cell, str) or (is_unread(cell) and isinstance(cell[TYPED], str))

    return isinstance(rows, list) and all(
        isinstance(row, dict) and all(fits(*pair) for pair in row.items()) for row in rows
    )


def carrying(station_file: bytes, rows: Sequence[Mapping[str, Any]]) -> bytes:
    """A station file that takes its ledger along.

    >>> carried_rows(carrying(b'name = "A"\\n', [{"period": "May", "energy_kwh": 5.0}]))
    [{'period': 'May', 'energy_kwh': 5.0}]
    """
    lines = (_CARRIED + json.dumps(row).encode() + b"\n" for row in rows)
    return station_file + b"\n" * bool(rows) + b"".join(lines)


def carried_rows(station_file: bytes) -> Rows:
    """A line that has been spoilt is kept as a note, and so is questioned."""
    rows = []
    for line in station_file.splitlines():
        if line.startswith(_CARRIED):
            text, row = line.removeprefix(_CARRIED).decode(errors="replace"), None
            with suppress(ValueError, RecursionError):
                row = json.loads(text)
            rows.append(row if row and _are_rows([row]) else {"note": text})
    return rows


def take_carried(folder: StationFolder, station: str, station_file: bytes) -> None:
    """For a station that has just been added from this file."""
    if rows := carried_rows(station_file):
        LedgerCopy(folder, station).sync({"rows": rows})


def stamps(folder: StationFolder) -> list[tuple[Path, datetime]]:
    """Every change of a station or of its ledger makes a file or alters one, and so changes these."""
    root = folder.files.root
    files = (*root.glob("*.*"), *root.glob(_ledger_path("*").as_posix()))
    return [(path, folder.files.changed_at(path)) for path in sorted(files) if path.name != APP_FILES.name]


def _ledger_path(station: str) -> Path:
    return APP_FILES / "stations" / station / "ledger"
