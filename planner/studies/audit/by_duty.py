"""The audit of a log that says which units ran, and how fast: each duty is solved and set beside the meters."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.formulas.arrays import Array, Flags, Ints
from planner.formulas.pump_laws import affinity_flow, affinity_head
from planner.operation.budget import Budget
from planner.station.station import Station
from planner.studies.audit.clogging import Clogging, fit_clogging
from planner.studies.audit.fit import (
    TiedWear,
    fit_efficiencies,
    fit_heads,
    persistent_head_wear,
    tied_wear,
)
from planner.studies.audit.intervals import (
    SteadyIntervals,
    duties,
    modelled,
    pipe_losses,
    steady_intervals,
    wear_of,
    with_resistance,
    with_wear,
)
from planner.studies.audit.log import Log
from planner.studies.audit.losses import loss_cases, loss_margins
from planner.studies.audit.resistance import PipeFinding, fit_pipes, unfitted
from planner.studies.audit.runs import Runs, logged_runs
from planner.studies.audit.screening import Screening, Verdict
from planner.studies.audit.valves import may_be_throttled, with_valves
from planner.text.messages import Message, NoAnswerError, msg

_MOST_CELLS = 400_000
"""Rows × units² that are fitted. A longer log is sampled, which a few unknowns do not notice."""
_MOST_REFITTED = 1500
_STRETCH_ROWS = 100
_MOST_POINTS = 1500
_OUTLIER = 0.25
"""A reading is set aside when it is this far from the fit, and also far beyond the log's own scatter."""
_LEAST_DRAWN = 0.85
"""The least share of its curve's power that a unit draws in a whole row, whatever its wear."""
UNMETERED = msg("audit.unmetered", "No running unit has both its flow and its power in the log.")


@dataclass(frozen=True, eq=False)
class Assessment:
    """What either way of auditing finds, before it is brought to a year and costed."""

    screening: Screening
    units: pd.DataFrame
    """hours, volume_m3, energy_kwh, lift_m, head_m, head_wear, efficiency_wear, loss; `own`, whether the log
    shows this unit apart from the others; and `lifted_m3`, the volume as metered or else as fitted."""
    pipe: PipeFinding
    warnings: list[Message]
    cases: Array
    """Each unit's loss, in a row for each way to read the log. The first is that in `units`."""
    margins: Array
    """By how much each unit's loss may be off in any of these, apart from the other units'."""
    throttled: Flags
    """The units whose readings a sound pump behind a partly closed valve could give."""
    points: pd.DataFrame | None = None
    """Some logged duties, brought to the curve's speed: unit (its number), flow_m3s, head_m."""
    persistent: Station | None = None
    """The units with the wear to plan with, where that is not the wear in `units`."""
    runs: Runs | None = None
    """Of a log with times, or of daily totals."""
    clogging: Clogging | None = None
    """Where the log shows it. `persistent` then has its own pipe losses too."""

    @property
    def by_duty(self) -> bool:
        return self.points is not None


def audit_by_duty(station: Station, screening: Screening, speed: Array, budget: Budget) -> Assessment:
    """`station` has a pump block for each unit of the log."""
    log, totals = screening.log, screening.log.totals
    subsample = _subsample(screening, speed)
    if not totals:
        first = _fitted(station, subsample, log)[0]
        screening = screening.without(_outliers(first, screening, speed))
        screening = screening.without(_part_rows(first, screening), Verdict.START_STOP)
        subsample = _subsample(screening, speed)
    budget.check(0.5)
    fitted, pipe, warnings = _fitted(station, subsample, log)
    heads, powers = _tied(station, subsample, totals)
    if np.isfinite(pipe.best_fit) and (valved := with_valves(fitted, subsample, heads, pipe.key)):
        pipe, warnings = fit_pipes(with_resistance(valved, pipe.key, pipe.before), subsample, heads)[1:]
        fitted = fit_heads(
            with_resistance(station, pipe.key, pipe.value), subsample, heads, pipe.key, free=False
        ).station
        fitted = fit_efficiencies(fitted, subsample, powers)
    budget.check(0.7)
    intervals = steady_intervals(screening, speed, screening.used)
    expected, drawn = _modelled_in_batches(fitted, screening, speed, screening.used)
    flow, power = intervals.flow.shared_out(expected), intervals.power.shared_out(drawn)
    head = intervals.lift[:, None] + pipe_losses(fitted, intervals, flow)
    volume = intervals.hours @ flow
    well_seen = _tied(station, subsample, totals, few_rows=False)[0].own
    cases = loss_cases(fitted, subsample, heads, powers, pipe, well_seen)
    margins = loss_margins(intervals, expected, drawn)
    if (throttled := may_be_throttled(fitted, margins)).any():
        cases = np.vstack([cases, np.where(throttled, 0, cases.min(axis=0))])
    cases[:, ~(intervals.power.covers & intervals.flow.covers)] = np.nan
    with np.errstate(invalid="ignore", divide="ignore"):
        units = pd.DataFrame(
            {
                "hours": intervals.hours @ intervals.running,
                "volume_m3": np.where(intervals.flow.covers | (volume == 0), 3600 * volume, np.nan),
                "lifted_m3": 3600 * volume,
                "energy_kwh": np.where(
                    intervals.power.covers | (volume == 0), intervals.hours @ power, np.nan
                ),
                "lift_m": (intervals.hours * intervals.lift) @ flow / volume,
                "head_m": intervals.hours @ (flow * head) / volume,
                "head_wear": wear_of(fitted, "head_wear"),
                "efficiency_wear": wear_of(fitted, "efficiency_wear"),
                "loss": cases[0],
                "own": heads.own & powers.own,
            }
        )
    scatter = float(np.sqrt(np.mean(intervals.flow.errors(expected) ** 2)))
    warnings += _misfits(fitted, subsample, scatter)
    found = Assessment(
        screening, units, pipe, warnings, cases, margins, throttled, _points(intervals, flow, head)
    )
    if totals:
        daily = np.nanmax(np.abs(log.hours - 24)) <= 1
        return replace(found, runs=logged_runs(station, screening, speed)) if daily else found
    runs = logged_runs(station, screening, speed)
    persistent, clogging = _to_plan_with(station, fitted, screening, speed, runs, subsample)
    return replace(found, persistent=persistent, runs=runs, clogging=clogging)


