"""The master problem as an LP. It stays loaded, with only the cuts that matter."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.benders.master import Master
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.program import Array, Index, Program

_IDLE_SOLVES = 10
"""A cut that has not been binding for so many solves leaves the LP, until it is broken again."""


@dataclass(frozen=True, eq=False)
class Point:
    """An optimum. `value` includes the problem's constant, and `binding` are cuts.

    `duals` are those of the program's rows, and then of these cuts.
    """

    x: Array
    value: float
    reduced_costs: Array
    binding: Index
    duals: Array


class MasterLp:
    """For a `program` that begins with the master's columns. Later cuts join as they are broken."""

    def __init__(self, master: Master, program: Program, cuts: Index) -> None:
        """`cuts` must bound every theta."""
        self._master = master
        self.program = program
        self._lp = Lp(program, money=master.problem.money)
        self._held = np.empty(0, np.intp)
        self._idle = np.empty(0)
        self._add(cuts)
        self._kept = len(cuts)

    def solve(
        self, clock: Clock, *, cost: Array | None = None, lower: Array | None = None, upper: Array | None = None
    ) -> Point | None:
        """With other costs or bounds, if given. None where no point keeps the rows and the cuts."""
        program = self.program
        height = len(program.row_lower)
        self._lp.set_cost(program.cost if cost is None else cost)
        self._lp.set_bounds(program.lower if lower is None else lower, program.upper if upper is None else upper)
        while (vertex := self._lp.solve(clock)) is not None:
            broken = self._master.broken(vertex.x, self._held, 2)
            if len(broken):
                self._add(broken)
                continue
            is_binding = vertex.duals[height:] > 0
            value = vertex.cost + self._master.problem.constant
            duals = np.r_[vertex.duals[:height], vertex.duals[height:][is_binding]]
            point = Point(vertex.x, value, self._lp.reduced_costs(), self._held[is_binding], duals)
            self._idle = (self._idle + 1) * ~is_binding
            self._drop_idle(height)
            return point
        return None

    def below(self, cutoff: float, near: Point) -> "MasterLp":
        """Only the points that cost at most `cutoff`, without their costs."""
        money = self._master.problem.money
        program = self.program.with_row(-self.program.cost / money, (self._master.problem.constant - cutoff) / money)
        cuts = np.union1d(self._held[: self._kept], near.binding)
        return MasterLp(self._master, replace(program, cost=np.zeros(len(program.cost))), cuts)

    def least(self, columns: Index | int, sign: float, clock: Clock) -> float:
        """The lowest value of sign × the columns' sum; infinite where there is no point."""
        cost = np.zeros(len(self.program.cost))
        cost[columns] = sign * self._master.problem.money
        point = self.solve(clock, cost=cost)
        return np.inf if point is None else sign * float(np.sum(point.x[columns]))

    def _add(self, cuts: Index) -> None:
        self._lp.add_rows(*self._master.rows(cuts, len(self.program.cost)))
        self._held = np.append(self._held, cuts)
        self._idle = np.append(self._idle, np.zeros(len(cuts)))

    def _drop_idle(self, height: int) -> None:
        is_idle = (self._idle > _IDLE_SOLVES) & self._lp.slack_rows()[height:]
        is_idle[: self._kept] = False
        if is_idle.any():
            self._lp.delete_rows(height + np.flatnonzero(is_idle))
            self._held = self._held[~is_idle]
            self._idle = self._idle[~is_idle]
