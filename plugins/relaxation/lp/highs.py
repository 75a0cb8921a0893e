"""HiGHS, which solves the linear programs. Nothing that it says is believed.

This module is imported only when a relaxation starts, since that takes a tenth of a second.
"""

from typing import Any

import highspy

from .outcomes import CUT_OFF, FAILED, INFEASIBLE, OPTIMAL, UNFINISHED

_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: OPTIMAL,
    highspy.HighsModelStatus.kModelEmpty: OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: INFEASIBLE,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: INFEASIBLE,
    highspy.HighsModelStatus.kObjectiveBound: CUT_OFF,
    highspy.HighsModelStatus.kIterationLimit: UNFINISHED,
}
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # it would lose the basis from call to call
    "solver": "simplex",
    "simplex_strategy": 1,  # dual, on one thread
}
# Steepest edge takes far fewer steps from a cold start, but its weights cost much after new rows.
_PRICING, _DEVEX, _STEEPEST_EDGE = "simplex_dual_edge_weight_strategy", 1, 2


class Highs:
    """Minimises. Columns and rows are numbered in the order in which they are added."""

    def __init__(self) -> None:
        make: Any = highspy.Highs
        self._highs = make()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.setOptionValue(_PRICING, _STEEPEST_EDGE)
        self._is_cold = True
        self.iterations = 0  # of the latest call

    def add_columns(self, costs: list[float], lows: list[float], highs: list[float]) -> None:
        self._highs.addCols(len(costs), costs, lows, highs, 0, [], [], [])

    def add_rows(
        self,
        lows: list[float],
        highs: list[float],
        starts: list[int],
        columns: list[int],
        weights: list[float],
    ) -> None:
        self._highs.addRows(len(lows), lows, highs, len(columns), starts, columns, weights)

    def delete_rows(self, rows: list[int]) -> None:
        self._highs.deleteRows(len(rows), rows)

    def set_bounds(self, columns: list[int], lows: list[float], highs: list[float]) -> None:
        self._highs.changeColsBounds(len(columns), columns, lows, highs)

    def solve(self, iterations: int, cutoff: float) -> int:
        """Dual simplex from the last basis, until the objective passes the cutoff."""
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.setOptionValue("objective_bound", cutoff)
        highs.run()
        self.iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        outcome = _OUTCOMES.get(highs.getModelStatus(), FAILED)
        if self._is_cold and outcome != UNFINISHED:
            self._is_cold = False
            highs.setOptionValue(_PRICING, _DEVEX)
        if outcome == FAILED:
            highs.clearSolver()
        return outcome

    def solution(self) -> tuple[list[float], list[float]]:
        """The value of each column, and the dual of each row."""
        found = self._highs.getSolution()
        return found.col_value, found.row_dual

    def ray(self) -> list[float]:
        """Weights for the rows that show that there is no solution; perhaps none."""
        _, found, ray = self._highs.getDualRay()
        return list(ray.tolist()) if found else []

    def basic_columns(self) -> list[int]:
        """For each place in the basis, its column; negative where a row's slack has the place."""
        return list(self._highs.getBasicVariables()[1].tolist())

    def tableau_weights(self, place: int) -> list[tuple[int, float]]:
        """The rows, with weights, whose sum isolates the column at a place in the basis."""
        _, weights, count, rows = self._highs.getBasisInverseRowSparse(place)
        return list(zip(rows[:count].tolist(), weights[rows[:count]].tolist(), strict=True))
