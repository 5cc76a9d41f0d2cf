"""The duty table, one figure at a time, for the loops in which each volume follows from the last."""

from bisect import bisect_right

from planner.operation.hourly.problem import Plant

Line = tuple[list[float], list[float]]


class FlowReader:
    def __init__(self, plant: Plant) -> None:
        self._table, self._curves = plant.table, dict[int, Line]()
        self._levels = (
            (plant.shape[0].tolist(), plant.shape[1].tolist()) if plant.storage.sets_level else None
        )

    def flow(self, mode: int, lift: float, volume: float) -> float:
        """`lift` is the horizon's. Beyond the lifts at which the mode has a duty, the nearest one's flow."""
        if not mode:
            return 0.0
        if mode not in self._curves:
            self._curves[mode] = self._table.curve(mode)
        return _between(self._curves[mode], lift + _between(self._levels, volume) if self._levels else lift)


def _between(line: Line, x: float) -> float:
    """
    >>> _between(([0, 2], [10, 20]), 0.5), _between(([0, 2], [10, 20]), 3)
    (12.5, 20)
    """
    xs, ys = line
    place = bisect_right(xs, x)
    if place == 0 or place == len(xs):
        return ys[-1 if place else 0]
    return ys[place - 1] + (ys[place] - ys[place - 1]) * (x - xs[place - 1]) / (xs[place] - xs[place - 1])
