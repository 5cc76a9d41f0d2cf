"""A curve as a digitiser writes it: under "X, Y", or under no header at all."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from planner.formulas.arrays import Array
from planner.formulas.pump_laws import EFFICIENCIES_AGREE, pump_efficiency
from planner.tables.grid import Grid, carried, cell_at, filled, text_of
from planner.tables.header import Header
from planner.tables.numerals import rough
from planner.tables.units import usual_units
from planner.tables.wishes import Wishes


def with_curve_headers(grid: Grid, header: Header, _wishes: Wishes) -> Header:
    """Where the header says nothing, `guessed` is set, and the columns are named by their order and their figures."""
    for row in range(min(len(grid.rows), 10)):
        letters = [text_of(cell).lower() for cell in filled(grid.rows[row]).values()]
        if letters and letters == ["x", "y"] * (len(letters) // 2):
            if row and len(filled(grid.rows[row - 1])) == len(letters) // 2:
                return _by_sets(grid, row)
            return _by_figures(Header(grid, range(row + 1, row + 1), [()] * len(grid.rows[row])))
    return header if header.rows or header.grid.across else _by_figures(header)


def _by_sets(grid: Grid, row: int) -> Header:
    """Each set of points has its name over its two columns."""
    letters = [text_of(cell).lower() for cell in grid.rows[row]]
    names = carried([text_of(cell_at(grid.rows[row - 1], column)) for column in range(len(letters))])
    parts = [{"x": ("Q",), "y": (name,)}.get(letter, ()) for letter, name in zip(letters, names, strict=True)]
    return Header(grid, range(row - 1, row + 1), list(parts))


def _by_figures(header: Header) -> Header:
    rows = [row for row in header.grid.rows[header.body_start :] if len(filled(row)) > 1]
    cells = np.array(
        [[rough(cell_at(row, at)) for at in range(min(len(header.parts), 8))] for row in rows], dtype=float
    )
    places = np.flatnonzero(np.isfinite(cells).mean(axis=0) > 0.5).tolist() if len(rows) > 1 else []
    if len(places) < 2:
        return header
    figures = cells[np.argsort(cells[:, places[0]])][:, places].T
    names = dict(zip(places, _names(figures[0], figures[1], list(figures[2:])), strict=False))
    parts = [(names[at],) if names.get(at) else () for at in range(len(header.parts))]
    return replace(header, parts=list(parts), guessed=True)


def _names(flow: Array, head: Array, others: list[Array]) -> list[str]:
    """The flow comes first, and then the head. An efficiency and a power that agree also tell the flow's unit."""
    for (of_efficiency, efficiency), (of_power, power) in permutations(enumerate(others), 2):
        if not _is_efficiency(flow, efficiency) or _is_efficiency(flow, power):
            continue
        share = efficiency / (100 if np.nanmax(efficiency) > 1 else 1)
        for unit in usual_units("flow"):
            with np.errstate(all="ignore"):
                off = np.abs(pump_efficiency(flow * float(unit.size), head, power) / share - 1)[share > 0]
            if len(off) > 1 and (off < EFFICIENCIES_AGREE).mean() > 0.7:
                names = {of_efficiency: "efficiency", of_power: "shaft power, kW"}
                return [
                    f"flow, {unit.symbols[0]}",
                    "head, m",
                    *(names.get(at, "") for at in range(len(others))),
                ]
    likely = [_is_efficiency(flow, each) for each in others]
    return ["flow", "head", *("efficiency" if each and sum(likely) == 1 else "" for each in likely)]


def _is_efficiency(flow: Array, values: Array) -> bool:
    """It rises to a top and falls again, or starts from nothing. A power in kW does neither."""
    flow, values = flow[np.isfinite(values)], values[np.isfinite(values)]
    top = int(values.argmax())
    of_its_size = 0.3 < values[top] <= 1 or 30 < values[top] <= 100
    falls = 0 < top < len(values) - 1 and values[-1] < 0.97 * values[top]
    return bool(of_its_size and (values[0] == 0 if flow[0] == 0 else falls))