def refitted(
    station: Station, screening: Screening, speed: Array, runs: Runs, clogs: bool
) -> tuple[Station, Clogging | None]:
    """Only the units to plan with, and quickly, from rows that have been screened.

    Where the whole log `clogs`, the resistance is left to the fit of that.
    """
    subsample = _subsample(screening, speed, _MOST_REFITTED)
    if screening.log.totals:
        return _fitted(station, subsample, screening.log)[0], None
    if clogs:
        heads = _tied(station, subsample, totals=False)[0]
        fitted = fit_heads(station, subsample, heads, "main_k", free=False).station
    else:
        fitted = _fitted(station, subsample, screening.log)[0]
    return _to_plan_with(station, fitted, screening, speed, runs, subsample)


def _to_plan_with(
    station: Station,
    fitted: Station,
    screening: Screening,
    speed: Array,
    runs: Runs,
    subsample: SteadyIntervals,
) -> tuple[Station, Clogging | None]:
    """`station` is as it was before the fit."""
    log, rows = screening.log, _stretches(screening, runs)
    metered = not (log.absent or log.unlogged_ran) and log.flow.own[runs.on.any(axis=0)].all()
    if len(rows) and metered and _follows_the_stored_water(station, log):
        intervals = steady_intervals(screening, speed, rows)
        heads, powers = _tied(station, intervals, totals=False, few_rows=False)
        if found := fit_clogging(fitted, intervals, runs, heads, powers, station):
            clogged, clogging = found
            return _with_persistent_wear(clogged, screening, clogging.applied(subsample, runs)), clogging
    return _with_persistent_wear(fitted, screening, subsample), None


def _follows_the_stored_water(station: Station, log: Log) -> bool:
    """A tank that fills as a unit runs, or a sump that empties, takes flow just as clogging does."""
    lower, upper, lift = log.levels
    moving = upper if station.storage else lower
    return not (station.basin and np.isnan([moving, lift]).all())


