"""The days of one period, laid on the clock so that a shift can follow them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from planner.operation.season.blade_resets import with_few_resets
from planner.operation.season.day_problem import WATER_TOLERANCE, DayProblem, Timetable
from planner.operation.season.days import SLOTS, Day, day_of, slots_of
from planner.operation.season.outlines import Pair, neighbours, outlines, promising_pairs
from planner.operation.season.overlays import Overlays

COST_TIE = 0.001
"""Within this share of the least cost, fewer starts win."""
_FAR_FEWER = 0.8
"""Starts must fall to this share, to be worth a second kind of day or surplus water."""
_MOST_PHASES = 8
_LONGEST_CYCLE = 40


def best_timetable(problem: DayProblem) -> Timetable:
    """For modes on both sides of the demand. Where the rules cannot all be kept, it breaks the lightest."""
    return with_few_resets(problem, _cheap_timetable(problem))


def _cheap_timetable(problem: DayProblem) -> Timetable:
    if not problem.cuts:
        return _chosen(problem, _search(problem))
    uncut = replace(problem, cuts=frozenset())
    free = _finalists(uncut)
    if (found := problem.judged(free[0].days)).faults == free[0].faults:
        return found
    # The days beside a cut may run longer, and the others then give that much less.
    added = problem.judged(_mended(problem, free[-1].days)).surplus - free[-1].surplus
    free += _finalists(replace(uncut, need=problem.need - added))
    return _chosen(
        problem, [*_search(problem), *(problem.judged(_mended(problem, each.days)) for each in free)]
    )


def cheapest_day(problem: DayProblem) -> Day:
    """For modes that all give the same flow."""
    days = len(problem.weights)
    return _chosen(problem, [problem.judged([day_of(shape)] * days) for shape in outlines(problem)]).days[0]


def _finalists(problem: DayProblem) -> list[Timetable]:
    """The best, and then the best with one kind of day, which has room for a second kind."""
    found = _search(problem)
    return [_chosen(problem, found), _chosen(problem, [each for each in found if each.kinds == 1])]


def _search(problem: DayProblem) -> list[Timetable]:
    days, shapes = len(problem.weights), outlines(problem)
    surplus = problem.share[shapes].sum(axis=1) * problem.length - problem.need
    fitting = (surplus >= -WATER_TOLERANCE) & (surplus <= problem.may_exceed(problem.unit_share.max()))
    fitting |= (shapes == neighbours(problem)[1]).all(axis=1)
    found = [problem.judged([day_of(shape)] * days) for shape in shapes[fitting]]

    pairs = promising_pairs(problem, shapes)
    overlays = Overlays(problem, pairs)
    alike, nearly_alike = overlays.every_day()
    shortlists = (alike, nearly_alike, overlays.some_days())
    cheapest = [each.cheapest() for each in shortlists]
    found += [timetable for each in cheapest for timetable in each]
    if problem.window > 1:
        for length in {problem.window, -(-days // -(-days // problem.window))}:
            found += _cycles(problem, pairs, length)
    least = min((each.cost for each in found if each.keeps_the_rules), default=0)
    for shortlist in shortlists if least else ():
        found += shortlist.simplest(least * (1 + COST_TIE))
    if least:
        rounding = problem.rounding_worth(float(problem.may_exceed(problem.unit_share.max())))
        found += shortlists[2].simplest(least * (1 + COST_TIE) + rounding)
    for timetable in cheapest[0]:
        found += alike.simplest(timetable.cost * (1 + COST_TIE))

    # Least times of many hours may leave no way but runs or rests that last for days.
    for length in range(1, min(days, _LONGEST_CYCLE) + 1):
        if problem.rules.fit_in_a_day and not any(min(each.breach for each in found)[:-1]):
            break
        found += _cycles(problem, pairs[:2], length)
    return found


def _chosen(problem: DayProblem, found: Sequence[Timetable]) -> Timetable:
    """The fewest starts at the least cost. A little surplus water may buy far fewer starts, or one kind of day."""
    breach = min(each.breach for each in found)
    found = [each for each in found if each.breach == breach]
    best, most = _fewest_starts(found), min(each.cost for each in found) * (1 + COST_TIE)
    affordable = [each for each in found if each.cost - problem.rounding_worth(each.surplus) <= most]
    if far_fewer := [each for each in affordable if _far_fewer(each, best)]:
        best = _fewest_starts(
            [each for each in far_fewer if not any(_far_fewer(other, each) for other in far_fewer)]
        )
    if best.kinds == 1 or not (alike := [each for each in affordable if each.kinds == 1]):
        return best
    simple = _fewest_starts(alike)
    trouble = problem.window > 1 or simple.large_starts or simple.starts > len(problem.weights)
    return best if trouble and _far_fewer(best, simple) else simple


def _far_fewer(one: Timetable, other: Timetable) -> bool:
    return one.starts < other.starts and one.starts <= _FAR_FEWER * other.starts


def _fewest_starts(found: Sequence[Timetable]) -> Timetable:
    least = max(min(each.cost for each in found), 1e-300)
    return min(
        (each for each in found if each.cost <= least * (1 + COST_TIE)),
        key=lambda each: (each.starts, each.changes, round(each.cost / least, 8), each.lateness, each.kinds),
    )


def _cycles(problem: DayProblem, pairs: Sequence[Pair], length: int) -> Iterator[Timetable]:
    """One run of the higher of two modes in every `length` days."""
    rules, days, slots = problem.rules, len(problem.weights), length * SLOTS
    repeats = np.bincount(np.arange(days) % length, problem.weights)
    steady = [sorted((base[0], over[0])) for base, over in pairs if not np.ptp(base) + np.ptp(over)]
    for low, high in list(dict.fromkeys(map(tuple, steady)))[:3]:
        lacking = problem.need - problem.share[low] * problem.length * SLOTS
        wanted = (lacking - WATER_TOLERANCE) / (problem.share[high] - problem.share[low])
        # The run starts or ends with the day shift; or it, or the rest after it, has a midnight in its middle.
        half = round(wanted / problem.length * length / 2)
        ends = ((rules.day_starts, 1), (rules.day_starts - 1, -1), (-half, 1), (slots // 2 - half, 1))
        for phase in range(0, length, -(-length // _MOST_PHASES)):
            for first, way in ends if rules.min_rest > rules.min_run else ends[:2]:
                slot = (phase * SLOTS + first + way * np.arange(slots)) % slots
                lasts = max(int(np.searchsorted(repeats[slot // SLOTS].cumsum(), wanted)) + 1, rules.min_run)
                modes = np.full(slots, low)
                modes[slot[:lasts]] = high
                cycle = [day_of(day) for day in modes.reshape(length, SLOTS)]
                yield problem.judged([cycle[day % length] for day in range(days)])


def _mended(problem: DayProblem, days: Sequence[Day]) -> list[Day]:
    """Beside each cut, a run that is too brief is lengthened, and a rest that is too brief is left out."""
    mended, rules = list(days), problem.rules
    for cut in problem.cuts:
        for index, way in ((cut - 1, -1), (cut, 1)):
            if 0 <= index < len(days) and len(mended[index]) > 1:
                modes = slots_of(mended[index])
                from_cut = modes[::way]
                beyond = from_cut[(from_cut != from_cut[0]).argmax()]
                least = rules.min_run if from_cut[0] > beyond else rules.min_rest
                from_cut[:least] = from_cut[:least].max()
                # That may leave too little of the rest beside it.
                lower = from_cut[least : least + rules.min_rest] < from_cut[0]
                if lower.any() and not lower.all():
                    from_cut[least : least + lower.argmin()] = from_cut[0]
                mended[index] = day_of(modes)
    return mended
