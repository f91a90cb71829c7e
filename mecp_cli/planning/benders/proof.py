"""The master problem in whole units, for the lower bound and for the plant to try next."""

from dataclasses import replace
from threading import Event

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.whole_units import solve_whole, whole_in_service, with_integer_cuts
from mecp_cli.planning.benders.search import Choice, Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan
from mecp_cli.solvers.milp import Aim
from mecp_cli.solvers.program import Program


def has_few_offers(decomposition: Decomposition) -> bool:
    return bool(decomposition.master.purchases.needed.sum() <= TUNING.few_offers)


def prospect(decomposition: Decomposition, search: Search, levels: float) -> float:
    """The bound that a solve in whole units may reach with so many more levels of nodes."""
    relaxed = decomposition.relaxed_bound()
    return relaxed + (1.0 + levels * TUNING.prospect) * max(search.bound - relaxed, 0.0)


class WholeUnits:
    """The master as it stands. Solving it changes nothing, so that may go on beside a proposal.

    It stops at the bound `needed`, or one that proves the best plan. An offer whose reduced cost alone gives such a
    bound is left out. Each `level` has three times the nodes of the last. Of two solves side by side, the first to
    prove the plan ends the other.
    """

    def __init__(self, decomposition: Decomposition, search: Search, needed: float = np.inf) -> None:
        master, relaxed = decomposition.master, decomposition.optimum()
        self._decomposition, self._search, self._hint = decomposition, search, search.cheapest_known(master, None)
        self._enough = min((min(needed, search.enough) - master.offset) / master.money, 1e15)
        offers = master.purchases.needed & (relaxed.objective + relaxed.reduced[master.offers] < self._enough + 1e-6)
        self._offers = offers if self._hint is None else offers | (self._hint > 0)
        self._near = [relaxed.x, *search.known_plans(master), *search.outlines]
        self._program = with_integer_cuts(master, master.base, search.integer_cuts)
        self._is_open, self._proven = not search.best and needed == np.inf, Event()

    def in_all_years(self, level: int) -> Choice:
        master = self._decomposition.master
        if has_few_offers(self._decomposition):
            x, bound = self._solve(self._program, level + 2, "point", passes=30)
        else:
            program = whole_in_service(master, self._program, self._offers, master.years)
            x, bound = self._solve(program, level, "diving" if self._hint is None else "bound")
        if x is None:
            return Choice(None, np.inf, bound)
        return Choice(x.round(), master.estimate(x.round()), bound)

    def in_some_years(self, level: int, years: range) -> Choice:
        """An outline: whole only in these years. It is soon found, and shows where the cuts flatter whole plant."""
        master = self._decomposition.master
        x, bound = self._solve(whole_in_service(master, self._program, self._offers, years), level, "diving")
        return Choice(x, np.inf if x is None else master.estimate(x), bound)

    def _solve(self, program: Program, level: int, aim: Aim, passes: int = 1) -> tuple[Array | None, float]:
        decomposition, master = self._decomposition, self._decomposition.master
        nodes = TUNING.bound_nodes * 3 ** min(level, 8)
        allowance = decomposition.run.effort(0.05 * self._search.allowed / master.money, nodes)
        cuts = decomposition.cuts_near(self._near, 3 + min(level, 3))
        effort = replace(allowance, enough=self._enough, aim=aim, stopped=(*allowance.stopped, self._proven))
        answer = solve_whole(master, program, self._offers, cuts, effort, self._hint, passes)
        if answer.bound == np.inf and self._is_open:
            raise NoPlan
        if answer.bound >= self._enough and self._search.best:
            self._proven.set()
        x = None if answer.x is None else answer.x[master.offers]
        return x, master.present_cost(min(answer.bound, self._enough))
