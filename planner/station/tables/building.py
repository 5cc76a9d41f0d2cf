"""From a draft to one of the station's models."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

from planner.station.model import GivenTable, Remarks
from planner.tables.draft import Draft
from planner.tables.reading import Reading
from planner.text.messages import InputError, Message

T = TypeVar("T", bound=GivenTable)


def records(draft: Draft, names: list[str]) -> list[dict[str, Any]]:
    """Each row's numbers, without its blanks."""
    columns = {name: draft.values[name].tolist() for name in names if name in draft.values}
    rows = range(len(draft.rows))
    return [
        {name: cells[row] for name, cells in columns.items() if not math.isnan(cells[row])} for row in rows
    ]


def built(model: type[T], fields: Mapping[str, Any], draft: Draft) -> tuple[T, Reading]:
    """The model, whose own faults are placed in the file too."""
    draft.check()
    reading = draft.reading()
    try:
        return model.checked({**fields, "remarks": Remarks(reading.warnings)}), reading
    except InputError as error:
        # A list whose rows are all at fault is also called too short, which adds nothing.
        for fault in [fault for fault in error.messages if fault.code != "key.few"] or error.messages:
            row = next((part for part in fault.key if isinstance(part, int)), None)
            bare = Message(fault.code, fault.template, fault.values, key=fault.key[2:])
            draft.fault(bare, row, str(fault.key[-1]) if fault.key else None)
        draft.check()
        raise
