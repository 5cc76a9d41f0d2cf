"""One tab's hold on a saved draft. It saves the tab's changes, and takes in those made elsewhere."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from planner.disk import noting_reads
from planner.saved.cascades import CascadeCopy
from planner.saved.draft_file import DraftData, copied, draft_content, parse_draft
from planner.saved.files import APP_FILES
from planner.saved.folder import StationFolder
from planner.saved.ledger import LedgerCopy
from planner.saved.merge import differences, merged
from planner.saved.records import SavedChange, StationRecord
from planner.saved.remarks import remarks_in, updated_remarks, with_remarks
from planner.saved.versions import recent_count
from planner.station.examples import translated_example
from planner.station.file import outline
from planner.station.model import Model
from planner.station.station import Station
from planner.text.messages import InputError, Key, Message, _, msg

_GONE = msg("saved.gone", "The station's file has been removed or moved.")


@dataclass(frozen=True)
class Clash:
    """Keys that were changed both here and elsewhere."""

    keys: list[Key]
    mine: DraftData
    theirs: DraftData
    """The station as it was saved, and as it would be with their values at those keys."""


class ExampleCopy:
    """An example that nobody has changed. It has no file."""

    def __init__(self, folder: StationFolder, example: str) -> None:
        self.folder, self.id = folder, example
        self.base: DraftData = outline(translated_example(example))

    def sync(self, mine: DraftData) -> "ExampleCopy | StationCopy":
        """Its first change makes the user's own copy, and is that copy's first step to undo."""
        if mine == self.base:
            return self
        name = mine.get("name", "")
        if name == self.base["name"]:
            name = self.folder.free_name(_("{name} (my copy)", name=name))
        named = {"name": name} if name else {}
        own = StationCopy(self.folder, self.folder.add(self.base | named))
        return own.sync(mine | named)


class StationCopy:
    def __init__(self, folder: StationFolder, station: str) -> None:
        """Where the file cannot be read, the last version that can is opened. An InputError where none can."""
        self.folder, self.id = folder, station
        self.base: DraftData = {}
        """The station as this tab last saved it or took it in."""
        self.file_faults: tuple[Message, ...] = ()
        """Why the file does not hold `base`: it is damaged, gone or out of reach."""
        self.changed_elsewhere: list[Key] = []
        self.clash: Clash | None = None
        self.unsaved = False
        """Whether changes wait for a file that cannot be read, and so is not replaced."""
        self._tab = secrets.token_hex(4)
        self._versions = folder.versions(station)
        self._seen: bytes | None = None
        self._stored: DraftData = {}
        self._version = ""
        """`_stored` is what the last readable file held, and this is its version."""
        self._table_files: dict[Path, object] = {}
        """Those that the station's file names, with their stamps when they were read."""
        for version in reversed(self._versions.names()):
            with suppress(InputError):
                self.base = self._stored = self._parse_watching(self._versions.content(version) or b"")
                self._version, self._seen = version, self._versions.content(version)
                break
        known = bool(self._version)
        self.sync(self.base)
        if not self._version:
            raise InputError(*self.file_faults or (_GONE,))
        if not known:
            self.forget_notices()

    def sync(self, mine: DraftData, rewrite: bool = False) -> "StationCopy":
        """Save what differs from `base`, which then holds that and all that was changed elsewhere.

        A damaged or missing file is written again only for a change, or with `rewrite`.
        """
        # A table that is given again, now with its units, may differ in nothing but the reader's remarks.
        if mine == self.base and remarks_in(mine) != remarks_in(self.base):
            self.base, rewrite = copied(mine), True
        if mine != self.base:
            self.changed_elsewhere = []
        elif not (rewrite or self.unsaved or self._may_have_changed()):
            return self
        with self.folder.files.changing():
            self._take_in(copied(mine))
            if not self.unsaved and (rewrite or self.base != self._stored):
                record = self.folder.record(self.id)
                self._write(record, as_change=self.base != self._stored)
        return self

    def forget_notices(self) -> None:
        self.changed_elsewhere, self.clash = [], None

    def version(self, version: str) -> DraftData:
        return self._parse(self._versions.content(version) or b"")

    def next_change(self, back: bool) -> SavedChange | None:
        """What undoing, or redoing, would take: this tab's own latest change, or else the latest of all."""
        record = self.folder.record(self.id)
        changes = record.done if back else record.undone
        return next(reversed([each for each in changes if each.tab == self._tab] or changes), None)

    def undo_or_redo(self, back: bool) -> None:
        """One change. What others have changed since stays."""
        with self.folder.files.changing():
            self._take_in(self.base)
            if self.unsaved or not (change := self.next_change(back)):
                return
            record, self.changed_elsewhere = self.folder.record(self.id), []
            source, target = (record.done, record.undone) if back else (record.undone, record.done)
            source.remove(change)
            # A step whose versions are gone is dropped, so that it does not bar those before it.
            with suppress(InputError):
                before, after = self.version(change.before), self.version(change.after)
                self._merge(*((after, before) if back else (before, after)), self.base)
                target.append(change)
            self._write(record, as_change=False)

    def _parse(self, content: bytes) -> DraftData:
        record = self.folder.record(self.id)
        return dict(with_remarks(self.folder.parse(content, record.file or ""), record.remarks))

    def _parse_watching(self, content: bytes) -> DraftData:
        with noting_reads() as paths:
            try:
                return self._parse(content)
            finally:
                own = self.folder.files.root / APP_FILES
                self._table_files = {path: _stamp(path) for path in paths if own not in path.parents}

    def _differs(self, content: bytes | None) -> bool:
        return content != self._seen or any(_stamp(path) != seen for path, seen in self._table_files.items())

    def _may_have_changed(self) -> bool:
        with suppress(InputError):
            return self._differs(self.folder.content(self.id))
        return True

    def _take_in(self, mine: DraftData) -> None:
        """Make `base` of mine and of what the file holds. No content is replaced before it is a version."""
        try:
            content = self.folder.content(self.id)
        except InputError as error:
            self.base, self.file_faults, self.unsaved = mine, error.messages, True
            return
        before = self._stored
        if content is None:
            self.file_faults = (_GONE,)
        elif self._differs(content) or self.unsaved:
            if not self._versions.names():
                self.folder.write_record(self.id, self.folder.record(self.id))
            version = self._versions.add(content)
            try:
                self._stored = self._parse_watching(content)
                self._version, self.file_faults = version, ()
            except InputError as error:
                self.file_faults = error.messages
        self._seen, self.unsaved = content, False
        if changed := list(differences(before, self._stored)):
            self.changed_elsewhere = changed
        self._merge(before, mine, self._stored)

    def _merge(self, base: DraftData, mine: DraftData, theirs: DraftData) -> None:
        self.base, clashes = merged(base, mine, theirs)
        if clashes:
            self.clash = Clash(clashes, self.base, merged(base, theirs, mine)[0])

    def _write(self, record: StationRecord, as_change: bool) -> None:
        content = draft_content(Station, self.base)
        version = self._versions.add(content)
        if as_change:
            change = SavedChange(before=self._version, after=version, tab=self._tab)
            record.done, record.undone = [*record.done, change][-recent_count(len(content)) :], []
        record.remarks, self._table_files = updated_remarks(record.remarks, self.base), {}
        self.folder.write(self.id, record, content, str(self._stored.get("name", "")))
        self._stored, self._version, self._seen, self.file_faults = self.base, version, content, ()
        needed = {name for each in (*record.done, *record.undone) for name in (each.before, each.after)}
        self._versions.thin_out(len(content), needed)


