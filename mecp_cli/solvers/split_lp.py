"""A linear program that falls into independent parts. A pivot in a small program takes a fraction of the time."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import BASIC, Lp, Statuses, Vertex
from mecp_cli.solvers.program import Index, Program


@dataclass(frozen=True, eq=False)
class Part:
    columns: Index
    rows: Index
    lp: Lp


class SplitLp:
    """As `Lp`. `of_column` and `of_row` number the parts; those numbered -1 are left out, at zero."""

    def __init__(self, program: Program, of_column: Index, of_row: Index, money: float, amount: float) -> None:
        self.cost, self._of_row, self.parts = program.cost, of_row, list[Part]()
        for number in range(of_column.max(initial=0) + 1):
            columns, rows = np.flatnonzero(of_column == number), np.flatnonzero(of_row == number)
            own = program
            if of_column.any():
                lower, upper = program.row_lower[rows], program.row_upper[rows]
                own = replace(program, matrix=program.matrix[rows], row_lower=lower, row_upper=upper).only(columns)
            self.parts.append(Part(columns, rows, Lp(own, money=money, amount=amount, hourly=True)))

    @property
    def pivots(self) -> int:
        return sum(part.lp.pivots for part in self.parts)

    def solve(self, clock: Clock) -> Vertex | None:
        vertices = list(filter(None, clock.threads.share([partial(part.lp.solve, clock) for part in self.parts])))
        return self._joined(vertices) if len(vertices) == len(self.parts) else None

    def optimum(self, clock: Clock) -> Vertex:
        return self._joined(clock.threads.share([partial(part.lp.optimum, clock) for part in self.parts]))

    def set_bounds(self, lower: Array, upper: Array) -> None:
        for part in self.parts:
            part.lp.set_bounds(lower[part.columns], upper[part.columns])

    def set_cost(self, cost: Array) -> None:
        self.cost = cost
        for part in self.parts:
            part.lp.set_cost(cost[part.columns])

    def set_equations(self, rows: Index, values: Array) -> None:
        for number, part in enumerate(self.parts):
            own = self._of_row[rows] == number
            part.lp.set_equations(np.searchsorted(part.rows, rows[own]), values[own])

    def add_equations(self, weights: Array, values: Array) -> None:
        """One for each part: its share of weights · x equals its value."""
        for part, value in zip(self.parts, values[:, None], strict=True):
            part.lp.add_rows(sp.csr_matrix(weights[part.columns]), value, value)

    def delete_equations(self) -> None:
        for part in self.parts:
            part.lp.delete_rows(np.array([len(part.rows)]))

    def start_from(self, columns: Statuses, rows: Statuses) -> None:
        for part in self.parts:
            part.lp.start_from(columns[part.columns], rows[part.rows])

    def statuses(self, vertex: Vertex) -> tuple[Statuses, Statuses]:
        columns, rows = np.zeros(len(vertex.x), np.int8), np.full(len(self._of_row), BASIC, np.int8)
        for part in self.parts:
            own = Vertex(0.0, vertex.x[part.columns], vertex.duals[part.rows])
            columns[part.columns], rows[part.rows] = part.lp.statuses(own)
        return columns, rows

    def reduced_costs(self) -> Array:
        reduced = np.zeros(len(self.cost))
        for part in self.parts:
            reduced[part.columns] = part.lp.reduced_costs()
        return reduced

    def duals_at(self, cost: Array) -> Array:
        duals = np.zeros(len(self._of_row))
        for part in self.parts:
            duals[part.rows] = part.lp.duals_at(cost[part.columns])
        return duals

    def _joined(self, vertices: list[Vertex]) -> Vertex:
        x, duals = np.zeros(len(self.cost)), np.zeros(len(self._of_row))
        for part, vertex in zip(self.parts, vertices, strict=True):
            x[part.columns], duals[part.rows] = vertex.x, vertex.duals[: len(part.rows)]
        return Vertex(float(self.cost @ x), x, duals)
