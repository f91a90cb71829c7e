"""A linear or mixed-integer program as plain arrays, built a block at a time."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Index = NDArray[np.intp]
Mask = NDArray[np.bool_]


class SolverError(RuntimeError):
    """No solver could finish a model that has an answer. A fault of ours, not of the input."""


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x with lower <= x <= upper and row_lower <= matrix x <= row_upper.

    The last `lazy_rows` mostly have slack, so a solver need only take them in as they are broken.
    """

    cost: Array
    lower: Array
    upper: Array
    integer: Mask
    row_lower: Array
    row_upper: Array
    matrix: sp.csr_matrix
    lazy_rows: int = 0

    def checked(self) -> "Program":
        """SCIP ignores a row with a NaN bound, and the other solvers crash on one."""
        bounds = self.lower, self.upper, self.row_lower, self.row_upper
        if any(np.isnan(values).any() for values in bounds) or not np.isfinite(self.cost).all():
            raise SolverError("A model holds a value that is not a number.")
        return self

    def only(self, columns: Index) -> "Program":
        """The program with every other column at zero."""
        bounds = self.cost[columns], self.lower[columns], self.upper[columns], self.integer[columns]
        return Program(*bounds, self.row_lower, self.row_upper, self.matrix[:, columns])

    def without_zeros(self) -> tuple["Program", Index]:
        """The program without the columns that are held at 0 and the rows that this leaves idle; and its columns."""
        kept = np.flatnonzero((self.lower != 0) | (self.upper != 0))
        matrix = self.matrix[:, kept]
        rows = (np.diff(matrix.indptr) > 0) | (self.row_lower > 1e-7) | (self.row_upper < -1e-7)
        columns = self.cost[kept], self.lower[kept], self.upper[kept], self.integer[kept]
        return Program(*columns, self.row_lower[rows], self.row_upper[rows], matrix[rows]), kept

    def with_row(self, coefficients: Array, lower: float) -> "Program":
        return self.with_rows(sp.csr_matrix(coefficients), np.array([lower]))

    def fixed(self, columns: Index, values: Array) -> "Program":
        """The program with these columns held at `values`."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def with_rows(self, matrix: sp.csr_matrix, lower: Array) -> "Program":
        """The program with further rows, matrix x >= lower."""
        return replace(
            self,
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, np.full(len(lower), np.inf)]),
            matrix=sp.vstack([self.matrix, matrix], format="csr"),
        )


class Builder:
    """Collects columns, rows and coefficients, after those of `start` if given."""

    def __init__(self, start: Program | None = None) -> None:
        self._columns: list[Array] = [np.empty((4, 0))]
        self._rows: list[Array] = [np.empty((2, 0))]
        self._entries: list[Array] = [np.empty((3, 0))]
        self.width = self.height = 0
        if start is not None:
            self.columns(len(start.cost), start.cost, start.lower, start.upper, start.integer)
            self.rows(len(start.row_lower), start.row_lower, start.row_upper)
            entries = start.matrix.tocoo()
            self.add(entries.row, entries.col, entries.data)

    def columns(
        self, count: int, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = np.inf, integer: ArrayLike = 0
    ) -> Index:
        self._columns.append(_block(count, cost, lower, upper, integer))
        self.width += count
        return np.arange(self.width - count, self.width)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Index:
        self._rows.append(_block(count, lower, upper))
        self.height += count
        return np.arange(self.height - count, self.height)

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add coefficients; a single row, column or value is repeated, and repeated places are summed."""
        self._entries.append(_block(np.broadcast(rows, columns, values).size, rows, columns, values))

    def at_most(self, smaller: Index, larger: Index, times: ArrayLike = 1.0) -> Index:
        """The rows smaller <= times × larger, column by column; a single column is repeated."""
        rows = self.rows(np.broadcast(smaller, larger).size, lower=0.0)
        self.add(rows, smaller, -1.0)
        self.add(rows, larger, times)
        return rows

    def build(self) -> Program:
        cost, lower, upper, integer = np.concatenate(self._columns, axis=1)
        row_lower, row_upper = np.concatenate(self._rows, axis=1)
        rows, columns, values = np.concatenate(self._entries, axis=1)
        matrix = sp.csr_matrix((values, (rows.astype(np.int32), columns.astype(np.int32))), (self.height, self.width))
        matrix.eliminate_zeros()
        return Program(cost, lower, upper, integer > 0, row_lower, row_upper, matrix)


def _block(count: int, *fields: ArrayLike) -> Array:
    block = np.empty((len(fields), count))
    for row, values in zip(block, fields, strict=True):
        row[:] = values
    return block
