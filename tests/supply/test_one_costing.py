"""Only the supply reads the tariff, and what it says reaches both optimizers."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.operation.hourly import model
from planner.operation.season import conditions
from planner.supply.prices import season_supply, step_supply
from tests.operation.hourly.cases import UNIT_KW, pool
from tests.stations import parabola_pump, station

PACKAGE = Path(planner.__file__).parent
MAY_READ = ("station/", "supply/", "operation/season/scenario.py", "studies/diameter/illustrative.py")
"""A scenario scales the price, and the example states the price of a pipe in kWh."""


def tariff_reads(source):
    """Each use of the tariff but for its currency, its time zone or a changed copy, and of the series' price."""
    for parent in ast.walk(ast.parse(source)):
        for child in ast.iter_child_nodes(parent):
            owner, name = getattr(child, "attr", getattr(child, "id", "")), getattr(parent, "attr", None)
            if (
                (
                    isinstance(child, ast.Attribute)
                    and owner == "tariff"
                    and name not in ("currency", "timezone", "changed")
                )
                or (owner == "series" and name == "price")
                or (owner == "needs_price" and isinstance(parent, ast.Call))
            ):
                yield ast.unparse(parent)


@pytest.mark.parametrize(
    "source", ["s.tariff.zones", "t = s.tariff", "cost(s.tariff)", "series.price[0]", "2 * s.needs_price()"]
)
def test_a_read_of_the_tariff_is_noticed(source):
    assert list(tariff_reads(source))


def test_nothing_outside_the_supply_reads_the_tariff():
    files = {file.relative_to(PACKAGE).as_posix(): file for file in PACKAGE.rglob("*.py")}
    assert not [
        (name, read)
        for name, file in files.items()
        if not name.startswith(MAY_READ)
        for read in tariff_reads(file.read_text(encoding="utf-8"))
    ]


@pytest.fixture
def second_type_pays_two(monkeypatch):
    """On a meter of its own, at all hours. The tariff's price must be 1."""

    def with_meter(supply, name):
        grid = getattr(supply, name)
        return replace(supply, meters=np.eye(2, dtype=bool), **{name: np.hstack([grid, 0 * grid + 2])})

    monkeypatch.setattr(
        conditions, "season_supply", lambda *given: with_meter(season_supply(*given), "factors")
    )
    monkeypatch.setattr(model, "step_supply", lambda *given: with_meter(step_supply(*given), "prices"))


TWINS = [parabola_pump("grid"), parabola_pump("own")]


@pytest.mark.parametrize(
    ("flow", "charge", "grid_hours", "own_hours"),
    [(1, 0, 18, 6), (0.875, 0, 18, 3), (1, 170, 18, 6), (1, 190, 0, 24)],
)
def test_the_plan_runs_whichever_meter_is_cheaper(second_type_pays_two, flow, charge, grid_hours, own_hours):
    """For 18 h on each of 10 days the grid is cheaper by 1, so a kW of its peak is worth 180."""
    tariff = {"price": 1, "demand_charge": charge, "zones": [{"from": "16:00", "to": "22:00", "factor": 3}]}
    periods = [{"name": "June", "days": 10, "flow_m3s": flow, "geometric_head_m": 30}]
    plan = planner.plan_season(station(*TWINS, season={"periods": periods}, tariff=tariff))
    per_kw = 10 * (grid_hours + 2 * own_hours) + charge * bool(grid_hours)
    assert plan.total.cost == pytest.approx(UNIT_KW * per_kw)
    assert plan._operation.hours.sum(axis=1) @ plan._operation.modes.units == pytest.approx(
        [grid_hours, own_hours]
    )


@pytest.mark.parametrize(
    ("charge", "grid_runs", "step_costs"), [(0, [1, 0, 1], [1, 2, 1.5]), (1.6, [0, 0, 0], [2, 2, 2])]
)
def test_the_schedule_runs_whichever_meter_is_cheaper(second_type_pays_two, charge, grid_runs, step_costs):
    """The storage is too small to move a step's water. The grid saves 1.5 a kW in all."""
    keys = {"pumps": TWINS, "tariff": {"demand_charge": charge}}
    found = planner.schedule(pool([1, 1, 1], price=[1, 3, 1.5], hours=(0, 0.5, 0.25), **keys))
    assert found.rota["grid-1"].tolist() == grid_runs
    assert found._bill.step_energy_cost == pytest.approx(UNIT_KW * np.array(step_costs))
    assert (found.cost, found.lower_bound) == pytest.approx([UNIT_KW * sum(step_costs)] * 2)
