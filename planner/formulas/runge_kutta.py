"""The water balance of a storage whose level acts on its inflow, by the Runge–Kutta pair of Dormand and Prince."""

from collections.abc import Callable

import numpy as np

from planner.formulas.arrays import Array, Ints

_LEAST_SHARE = 1 / 2048
"""Of the whole time, for one Runge–Kutta step."""
_NO_BENDS = np.zeros(0)
_STAGES = (
    np.array([1 / 5]),
    np.array([3 / 40, 9 / 40]),
    np.array([44 / 45, -56 / 15, 32 / 9]),
    np.array([19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729]),
    np.array([9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656]),
    np.array([35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84]),
)
"""The Butcher tableau. The last stage stands at the step's end, and is the next step's first."""
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])


def means_while_filling(
    read: Callable[[Ints | slice, Array], Array],
    volume: Array,
    demand: Array | float,
    seconds: Array | float,
    tolerance: Array,
    bends: Array = _NO_BENDS,
) -> Array:
    """Follow dV/dt = Q(V) − demand from each of these volumes, m³, with steps of its own.

    `read(cases, volumes)` gives a row of Q, m³/s, and rows of whatever else depends on V, such as the power.
    Returns each row's mean over the time, to within its `tolerance`.
    Steps end near the `bends`, the rising volumes at which Q has a corner, since a step across one is rough.

    Q = 2 − V with no demand gives V = 2·(1 − e^−t), and so a mean flow of 2·(1 − 1/e) in the first second:

    >>> means_while_filling(lambda _, volume: 2 - volume[None], np.zeros(1), 0, 1, np.array([[1e-9]])).round(8)
    array([[1.26424112]])
    """
    last = read(slice(None), volume)
    mean, volume = np.zeros_like(last), volume.copy()
    left, share = np.ones(len(volume)), np.ones(len(volume))
    demand, seconds = (np.broadcast_to(each, volume.shape) for each in (demand, seconds))
    cases: Ints | slice = slice(None)
    bends = np.r_[-np.inf, bends, np.inf]
    while True:
        gain = (last[0, cases] - demand[cases]) * seconds[cases]
        past = volume[cases] + gain * _LEAST_SHARE
        ahead = np.where(gain < 0, bends.searchsorted(past) - 1, bends.searchsorted(past, side="right"))
        ahead = bends.take(ahead, mode="clip") - volume[cases]
        step = np.minimum(
            np.minimum(share[cases], left[cases]), np.abs(ahead) / (np.abs(gain) + 1e-200) + _LEAST_SHARE
        )
        drawn, stages = demand[cases], np.empty((len(_ERROR), *last[:, cases].shape))
        stages[0], start, time = last[:, cases], volume[cases], step * seconds[cases]
        for index, weights in enumerate(_STAGES, 1):
            end = start + time * (weights @ stages[:index, 0] - weights.sum() * drawn)
            stages[index] = read(cases, end)
        flat = stages.reshape(len(stages), -1)
        over = (weights @ flat[:-1]).reshape(stages.shape[1:])
        miss = step * (np.abs(_ERROR @ flat).reshape(over.shape) / tolerance[:, cases]).max(axis=0)
        shortest = step <= _LEAST_SHARE
        taken = ~(miss > 1) | shortest
        if shortest.any():
            settled, over = _at_rest(stages, drawn, shortest, over)
            step = np.where(settled, left[cases], step)
        mean[:, cases] += over * (step * taken)
        last[:, cases] = np.where(taken, stages[-1], stages[0])
        volume[cases] = np.where(taken, end, start)
        left[cases] -= step * taken
        going = np.flatnonzero(left[cases] > 0)
        if not len(going):
            return mean
        growth = np.clip(0.8 * (miss[going] + 1e-12) ** -0.2, 0.2, 50)
        step, cases = step[going], going if isinstance(cases, slice) else cases[going]
        share[cases] = np.fmax(step * growth, _LEAST_SHARE)


def _at_rest(stages: Array, demand: Array, shortest: Array, over: Array) -> tuple[Array, Array]:
    """Where even the shortest step has flows on both sides of the demand, the level has come to rest."""
    high, low = (
        np.take_along_axis(stages, pick(stages[:, :1], axis=0, keepdims=True), axis=0)[0]
        for pick in (np.argmax, np.argmin)
    )
    settled = shortest & (low[0] < demand) & (demand < high[0])
    weight = (demand - low[0]) / np.where(settled, high[0] - low[0], 1)
    return settled, np.where(settled, low + weight * (high - low), over)
