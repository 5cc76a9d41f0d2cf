"""The syntax of an EPANET input file."""

import math
import re
from copy import copy
from typing import Self

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.pipe_flow import circle_diameter

LITRES = 1000
"""Flows are written in L/s, which every version of EPANET reads."""
_SECTIONS = (
    "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES PATTERNS CURVES CONTROLS ENERGY TIMES OPTIONS REPORT "
    "COORDINATES"
)
_FINEST, _COARSEST, _MOST_KNOTS = 10_240, 20, 300


class InputFile:
    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = {section: [] for section in _SECTIONS.split()}
        self._patterns: list[tuple[str, Array, str]] = []
        self._prefix, self._origin = "", (0.0, 0.0)

    def part(self, prefix: str, origin: tuple[float, float]) -> Self:
        """The same file, for one station of several. Its nodes, patterns and curves get the prefix."""
        part = copy(self)
        part._prefix, part._origin = prefix, origin
        return part

    def own(self, name: str) -> str:
        return self._prefix + name

    def add(self, section: str, *cells: str | float, remark: str = "") -> None:
        """Only `remark` may hold a user's text."""
        line = " ".join(f"{cell if isinstance(cell, str) else format(cell, '.12g'):<12}" for cell in cells)
        self._lines[section].append(f"{line} ;{harmless(remark)}".strip() if remark else line.rstrip())

    def node(
        self, section: str, name: str, at: tuple[float, float], *cells: str | float, remark: str = ""
    ) -> str:
        self.add(section, self.own(name), *cells, remark=remark)
        self.add("COORDINATES", self.own(name), self._origin[0] + at[0], self._origin[1] + at[1])
        return self.own(name)

    def pattern(self, name: str, values: Array, remark: str) -> str:
        """With a value for each slice of time."""
        self._patterns.append((self.own(name), values, remark))
        return self.own(name)

    def write_patterns(self, slices_a_step: int) -> int:
        """With the longest pattern step that loses no change. Returns how many slices that is."""
        changes = [np.flatnonzero(np.diff(values)) + 1 for _, values, _ in self._patterns]
        every = int(np.gcd.reduce(np.concatenate([[slices_a_step], *changes])))
        for name, values, remark in self._patterns:
            cells = [f"{value:.12g}" for value in values[::every]]
            self.add("PATTERNS", remark=remark)
            for start in range(0, len(cells), 12):
                self.add("PATTERNS", name, " ".join(cells[start : start + 12]))
        return every

    def curve(self, name: str, x: Array, y: Array, remark: str) -> str:
        self.add("CURVES", remark=remark)
        for point in zip(x.tolist(), y.tolist(), strict=True):
            self.add("CURVES", self.own(name), *point)
        return self.own(name)

    def __str__(self) -> str:
        sections = (
            f"[{section}]\n" + "".join(f"{line}\n" for line in lines)
            for section, lines in self._lines.items()
        )
        return "\n".join([*sections, "[END]\n"])


def harmless(text: str, most_bytes: int = 110) -> str:
    """On one line, without the signs that EPANET reads, and short enough for its line buffer.

    >>> harmless('A;"B"\\n[END]'), harmless("Насос", 5)
    ('A, B (END)', 'На')
    """
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    one_line = re.sub(" +", " ", printable.translate(str.maketrans(';"[]', ", ()")))
    return one_line.encode()[:most_bytes].decode(errors="ignore").strip()


def elapsed_time(minutes: float) -> str:
    """
    >>> elapsed_time(1530.5)
    '25:30:30'
    """
    hours, seconds = divmod(round(60 * minutes), 3600)
    return "{}:{:02d}:{:02d}".format(hours, *divmod(seconds, 60))


def bore(flow: float) -> float:
    """A diameter, m, that carries this flow at 1 m/s or less."""
    return max(math.ceil(20 * circle_diameter(flow)) / 20, 0.05)


def knots(least: float, most: float, duties: Array) -> Array:
    """Flows at which to sample a curve.

    EPANET joins a curve's points with straight lines, and over a season a small error in the flow adds up in
    the tank. So points stand close on both sides of each duty, and wide apart elsewhere.
    """
    cells, share = _FINEST, np.clip((duties - least) / (most - least), 0, 1)
    while len(near := np.union1d(np.floor(share * cells), np.ceil(share * cells))) > _MOST_KNOTS:
        cells //= 2
    return least + (most - least) * np.union1d(near, np.linspace(0, cells, _COARSEST + 1).round()) / cells
