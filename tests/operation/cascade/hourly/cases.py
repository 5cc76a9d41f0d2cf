"""The checker's cases as cascades."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from planner.operation.cascade.hourly import schedule_cascade
from planner.station.cascade import Cascade
from tests.operation.cascade.hourly.checker import Case, Lift, replayed

START = datetime(2027, 6, 1)


def _given(**keys):
    return {key: value for key, value in keys.items() if value is not None}


def station_keys(lift, hours):
    flows = np.linspace(0.2, 1.8, 9) * lift.size
    points = [
        {"flow_m3s": q, "head_m": 40 - 20 * q / lift.size, "power_kw": 150 * lift.size + 100 * q}
        for q in flows.tolist()
    ]
    times = [START + timedelta(hours=hour) for hour in range(round(sum(hours)))]
    outage = lift.out and {
        "pump": "P",
        "unit": lift.units,
        "from": times[lift.out[0]],
        "to": START + timedelta(hours=lift.out[1]),
    }
    levels = {"lower_level_m": lift.lower, "upper_level_m": lift.upper}
    return {
        "year": 2027,
        "season": {"periods": [each | levels for each in _periods(hours, [lift.size] * len(hours))]},
        "pumps": [{"name": "P", "count": lift.units, "motor_efficiency": 1, "curve": {"points": points}}],
        "pipeline": {"main_k": lift.main_k},
        "tariff": {
            "price": 1,
            "demand_charge": lift.demand_charge,
            "zones": [
                {
                    "from": f"{hour:02}:00",
                    "to": f"{hour + 1:02}:00",
                    "factor": lift.prices[hour % len(lift.prices)],
                }
                for hour in range(24)
            ],
        },
        "plan": _given(max_power_kw=lift.max_kw, allow_unusual=True),
        "outages": [outage] if outage else [],
        "schedule": _given(
            min_run_h=lift.min_run_h,
            min_rest_h=lift.min_rest_h,
            max_starts_per_day=lift.max_starts,
            start_cost=lift.start_cost,
        ),
    }


def _periods(hours, flows):
    firsts = np.cumsum([0, *hours]) // 24
    return [
        {
            "name": f"Period {index}",
            "month": 6,
            "day": 1 + int(firsts[index]),
            "days": length / 24,
            "flow_m3s": flow,
        }
        for index, (length, flow) in enumerate(zip(hours, flows, strict=True))
    ]


def cascade_of(case):
    lifts = []
    for index, lift in enumerate(case.lifts):
        reach = _given(
            efficiency=lift.efficiency,
            delay_h=lift.delay_h,
            min_m3=lift.min_m3,
            max_m3=lift.max_m3,
            initial_m3=lift.initial_m3,
            area_m2=lift.area_m2,
            bottom_m=lift.area_m2 and lift.upper - lift.initial_m3 / lift.area_m2,
            max_fall_m_per_h=lift.max_fall,
        )
        flows = [lift.offtake[min(period, len(lift.offtake) - 1)] for period in range(len(case.hours))]
        lifts.append(
            _given(
                name="ABCDEFGH"[index],
                station=station_keys(lift, case.hours) | case.keys.get(index, {}),
                draws_from=None if lift.feeder is None else "ABCDEFGH"[lift.feeder],
                offtake={"periods": _periods(case.hours, flows)},
                reach=reach,
            )
        )
    return Cascade.checked(_given(name="Test", lifts=lifts, max_power_kw=case.max_kw))


def checked(case, **options):
    """The case's schedule, once the checker has found it feasible, at the same cost and with the same volumes."""
    found = schedule_cascade(cascade_of(case), **options)
    cost, faults, volumes = replayed(case, [each.rota.to_numpy() for each in found.lifts.values()])
    assert not faults
    assert found.cost == pytest.approx(cost, rel=2e-4)
    for lift, own, expected in zip(case.lifts, found.lifts.values(), volumes.T, strict=True):
        assert own.steps["volume_m3"].to_numpy() == pytest.approx(expected, abs=3e-4 * lift.max_m3)
    return found


def random_case(seed, count=2, hours=(4,), units=2, levels=False):
    """A chain or a tree, with some of every rule."""
    random, lifts = np.random.default_rng(seed), []

    def some(*values):
        return values[random.integers(len(values))]

    for index in range(count):
        feeder = int(random.integers(max(index - 2, 0), index)) if index else None
        lower, room = 0 if feeder is None else lifts[feeder].upper, random.uniform(8000, 25_000)
        area = some(None, 10_000, 25_000) if levels else None
        lifts.append(
            Lift(
                feeder=feeder,
                units=units,
                main_k=some(0, 0.3),
                lower=lower,
                upper=lower + some(19, 20, 21),
                prices=tuple(random.uniform(0.5, 3, 6).round(2).tolist()),
                efficiency=some(1, 0.9),
                delay_h=some(0, 0, 0.25, 1, 1.5, 2),
                min_m3=500,
                max_m3=500 + room,
                initial_m3=500 + room * random.uniform(0.2, 0.6),
                area_m2=area,
                max_fall=area and some(None, 1.3 * 3600 / area),
                min_run_h=some(0, 2),
                min_rest_h=some(0, 0, 2),
                max_starts=some(None, None, 1 + sum(hours) // 12),
                start_cost=some(0, 40),
                demand_charge=some(0, 0, 1.5),
                out=some(None, None, None, (1, 3)) if units > 1 else None,
            )
        )
    case = Case(lifts, hours)
    for index in reversed(range(count)):
        last = all(lift.feeder != index for lift in lifts)
        lifts[index].offtake = tuple(
            (units * random.uniform(0.3, 0.5, len(hours)) * (1 if last else some(0, 0.3))).tolist()
        )
        lifts[index].size = round(max(case.steady(index) / units / random.uniform(0.4, 0.7), 0.5), 2)
        lifts[index].main_k /= lifts[index].size ** 2
    case.max_kw = some(None, None, 0.85 * sum(250 * units * lift.size for lift in lifts))
    return case
