"""The loop: cuts are made at the master's optimum within a trust region around the best point so far."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.benders.linear import MasterLp, Point
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Infeasible, Oracle
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Array, Builder, Index, Program

_WIDER = 2.0
_NARROWER = 0.6
_GOOD_STEP = 0.5
"""The share of its promise that a step must keep for the region to widen."""
_PROMISE = 2.0
"""Times the tolerance: what a step should promise, where the bound shows that one can."""
_TELLING = 0.1
"""The share of its promise that free cuts must take from a step for it to be chosen again."""
_WIDEST = 1e7
"""A radius that holds nothing back."""


@dataclass(frozen=True)
class Pace:
    """The region's first `radius`, the most `rounds`, and the share of the cost within which the loop has converged."""

    radius: float
    rounds: int
    tolerance: float
    recombinations: int = 3


class Decomposition:
    """A master problem with the oracle of its subproblems. `centre` is the best point with its integers relaxed."""

    def __init__(self, master: Master, oracle: Oracle, start: Array) -> None:
        self.master = master
        self.oracle = oracle
        self.centre = start
        self.cut_at(start)
        self._first_cuts = master.strongest(start, 1)
        self.lp = MasterLp(master, master.program, self._first_cuts)

        builder = Builder(master.program)
        gauges = master.problem.gauges.tocoo()
        self._gauges = builder.columns(gauges.shape[0], lower=-np.inf)
        rows = builder.rows(gauges.shape[0], 0.0, 0.0)
        builder.add(rows, self._gauges, -1.0)
        builder.add(rows[gauges.row], gauges.col, gauges.data / master.problem.scales[gauges.row])
        self._region = MasterLp(master, builder.build(), self._first_cuts)

    def cut_at(self, x: Array, *, is_solved: bool = False) -> None:
        self.master.add(self.oracle.cuts(self.master.problem.states(x), self.master.recourse(x), is_solved=is_solved))
        self.recombine(x)

    def recombine(self, x: Array) -> float:
        """Add the cuts that come free. Returns by how much they raise the point's value."""
        problem = self.master.problem
        known = self.master.recourse(x)
        self.master.add(self.oracle.recombined(problem.states(x), known))
        counts = problem.weights > 0
        return float(problem.weights[counts] @ (self.master.recourse(x)[counts] - known[counts]))

    def error(self, x: Array) -> float:
        """About how far the cuts lie below the point's cost."""
        problem = self.master.problem
        return float(problem.weights @ self.oracle.errors(problem.states(x)))

    def estimate(self, x: Array) -> float:
        return self.master.value(x) + self.error(x)

    def optimum(self, clock: Clock) -> Point:
        """Of the master as an LP. Its value is a lower bound."""
        point = self.lp.solve(clock)
        if point is None:
            raise Infeasible
        return point

    def cuts_near(self, points: list[Array], count: int) -> Index:
        """Enough to bound every theta, and the `count` strongest of each subproblem at each point."""
        return np.unique(np.concatenate([self._first_cuts, *(self.master.strongest(x, count) for x in points)]))

    def near_centre(self, program: Program, radius: float) -> Program:
        """With no gauge further above the centre's than this. Far from all cuts, the master hopes for too much."""
        problem = self.master.problem
        gauges = sp.diags(-1.0 / problem.scales) @ problem.gauges
        middle = gauges @ self.centre
        gauges.resize(len(middle), len(program.cost))
        return program.with_rows(gauges, middle - radius * (np.abs(middle) + 1.0))

    def descend(self, pace: Pace, clock: Clock) -> Iterator[float]:
        """Move the centre until the bound is close to its cost. Yields a lower bound after each round."""
        radius = pace.radius
        bound = -np.inf
        for _ in range(pace.rounds):
            self.recombine(self.centre)
            value = self.master.value(self.centre)
            estimate = value + self.error(self.centre)
            trial, radius = self._step(radius, clock)
            for _ in range(pace.recombinations):
                if self.recombine(trial.x) <= _TELLING * max(value - trial.value, pace.tolerance * abs(trial.value)):
                    break
                trial, radius = self._step(radius, clock)
            tolerance = pace.tolerance * abs(trial.value)
            if estimate - trial.value <= tolerance:
                bound = self.optimum(clock).value
                if estimate - bound <= tolerance:
                    break
                while value - trial.value < min(_PROMISE * tolerance, (value - bound) / 2) and radius < _WIDEST:
                    trial, radius = self._step(_WIDER * radius, clock)
            self.cut_at(trial.x)
            gain = self.estimate(self.centre) - self.estimate(trial.x) if value < np.inf else 0.0
            if gain < 0:
                radius *= _NARROWER
            elif gain > _GOOD_STEP * (estimate - trial.value):
                radius *= _WIDER
            if not gain < 0:
                self.centre = trial.x[: len(self.centre)]
            yield bound
        yield self.optimum(clock).value

    def _step(self, radius: float, clock: Clock) -> tuple[Point, float]:
        """The optimum in the region, which widens until it holds a point."""
        problem = self.master.problem
        middle = problem.gauges @ self.centre / problem.scales
        lower = self._region.program.lower.copy()
        upper = self._region.program.upper.copy()
        while True:
            reach = radius * (np.abs(middle) + 1.0) if radius < _WIDEST else np.inf
            lower[self._gauges] = middle - reach
            upper[self._gauges] = middle + reach
            point = self._region.solve(clock, lower=lower, upper=upper)
            if point is not None:
                return point, radius
            if radius >= _WIDEST:
                raise Infeasible
            self.optimum(clock)
            radius *= _WIDER
