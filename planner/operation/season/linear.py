"""Linear programmes, in the part of PuLP that versions 3 and 4 share. It is imported only when one is needed."""

from collections.abc import Iterable
from typing import Any

Terms = Iterable[tuple[Any, float]]


def new_problem() -> Any:
    import pulp

    return pulp.LpProblem("season", pulp.LpMinimize)


def weighted(terms: Terms) -> Any:
    import pulp

    return pulp.lpSum(variable * float(weight) for variable, weight in terms)


def minimise(problem: Any, cost: Terms) -> None:
    """The callers' problems are feasible and bounded by construction."""
    import pulp

    problem += weighted(cost)
    problem.solve(pulp.HiGHS(msg=False))
