"""What the app notes beside the station files, as JSON with a format number."""

import base64
from contextlib import suppress
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from planner.saved.files import Files
from planner.saved.remarks import SavedRemarks
from planner.tables import TableSource


class Record(BaseModel):
    # A key that a later release has added is kept.
    model_config = ConfigDict(extra="allow", defer_build=True)

    format: Literal[1] = 1

    @classmethod
    def read(cls, files: Files, path: Path) -> Self:
        """A blank one where it is missing or damaged: no station depends on it."""
        with suppress(ValueError):
            return cls.model_validate_json(files.read_record(path) or b"{}")
        return cls()

    def write(self, files: Files, path: Path) -> None:
        files.write(path, self.model_dump_json(indent=1).encode())


class Preferences(Record):
    language: str | None = None
    station: str | None = None
    """The one that was opened or changed last."""


class SavedChange(BaseModel):
    before: str
    after: str
    """The names of two versions."""
    tab: str


class StationRecord(Record):
    file: str | None = None
    """Its name in the folder. None once the station is removed."""
    done: list[SavedChange] = []
    undone: list[SavedChange] = []
    remarks: SavedRemarks = {}


class TableRecord(Record):
    """A table as it was pasted or uploaded, with what the user said about reading it."""

    name: str = ""
    text: str = ""
    upload: str = ""
    """In base64."""
    sheet: str | None = None
    columns: dict[str, str] = {}
    units: dict[str, str] = {}
    corrections: dict[str, str | float] = {}
    values: dict[str, str] = {}

    @classmethod
    def of(cls, source: TableSource) -> Self:
        given = source.content
        return cls(
            name=source.name,
            text=given if isinstance(given, str) else "",
            upload="" if isinstance(given, str) else base64.b64encode(given).decode(),
            sheet=source.sheet,
            columns=dict(source.columns),
            units=dict(source.units),
            corrections=dict(source.corrections),
            values=dict(source.values),
        )

    def source(self) -> TableSource | None:
        with suppress(ValueError):
            if content := self.text or base64.b64decode(self.upload):
                return TableSource(
                    self.name, content, self.sheet, self.columns, self.units, self.corrections, self.values
                )
        return None
