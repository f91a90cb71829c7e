"""The loop: cuts are made at the master's optimum within a trust region around the best point so far."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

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
"""The share of its promise that quick cuts must take from a step for it to be chosen again."""
_INEXACT = 0.5
"""The share of its promise by which a step's cuts may be in error."""
_REFINEMENTS = 4
_TRESPASS = 1e3
"""In units of the problem's money: the penalty for doubling one gauge beyond the region."""
_WIDEST = 1e7
"""A radius that holds nothing back."""


@dataclass(frozen=True)
class Pace:
    """The region's first `radius`, the most `rounds`, and the share of the cost within which the loop has converged."""

    radius: float
    rounds: int
    tolerance: float
    quick_rounds: int = 3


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
        self._outside = builder.columns(2 * len(rows)).reshape(2, len(rows))
        builder.add(rows, self._outside[0], -1.0)
        builder.add(rows, self._outside[1], 1.0)
        builder.add(rows[gauges.row], gauges.col, gauges.data / master.problem.scales[gauges.row])
        self._region = MasterLp(master, builder.build(), self._first_cuts)

    def cut_at(self, x: Array, accuracy: float = np.inf, target: float = np.inf) -> None:
        """Until the cuts' error there is within `accuracy`, or they show that the point costs more than `target`."""
        for _ in range(_REFINEMENTS):
            self.master.add(self.oracle.cuts(self.master.problem.states(x), self.master.recourse(x)))
            self.cut_quickly(x)
            if self.error(x) <= accuracy or self.master.value(x) >= target:
                return

    def cut_quickly(self, x: Array) -> float:
        """Add the quick cuts. Returns by how much they raise the point's value."""
        problem = self.master.problem
        known = self.master.recourse(x)
        self.master.add(self.oracle.quick_cuts(problem.states(x), known))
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
        """Within a trust region, with room for one more whole unit. Far from all cuts, the master hopes too much."""
        problem = self.master.problem
        gauges = sp.diags(1.0 / problem.scales) @ problem.gauges
        middle = gauges @ self.centre
        reach = radius * (np.abs(middle) + 1.0) + gauges.max(axis=1).toarray()[:, 0]
        gauges.resize(len(middle), len(program.cost))
        return program.with_rows(sp.vstack([gauges, -gauges], format="csr"), np.r_[middle - reach, -middle - reach])

    def descend(self, pace: Pace, clock: Clock) -> Iterator[float]:
        """Move the centre until the bound is close to its cost. Yields a lower bound after each round.

        A step that turns out infeasible is mended by the new cuts, and judged as mended.
        """
        radius = pace.radius
        bound = -np.inf
        is_mended = False
        for _ in range(pace.rounds):
            if self.master.value(self.centre) == np.inf:
                self.centre = self._step(self.centre, 0.0, clock).x[: len(self.centre)]
                is_mended = True
            self.cut_quickly(self.centre)
            value = self.master.value(self.centre)
            estimate = value + self.error(self.centre)
            trial = self._step(self.centre, radius, clock)
            for _ in range(pace.quick_rounds):
                if self.cut_quickly(trial.x) <= _TELLING * max(value - trial.value, pace.tolerance * abs(trial.value)):
                    break
                trial = self._step(self.centre, radius, clock)
            tolerance = pace.tolerance * abs(trial.value)
            if estimate - trial.value <= tolerance:
                bound = self.optimum(clock).value
                if estimate - bound <= tolerance and not is_mended:
                    break
                while value - trial.value < min(_PROMISE * tolerance, (value - bound) / 2) and radius < _WIDEST:
                    radius *= _WIDER
                    trial = self._step(self.centre, radius, clock)
            promise = estimate - trial.value
            self.cut_at(trial.x, _INEXACT * max(promise, tolerance), estimate)
            is_infeasible = self.master.value(trial.x) == np.inf
            x = self._step(trial.x, 0.0, clock).x if is_infeasible else trial.x
            gain = self.estimate(self.centre) - self.estimate(x)
            if gain < 0:
                radius *= _NARROWER
            elif _GOOD_STEP * promise < gain < np.inf:
                radius *= _WIDER
            if gain >= 0:
                self.centre = x[: len(self.centre)]
                is_mended = is_infeasible and self.master.value(x) - trial.value > tolerance
            yield bound
        yield self.optimum(clock).value

    def _step(self, centre: Array, radius: float, clock: Clock) -> Point:
        """The optimum in the region. It lies outside only as far as the feasibility cuts demand."""
        problem = self.master.problem
        program = self._region.program
        middle = problem.gauges @ centre[: len(self.centre)] / problem.scales
        size = np.abs(middle) + 1.0
        lower = program.lower.copy()
        upper = program.upper.copy()
        lower[self._gauges] = middle - radius * size
        upper[self._gauges] = middle + radius * size
        cost = program.cost.copy()
        cost[self._outside] = _TRESPASS * problem.money / size
        point = self._region.solve(clock, cost=cost, lower=lower, upper=upper)
        if point is None:
            raise Infeasible
        return replace(point, value=point.value - float(np.sum(cost[self._outside] * point.x[self._outside])))
