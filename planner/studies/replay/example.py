"""The sample log's station, made ready for a replay."""

from planner.station.station import Station
from planner.text.messages import Message, msg

_BUFFER_M3 = 60_000


def with_a_buffer(station: Station) -> tuple[Station, Message]:
    """The example has no storage, and `--best` needs one."""
    note = msg(
        "example.buffer",
        "The example has no storage, so it is given an illustrative canal buffer of {buffer:,} m³.",
        buffer=_BUFFER_M3,
    )
    return station.changed(schedule={"canal_buffer_m3": _BUFFER_M3, "min_run_h": 2, "step_minutes": 60}), note
