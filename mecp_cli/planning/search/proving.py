"""Raising the bound by the master problem in whole units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.benders.integer import solve_integer
from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.problem import Infeasible
from mecp_cli.case.inputs import Array
from mecp_cli.invest.proof import whole_in_service, with_integer_cuts, with_tight_orders
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.milp import Aim, Answer
from mecp_cli.solvers.program import Program
from mecp_cli.tuning import TUNING


class Prover:
    """It looks only among plans that cost less than `search.enough`. `points` are where cuts have mattered."""

    def __init__(self, search: Search, decomposition: Decomposition) -> None:
        self._search = search
        self._decomposition = decomposition
        self.points: list[Array] = []

    def in_some_years(self, nodes: int, first: int) -> Answer:
        """A partial relaxation. It is soon solved, and shows where the cuts flatter whole plant."""
        years = self._search.investment.years
        return self._solve(years[min(first, len(years) - 1) :: TUNING.whole_every], nodes, "diving")

    def in_all_years(self, nodes: int) -> Answer:
        return self._solve(self._search.investment.years, nodes, "point" if self._search.best is None else "bound")

    def _solve(self, years: Sequence[int], nodes: int, aim: Aim) -> Answer:
        search = self._search
        decomposition = self._decomposition
        relaxed = decomposition.optimum(search.run.clock)
        search.raise_bound(relaxed.value)
        if search.is_proven:
            return Answer(None, np.inf, relaxed.value)
        hint = search.units
        program = whole_in_service(search.investment, self._program(), years)
        near = [
            relaxed.x,
            *self.points[-TUNING.proof_points :],
            *([] if hint is None else [search.investment.point(hint)]),
        ]
        cuts = np.union1d(decomposition.cuts_near([near[-1]], 1), relaxed.binding)
        lazy = decomposition.cuts_near(near, TUNING.lazy_cuts)
        gap = TUNING.proposal_gap * search.allowed(decomposition)
        effort = replace(search.run.effort(gap, nodes, 0.5), aim=aim, enough=search.enough)
        answer = solve_integer(search.master, program, cuts, effort, hint, passes=1, lazy=lazy)
        if answer.bound == np.inf and search.best is None:
            raise Infeasible
        search.raise_bound(min(answer.bound, search.enough))
        if answer.x is not None:
            self.points.append(answer.x)
        return answer

    def _program(self) -> Program:
        """Without the offers whose reduced cost alone lifts the bound far enough."""
        search = self._search
        investment = search.investment
        offers = investment.offers
        clock = search.run.clock
        relaxed = self._decomposition.optimum(clock)
        is_open = offers.needed & (relaxed.value + relaxed.reduced_costs[: len(offers)] <= search.enough)
        program = investment.up_to(
            search.master.program, offers.most * (is_open | (search.units is not None and search.units > 0))
        )
        if search.best is None:
            return with_integer_cuts(investment, search.master, program, search.integer_cuts, {})
        cheap = self._decomposition.lp.below(search.enough, relaxed)
        costly = {cut.subproblem for cut in search.integer_cuts if cut.cost < np.inf}
        money = search.master.problem.money
        least = {number: money * cheap.least(search.master.thetas[number], 1.0, clock) for number in sorted(costly)}
        program = with_integer_cuts(investment, search.master, program, search.integer_cuts, least)
        return with_tight_orders(investment, program, cheap, search.units, clock) if TUNING.tight_orders else program
