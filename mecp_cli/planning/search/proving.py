"""Raising the bound by the master problem in whole units."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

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


class Cutoff(NamedTuple):
    """Only plans that cost less than `cost` are looked at. `units` are those of a known plan, if there is one."""

    units: Array | None
    cost: float


class Prover:
    """`points` are its answers so far. `small_unit` is as in the tuning, for the round."""

    def __init__(self, search: Search, decomposition: Decomposition) -> None:
        self._search = search
        self._decomposition = decomposition
        self.points: list[Array] = []
        self.small_unit = 0.0

    def in_some_years(self, cutoff: Cutoff) -> Answer:
        """A partial relaxation. It is soon solved, and shows which large units pay and where the cuts flatter them."""
        years = self._search.investment.years
        first = min(len(self.points) % TUNING.whole_every, len(years) - 1)
        return self._solve(years[first :: TUNING.whole_every], TUNING.partial_nodes, "diving", cutoff)

    def in_all_years(self, cutoff: Cutoff, nodes: int, *, until_refuted: bool = False) -> Answer:
        """`until_refuted`, it ends at the first plan that the cuts put below the cutoff."""
        years = self._search.investment.years
        needs_propagation = len(self._search.integer_cuts) > _MANY_CUTS * len(years)
        aim: Aim = "point" if cutoff.units is None or needs_propagation else "bound"
        return self._solve(years, nodes, aim, cutoff, until_refuted=until_refuted)

    def _solve(
        self, years: Sequence[int], nodes: int, aim: Aim, cutoff: Cutoff, *, until_refuted: bool = False
    ) -> Answer:
        search = self._search
        decomposition = self._decomposition
        relaxed = decomposition.optimum(search.run.clock)
        search.raise_bound(relaxed.value)
        if search.is_proven or search.bound >= cutoff.cost:
            return Answer(None, np.inf, search.bound)
        small_cost = 0.0 if cutoff.units is None else self.small_unit * search.allowed(decomposition)
        program = whole_in_service(search.investment, self._program(relaxed, cutoff), years, small_cost)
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

    def _program(self, relaxed: Point, cutoff: Cutoff) -> Program:
        """Without the offers whose reduced cost alone lifts the bound to the cutoff."""
        search = self._search
        investment = search.investment
        offers = investment.offers
        clock = search.run.clock
        is_open = offers.needed & (relaxed.value + relaxed.reduced_costs[: len(offers)] <= cutoff.cost)
        if cutoff.units is None:
            program = investment.up_to(search.master.program, offers.most * is_open)
            return with_integer_cuts(investment, search.master, program, search.integer_cuts, {})
        program = investment.up_to(search.master.program, offers.most * (is_open | (cutoff.units > 0)))
        cheap = self._decomposition.lp.below(cutoff.cost, relaxed)
        costly = sorted({cut.subproblem for cut in search.integer_cuts if cut.cost < np.inf})
        least = {k: search.master.problem.money * cheap.least(search.master.thetas[k], 1.0, clock) for k in costly}
        program = with_integer_cuts(investment, search.master, program, search.integer_cuts, least)
        return with_tight_orders(investment, program, cheap, cutoff.units, clock) if TUNING.tight_orders else program
