"""A solver that fails gives an error, and never a plan."""

from functools import partial

import pulp
import pytest

from planner import NoAnswerError, plan_season
from planner.operation.season.hours import minimise, new_problem
from planner.station.examples import example_station


def test_a_programme_with_no_solution_is_refused():
    problem = new_problem()
    share = problem.add_variable("share", 0, 1)
    problem += share >= 2
    with pytest.raises(NoAnswerError, match="HiGHS: Infeasible"):
        minimise(problem, [(share, 1)])


def test_a_solver_that_stops_early_gives_no_plan(monkeypatch):
    monkeypatch.setattr(pulp, "HiGHS", partial(pulp.HiGHS, presolve="off", simplex_iteration_limit=0))
    mixed = example_station("mixed")
    with pytest.raises(NoAnswerError, match="Iteration limit"):
        plan_season(mixed.changed(tariff=mixed.tariff.changed(demand_charge=5000)))
