"""Raising the bound by whole units: in each year alone, and in the master problem."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from mecp_cli.benders.integer import solve_integer
from mecp_cli.benders.linear import MasterLp, Point
from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.problem import BREACH, Cut, Infeasible
from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array
from mecp_cli.invest.hull import HullCut, Hulls
from mecp_cli.invest.proof import is_exact, whole_in_service, with_integer_cuts
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.milp import Aim, Answer
from mecp_cli.solvers.program import Program
from mecp_cli.tuning import TUNING

_MANY_CUTS = 3
"""Integer cuts a year, from which plain branching is lost among their switches."""


class Cutoff(NamedTuple):
    """Only plans that cost less than `cost` are looked at. `units` are those of a known plan, if there is one."""

    units: Array | None
    cost: float


class Prover:
    """`points` are its answers so far. `small_unit` is as in the tuning, for the round."""

    def __init__(self, search: Search, decomposition: Decomposition) -> None:
        self._search = search
        self._decomposition = decomposition
        self._hulls = Hulls(search.investment, search.master)
        self._binding = decomposition.cuts_near([], 0)
        self._years = cycle(_spread_out(search.investment.years))
        self._last: tuple[list[Cut], list[HullCut], Point] | None = None
        self.points: list[Array] = []
        self.small_unit = 0.0

    def year_by_year(self, *, explore: bool) -> None:
        """A round of Lagrangian cuts.

        To `explore` is to first solve some of the plants that the years choose, which the cuts may flatter. The rounds
        then go on while each makes up much of what the bound lacks.
        """
        search = self._search
        relaxed = self._relaxed()
        for _ in range(TUNING.hull_rounds if explore else 1):
            lacking = search.enough - relaxed.value
            if search.is_proven:
                return
            prices = self._hulls.prices(relaxed)
            if explore:
                self._explore(prices, lacking)
            self._hulls.renew(self._alone(prices, search.investment.years), relaxed)
            before = relaxed.value
            relaxed = self._relaxed()
            if relaxed.value - before < TUNING.hull_gain * lacking:
                return

    def branch(self, cutoff: Cutoff, nodes: int, *, until_refuted: bool = False) -> Answer:
        """`until_refuted`, it ends at the first plan that the cuts put below the cutoff."""
        search = self._search
        decomposition = self._decomposition
        relaxed = self._relaxed()
        if search.is_proven or search.bound >= cutoff.cost:
            return Answer(None, np.inf, search.bound)
        needs_propagation = len(search.integer_cuts) > _MANY_CUTS * len(search.investment.years)
        aim: Aim = "point" if cutoff.units is None or needs_propagation else "bound"
        small_cost = 0.0 if cutoff.units is None else self._small_cost
        program = whole_in_service(search.investment, self._program(relaxed, cutoff), small_cost)
        known = [] if cutoff.units is None else [search.investment.point(cutoff.units)]
        cuts = np.union1d(decomposition.cuts_near(known, 1), relaxed.binding)
        lazy = decomposition.cuts_near([relaxed.x, *known, *self.points[-TUNING.proof_points :]], TUNING.lazy_cuts)
        gap = TUNING.proposal_gap * search.allowed(decomposition)
        effort = replace(search.run.effort(gap, nodes, 0.5), aim=aim, enough=cutoff.cost)
        if until_refuted and known:
            effort = replace(effort, good=cutoff.cost - gap)
        answer = solve_integer(search.master, program, cuts, effort, cutoff.units, passes=1, lazy=lazy)
        if answer.bound == np.inf and cutoff.units is None:
            raise Infeasible
        if answer.bound < np.inf:
            search.raise_bound(min(answer.bound, cutoff.cost))
        if answer.x is not None:
            self.points.append(answer.x)
        return answer

    @property
    def _small_cost(self) -> float:
        return self.small_unit * self._search.allowed(self._decomposition)

    def _relaxed(self) -> Point:
        """The optimum in fractions, with the Lagrangian cuts."""
        search = self._search
        if self._last is not None and self._last[0] is search.master.cuts and self._last[1] is self._hulls.cuts:
            return self._last[2]
        if self._hulls.cuts:
            cuts = np.union1d(self._decomposition.cuts_near([self._decomposition.centre], 1), self._binding)
            point = MasterLp(search.master, self._hulls.program, cuts).solve(search.run.clock)
        else:
            point = self._decomposition.optimum(search.run.clock)
        if point is None:
            raise Infeasible
        self._binding = point.binding
        self._last = search.master.cuts, self._hulls.cuts, point
        search.raise_bound(point.value)
        return point

    def _alone(self, prices: Array, years: Sequence[int]) -> list[HullCut]:
        search = self._search
        gap = TUNING.proposal_gap * search.allowed(self._decomposition) / len(prices)
        effort = replace(search.run.effort(gap, TUNING.hull_nodes, 0.05), aim="guess")
        small_cost = self._small_cost
        return search.run.map(lambda y: self._hulls.cut(y, prices[y], small_cost, effort), years)

    def _explore(self, prices: Array, lacking: float) -> None:
        """Solve the plants that a few years choose alone, until the cuts' error is small beside what is `lacking`."""
        search = self._search
        master = search.master
        weights = running_factors(search.investment.case.settings)
        tolerance = max(TUNING.hull_error * lacking, TUNING.cut_error * search.allowed(self._decomposition))
        honest = 0
        for _ in range(TUNING.explorations):
            years = sorted({next(self._years) for _ in range(TUNING.years_a_batch)})
            points = {cut.y: cut.x for cut in self._alone(prices, years) if cut.x is not None}
            states = master.problem.states(self._decomposition.centre)
            for y, x in points.items():
                states[y :: len(weights)] = master.problem.states(x)[y :: len(weights)]
            before = {y: master.recourse(x)[y] for y, x in points.items()}
            master.add(search.oracle.explored(states, list(points)))
            errors = [master.recourse(x)[y] - before[y] for y, x in points.items()]
            fails = any(master.breaches(x)[y :: len(weights)].max() > BREACH for y, x in points.items())
            honest = 0 if fails or max(errors, default=0.0) * weights.sum() > tolerance else honest + 1
            if honest >= 2:
                break

    def _program(self, relaxed: Point, cutoff: Cutoff) -> Program:
        """Without the offers whose reduced cost alone lifts the bound to the cutoff."""
        search = self._search
        investment = search.investment
        offers = investment.offers
        is_open = offers.needed & (relaxed.value + relaxed.reduced_costs[: len(offers)] <= cutoff.cost)
        is_open |= cutoff.units is not None and cutoff.units[: len(offers)] > 0
        program = investment.up_to(self._hulls.program, offers.most * is_open)
        cuts = [cut for cut in search.integer_cuts if is_exact(investment, cut)]
        least = {}
        if costly := sorted({cut.subproblem for cut in cuts if cut.cost < np.inf}):
            clock = search.run.clock
            cheap = self._decomposition.lp.below(cutoff.cost, self._decomposition.optimum(clock))
            least = {k: search.master.problem.money * cheap.least(search.master.thetas[k], 1.0, clock) for k in costly}
        return with_integer_cuts(investment, search.master, program, cuts, least)


def _spread_out(years: Sequence[int]) -> list[int]:
    """In an order in which each lies far from those just before it: that of the golden ratio."""
    return np.argsort(np.argsort(np.arange(1, len(years) + 1) * (np.sqrt(5.0) - 1.0) / 2.0 % 1.0)).tolist()
