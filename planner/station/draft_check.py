"""A draft's model, or its faults in the user's own units."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from planner.station.keys import KeySpec, key_spec
from planner.station.model import GivenTable, Model
from planner.station.tables.cells import rows_table
from planner.station.typed import TYPED, Measure, is_unread
from planner.text.messages import InputError, Key, Message


@dataclass(frozen=True)
class DraftCheck:
    model: Model | None
    faults: tuple[Message, ...]
    in_tables: Mapping[Key, tuple[Message, ...]]
    """Those of the faults that lie in a table's cells."""


def check_draft(
    model: type[Model],
    data: Mapping[str, Any],
    measures: Callable[[Mapping[str, Any], Key, KeySpec], Measure],
) -> DraftCheck:
    in_tables: dict[Key, tuple[Message, ...]] = {}

    def read(spec: KeySpec, part: Any, key: Key) -> Any:
        if spec.is_a(GivenTable) and is_unread(part):
            try:
                return rows_table(spec.kind, part[TYPED], spec.heading, data.get("year"))
            except InputError as error:
                in_tables[key] = error.messages
        elif spec.item and isinstance(part, list):
            return [read(spec.item, item, (*key, index)) for index, item in enumerate(part)]
        elif spec.keys and isinstance(part, dict):
            return part | {
                name: read(spec.keys[name], part[name], (*key, name)) for name in spec.keys if name in part
            }
        return part

    def in_own_units(faults: tuple[Message, ...]) -> Iterator[Message]:
        for fault in faults:
            if not any(fault.key[: len(key)] == key for key in in_tables):
                bounded = fault.code == "key.range"
                yield (
                    _rescaled(fault, measures(data, fault.key, key_spec(model, fault.key)))
                    if bounded
                    else fault
                )

    whole = read(key_spec(model), data, ())
    try:
        return DraftCheck(model.checked(whole), (), {})
    except InputError as error:
        in_cells = (fault for faults in in_tables.values() for fault in faults)
        return DraftCheck(None, (*in_cells, *in_own_units(error.messages)), in_tables)


def _rescaled(fault: Message, measure: Measure) -> Message:
    """Without any guess at the unit that was meant, which supposes that the file's was typed."""
    if measure.chosen in (None, measure.stored):
        return fault
    bound: Message = dict(fault.values).get("first", fault)
    values = dict(bound.values)
    with suppress(KeyError, ValueError):
        given = f"{measure.text(float(values['given']))} {measure.chosen}"
        return replace(
            bound, key=fault.key, values=(("limit", measure.shown(values["limit"])), ("given", given))
        )
    return fault
