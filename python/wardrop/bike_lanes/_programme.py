"""Builds a mixed-integer programme from blocks of rows, and gives it to HiGHS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from wardrop._arrays import Floats
from wardrop._extras import import_extra

#: A sum of (coefficients, variables). A matrix multiplies the variables; numbers give a row for each.
Terms: TypeAlias = Sequence[tuple[Any, Any]]


@dataclass(frozen=True)
class Solved:
    values: Floats | None
    objective: float | None
    bound: float | None
    finished: bool


class Programme:
    def __init__(self) -> None:
        self._highspy = import_extra("highspy", "milp")
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[tuple[Any, Any, Any]] = []
        self._column_count = self._row_count = 0

    def variables(
        self, count: int, lower: ArrayLike = 0, upper: ArrayLike = np.inf, *, integer: bool = False
    ) -> NDArray[np.int64]:
        self._columns.append(
            np.array([np.broadcast_to(x, count) for x in (lower, upper, integer)], dtype=float)
        )
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def constrain(self, terms: Terms, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        for weight, variables in terms:
            if np.ndim(weight) == 2:
                block: Any = sparse.coo_array(weight)
                count, (value, row, column) = block.shape[0], (block.data, block.row, variables[block.col])
            else:
                count, column = len(variables), variables
                value, row = np.broadcast_to(weight, count), np.arange(count)
            self._entries.append((value, self._row_count + row, column))
        self._rows.append(np.array([np.broadcast_to(x, count) for x in (lower, upper)], dtype=float))
        self._row_count += count

    def maximise(self, summed: NDArray[np.int64], gap: float, time_limit: float | None) -> Solved:
        """Maximises the sum of some variables."""
        highspy = self._highspy
        value, row, column = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array((value.astype(float), (row, column)), (self._row_count, self._column_count))
        matrix.eliminate_zeros()
        lower, upper, integer = np.hstack(self._columns)

        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = matrix.shape
        model.sense_ = highspy.ObjSense.kMaximize
        model.col_cost_ = np.bincount(summed, minlength=self._column_count).astype(float)
        model.col_lower_, model.col_upper_ = lower, upper
        model.row_lower_, model.row_upper_ = np.hstack(self._rows)
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        model.integrality_ = [kinds[whole] for whole in integer.astype(int).tolist()]

        solver = highspy.Highs()
        solver.silent()
        solver.HandleUserInterrupt = True
        solver.setOptionValue("mip_rel_gap", gap)
        solver.setOptionValue("time_limit", np.inf if time_limit is None else time_limit)
        solver.passModel(model)
        # No start is given: HiGHS would spend a time limit of its own on completing it.
        solver.startSolve()
        try:
            while not solver.wait(0.1)[0]:
                pass
        finally:
            solver.cancelSolve()

        info, solution = solver.getInfo(), solver.getSolution()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        status = highspy.HighsModelStatus
        return Solved(
            np.array(solution.col_value) if found else None,
            info.objective_function_value if found else None,
            info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else None,
            solver.getModelStatus() in (status.kOptimal, status.kInfeasible),
        )
