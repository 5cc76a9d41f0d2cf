"""Why no schedule exists: which limit fails, when and by how much, and what is found to mend it."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from planner.formulas.arrays import Array
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.explain import why_unusable
from planner.limits import MAX_UNITS
from planner.operation.budget import Budget, OutOfTime
from planner.operation.hourly.balance import WaterBalance
from planner.operation.hourly.model import HourlyModel, StationProblem, build_model, pose, storage_of
from planner.operation.hourly.replay import Replay, replay
from planner.operation.hourly.rules import FLOW_RULES, has_sump_or_rules, without_rules
from planner.operation.hourly.search import find_schedule
from planner.operation.mixes import full_setting, power_by_type
from planner.operation.shortfall import out_of_service, power_capped
from planner.station.station import Station
from planner.supply.costing import GRID
from planner.text.messages import InputError, Message, msg

_STEP_MINUTES = (60, 30, 15)
Mend = tuple[Station, Message]
"""A changed station, and what to say if it has a schedule."""


def diagnose(problem: StationProblem, budget: Budget) -> list[Message]:
    """As much as there is time for. Each mend was tried, and gave a schedule."""
    found: list[Message] = []
    with suppress(OutOfTime):
        found.extend(_findings(problem, budget))
    return found


def _findings(problem: StationProblem, budget: Budget) -> Iterator[Message]:
    model, storage = problem.model, problem.model.storage
    yield from _too_few_units(problem)
    # The pumps' own limits come first, so the rules that hold them back are lifted here.
    free = _with_rules(model.station, min_units=0, max_flow_m3s=None, max_flow_change_m3s=None)
    unruled = (
        pose(replace(model, station=free), problem.standby) if has_sump_or_rules(model.station) else problem
    )
    volume, lowest = _flat_out(unruled, budget)
    lack = storage.min_m3 - lowest
    ends_short = problem.ends[0][-1] - volume[-1]
    short = max(lack.max(), ends_short) > problem.tolerance_m3
    if lack.max() > problem.tolerance_m3:
        step = int((lack > problem.tolerance_m3).argmax())
        yield _beyond_its_limit(model, step, lack.max())
        yield from _causes(unruled, volume[:step])
    elif short:
        yield _ends_short(model, ends_short)
        yield from _causes(unruled, volume[:-1])
    else:
        yield from _cannot_empty(problem, volume)
    if lack.max() <= problem.tolerance_m3:
        yield from _rules_at_fault(problem, budget)
    if lack.max() > problem.tolerance_m3 or not (short and model.station.sump):
        yield from _more_storage(model, max(lack.max(), ends_short) if short else 0, budget)
    yield from _feasible_mends(_limits_lifted(model), budget)
    if not short:
        yield from islice(_feasible_mends(_rules_lifted(problem), budget), 1)
        yield from islice(_feasible_mends(_shorter_steps(model), budget), 1)
    yield from islice(_feasible_mends(_more_units(model), budget), 1)


def _beyond_its_limit(model: HourlyModel, step: int, volume: float) -> Message:
    values = {"time": model.horizon.when(step), "volume": volume}
    if model.station.sump:
        return msg(
            "infeasible.overflow",
            "Even with all the pumping that is possible, the sump is above max_m3 by {time}, and by up to "
            "{volume:,.1f} m³.",
            **values,
        )
    return msg(
        "infeasible.dry",
        "Even with all the pumping that is possible, the storage is below min_m3 by {time}, and lacks up to "
        "{volume:,.1f} m³.",
        **values,
    )


def _ends_short(model: HourlyModel, volume: float) -> Message:
    values = {"time": model.horizon.when(len(model.horizon)), "volume": volume}
    if model.station.sump:
        return msg(
            "infeasible.end",
            "Even with all the pumping that is possible, the sump ends {volume:,.1f} m³ above {key}, at {time}.",
            key="initial_m3" if model.storage.final_m3 is None else "final_m3",
            **values,
        )
    if model.storage.final_m3 is not None:
        return msg(
            "infeasible.end",
            "Even with all the pumping that is possible, the storage ends {volume:,.1f} m³ below final_m3, at {time}.",
            **values,
        )
    return msg(
        "infeasible.end",
        "Even with all the pumping that is possible, the storage ends {volume:,.1f} m³ below initial_m3, "
        "at {time}.",
        **values,
    )


def _too_few_units(problem: StationProblem) -> Iterator[Message]:
    if len(steps := np.flatnonzero(~problem.available[problem.availability].any(axis=1))):
        yield msg(
            "infeasible.units",
            "At {time}, the outages or max_flow_m3s leave no way to run as many units as min_units asks.",
            time=problem.horizon.when(steps[0]),
        )


def _cannot_empty(problem: StationProblem, flat_out: Array) -> Iterator[Message]:
    if problem.emptying and problem.model.station.sump:
        steps = problem.emptied_at(flat_out[1:])
        if len(steps := steps[problem.emptying.miss(flat_out[steps + 1]) > problem.tolerance_m3]):
            yield msg(
                "infeasible.emptying",
                "Even with all the pumping that is possible, the sump misses its daily emptying by {volume:,.1f} m³. "
                "It comes nearest at {time}.",
                volume=problem.emptying.miss(flat_out[steps[0] + 1]),
                time=problem.horizon.when(steps[0] + 1),
            )


def _rules_at_fault(problem: StationProblem, budget: Budget) -> Iterator[Message]:
    """Each rule on the flow or the volume whose lifting alone gives a schedule; or else a few that do together."""
    station, storage = problem.model.station, problem.model.storage
    keys = [key for key in FLOW_RULES if getattr(station.schedule, key)] + ["empty_daily"] * bool(
        problem.emptying
    )
    free_end = storage.max_m3 if station.sump else storage.min_m3
    if (station.sump or storage.final_m3 is not None) and storage.end_m3 != free_end:
        keys.append("final_m3")

    def mended(lifted: Sequence[str]) -> bool:
        return _trial(without_rules(station, lifted), budget) is not None

    def words(lifted: Sequence[str]) -> Message:
        others, end = tuple(key for key in lifted if key != "final_m3"), f"final_m3 = {free_end:.10g}"
        if "final_m3" not in lifted:
            return msg("mend.rule", "Without {keys} there is a schedule.", keys=others)
        if others:
            return msg(
                "mend.rule", "With {end}, and without {keys}, there is a schedule.", end=end, keys=others
            )
        return msg("mend.rule", "With a free end ({end}) there is a schedule.", end=end)

    alone = []
    for key in keys:
        if mended([key]):
            alone.append(key)
            yield words([key])
    for key in alone:
        yield from _eased(problem.model, key, budget)
    if not alone and len(keys) > 1 and mended(keys):
        for key in keys:
            if len(keys) > 2 and mended(fewer := [each for each in keys if each != key]):
                keys = fewer
        yield words(keys)


def _eased(model: HourlyModel, key: str, budget: Budget) -> Iterator[Message]:
    """A figure for a rule on the flow that is found to do, near the one that was given."""
    station = model.station
    if key not in FLOW_RULES:
        return
    given, value = getattr(station.schedule, key), None
    if key == "min_units":
        fewer = range(given - 1, 0, -1)
        value = next((each for each in fewer if _trial(_with_rules(station, min_units=each), budget)), None)
    else:
        first = max(given, float(np.abs(model.horizon.demand).max())) / 4
        grain = 10.0 ** math.floor(math.log10(first) - 0.5)
        base = math.floor(given / grain)

        def raised(grains: int) -> Station:
            return _with_rules(station, **{key: (base + grains) * grain})

        if least := _least_that_does(raised, math.ceil(first / grain), budget):
            value = (base + least[0]) * grain
    if value:
        yield msg("mend.eased", "With {key} at {value:.6g} there is a schedule.", key=key, value=value)


def _feasible_mends(mends: Iterator[Mend], budget: Budget) -> Iterator[Message]:
    return (words for station, words in mends if _trial(station, budget))


def _more_units(model: HourlyModel) -> Iterator[Mend]:
    for index, pump in enumerate(model.station.pumps if len(model.fleet.names) < MAX_UNITS else ()):
        mend = msg("mend.unit", "With one more unit of pump {pump} there is a schedule.", pump=pump.name)
        yield _with_pump(model.station, [index], count=pump.count + 1), mend


def _flat_out(problem: StationProblem, budget: Budget) -> tuple[Array, Array]:
    """The volumes under the greatest flow at every step, cut off at a full storage; and the least in each step."""
    balance, choices = WaterBalance(problem), np.arange(len(problem.mode))
    volumes, lowest = [problem.initial_m3], [problem.initial_m3]
    for step in range(len(problem)):
        budget.tick()
        start = max(volumes[-1], problem.min_m3)
        outcome = balance.run(step, choices, np.full(len(choices), start))
        best, owed = int(np.nanargmax(outcome.volume)), start - volumes[-1]
        volumes.append(min(outcome.volume[best] - owed, problem.max_m3))
        lowest.append(outcome.inside[0][best] - owed if outcome.inside else volumes[-1])
    return np.array(volumes), np.array(lowest)


def _causes(problem: StationProblem, volume: Array) -> Iterator[Message]:
    """What held the pumping back, from when the storage was last full."""
    station, horizon, fleet = problem.model.station, problem.horizon, problem.model.fleet
    steps = np.arange(np.flatnonzero(volume >= problem.max_m3).max(initial=0), len(volume))
    steps = steps[~np.isnan(horizon.lift[steps])][-1000:]
    units = fleet.in_service[steps] @ np.eye(len(station.pumps), dtype=np.int64)[fleet.pump]
    modes = full_setting(station, units)
    stored = np.maximum(volume[steps], problem.min_m3)
    lift = problem.lift_at(steps, stored)
    duty = solve_duty(station, modes, lift, problem.lower_at(horizon.lower_level[steps], stored))
    if len(rows := np.flatnonzero(~duty.usable)):
        yield why_unusable(station, modes, duty, rows[-1], lift[rows[-1]]).at(horizon.when(steps[rows[-1]]))
    power = problem.supply.metered(power_by_type(station, modes, duty))
    if len(capped := steps[power[GRID] > horizon.cap_kw[steps]]):
        yield power_capped(horizon.cap_kw[capped[-1]]).at(horizon.when(capped[-1]))
    if len(lacking := steps[units.sum(axis=1) < len(fleet.names)]):
        out = int((~fleet.in_service[lacking[-1]]).sum())
        yield out_of_service(out, len(fleet.names)).at(horizon.when(lacking[-1]))


def _trial(station: Station, budget: Budget) -> Replay | None:
    try:
        problem = pose(build_model(station, budget, rough=True))
    except InputError:
        return None
    found = find_schedule(problem, partial(replay, problem), budget, trial=True)
    budget.tick()
    return found.best


def _with_rules(station: Station, **rules: Any) -> Station:
    return station.model_copy(update={"schedule": station.schedule.model_copy(update=rules)})


def _with_pump(station: Station, indices: Sequence[int], **keys: Any) -> Station:
    return station.changed(
        pumps=[pump.changed(**keys) if index in indices else pump for index, pump in enumerate(station.pumps)]
    )


def _limits_lifted(model: HourlyModel) -> Iterator[Mend]:
    station = model.station
    if np.isfinite(model.horizon.cap_kw).any():
        free = _with_rules(station, power_caps=()).changed(plan=station.plan.changed(max_power_kw=None))
        yield free, msg("mend.cap", "Without the power cap there is a schedule.")
    if model.table.cavitation:
        mend = msg(
            "mend.cavitation",
            "Cavitation bars the modes that are needed: with enough NPSH there is a schedule. "
            "Raise the lower level, or set the pumps lower.",
        )
        yield _with_pump(station, range(len(station.pumps)), axis_level_m=None), mend
    if not model.fleet.in_service.all():
        yield station.changed(outages=()), msg("mend.outage", "Without the outages there is a schedule.")


def _rules_lifted(problem: StationProblem) -> Iterator[Mend]:
    station, binding = problem.model.station, dict[str, Any]()
    for key, binds, free in (
        ("min_run_h", problem.min_run > 1, 0),
        ("min_rest_h", problem.min_rest > 1, 0),
        ("max_starts_per_day", problem.max_starts is not None, None),
    ):
        if binds:
            binding[key] = free
    for rules in [{key: free} for key, free in binding.items()] + [binding] * (len(binding) > 1):
        yield (
            _with_rules(station, **rules),
            msg("mend.rule", "Without {keys} there is a schedule.", keys=tuple(rules)),
        )


def _shorter_steps(model: HourlyModel) -> Iterator[Mend]:
    for minutes in _STEP_MINUTES:
        if 60 * minutes < model.horizon.seconds:
            mend = msg("mend.step", "With step_minutes = {minutes} there is a schedule.", minutes=minutes)
            yield _with_rules(model.station, step_minutes=minutes), mend


def _more_storage(model: HourlyModel, lack: float, budget: Budget) -> Iterator[Message]:
    """The least that is found to do: more room above, or else more water in store as well."""
    station, storage = model.station, model.storage
    first = (
        lack or (storage.max_m3 - storage.min_m3 + model.horizon.demand.max() * model.horizon.seconds) / 16
    )
    for below in (0,) if station.sump else (0, 1) if station.storage else (1,):
        grain = 10.0 ** math.floor(math.log10(first) - 1)

        def enlarged(grains: int, below: int = below, grain: float = grain) -> Station:
            most, initial = (
                storage.max_m3 + (1 + below) * grains * grain,
                storage.initial_m3 + below * grains * grain,
            )
            if not station.basin:
                return _with_rules(station, canal_buffer_m3=most)
            return station.model_copy(
                update={storage.key: storage.model_copy(update={"max_m3": most, "initial_m3": initial})}
            )

        if not (least := _least_that_does(enlarged, math.ceil(first / grain), budget)):
            continue
        grains, found = least
        larger = storage_of(enlarged(grains))
        if not lack and not has_sump_or_rules(station):
            yield _nearest(model, found.path - below * grains * grain)
        keys = f"max_m3 = {larger.max_m3:.10g}" + below * f", initial_m3 = {larger.initial_m3:.10g}"
        keys = keys if station.basin else f"canal_buffer_m3 = {larger.max_m3:.10g}"
        yield msg("mend.storage", "With more storage ({keys}) there is a schedule.", keys=keys)
        return


def _least_that_does(
    enlarged: Callable[[int], Station], grains: int, budget: Budget
) -> tuple[int, Replay] | None:
    too_few = 0
    for _ in range(4):
        if found := _trial(enlarged(grains), budget):
            break
        too_few, grains = grains, 4 * grains
    else:
        return None
    while grains - too_few > max(grains // 6, 1):
        middle = (too_few + grains) // 2
        if nearer := _trial(enlarged(middle), budget):
            grains, found = middle, nearer
        else:
            too_few = middle
    return grains, found


def _nearest(model: HourlyModel, volume: Array) -> Message:
    over, under = volume - model.storage.max_m3, model.storage.min_m3 - volume
    key, beyond = ("max_m3", over) if over.max() >= under.max() else ("min_m3", under)
    return msg(
        "infeasible.coarse",
        "The pumps are large enough, but cannot be switched finely enough for this storage. The nearest schedule "
        "found passes {key} by {volume:,.1f} m³, at {time}.",
        key=key,
        volume=beyond.max(),
        time=model.horizon.when(int(model.intervals.first.searchsorted(beyond.argmax()))),
    )