def _stamp(path: Path) -> object:
    with suppress(OSError):
        return (facts := path.stat()).st_mtime_ns, facts.st_size
    return None


class FormCopy:
    """Any other draft, such as a calculator's inputs. It has no versions. If `saved`, a change writes it."""

    def __init__(
        self, folder: StationFolder, name: str, model: type[Model], first: DraftData, saved: bool
    ) -> None:
        self.folder, self.id, self._model = folder, name, model
        self.base: DraftData = copied(first)
        self._saved = saved
        self._path = folder.form_path(name, "toml")
        self._seen: bytes | None = None
        self.sync(self.base)

    def sync(self, mine: DraftData) -> "FormCopy":
        if mine == self.base or not self._saved:
            self.base = self._stored() if self._saved else mine
            return self
        with self.folder.files.changing():
            self.base = merged(self.base, copied(mine), self._stored())[0]
            self._seen = draft_content(self._model, self.base)
            self.folder.files.write(self._path, self._seen)
        return self

    def _stored(self) -> DraftData:
        with suppress(InputError):
            if (content := self.folder.files.read(self._path)) and content != self._seen:
                self._seen = content
                return parse_draft(self._model, content, self._path.name, {})
        return self.base


WorkingCopy = ExampleCopy | StationCopy | FormCopy | LedgerCopy | CascadeCopy
