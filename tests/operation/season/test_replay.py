"""Random plans, replayed minute by minute, and set beside an integer programme's day."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from planner import plan_season
from planner.station.station import Station
from planner.studies.plan.document import plan_json
from tests.operation.season.checker import prices, replay
from tests.operation.season.random_stations import random_station
from tests.operation.season.test_plan import UNIT_KW, plan
from tests.stations import parabola_pump


def planned(given):
    station = Station.checked(given)
    found = plan_season(station)
    return found.total, plan_json(station, found)


@pytest.mark.parametrize("ordinary", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_a_plan_keeps_its_rules_and_costs_what_it_says(seed, ordinary):
    given = random_station(seed, ordinary)
    total, fields = planned(given)
    replayed = replay(given, fields)
    assert not replayed.faults
    assert (replayed.cost, replayed.energy_kwh) == pytest.approx((total.cost, total.energy_kwh))
    assert replayed.starts == [period["starts"] for period in fields["periods"]]
    assert total.ideal_cost * (1 - 1e-7) <= total.cost <= total.ideal_cost * (1.01 if ordinary else np.inf)


def test_the_checker_notices_a_run_that_is_too_brief():
    given = random_station(0)
    _total, fields = planned(given | {"plan": {"min_run_h": 0, "min_rest_h": 0}})
    assert any("too brief" in fault for fault in replay(given | {"plan": {"min_run_h": 23}}, fields).faults)


def least_day(price, units, halves, run, rest, start_cost):
    """Unit commitment over a ring of half-hours, with the usual rows for the least up and down times."""
    size, rows, bounds = 2 * units * 48, [], []

    def row(terms, least, most):
        rows.append(np.bincount(*zip(*terms, strict=True), minlength=size))
        bounds.append((least, most))

    for unit in range(units):
        for now in range(48):
            on = [48 * unit + (now - back) % 48 for back in range(9)]
            starts = [48 * units + each for each in on]
            row([(starts[0], 1), (on[0], -1), (on[1], 1)], 0, np.inf)
            row([*((each, 1) for each in starts[:run]), (on[0], -1)], -np.inf, 0)
            row([*((each, 1) for each in starts[:rest]), (on[rest], 1)], -np.inf, 1)
            if unit:
                row([(on[0], 1), (on[0] - 48, -1)], -np.inf, 0)
    row([(each, 1) for each in range(48 * units)], halves, np.inf)
    cost = np.concatenate([np.tile(price, units), np.full(48 * units, start_cost)])
    constraints = LinearConstraint(np.array(rows), *zip(*bounds, strict=True))
    return milp(cost, constraints=constraints, integrality=np.ones(size), bounds=Bounds(0, 1)).fun


@pytest.mark.parametrize("seed", range(8))
def test_a_day_costs_no_more_than_an_integer_programmes(seed):
    random = np.random.default_rng(seed)
    edges = np.sort(random.choice(24, random.integers(2, 7), replace=False))
    zones = [
        {"from": f"{first:02}:00", "to": f"{last:02}:00", "factor": random.uniform(0.4, 1.8)}
        for first, last in zip(edges, np.roll(edges, -1), strict=True)
    ]
    (run, rest), start_cost = [(2, 2), (4, 4), (3, 1), (1, 3)][seed % 4], [0, 0, 100][seed % 3]
    halves, tariff = int(random.integers(8, 88)), {"price": 1, "zones": zones}
    total = plan(
        (200, halves / 48, 30),
        pumps=[parabola_pump(count=2)],
        tariff=tariff,
        plan={"min_run_h": run, "min_rest_h": rest, "flow_band": 1},
        schedule={"start_cost": start_cost},
    ).total
    least = least_day(
        prices(tariff)[::30] * UNIT_KW / 2, 1 + (halves >= 48), halves, 2 * run, 2 * rest, start_cost
    )
    assert total.cost + start_cost * total.starts <= 200 * least * 1.003
