"""A shift that has only the printed sheet, and does what it says."""

import re

import numpy as np

from planner.documents.html import html_note
from tests.notes import Note
from tests.operation.season.checker import minute


def printed(sheet):
    return Note(html_note(sheet))


def carried_out(cell):
    """Each named unit's 1,440 minutes. A unit whose first order is not to start is already running."""
    day = {}
    for units, orders in re.findall(
        r"((?:\w+-\d+(?:, )?)+): (.*?)(?=\n|; \w+-\d|$)", cell.replace("\xa0", " ")
    ):
        switches = re.findall(r"(start|stop|at) (\d\d:\d\d)", orders)
        assert switches or orders.startswith("all day")
        running = np.full(1440, not switches or switches[0][0] != "start")
        for action, time in switches:
            running[minute(time) :] = action != "stop"
        day |= dict.fromkeys(units.split(", "), running)
    return day


def dates_in(words, first, days):
    """Counted from 0. The period lies within a month, and begins on the date `first`."""
    if words in ("every day", ""):
        return range(days)
    spans = (each.split("–") for each in words.split(", "))
    return [date - first for span in spans for date in range(int(span[0]), int(span[-1]) + 1)]


def stated_hours(sheet):
    listed = re.search(r"Running hours: (.*?)\.(?:\s|$)", printed(sheet).text)[1]
    return {unit: float(hours.replace(",", "")) for unit, hours in re.findall(r"(\S+) — ([\d,.]+)", listed)}


def table_of(sheet):
    return sheet.blocks[0].texts()