def _stretches(screening: Screening, runs: Runs) -> Ints:
    """The rows used in which no unit stops even briefly. Of a long log, stretches of them from all over it."""
    rows = screening.used[(runs.share == screening.running).all(axis=1)[screening.used]]
    return np.asarray(rows[np.arange(len(rows)) // _STRETCH_ROWS % (len(rows) // _MOST_REFITTED + 1) == 0])


def _with_persistent_wear(station: Station, screening: Screening, intervals: SteadyIntervals) -> Station:
    day = screening.log.day
    heads, powers = _tied(station, intervals, totals=False, few_rows=False)
    if not heads.own.all():
        station = fit_heads(station, intervals, heads, "main_k", free=False).station
    wear, fitted = persistent_head_wear(station, intervals, heads, day), wear_of(station, "head_wear")
    planned = fit_efficiencies(with_wear(station, "head_wear", wear), intervals, powers)
    if not (blind := intervals.without_flow).any():
        return planned
    # A unit with no flow meter is planned with its type's head, but the others ran beside its own.
    beside = fit_efficiencies(
        with_wear(station, "head_wear", np.where(blind, fitted, wear)), intervals, powers
    )
    of_blind, of_others = (wear_of(each, "efficiency_wear") for each in (planned, beside))
    return with_wear(planned, "efficiency_wear", np.where(blind, of_blind, of_others))


def _tied(
    station: Station, intervals: SteadyIntervals, totals: bool, few_rows: bool = True
) -> tuple[TiedWear, TiedWear]:
    heads = tied_wear(station, intervals, intervals.flow, "head_wear", totals, few_rows)
    powers = tied_wear(station, intervals, intervals.power, "efficiency_wear", totals, few_rows)
    if not (heads.matrix.size and powers.matrix.size):
        raise NoAnswerError(UNMETERED)
    return heads, powers


def _fitted(
    station: Station, intervals: SteadyIntervals, log: Log
) -> tuple[Station, PipeFinding, list[Message]]:
    heads, powers = _tied(station, intervals, log.totals)
    # The resistance shows only against the main's whole flow.
    if log.totals or log.absent or log.unlogged_estimated:
        pipe = unfitted(station)
        station = fit_heads(station, intervals, heads, pipe.key, free=False).station
        warnings = [
            msg(
                "audit.totals",
                "Meter totals do not show which units ran together, so they cannot tell worn pumps from a fouled "
                "pipe. The station's resistance is kept, and all the lost head is put down to the pumps.",
            )
        ] * log.totals
    else:
        station, pipe, warnings = fit_pipes(station, intervals, heads)
    return fit_efficiencies(station, intervals, powers), pipe, warnings


def _most_rows(screening: Screening) -> int:
    return min(max(_MOST_CELLS // len(screening.log.units) ** 2, 200), 8000)


def _subsample(screening: Screening, speed: Array, most: int = 8000) -> SteadyIntervals:
    rows = screening.used
    if len(rows) > (most := min(most, _most_rows(screening))):
        # Each unit brings its own share of rows, so that one that seldom runs is not lost.
        order = np.random.default_rng(0).permutation(rows)
        each = max(most // len(screening.log.units), 20)
        rows = np.unique(np.concatenate([order[on][:each] for on in screening.running[order].T]))
    return steady_intervals(screening, speed, rows)


def _modelled_in_batches(
    station: Station, screening: Screening, speed: Array, rows: Ints
) -> tuple[Array, Array]:
    parts = np.array_split(rows, len(rows) // (2 * _most_rows(screening)) + 1)
    flow, power = zip(
        *(modelled(station, steady_intervals(screening, speed, part)) for part in parts), strict=True
    )
    return np.vstack(flow), np.vstack(power)


def _outliers(station: Station, screening: Screening, speed: Array) -> Ints:
    intervals = steady_intervals(screening, speed, screening.used)
    outliers = []
    expected = _modelled_in_batches(station, screening, speed, screening.used)
    for meters, cells in zip((intervals.flow, intervals.power), expected, strict=True):
        errors = meters.errors(cells)
        for meter in np.unique(meters.meter):
            apart = np.abs((own := errors[meters.meter == meter]) - np.median(own))
            outliers.append(meters.row[meters.meter == meter][apart > max(_OUTLIER, 20 * np.median(apart))])
    rows = np.unique(np.concatenate(outliers))
    return rows if len(rows) < len(screening.used) / 2 else rows[:0]


def _part_rows(station: Station, screening: Screening) -> Ints:
    """Short stints that all fill the same part of a row look steady. They draw less than the curve allows."""
    drawn = (1 - wear_of(station, "head_wear")) / (1 - wear_of(station, "efficiency_wear"))
    rows = screening.used[
        screening.running[screening.used][:, screening.brief & (drawn < _LEAST_DRAWN)].any(axis=1)
    ]
    return rows if len(rows) < len(screening.used) else rows[:0]


def _misfits(station: Station, intervals: SteadyIntervals, scatter: float) -> list[Message]:
    lost = 1 - float(duties(station, intervals).exists.mean())
    if lost > 0.5:
        raise NoAnswerError(no_duty(float(np.median(intervals.lift))))
    off_curve = msg(
        "audit.off_curve",
        "In {share:.0%} of the rows used, the fitted pumps have no duty within their curves.",
        share=lost,
    )
    scattered = msg(
        "audit.scatter",
        "The logged flows scatter by {share:.0%} around the fit. Something that the log does not show changes "
        "them: clogging, air, a valve or a poor meter. The wear is an average over that.",
        share=scatter,
    )
    return [off_curve] * (lost > 0.05) + [scattered] * (scatter > 0.05)


def no_duty(lift: float) -> Message:
    return msg(
        "audit.no_duty",
        "The station's pumps cannot give these readings at a lift of about {lift:.1f} m, whatever their wear. "
        "Check that the log is this station's, its units of measure, and that both levels have one datum.",
        lift=lift,
    )


def _points(intervals: SteadyIntervals, flow: Array, head: Array) -> pd.DataFrame:
    interval, unit = np.nonzero(intervals.flow.of_cell >= 0)
    some = np.random.default_rng(0).permutation(len(unit))[:_MOST_POINTS]
    at = (interval[some], unit[some])
    ratio = 1 / intervals.speed[at]
    return pd.DataFrame(
        {"unit": at[1], "flow_m3s": affinity_flow(flow[at], ratio), "head_m": affinity_head(head[at], ratio)}
    )
