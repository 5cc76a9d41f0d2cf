"""Random stations: against a brute force, and against what must always hold."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from planner import plan_season
from tests.stations import parabola_pump, season, station


def brute_modes(pumps, main_k, lift):
    """(flow, power) of every mix, from the parabolas' own algebra."""
    modes = [(0, 0)]
    for counts in itertools.product(*(range(count + 1) for _flow, _head, count in pumps)):
        running = [(flow, head, n) for (flow, head, _), n in zip(pumps, counts, strict=True) if n]

        def shares(level, running=running):
            return [math.sqrt(max(4 - 3 * level / head, 0)) for _flow, head, _n in running]

        def total(level, running=running):
            return sum(n * flow * x for (flow, _head, n), x in zip(running, shares(level), strict=True))

        level = brentq(lambda level: lift + main_k * total(level) ** 2 - level, lift - 1, 100, xtol=1e-13)
        if running and min(shares(level)) > 0:
            units = zip(running, shares(level), strict=True)
            modes.append(
                (total(level), sum(n * 9.81 * flow * level / (0.8 * (2 - x)) for (flow, _, n), x in units))
            )
    return modes


def brute_day(modes, demand, zones):
    """The least cost of a day, over every vertex: one mode in each zone, and one zone split between two."""
    best = math.inf
    for chosen in itertools.product(modes, repeat=len(zones)):
        volume = sum(flow * hours for (flow, _), (hours, _) in zip(chosen, zones, strict=True))
        cost = sum(power * hours * price for (_, power), (hours, price) in zip(chosen, zones, strict=True))
        for ((flow, power), (hours, price)), other in itertools.product(
            zip(chosen, zones, strict=True), modes
        ):
            if other[0] != flow and 0 <= (moved := (24 * demand - volume) / (other[0] - flow)) <= hours:
                best = min(best, cost + moved * (other[1] - power) * price)
    return best


@pytest.mark.parametrize("seed", range(40))
def test_the_optimizer_equals_a_brute_force(seed):
    random = np.random.default_rng(seed)
    pumps = [(random.uniform(0.4, 1.2), random.uniform(24, 34), count) for count in (2, 1, 1)]
    main_k, band = random.choice([0, 0.3, 1]), random.choice([0, 0.1, 0.3, 0.6])
    factors, charge = random.uniform(0.3, 2, 2), random.choice([0, 20, 150])
    cap = random.choice([700, 1e6])
    rows = [(int(random.integers(5, 11)), random.uniform(0.2, 3), random.uniform(18, 28)) for _ in range(2)]
    zones = [(8, factors[0]), (3, factors[1]), (13, 1)]

    allowed, shortfall = [], 0
    for days, demand, lift in rows:
        modes = [mode for mode in brute_modes(pumps, main_k, lift) if mode[1] <= cap]
        flows = [flow for flow, _ in modes]
        shortfall += max(demand - max(flows), 0) * days * 86400
        nearest = (max(f for f in flows if f <= demand), min((f for f in flows if f >= demand), default=0))
        allowed.append([mode for mode in modes if abs(mode[0] / demand - 1) <= band or mode[0] in nearest])

    def cost_under(peak):
        cost = charge * peak
        for (days, demand, _), modes in zip(rows, allowed, strict=True):
            cost += days * brute_day(
                [mode for mode in modes if mode[1] <= peak], min(demand, max(modes)[0] - 1e-12), zones
            )
        return cost

    tariff = {
        "price": 1,
        "demand_charge": charge,
        "zones": [
            {"from": "22:00", "to": "06:00", "factor": factors[0]},
            {"from": "17:30", "to": "20:30", "factor": factors[1]},
        ],
    }
    april = [
        period | {"month": 4, "day": day}
        for period, day in zip(season(*rows)["periods"], (1, 11), strict=True)
    ]
    plant = station(
        *(
            parabola_pump(f"P{index}", flow, head, count=count)
            for index, (flow, head, count) in enumerate(pumps)
        ),
        season={"periods": april},
        pipeline={"main_k": main_k},
        tariff=tariff,
        plan={"flow_band": band, "max_power_kw": cap},
    )
    total = plan_season(plant).total
    assert total.shortfall_m3 == pytest.approx(shortfall)
    assert total.cost >= total.ideal_cost * (1 - 1e-7)
    assert total.ideal_cost == pytest.approx(
        min(cost_under(power) for modes in allowed for _, power in modes), rel=1e-6
    )


@st.composite
def stations(draw):
    pumps = [
        parabola_pump(
            f"P{index}",
            draw(st.floats(0.3, 2)),
            draw(st.floats(20, 40)),
            count=draw(st.integers(1, 3)),
            standby=draw(st.integers(0, 1)),
            branch_k=draw(st.floats(0, 2)),
            speed_range=draw(st.sampled_from([None, None, (0.7, 1)])),
        )
        for index in range(draw(st.integers(1, 2)))
    ]
    rows = draw(
        st.lists(st.tuples(st.integers(1, 31), st.floats(0.05, 6), st.floats(5, 35)), min_size=1, max_size=3)
    )
    zones = [
        {"from": start, "to": end, "factor": draw(st.floats(0, 2))}
        for start, end in draw(
            st.sets(st.sampled_from([("22:00", "06:00"), ("06:00", "09:15"), ("17:00", "22:00")])).map(sorted)
        )
    ]
    return station(
        *pumps,
        season=season(*rows),
        pipeline={"main_k": draw(st.floats(0, 1))},
        tariff={"price": 3, "zones": zones, "demand_charge": draw(st.sampled_from([0, 0, 200]))},
        plan={"flow_band": draw(st.sampled_from([0, 0.1, 0.4]))},
    )


@settings(max_examples=40)
@given(stations())
def test_water_balances_and_energy_is_never_below_the_lift(plant):
    plan = plan_season(plant)
    periods, modes = plan.periods, plan.modes
    assert (periods["delivered_m3"] + periods["shortfall_m3"] >= periods["demand_m3"] * (1 - 1e-7)).all()
    assert (modes["flow_m3s"] * modes["hours"]).sum() * 3600 == pytest.approx(plan.total.delivered_m3)
    assert (modes["power_kw"] * modes["hours"]).sum() == pytest.approx(plan.total.energy_kwh)
    assert (modes.groupby("period_index")["hours_per_day"].sum() <= 24 + 1e-6).all()
    assert (
        periods["energy_kwh"] >= 9.81 * periods["delivered_m3"] * plant.season.column("lift_m") / 3600
    ).all()
    for saving in plan.savings.values():
        causes = saving.water_not_lifted + saving.better_duty + saving.cheaper_hours + saving.lower_peak
        assert causes == pytest.approx(saving.cost - plan.total.cost, abs=1e-6 * saving.cost)


@settings(max_examples=15)
@given(stations(), st.floats(1, 2), st.floats(0, 100))
def test_a_dearer_tariff_never_costs_less(plant, rise, charge):
    tariff = plant.tariff
    zones = [zone.changed(factor=zone.factor * rise) for zone in tariff.zones[:1]] + list(tariff.zones[1:])
    dearer = plant.changed(tariff=tariff.changed(zones=zones, demand_charge=tariff.demand_charge + charge))
    assert plan_season(dearer).total.ideal_cost >= plan_season(plant).total.ideal_cost * (1 - 1e-5)
