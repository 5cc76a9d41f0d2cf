"""The water that a schedule must move to match a log: the demand or the inflow, the volumes and the levels."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from planner.formulas.arrays import Array, span_means
from planner.formulas.constants import SECONDS_A_DAY
from planner.station.series import SERIES_KEY
from planner.station.station import Station
from planner.station.storage import Storage, Sump
from planner.station.timeline import day_after_day, row_edges
from planner.studies.audit.log import level_of
from planner.studies.audit.prediction import Prediction, predict
from planner.studies.replay.log_times import LogTimes
from planner.studies.replay.result import ReplayedRows, bridged
from planner.studies.replay.stretch import LogStretch
from planner.text.messages import InputError, Message, assumed, msg

_NOTICED = 0.05
"""Our own: a share of the storage's room by which two volumes may differ without a word."""


@dataclass(frozen=True)
class Water:
    """For each span of a stretch. The volumes are those held, at each span's start and at the last one's end."""

    through: Array
    """The demand on a storage, or the inflow to a sump."""
    volume: Array
    """As the log ran."""
    initial_m3: float
    final_m3: float
    """The schedule's."""
    levels: dict[str, Array]
    """As a series takes them."""
    modelled: Prediction
    """The log's own running on the schedule's model, for each row of the log."""
    basis: tuple[Message, ...]
    warnings: tuple[Message, ...]


def water_of(
    station: Station, basin: Storage, rows: ReplayedRows, timeline: LogTimes, stretch: LogStretch
) -> Water:
    """The station's dated series comes first, then the log's levels, a series of any day, and last an even flow."""
    sign, lift, warnings = filling(basin), _filled(rows.log.lift), list[Message]()
    near, far = ("upper_level_m", "lower_level_m")[::sign]
    modelled = predict(rows.units, rows.runs, lift)
    pumped = stretch.of_rows(modelled.flow.sum(axis=1))
    volume = _logged_volume(basin, rows, timeline, stretch, near)
    through = _of_series(station, timeline, stretch, any_day=volume is None)
    basis = [_OF_THE_SERIES if through is not None else _EVEN if volume is None else _OF_THE_LEVELS]
    if volume is None:
        through = _even_by_day(timeline, stretch, pumped) if through is None else through
        far_level = _level(station, rows, far)
        if basin.sets_level:
            first = basin.level_at(basin.initial_m3) - sign * lift[stretch.row[0]]
            far_level = np.full(len(lift), first) if far_level is None else far_level
            modelled = _at_its_own_levels(basin, rows, stretch, through, far_level, modelled)
        volume = _balance(basin, stretch, modelled, through)
        basis.append(_FIRST_VOLUME)
    else:
        far_level = _filled(rows.log.table[near].to_numpy(dtype=float)) - sign * lift
        if through is None:
            through, warnings = _of_levels(basin, stretch, pumped, volume)
    initial, final = np.clip(volume[[0, -1]], basin.min_m3, basin.max_m3).tolist()
    if basin.final_m3 is not None:
        given = (basin.initial_m3, basin.final_m3)
        if np.abs(np.subtract(given, volume[[0, -1]])).max() > _NOTICED * (basin.max_m3 - basin.min_m3):
            warnings.append(_other_volumes(given, volume))
        initial, final = given
    if far_level is None:
        levels = {"upper_level_m": lift}
    else:
        levels = {far: far_level} | ({} if basin.sets_level else {near: far_level + sign * lift})
    levels = {name: each[stretch.row] for name, each in levels.items()}
    return Water(through, volume, initial, final, levels, modelled, tuple(basis), tuple(warnings))


_OF_THE_SERIES = assumed("replay.water", "The demand or inflow is that of the station's hourly series.")
_OF_THE_LEVELS = assumed(
    "replay.water", "The demand or inflow follows from the log's levels and its modelled flow."
)
_EVEN = msg(
    "replay.even",
    "Neither the log's levels nor a series give the demand or inflow, so each day's water is spread evenly over it.",
)
_FIRST_VOLUME = assumed(
    "replay.start", "The log has no level of the stored water, so the station's first volume is taken."
)


def _balance(basin: Storage, stretch: LogStretch, modelled: Prediction, through: Array) -> Array:
    gain = (stretch.of_rows(modelled.flow.sum(axis=1)) - through) * stretch.seconds
    return np.asarray(basin.initial_m3 + filling(basin) * np.append(0, np.cumsum(gain)))


