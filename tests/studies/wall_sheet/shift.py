"""A shift that has only the printed sheet, and does exactly what it says."""

import re
from collections import defaultdict

import numpy as np

from planner.documents.html import html_note
from tests.notes import Note
from tests.operation.season.checker import minute


def printed(sheet):
    return Note(html_note(sheet))


class Shift:
    """It switches a unit only on an order, and objects to one that makes no sense."""

    def __init__(self, days):
        self._orders, self._days = defaultdict(list), days

    def read(self, cell, day):
        lines = re.findall(r"((?:\w+-\d+(?:, )?)+): (.*?)(?=\n|; \w+-\d|$)", cell.replace("\xa0", " "))
        for units, words in lines:
            orders = re.findall(r"(start|stop|running at|at) (\d\d:\d\d)", words)
            assert orders or words.startswith(("all day", "out of service"))
            for unit in units.split(", "):
                own = orders or [(words[:3], "12:00")]
                self._orders[unit] += [(1440 * day + minute(time), action) for action, time in own]

    def runs(self):
        """Whether each unit runs, in each minute."""
        found = {}
        for unit, orders in self._orders.items():
            (first, opening), *_ = orders = sorted(orders)
            found[unit] = running = np.full(
                1440 * self._days + 1, opening in ("running at", "all") and first < 1440
            )
            for time, action in orders:
                assert running[time] == (action not in ("start", "out")), f"{unit}: {action} at minute {time}"
                if action in ("start", "stop"):
                    assert not time or running[time - 1] == running[time], f"{unit} is switched twice at once"
                    running[time:] = action == "start"
        return {unit: running[:-1] for unit, running in found.items()}


def dates_in(words, first, days):
    """Counted from 0. The period lies within a month, and begins on the date `first`."""
    if words in ("every day", ""):
        return range(days)
    spans = (each.split("–") for each in re.split(r",\s", words))
    return [date - first for span in spans for date in range(int(span[0]), int(span[-1]) + 1)]


def stated_hours(sheet):
    listed = re.search(r"Running hours: (.*?)\.(?:\s|$)", printed(sheet).text)[1].replace(" (standby)", "")
    return {unit: float(hours.replace(",", "")) for unit, hours in re.findall(r"(\S+) — ([\d,.]+)", listed)}


def stated_starts(sheet):
    return sum(
        map(int, filter(None, re.search(r"Starts: (\d+)(?:, and (\d+))?", printed(sheet).text).groups()))
    )


def table_of(sheet):
    return [[cell.replace("\xa0", " ") for cell in row] for row in sheet.blocks[0].texts()]
