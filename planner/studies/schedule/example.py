"""The canal example, made ready for an hourly schedule.

Its file has no [storage] or [schedule] block, so that a user can append their own.
"""

from planner.station.examples import example_station
from planner.station.station import Station
from planner.text.messages import Message, msg

BUFFER_M3 = 150_000
LEAST_RUN_H = 2


def canal_with_buffer() -> tuple[Station, Message]:
    """The station, and the warning that says what was added to it."""
    rules = {"canal_buffer_m3": BUFFER_M3, "min_run_h": LEAST_RUN_H}
    note = msg(
        "example.buffer",
        "The canal example has no storage, so it is given an illustrative canal buffer of {buffer:,} m³ and a "
        "least run of {hours} h. In a station file, these are canal_buffer_m3 and min_run_h under [schedule].",
        buffer=BUFFER_M3,
        hours=LEAST_RUN_H,
    )
    return example_station().changed(schedule=rules), note
