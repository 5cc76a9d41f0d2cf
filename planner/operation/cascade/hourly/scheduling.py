"""From a cascade to its schedule."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from planner.formulas.arrays import Ints
from planner.operation.budget import Budget, OutOfTime
from planner.operation.cascade.hourly.building import build_network, follows_series, with_standby
from planner.operation.cascade.hourly.coordination import Coordination, coordinate
from planner.operation.cascade.hourly.diagnosis import diagnose
from planner.operation.cascade.hourly.horizons import season_of
from planner.operation.cascade.hourly.lift_search import at_planned_levels
from planner.operation.cascade.hourly.network import CascadeModel
from planner.operation.cascade.hourly.result import CascadeSchedule, finished
from planner.operation.hourly.scheduling import (
    TIME_LIMIT_S,
    Progress,
    check_gap_and_time,
    gap_warnings,
    none_found,
    standby_needed,
)
from planner.operation.hourly.search import USUAL_GAP, SearchResult
from planner.station.cascade import Cascade
from planner.text.messages import Message, NoAnswerError, assumed, msg

_FINISH_S, _FINISH_S_A_STEP = 0.02, 1e-4
"""Held back from the search for each lift, for the rota, the stagger and the tables."""


def schedule_cascade(
    cascade: Cascade,
    first_day: date | None = None,
    days: float | None = None,
    *,
    gap: float | None = None,
    time_limit: float = TIME_LIMIT_S,
    progress: Progress | None = None,
) -> CascadeSchedule:
    """Schedule every lift's units at the least cost of all, with a lower bound that says how near the best that is.

    With no `first_day` it starts with the season, and with no `days` it runs to the season's end. `gap`, `time_limit`
    and `progress` are those of a station's `schedule`.

    A NoAnswerError says either that no schedule exists, and why, or that none was found.
    """
    check_gap_and_time(gap, time_limit)
    gaps: list[float | None] = [None]
    budget = Budget(time_limit, (lambda share: progress(share, gaps[-1])) if progress else None)
    try:
        network = build_network(cascade, first_day, days, budget)
    except OutOfTime:
        raise NoAnswerError(none_found(time_limit)) from None
    finish = len(network.lifts) * (_FINISH_S + _FINISH_S_A_STEP * len(network.horizon))
    with budget.keeping(min(finish, time_limit / 3)):
        outcome, proved = _with_least_standby(network, gap, budget, gaps.append)
    if outcome.best:
        warnings = [*_gap_warnings(outcome, gap), *_notes(cascade)]
        warnings += _cut_short(network) if days is None else []
        return finished(
            outcome.network, outcome.best, outcome.lower_bound, warnings, outcome.unsteady, proved
        )
    if outcome.impossible:
        verdict = msg("schedule.none", "No schedule exists that meets the demand within these limits.")
    else:
        verdict = none_found(time_limit if outcome.timed_out else None)
    raise NoAnswerError(verdict, *diagnose(outcome, budget))


def _gap_warnings(outcome: Coordination, gap: float | None) -> Iterator[Message]:
    """With no gap asked for, the search ends after a set amount of work, and more might narrow the gap."""
    assert outcome.best
    if gap is not None or outcome.timed_out:
        whole = replace(outcome.best.replays[0], cost=outcome.best.cost)
        yield from gap_warnings(SearchResult(whole, outcome.lower_bound, outcome.timed_out), gap)
    elif outcome.gap > USUAL_GAP:
        yield msg(
            "schedule.open",
            "The search ended at a gap of {gap:.3g} %. The schedule keeps the limits, but a cheaper one may exist. "
            "A cascade's bound is loose, so the real difference is likely to be smaller.",
            gap=100 * outcome.gap,
        )


def _with_least_standby(
    network: CascadeModel, gap: float | None, budget: Budget, on_gap: Callable[[float], None]
) -> tuple[Coordination, bool]:
    """No standby units; then as many as each step's steady flow needs; then any, at the lift that failed; then any.

    Returns the first that gives a schedule, or else the last; and whether those before it proved none.
    """
    spare = [index for index, lift in enumerate(network.lifts) if lift.problem.model.fleet.standby.any()]
    outcome, proved = coordinate(network, gap, budget, on_gap, 0.8 if spare else 1), True
    if outcome.best or not spare:
        return outcome, proved
    free = with_standby(network, dict.fromkeys(spare))
    needed = {index: units for index in spare if (units := _standby_needed(free, index)).any()}
    rules: list[dict[int, Ints | None]] = [dict(needed)] if needed else []
    if failed := [each for each in spare if each in needed or each == outcome.stuck]:
        rules += [dict.fromkeys(failed)] if failed != spare else []
    for rule in [*rules, None]:
        proved &= outcome.impossible
        eased = with_standby(network, rule) if rule else free
        if (outcome := coordinate(eased, gap, budget, on_gap, 0.8 if rule else 1)).best:
            break
    return outcome, proved


def _standby_needed(network: CascadeModel, index: int) -> Ints:
    """At the levels of the steady flows."""
    steady = [network.steadily(each, lift.problem.demand) for each, lift in enumerate(network.lifts)]
    problem = network.lifts[index].problem
    at_levels = at_planned_levels(network, index, steady, np.array(np.inf), 0)
    return standby_needed(replace(problem, lift=at_levels.lift, suction=at_levels.suction), Budget())


def _cut_short(network: CascadeModel) -> Iterator[Message]:
    horizon, season = network.horizon, season_of(network.lifts[0].problem.model.station)
    if horizon.local[-1] + 2 * horizon.seconds < season.clock.local(season.rows.edges[-1]):
        yield assumed(
            "cascade.span",
            "The schedule ends at {time}, before the season does, since a station's series or prices end there.",
            time=horizon.when(len(horizon)),
        )


def _notes(cascade: Cascade) -> Iterator[Message]:
    for index, lift in enumerate(cascade.lifts):
        rules = lift.station.schedule
        if follows_series(cascade, index):
            yield assumed("cascade.series", "Its offtake is the demand of its station's series.").at(
                lift.name
            )
        elif rules.series and rules.series.demand_m3s:
            yield msg(
                "cascade.series",
                "The cascade gives this lift its flow, so the demand of its series is not used.",
            ).at(lift.name)
        if rules.stepping != "continuous":
            yield msg(
                "cascade.stepping",
                "In a cascade the flow follows the levels all through a step, for every lift.",
            ).at(lift.name)
