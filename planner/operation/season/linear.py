"""Linear programmes, in the part of PuLP that versions 3 and 4 share. It is imported only when one is needed."""

from collections.abc import Iterable
from typing import Any

from planner.text.messages import NoAnswerError, msg

LinearTerms = Iterable[tuple[Any, float]]


def new_problem() -> Any:
    import pulp

    return pulp.LpProblem("season", pulp.LpMinimize)


def weighted_sum(terms: LinearTerms) -> Any:
    import pulp

    return pulp.lpSum(variable * float(weight) for variable, weight in terms)


def minimise(problem: Any, cost: LinearTerms) -> None:
    """The variables then hold an optimum. The callers' problems have one, so only the solver can fail."""
    import highspy
    import pulp

    problem += weighted_sum(cost)
    problem.solve(pulp.HiGHS(msg=False))
    # HiGHS itself is asked: PuLP 3 and 4 keep the status in different places, and 3 calls an early stop optimal.
    status = problem.solverModel.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise NoAnswerError(
            msg(
                "plan.solver",
                "The linear solver found no optimum (HiGHS: {status}), so there is no plan. "
                "Check the flows, the powers and the tariff for a figure of the wrong size.",
                status=problem.solverModel.modelStatusToString(status),
            )
        )
