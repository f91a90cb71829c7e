"""Raising the bound by the master problem in whole units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.benders.integer import solve_integer
from mecp_cli.benders.linear import Point
from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.problem import Infeasible
from mecp_cli.case.inputs import Array
from mecp_cli.invest.proof import whole_in_service, with_integer_cuts, with_tight_orders
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.milp import Aim, Answer
from mecp_cli.solvers.program import Program
from mecp_cli.tuning import TUNING

_MANY_CUTS = 3
"""Integer cuts a year, from which plain branching is lost among their switches."""


class Prover:
    """It looks only among plans that cost less than `search.enough`. `points` are its answers so far."""

    def __init__(self, search: Search, decomposition: Decomposition) -> None:
        self._search = search
        self._decomposition = decomposition
        self.points: list[Array] = []

    def in_some_years(self) -> Answer:
        """A partial relaxation. It is soon solved, and shows where the cuts flatter whole plant."""
        years = self._search.investment.years
        first = min(len(self.points) % TUNING.whole_every, len(years) - 1)
        return self._solve(years[first :: TUNING.whole_every], TUNING.partial_nodes, "diving")

    def in_all_years(self, nodes: int, *, until_refuted: bool = False) -> Answer:
        """`until_refuted`, it ends at the first plan that the cuts put below the bound needed."""
        search = self._search
        needs_propagation = len(search.integer_cuts) > _MANY_CUTS * len(search.investment.years)
        aim: Aim = "point" if search.best is None or needs_propagation else "bound"
        return self._solve(search.investment.years, nodes, aim, until_refuted=until_refuted)

    def _solve(self, years: Sequence[int], nodes: int, aim: Aim, *, until_refuted: bool = False) -> Answer:
        search = self._search
        decomposition = self._decomposition
        relaxed = decomposition.optimum(search.run.clock)
        search.raise_bound(relaxed.value)
        if search.is_proven:
            return Answer(None, np.inf, search.bound)
        program = whole_in_service(search.investment, self._program(relaxed), years)
        known = [] if search.units is None else [search.investment.point(search.units)]
        cuts = np.union1d(decomposition.cuts_near(known, 1), relaxed.binding)
        lazy = decomposition.cuts_near([relaxed.x, *known, *self.points[-TUNING.proof_points :]], TUNING.lazy_cuts)
        gap = TUNING.proposal_gap * search.allowed(decomposition)
        effort = replace(search.run.effort(gap, nodes, 0.5), aim=aim, enough=search.enough)
        if until_refuted and search.best is not None:
            effort = replace(effort, good=search.enough - gap)
        answer = solve_integer(search.master, program, cuts, effort, search.units, passes=1, lazy=lazy)
        if answer.bound == np.inf and search.units is None:
            raise Infeasible
        if answer.bound < np.inf:
            search.raise_bound(min(answer.bound, search.enough))
        if answer.x is not None:
            self.points.append(answer.x)
        return answer

    def _program(self, relaxed: Point) -> Program:
        """Without the offers whose reduced cost alone lifts the bound far enough."""
        search = self._search
        investment = search.investment
        offers = investment.offers
        clock = search.run.clock
        is_open = offers.needed & (relaxed.value + relaxed.reduced_costs[: len(offers)] <= search.enough)
        if search.units is None:
            program = investment.up_to(search.master.program, offers.most * is_open)
            return with_integer_cuts(investment, search.master, program, search.integer_cuts, {})
        program = investment.up_to(search.master.program, offers.most * (is_open | (search.units > 0)))
        cheap = self._decomposition.lp.below(search.enough, relaxed)
        costly = sorted({cut.subproblem for cut in search.integer_cuts if cut.cost < np.inf})
        least = {k: search.master.problem.money * cheap.least(search.master.thetas[k], 1.0, clock) for k in costly}
        program = with_integer_cuts(investment, search.master, program, search.integer_cuts, least)
        return with_tight_orders(investment, program, cheap, search.units, clock) if TUNING.tight_orders else program
