"""A linear programme that is written a block at a time, and solved again from its last basis by HiGHS."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from planner.formulas.arrays import Array, Ints
from planner.operation.budget import Budget


@dataclass(frozen=True)
class LinearSolution:
    values: Array
    duals: Array
    bound: float
    """The Lagrangian at these duals."""


class Programme:
    """Every column has finite limits."""

    def __init__(self) -> None:
        self._columns: list[Array] = []
        self._rows: list[Array] = []
        self._cells: list[tuple[Ints, Ints, Array]] = []
        self._counts = [0, 0]
        self.infeasible = False
        """Whether the last solve proved that there is no solution."""

    def add_columns(self, count: int, least: ArrayLike, most: ArrayLike, cost: ArrayLike = 0) -> Ints:
        self._columns.append(
            np.array([np.broadcast_to(each, count) for each in (least, most, cost)], dtype=float)
        )
        self._counts[0] += count
        return np.arange(self._counts[0] - count, self._counts[0])

    def add_rows(self, count: int, least: ArrayLike, most: ArrayLike) -> Ints:
        self._rows.append(np.array([np.broadcast_to(each, count) for each in (least, most)], dtype=float))
        self._counts[1] += count
        return np.arange(self._counts[1] - count, self._counts[1])

    def put(self, rows: Ints, columns: Ints, weights: Array | float) -> None:
        """Weights that are put in one cell add up."""
        rows, columns, cells = np.broadcast_arrays(rows, columns, weights)
        self._cells.append((rows.ravel(), columns.ravel(), cells.ravel().astype(float)))

    @cached_property
    def columns(self) -> Array:
        """Rows of the least, the most and the cost. The limits may be changed between solves."""
        return np.hstack(self._columns)

    @cached_property
    def rows(self) -> Array:
        return np.hstack(self._rows)

    @cached_property
    def matrix(self) -> sparse.csc_array:
        rows, columns, weights = map(np.concatenate, zip(*self._cells, strict=True))
        matrix = sparse.csc_array((weights, (rows, columns)), shape=(self._counts[1], self._counts[0]))
        matrix.eliminate_zeros()
        self._cells.clear()
        return matrix

    @cached_property
    def _scale(self) -> float:
        return float(np.abs(self.columns[2]).max()) or 1.0

    @cached_property
    def _solver(self) -> Any:
        import highspy

        solver, model, matrix = highspy.Highs(), highspy.HighsLp(), self.matrix
        for name, value in {
            "output_flag": False,
            "simplex_dual_edge_weight_strategy": 1,
        }.items():
            solver.setOptionValue(name, value)
        model.num_col_, model.num_row_ = self._counts
        model.col_lower_, model.col_upper_, model.col_cost_ = *self.columns[:2], self.columns[2] / self._scale
        model.row_lower_, model.row_upper_ = self.rows
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        solver.passModel(model)
        self._passed = self.columns[:2].copy()
        return solver

    def solve(self, budget: Budget) -> LinearSolution | None:
        import highspy

        if (self.columns[0] > self.columns[1]).any():
            self.infeasible = True
            return None
        solver, statuses = self._solver, highspy.HighsModelStatus
        changed = np.flatnonzero((self.columns[:2] != self._passed).any(axis=0))
        solver.changeColsBounds(len(changed), changed.astype(np.int32), *self.columns[:2, changed])
        self._passed = self.columns[:2].copy()
        budget.tick()
        solver.setOptionValue("time_limit", solver.getRunTime() + max(budget.left, 0) + 1e-3)
        solver.run()
        budget.tick()
        status = solver.getModelStatus()
        self.infeasible = status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)
        if status != statuses.kOptimal:
            return None
        found = solver.getSolution()
        duals = np.array(found.row_dual) * self._scale
        duals[~np.isfinite(np.where(duals > 0, *self.rows))] = 0
        return LinearSolution(np.array(found.col_value), duals, self.lagrangian(duals))

    def reduced_costs(self, duals: Array) -> Array:
        return np.asarray(self.columns[2] - self.matrix.T @ duals)

    def lagrangian(self, duals: Array) -> float:
        """No solution costs less, whatever the duals."""
        reduced, side = self.reduced_costs(duals), np.where(duals == 0, 0, np.where(duals > 0, *self.rows))
        return float(duals @ side + reduced @ np.where(reduced > 0, *self.columns[:2]))
