"""Linear programs in HiGHS, kept loaded so that each change is solved from the last basis."""

from dataclasses import dataclass

import highspy
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array
from mecp_cli.solvers.clock import Clock, OutOfTime
from mecp_cli.solvers.program import Index, Mask, Program, SolverError

Statuses = NDArray[np.int8]
AT_LOWER, BASIC, AT_UPPER = 0, 1, 2

_STATUS = np.array([highspy.HighsBasisStatus(code) for code in (AT_LOWER, BASIC, AT_UPPER)], object)
_MODEL = highspy.HighsModelStatus
# A year's LP is huge, sparse and well scaled. Scaling and steepest-edge weights cost it more than they save.
# With a seasonal store each update of the factors is dense, and 5,000 of them would take a gigabyte.
_HOURLY = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_update_limit": 1000,
}
_PERTURBATION = "dual_simplex_cost_perturbation_multiplier"
_RETRIES: tuple[dict[str, object], ...] = (
    {"presolve": "off", "simplex_scale_strategy": 2, "simplex_dual_edge_weight_strategy": -1},
    {"presolve": "on", "simplex_strategy": 4},
)


@dataclass(frozen=True, eq=False)
class Vertex:
    cost: float
    x: Array
    duals: Array


class Lp:
    """A program with its integers relaxed. The solver's tolerances are absolute, so it is given costs in units of
    `money` and values in units of `amount`."""

    def __init__(self, program: Program, *, money: float = 1.0, amount: float = 1.0, hourly: bool = False) -> None:
        self._highs = highspy.Highs()
        self._money, self._amount = money, amount
        self.cost, self.lower, self.upper = program.cost, program.lower.copy(), program.upper.copy()
        self._row_lower = program.row_lower
        self._row_upper = program.row_upper
        self.pivots = 0
        self._solved: Vertex | None = None
        self._basics: NDArray[np.int32] | None = None
        self._set({"output_flag": False, "threads": 1, "solver": "simplex", **(_HOURLY if hourly else {})})
        matrix = program.checked().matrix.tocsc()
        bounds = (each / amount for each in (program.lower, program.upper, program.row_lower, program.row_upper))
        status = self._highs.passModel(
            *(matrix.shape[1], matrix.shape[0], matrix.nnz, 1, 1, 0.0, program.cost / money, *bounds),
            *(matrix.indptr, matrix.indices, matrix.data, np.zeros(matrix.shape[1], np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused a model.")

    def solve(self, clock: Clock | None = None) -> Vertex | None:
        """The optimum, or None where no point meets the rows. On a numerical failure it starts again, more warily."""
        if self._solved is not None:
            return self._solved
        for options in ({}, *_RETRIES):
            if options:
                self._highs.clearSolver()
                self._set({_PERTURBATION: 1.0})
            self._set({**options, "time_limit": self._highs.getRunTime() + (clock or Clock()).seconds_left()})
            self._changed().run()
            self.pivots += max(self._highs.getInfo().simplex_iteration_count, 0)
            status = self._highs.getModelStatus()
            if status == _MODEL.kModelEmpty and (np.any(self._row_lower > 1e-7) or np.any(self._row_upper < -1e-7)):
                return None
            if status in (_MODEL.kOptimal, _MODEL.kModelEmpty):
                solution = self._highs.getSolution()
                x = np.clip(_array(solution.col_value) * self._amount, self.lower, self.upper)
                self._solved = Vertex(float(self.cost @ x), x, _array(solution.row_dual) * self._money)
                return self._solved
            if status == _MODEL.kTimeLimit:
                raise OutOfTime
            if status == _MODEL.kInfeasible:
                return None
        raise SolverError(f"HiGHS could not solve a model: {status.name}.")

    def optimum(self, clock: Clock | None = None) -> Vertex:
        """For programs whose slacks guarantee one."""
        vertex = self.solve(clock)
        if vertex is None:
            self._highs.clearSolver()
            self._set(_RETRIES[0])
            vertex = self.solve(clock)
        if vertex is None:
            raise SolverError("HiGHS found no point in a model that has one.")
        return vertex

    def keep_ties(self) -> None:
        """Perturbed costs break a warm start's ties afresh, which triples its pivots. A long LP stalls without them."""
        self._set({_PERTURBATION: 0.0})

    def set_bounds(self, lower: Array, upper: Array) -> None:
        moved = np.flatnonzero((lower != self.lower) | (upper != self.upper)).astype(np.int32)
        if len(moved):
            self.lower, self.upper = lower.copy(), upper.copy()
            self._changed().changeColsBounds(
                len(moved), moved, lower[moved] / self._amount, upper[moved] / self._amount
            )

    def set_cost(self, cost: Array) -> None:
        moved = np.flatnonzero(cost != self.cost).astype(np.int32)
        self.cost = cost
        if len(moved):
            self._changed().changeColsCost(len(moved), moved, cost[moved] / self._money)

    def set_rows(self, lower: Array, upper: Array) -> None:
        """The bounds of the rows that the program came with."""
        for row in np.flatnonzero((lower != self._row_lower) | (upper != self._row_upper)).tolist():
            self._changed().changeRowBounds(row, lower[row] / self._amount, upper[row] / self._amount)
        self._row_lower = lower
        self._row_upper = upper

    def add_rows(self, matrix: sp.csr_matrix, lower: Array, upper: Array | None = None) -> None:
        bounds = lower / self._amount, np.full(len(lower), np.inf) if upper is None else upper / self._amount
        self._changed().addRows(len(lower), *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def delete_rows(self, rows: Index) -> None:
        self._changed().deleteRows(len(rows), rows.astype(np.int32))

    def start_from(self, columns: Statuses, rows: Statuses, *, is_basis: bool = False) -> None:
        """Any statuses will do: HiGHS completes what is no basis of this program. `is_basis` spares it the check."""
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _STATUS[columns].tolist(), _STATUS[rows].tolist()
        basis.alien = not is_basis
        self._changed().setBasis(basis)

    def statuses(self, vertex: Vertex) -> tuple[Statuses, Statuses]:
        """Of the columns and the rows, at the last optimum."""
        columns = np.where((vertex.x >= self.upper) & (self.upper > self.lower), AT_UPPER, AT_LOWER).astype(np.int8)
        rows, basic = np.full(len(vertex.duals), AT_LOWER, np.int8), self._basic()
        columns[basic[basic >= 0]] = rows[-1 - basic[basic < 0]] = BASIC
        return columns, rows

    def slack_rows(self) -> Mask:
        """The rows that can go without a change to the last optimum."""
        slack, basic = np.zeros(self._highs.getNumRow(), bool), self._basic()
        slack[-1 - basic[basic < 0]] = True
        return slack

    def reduced_costs(self) -> Array:
        return _array(self._highs.getSolution().col_dual) * self._money

    def _changed(self) -> highspy.Highs:
        self._solved = self._basics = None
        return self._highs

    def _basic(self) -> NDArray[np.int32]:
        """The basic columns; row i stands as -1 - i."""
        if self._basics is None:
            self._basics = np.asarray(self._highs.getBasicVariables()[1] if self._highs.getNumRow() else [], np.int32)
        return self._basics

    def _set(self, options: dict[str, object]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


class SmallLp:
    """One with slacks that is solved thousands of times, with all its numbers changed. Calls cost more than pivots."""

    def __init__(self, program: Program, money: float) -> None:
        self._money = money
        self._highs = Lp(program, hourly=True)._highs
        self._columns = np.arange(len(program.cost), dtype=np.int32)
        self._right = np.full(len(program.row_lower), np.nan)

    def set_hour(
        self, cost: Array, right: Array, is_equation: Mask, places: list[tuple[int, int]], values: Array
    ) -> None:
        """The coefficients in `places`, each a row and a column, take the `values`."""
        self._highs.changeColsCost(len(cost), self._columns, cost / self._money)
        for row in np.flatnonzero(right != self._right).tolist():
            self._highs.changeRowBounds(row, right[row], right[row] if is_equation[row] else np.inf)
        self._right = right
        for (row, column), value in zip(places, values.tolist(), strict=True):
            self._highs.changeCoeff(row, column, value)

    def solve(self, lower: Array, upper: Array) -> Array:
        self._highs.changeColsBounds(len(lower), self._columns, lower, upper)
        for _ in range(2):
            self._highs.run()
            if self._highs.getModelStatus() == _MODEL.kOptimal:
                return np.minimum(np.maximum(self._highs.getSolution().col_value, lower), upper)
            self._highs.clearSolver()
        raise SolverError("HiGHS found no optimum of a model that has one.")


def _array(values: list[float]) -> Array:
    return np.fromiter(values, float, len(values))