def _at_its_own_levels(
    basin: Storage,
    rows: ReplayedRows,
    stretch: LogStretch,
    through: Array,
    far_level: Array,
    modelled: Prediction,
) -> Prediction:
    """The log's running against the levels that it would itself have made, by successive substitution."""
    lift, logged = _filled(rows.log.lift), stretch.logged > 0
    for _pass in range(6):
        volume = _balance(basin, stretch, modelled, through).clip(basin.min_m3, basin.max_m3)
        level = basin.level_at((volume[1:] + volume[:-1]) / 2)
        lift[stretch.row[logged]] = (filling(basin) * (level - far_level[stretch.row]))[logged]
        modelled = predict(rows.units, rows.runs, lift.clip(0))
    return modelled


def filling(basin: Storage) -> int:
    """1 where pumping adds to the water that is held, and −1 where it takes from it."""
    return -1 if isinstance(basin, Sump) else 1


def _filled(values: Array) -> Array:
    known = np.flatnonzero(~np.isnan(values))
    return np.interp(np.arange(len(values)), known, values[known]) if len(known) else np.zeros(len(values))


def _level(station: Station, rows: ReplayedRows, name: str) -> Array | None:
    with suppress(InputError):
        return _filled(level_of(station, rows.log.table, name, getattr(rows.settings, name))[0])
    return None


def _logged_volume(
    basin: Storage, rows: ReplayedRows, timeline: LogTimes, stretch: LogStretch, name: str
) -> Array | None:
    """Past the last reading the level goes on as it went just before."""
    table = rows.log.table
    if not basin.sets_level or name not in table or getattr(rows.settings, name) is not None:
        return None
    level = bridged(rows.log, table[name].to_numpy(dtype=float))
    if (known := ~np.isnan(level) & (timeline.seconds > 0)).sum() < 2 or np.ptp(level[known]) == 0:
        return None
    time, held = timeline.start[known], _volume_at(basin, level[known])
    beyond = (stretch.edges - time[-1]).clip(0, time[-1] - time[-2]) / (time[-1] - time[-2])
    return np.asarray(np.interp(stretch.edges, time, held) + beyond * (held[-1] - held[-2]))


def _volume_at(basin: Storage, level: Array) -> Array:
    marks = [*(basin.levels.volume_m3 if basin.levels else (0.0,))]
    volumes = np.array([*sorted(marks), 10 * max(*marks, basin.max_m3)])
    return np.asarray(np.interp(level, basin.level_at(volumes), volumes))


def _of_series(station: Station, timeline: LogTimes, stretch: LogStretch, any_day: bool) -> Array | None:
    series = station.schedule.series
    flows = series and (series.inflow_m3s if station.sump else series.demand_m3s)
    if not (series and flows and (series.dated or any_day)):
        return None
    first, end = stretch.edges[[0, -1]].tolist()
    edges, source = row_edges(station, series, timeline.clock, SERIES_KEY)
    if not series.dated:
        edges, source = day_after_day(edges, source, timeline.clock, first, end)
    if edges[0] > first or edges[-1] < end:
        return None
    return span_means(edges, np.array(flows)[source], stretch.start, stretch.seconds)


def _even_by_day(timeline: LogTimes, stretch: LogStretch, pumped: Array) -> Array:
    day = np.unique(timeline.clock.local(stretch.start) // SECONDS_A_DAY, return_inverse=True)[1]
    return np.asarray((np.bincount(day, pumped * stretch.seconds) / np.bincount(day, stretch.seconds))[day])


def _of_levels(
    basin: Storage, stretch: LogStretch, pumped: Array, volume: Array
) -> tuple[Array, list[Message]]:
    """The balance of the storage. A gauge's noise would make it negative at times, so its sum is made to rise."""
    passed = np.append(0, np.cumsum(pumped * stretch.seconds)) - filling(basin) * (volume - volume[0])
    rising = isotonic_regression(passed).x.clip(0, max(passed[-1], 0))
    rising[[0, -1]] = 0, max(passed[-1], 0)
    warning = msg(
        "replay.balance",
        "At times the logged level moves by more than the pumps can explain, by up to {volume:,.0f} m³. Check the "
        "gauge, and the storage's size and datum.",
        volume=(apart := float(np.abs(rising - passed).max())),
    )
    return np.diff(rising) / stretch.seconds, [warning] * (apart > _NOTICED * (basin.max_m3 - basin.min_m3))


def _other_volumes(given: tuple[float, float], volume: Array) -> Message:
    return msg(
        "replay.volumes",
        "The schedule goes from {first:,.0f} to {last:,.0f} m³, as the station says, but the log from "
        "{own_first:,.0f} to {own_last:,.0f} m³. To compare like with like, leave the station's end volume out.",
        first=given[0],
        last=given[1],
        own_first=volume[0],
        own_last=volume[-1],
    )
