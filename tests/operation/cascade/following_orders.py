"""A replay of the printed orders, minute by minute. It shares no code with the planner."""

from itertools import groupby

import numpy as np


def by_minute(lift, figure):
    """Of a lift in the JSON. `figure` gives a run's."""
    days = []
    for period in lift["periods"]:
        own = np.zeros((int(np.ceil(period["days"])), 1440))
        for kind in period["day_plans"]:
            for run in kind["runs"]:
                start, end = (60 * int(run[key][:2]) + int(run[key][3:]) for key in ("from", "to"))
                own[np.array(kind["days"]) - 1, start:end] = figure(run)
        days.append(own.ravel())
    return np.concatenate(days)


def flows(lift):
    return by_minute(lift, lambda run: run["flow_m3s"])


def gains(cascade, answer, index):
    """What a reach holds more than at the start, after each minute."""
    lift, reach = answer["lifts"][index], cascade.lifts[index].reach
    delay = round(60 * reach.delay_h)
    arriving = np.append(np.full(delay, lift["periods"][0]["flow_m3s"]), flows(lift))[: len(flows(lift))]
    offtake = np.concatenate(
        [
            np.repeat(each["daily_offtake_m3s"], 1440)
            * (np.arange(np.ceil(each["days"]) * 1440) < each["days"] * 1440)
            for each in lift["periods"]
        ]
    )
    above = sum(flows(each) for each in answer["lifts"] if each["draws_from"] == lift["name"])
    return np.append(0, 60 * (reach.efficiency * arriving - offtake - above).cumsum())


def breaches(cascade, answer, index):
    """m³ above the reach's greatest volume, and below its least."""
    storage = cascade.lifts[index].storage
    volumes = storage.initial_m3 + gains(cascade, answer, index)
    return max(volumes.max() - storage.max_m3, 0), max(storage.min_m3 - volumes.min(), 0)


def briefest_minutes(lift):
    """Of any run, and of any rest between two runs."""
    units, runs, rests = by_minute(lift, lambda run: sum(run["units"].values())), [np.inf], [np.inf]
    for count in range(1, int(units.max()) + 1):
        spells = [(on, len(list(minutes))) for on, minutes in groupby(units >= count)]
        runs += [length for on, length in spells if on]
        rests += [length for on, length in spells[1:-1] if not on]
    return min(runs), min(rests)
