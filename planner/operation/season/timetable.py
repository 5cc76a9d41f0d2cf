"""A day's hours, laid out on the clock with few changes of mode."""

from itertools import pairwise, permutations

import numpy as np

from planner.formulas.arrays import Array, Ints
from planner.station.tariff import MINUTES_A_DAY

ClockSpan = tuple[float, float, int]
"""From and to, in minutes, and the mode's row."""


def day_timetable(hours: Array, class_of_minute: Ints) -> list[ClockSpan]:
    """`hours` has a row for each mode and a column for each price class."""
    edges = [0, *(np.flatnonzero(np.diff(class_of_minute)) + 1).tolist(), MINUTES_A_DAY]
    options = [
        _fillings([span for span in pairwise(edges) if class_of_minute[span[0]] == zone], hours[:, zone])
        for zone in sorted(set(class_of_minute[edges[:-1]].tolist()))
    ]
    chosen = [each[0] for each in options]
    # An optimum splits one class at most between modes, so the classes can be settled one by one.
    for zone, fillings in enumerate(options):
        others = [stretch for index, each in enumerate(chosen) if index != zone for stretch in each]
        chosen[zone] = min(fillings, key=lambda filling: _changes(_merged(filling + others)))
    return _merged([stretch for each in chosen for stretch in each])


def _fillings(spans: list[tuple[int, int]], hours: Array) -> list[list[ClockSpan]]:
    """The modes in each order, from each span on, each span filled forwards or backwards."""
    orders = list(permutations(np.flatnonzero(hours).tolist()))[:6]
    return [
        _filled(spans[turn:] + spans[:turn], [(mode, 60 * float(hours[mode])) for mode in order], backwards)
        for order in orders
        for turn in range(len(spans) if len(order) > 1 else 1)
        for backwards in (False, True)
    ]


def _filled(
    spans: list[tuple[int, int]], minutes: list[tuple[int, float]], backwards: bool
) -> list[ClockSpan]:
    stretches = []
    for first, last in spans:
        start, end = float(first), float(last)
        while end - start > 1e-6:
            mode, left = minutes[0]
            length = end - start if len(minutes) == 1 else min(left, end - start)
            stretches.append((end - length, end, mode) if backwards else (start, start + length, mode))
            start, end = (start, end - length) if backwards else (start + length, end)
            minutes = (
                minutes[1:]
                if len(minutes) > 1 and left - length < 1e-6
                else [(mode, left - length), *minutes[1:]]
            )
    return stretches


def _merged(stretches: list[ClockSpan]) -> list[ClockSpan]:
    merged: list[ClockSpan] = []
    for start, end, mode in sorted(stretches):
        merged.append((merged.pop()[0] if merged and merged[-1][2] == mode else start, end, mode))
    return merged


def _changes(day: list[ClockSpan]) -> int:
    """Midnight is a change too, where the day ends in another mode than it began."""
    return len(day) - (day[0][2] == day[-1][2])
