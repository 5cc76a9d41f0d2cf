"""Why no schedule exists: which limit fails, when and by how much, and what is found to mend it."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from planner.formulas.arrays import Array
from planner.hydraulics.duty import solve_duty
from planner.hydraulics.explain import why_unusable
from planner.hydraulics.modes import Modes
from planner.limits import MAX_UNITS
from planner.operation.hourly.clock import Clock, OutOfTime
from planner.operation.hourly.problem import Plant, Problem, build_plant, storage_of
from planner.operation.hourly.replay import Replay
from planner.operation.hourly.search import Search
from planner.operation.mixes import setting_range
from planner.station.station import Station
from planner.text.messages import InputError, Message, msg

_TRIAL_ROUNDS = 2
_STEP_MINUTES = (60, 30, 15)
Mend = tuple[Station, Message]
"""A changed station, and what to say if it has a schedule."""


def diagnose(problem: Problem, clock: Clock) -> list[Message]:
    """As much as there is time for. Each mend was tried, and gave a schedule."""
    found: list[Message] = []
    with suppress(OutOfTime):
        found.extend(_findings(problem, clock))
    return found


def _findings(problem: Problem, clock: Clock) -> Iterator[Message]:
    plant, storage = problem.plant, problem.storage
    volume = _flat_out(problem, clock)
    lack = storage.min_m3 - volume
    ends_short = storage.initial_m3 - volume[-1]
    short = max(lack.max(), ends_short) > plant.tolerance_m3
    if lack.max() > plant.tolerance_m3:
        step = int((lack > plant.tolerance_m3).argmax())
        yield msg(
            "infeasible.dry",
            "Even with all the pumping that is possible, the storage is below min_m3 by {time}, and lacks up to "
            "{volume:,.1f} m³.",
            time=plant.horizon.when(step),
            volume=lack.max(),
        )
        yield from _causes(plant, volume[:step])
    elif short:
        yield msg(
            "infeasible.end",
            "Even with all the pumping that is possible, the storage ends {volume:,.1f} m³ below initial_m3, "
            "at {time}.",
            volume=ends_short,
            time=plant.horizon.when(len(problem)),
        )
        yield from _causes(plant, volume[:-1])
    yield from _more_storage(plant, max(lack.max(), ends_short) if short else 0, clock)
    yield from _that_do(_limits_lifted(plant), clock)
    if not short:
        yield from islice(_that_do(_rules_lifted(problem), clock), 1)
        yield from islice(_that_do(_shorter_steps(plant), clock), 1)
    yield from islice(_that_do(_more_units(plant), clock), 1)


def _that_do(mends: Iterator[Mend], clock: Clock) -> Iterator[Message]:
    return (words for station, words in mends if _trial(station, clock))


def _more_units(plant: Plant) -> Iterator[Mend]:
    for index, pump in enumerate(plant.station.pumps if len(plant.fleet.names) < MAX_UNITS else ()):
        mend = msg("mend.unit", "With one more unit of pump {pump} there is a schedule.", pump=pump.name)
        yield _with_pump(plant.station, [index], count=pump.count + 1), mend


def _flat_out(problem: Problem, clock: Clock) -> Array:
    """The volumes under the greatest flow at every step, cut off when the storage is full."""
    horizon, volumes = problem.horizon, [problem.storage.initial_m3]
    for step, demand in enumerate(horizon.demand.tolist()):
        clock.tick()
        flow = np.fmax.reduce(problem.duties(step, max(volumes[-1], problem.storage.min_m3))[0])
        volumes.append(min(volumes[-1] + (flow - demand) * horizon.seconds, problem.storage.max_m3))
    return np.array(volumes)


def _causes(plant: Plant, volume: Array) -> Iterator[Message]:
    """What held the pumping back, from when the storage was last full."""
    station, horizon, fleet = plant.station, plant.horizon, plant.fleet
    steps = np.arange(np.flatnonzero(volume >= plant.storage.max_m3).max(initial=0), len(volume))
    steps = steps[~np.isnan(horizon.lift[steps])][-1000:]
    units = fleet.in_service[steps] @ np.eye(len(station.pumps), dtype=np.int64)[fleet.pump]
    speed, blade = (np.tile(row, (len(steps), 1)) for row in setting_range(station)[1])
    modes, lift = (
        Modes(units, speed, blade),
        plant.lift(steps, np.maximum(volume[steps], plant.storage.min_m3)),
    )
    duty = solve_duty(station, modes, lift, horizon.lower_level[steps])
    if len(rows := np.flatnonzero(~duty.usable)):
        yield why_unusable(station, modes, duty, rows[-1], lift[rows[-1]]).at(horizon.when(steps[rows[-1]]))
    if len(capped := steps[duty.power_kw > horizon.cap_kw[steps]]):
        fault = msg(
            "short.cap", "More would pass the power cap of {cap:,.0f} kW.", cap=horizon.cap_kw[capped[-1]]
        )
        yield fault.at(horizon.when(capped[-1]))
    if len(lacking := steps[units.sum(axis=1) < len(fleet.names)]):
        out = int((~fleet.in_service[lacking[-1]]).sum())
        fault = msg(
            "short.outage", "Units out of service: {out} of {units}.", out=out, units=len(fleet.names)
        )
        yield fault.at(horizon.when(lacking[-1]))


def _trial(station: Station, clock: Clock) -> Replay | None:
    try:
        search = Search(Problem(build_plant(station, clock, rough=True), None), clock)
    except InputError:
        return None
    search.run(None, until_first=True, rounds=_TRIAL_ROUNDS)
    clock.gap = None
    clock.tick()
    return search.best


def _with_rules(station: Station, **rules: Any) -> Station:
    return station.model_copy(update={"schedule": station.schedule.model_copy(update=rules)})


def _with_pump(station: Station, indices: Sequence[int], **keys: Any) -> Station:
    return station.changed(
        pumps=[pump.changed(**keys) if index in indices else pump for index, pump in enumerate(station.pumps)]
    )


def _limits_lifted(plant: Plant) -> Iterator[Mend]:
    station = plant.station
    if np.isfinite(plant.horizon.cap_kw).any():
        free = _with_rules(station, power_caps=()).changed(plan=station.plan.changed(max_power_kw=None))
        yield free, msg("mend.cap", "Without the power cap there is a schedule.")
    if plant.table.cavitation:
        mend = msg(
            "mend.cavitation",
            "Cavitation bars the modes that are needed: with enough NPSH there is a schedule. "
            "Raise the lower level, or set the pumps lower.",
        )
        yield _with_pump(station, range(len(station.pumps)), axis_level_m=None), mend
    if not plant.fleet.in_service.all():
        yield station.changed(outages=()), msg("mend.outage", "Without the outages there is a schedule.")


def _rules_lifted(problem: Problem) -> Iterator[Mend]:
    station, binding = problem.plant.station, dict[str, Any]()
    for key, binds, free in (
        ("min_run_h", problem.run > 1, 0),
        ("min_rest_h", problem.rest > 1, 0),
        ("max_starts_per_day", problem.max_starts is not None, None),
    ):
        if binds:
            binding[key] = free
    for rules in [{key: free} for key, free in binding.items()] + [binding] * (len(binding) > 1):
        yield (
            _with_rules(station, **rules),
            msg("mend.rule", "Without {keys} there is a schedule.", keys=tuple(rules)),
        )


def _shorter_steps(plant: Plant) -> Iterator[Mend]:
    for minutes in _STEP_MINUTES:
        if 60 * minutes < plant.horizon.seconds:
            mend = msg("mend.step", "With step_minutes = {minutes} there is a schedule.", minutes=minutes)
            yield _with_rules(plant.station, step_minutes=minutes), mend


def _more_storage(plant: Plant, lack: float, clock: Clock) -> Iterator[Message]:
    """The least that is found to do: more room above, or else more water in store as well."""
    station, storage = plant.station, plant.storage
    first = (
        lack or (storage.max_m3 - storage.min_m3 + plant.horizon.demand.max() * plant.horizon.seconds) / 16
    )
    for below in (0, 1) if station.storage else (1,):
        grain = 10.0 ** math.floor(math.log10(first) - 1)

        def enlarged(grains: int, below: int = below, grain: float = grain) -> Station:
            most, initial = (
                storage.max_m3 + (1 + below) * grains * grain,
                storage.initial_m3 + below * grains * grain,
            )
            if not station.storage:
                return _with_rules(station, canal_buffer_m3=most)
            return station.model_copy(
                update={"storage": storage.model_copy(update={"max_m3": most, "initial_m3": initial})}
            )

        if not (least := _least_that_does(enlarged, math.ceil(first / grain), clock)):
            continue
        grains, found = least
        if not lack:
            yield _nearest(plant, found.volume - below * grains * grain)
        larger = storage_of(enlarged(grains))
        keys = f"max_m3 = {larger.max_m3:.10g}" + below * f", initial_m3 = {larger.initial_m3:.10g}"
        keys = keys if station.storage else f"canal_buffer_m3 = {larger.max_m3:.10g}"
        yield msg("mend.storage", "With more storage ({keys}) there is a schedule.", keys=keys)
        return


def _least_that_does(
    enlarged: Callable[[int], Station], grains: int, clock: Clock
) -> tuple[int, Replay] | None:
    too_few = 0
    for _ in range(4):
        if found := _trial(enlarged(grains), clock):
            break
        too_few, grains = grains, 4 * grains
    else:
        return None
    while grains - too_few > max(grains // 6, 1):
        middle = (too_few + grains) // 2
        if nearer := _trial(enlarged(middle), clock):
            grains, found = middle, nearer
        else:
            too_few = middle
    return grains, found


def _nearest(plant: Plant, volume: Array) -> Message:
    over, under = volume - plant.storage.max_m3, plant.storage.min_m3 - volume
    key, beyond = ("max_m3", over) if over.max() >= under.max() else ("min_m3", under)
    return msg(
        "infeasible.coarse",
        "The pumps are large enough, but cannot be switched finely enough for this storage. The nearest schedule "
        "found passes {key} by {volume:,.1f} m³, at {time}.",
        key=key,
        volume=beyond.max(),
        time=plant.horizon.when(int(beyond.argmax())),
    )
